package diff_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// A policy is drawn as the tree of its file: a mapping, a list or a text.
type (
	mapping map[string]any
	items   []any
)

func (m mapping) at(path ...string) mapping {
	for _, key := range path {
		m, _ = m[key].(mapping)
	}
	return m
}

func (m mapping) list(key string) items {
	list, _ := m[key].(items)
	return list
}

func (m mapping) keys() []string { return slices.Sorted(maps.Keys(m)) }

func clone(node any) any {
	switch node := node.(type) {
	case mapping:
		other := mapping{}
		for key, value := range node {
			other[key] = clone(value)
		}
		return other
	case items:
		return items(model.Map(node, clone))
	}
	return node
}

type dice struct{ *rand.Rand }

func (d dice) chance(percent int) bool { return d.IntN(100) < percent }

func pick[T any](d dice, among ...T) T { return among[d.IntN(len(among))] }

// file writes a tree with each mapping and each list in a new order.
func (d dice) file(node any) string {
	shuffled := func(parts []string) string {
		d.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
		return strings.Join(parts, ", ")
	}
	switch node := node.(type) {
	case mapping:
		return "{" + shuffled(model.Map(node.keys(), func(key string) string { return key + ": " + d.file(node[key]) })) + "}"
	case items:
		return "[" + shuffled(model.Map(node, d.file)) + "]"
	case nil:
		return "null"
	case string:
		return model.JSON(node)
	}
	return fmt.Sprint(node)
}

var (
	permissions = []string{"doc.read", "doc.edit", "doc.sign", "folder.read", "folder.edit", "organization.read", "team.read"}
	tags        = []string{"red", "green", "blue"}
	times       = []string{"2020-01-01T00:00:00Z", "2029-12-20T00:00:00Z", "2029-12-31T00:00:00Z", "2030-01-05T00:00:00Z"}
	attributes  = []string{"size", "tag", "due", "open", "owner", "readers"}
)

func oneOf() mapping { return mapping{"one_of": items{"red", "green", "blue"}} }

func (d dice) drawPolicy() mapping {
	kinds := func() mapping {
		return mapping{"size": "int", "tag": oneOf(), "due": "time", "open": "bool", "owner": "user | team", "readers": items{"user | team"}}
	}
	p := mapping{
		"version": 2,
		"request": mapping{"size": "int", "tag": oneOf(), "tags": items{"string"}},
		"objects": mapping{
			"user":   mapping{"operations": items{"exempt"}, "attributes": mapping{"size": "int", "tag": "string"}},
			"folder": mapping{"parent": items{"organization", "folder"}, "operations": items{"read", "edit", "spare"}, "attributes": kinds(), "upstream": "guest"},
			"doc":    mapping{"parent": items{"organization", "folder"}, "operations": items{"read", "edit", "sign"}, "attributes": kinds(), "changes": mapping{}},
		},
		"conditions": mapping{}, "profiles": mapping{}, "roles": mapping{}, "self": "own", "everyone": "signed_in", "anybody": "visitor",
	}
	for i, typ := range []string{"doc", "doc", "doc", "folder", "folder", "", ""} {
		p.at("conditions")[fmt.Sprint("c", i)] = d.drawCondition(typ)
	}
	for _, attribute := range attributes {
		var ways items
		for range d.IntN(4) {
			ways = append(ways, d.drawWay(attribute))
		}
		if ways != nil {
			p.at("objects", "doc", "changes")[attribute] = ways
		}
	}
	p["restrictions"] = items{d.drawRestriction(p), d.drawRestriction(p)}
	for _, name := range []string{"worker", "client"} {
		p.at("profiles")[name] = mapping{"permissions": d.drawForms(p, permissions, 80)}
	}
	p["roles"] = mapping{
		"boss":      mapping{"profile": "worker", "scope": "organization", "permissions": items{"*"}},
		"customer":  mapping{"profile": "client", "permissions": items{"doc.*"}},
		"helper":    mapping{"permissions": d.drawForms(p, permissions, 60)},
		"keeper":    mapping{"scope": "folder", "permissions": d.drawForms(p, permissions[:5], 60)},
		"insider":   mapping{"permissions": append(d.drawForms(p, permissions, 30), "team.member", "user.exempt")},
		"guest":     mapping{"permissions": d.drawForms(p, permissions, 20)},
		"own":       mapping{"permissions": items{"user.read"}},
		"signed_in": mapping{"permissions": d.drawForms(p, permissions, 15)},
		"visitor":   mapping{"permissions": d.drawForms(p, permissions, 10)},
	}
	return p
}

func (d dice) drawCondition(typ string) mapping {
	condition := mapping{"label": "drawn", "where": d.drawTest(typ, 2, typ == "doc")}
	if typ != "" {
		condition["type"], condition["inherit"] = typ, d.chance(70)
	}
	return condition
}

func (d dice) drawTest(typ string, depth int, mayUseCan bool) mapping {
	switch {
	case depth > 0 && d.chance(20):
		return mapping{"not": d.drawTest(typ, depth-1, false)}
	case depth > 0 && d.chance(50):
		return mapping{pick(d, "any", "any", "all"): items{d.drawTest(typ, depth-1, mayUseCan), d.drawTest(typ, depth-1, mayUseCan)}}
	case typ == "" || d.chance(15):
		of := pick(d, "$subject.", "$request.")
		return pick(d,
			mapping{of + "size": d.drawComparison("size", false)}, mapping{of + "tag": d.drawComparison("tag", false)},
			mapping{"$request.tags": pick(d, "red", "green")}, mapping{"$subject.tag": nil})
	}
	attribute := pick(d, attributes...)
	if d.chance(12) {
		return mapping{attribute: nil}
	}
	return mapping{attribute: d.drawComparison(attribute, mayUseCan)}
}

// drawComparison is what stands to the right of an attribute.
func (d dice) drawComparison(attribute string, mayUseCan bool) any {
	comparison := pick(d, "lt", "lte", "gt", "gte")
	switch attribute {
	case "size":
		return pick[any](d, mapping{comparison: 1 + d.IntN(4)}, mapping{comparison: 1 + d.IntN(4)}, items{1, 2 + d.IntN(3)},
			mapping{comparison: pick(d, "$subject.size", "$request.size")}, mapping{"gte": 2, "lt": "$subject.size"}, "$request.size")
	case "tag":
		return pick[any](d, pick(d, tags[:2]...), items{"red", "green"}, pick(d, "$subject.tag", "$request.tag", "$request.tags"))
	case "due":
		return mapping{comparison: pick(d, "$now", "$now - 7d", "$now - 30d", times[1], times[2])}
	case "open":
		return d.chance(50)
	}
	if mayUseCan && d.chance(30) {
		return mapping{"can": "team.read"}
	}
	return "$subject"
}

func (d dice) drawWay(attribute string) mapping {
	side := func() any {
		switch d.IntN(6) {
		case 0:
			return nil
		case 1:
			return mapping{"not": d.drawComparison(attribute, false)}
		}
		return d.drawComparison(attribute, true)
	}
	way := pick(d, mapping{"from": side()}, mapping{"from": side(), "to": side()}, mapping{"to": side()}, mapping{"creating": true, "to": side()}, mapping{})
	if len(way) == 0 || d.chance(60) {
		way["needs"] = pick(d, "doc.edit", "doc.sign")
	}
	return way
}

// conditionFor picks one that can be tested where a permission is asked. It is "" for none.
func (d dice) conditionFor(p mapping, permission string) string {
	if !strings.HasPrefix(permission, "doc.") && !strings.HasPrefix(permission, "folder.") {
		return pick(d, "c5", "c6")
	}
	if strings.HasPrefix(permission, "folder.") {
		return pick(d, "c3", "c4", "c5")
	}
	return pick(d, p.at("conditions").keys()...)
}

func (d dice) drawForm(p mapping, permission string) string {
	if d.chance(55) {
		return permission + " if " + d.conditionFor(p, permission)
	}
	return permission
}

func (d dice) drawForms(p mapping, among []string, percent int) items {
	forms := items{}
	for _, permission := range among {
		for range pick(d, 1, 1, 2) {
			if d.chance(percent) {
				forms = append(forms, d.drawForm(p, permission))
			}
		}
	}
	return forms
}

func (d dice) drawRestriction(p mapping) mapping {
	permission := pick(d, permissions[:5]...)
	restriction := mapping{"permissions": items{permission}, "only_if": d.conditionFor(p, permission)}
	if d.chance(40) {
		restriction["unless"] = "user.exempt"
	}
	return restriction
}

// The objects of every world. Parents come first.
var (
	users   = []string{"user:1", "user:2", "user:3", "user:4", "user:5"}
	teams   = []string{"team:1", "team:2"}
	folders = []string{"folder:1", "folder:2", "folder:3", "folder:4"}
	docs    = []string{"doc:1", "doc:2", "doc:3", "doc:4", "doc:5", "doc:6", "doc:7", "doc:8"}
)

func (d dice) drawValue(attribute string) any {
	switch attribute {
	case "size":
		return 1 + d.IntN(4)
	case "tag":
		return pick(d, tags...)
	case "due":
		return pick(d, times...)
	case "open":
		return d.chance(50)
	case "owner":
		return pick(d, slices.Concat(users, teams, teams)...)
	}
	return []string{pick(d, users...), pick(d, teams...)}
}

// drawWorld returns a data file that fits a policy.
func (d dice) drawWorld(p mapping, policy *access.Policy) string {
	var lines []string
	add := func(record mapping) { lines = append(lines, model.JSON(record)) }
	addObject := func(id, parent string, names ...string) {
		values := mapping{}
		for _, name := range names {
			if d.chance(85) {
				values[name] = d.drawValue(name)
			}
		}
		record := mapping{"kind": "object", "id": id, "attributes": values}
		if parent != "" {
			record["parent"] = parent
		}
		add(record)
	}
	add(mapping{"kind": "object", "id": "organization:1", "profiles": p.at("profiles").keys()})
	for _, id := range users {
		addObject(id, "", "size", "tag")
	}
	for _, id := range teams {
		addObject(id, "organization:1")
	}
	for i, id := range folders {
		addObject(id, pick(d, append([]string{"organization:1"}, folders[:i]...)...), attributes...)
	}
	for _, id := range docs {
		addObject(id, pick(d, append([]string{"organization:1"}, folders...)...), attributes...)
	}

	roles := []string{"boss", "customer", "helper", "keeper", "insider", "doc.read", "doc.edit", "team.read"}
	for i, profile := range []string{"worker", "client", ""} {
		role := access.Role{Key: fmt.Sprint("1/stored", i), Profile: profile, Permissions: []string{}}
		if profile == "" {
			role.Key = "stored"
		}
		for _, form := range d.drawForms(p, permissions, 60) {
			more := role
			more.Permissions = model.Distinct(append(slices.Clone(role.Permissions), form.(string)))
			if policy.CheckRole(more) == nil {
				role = more
			}
		}
		lines = append(lines, `{"kind":"role",`+model.JSON(model.Role(role))[1:])
		roles = append(roles, role.Key)
	}
	grants := map[model.GrantKey]bool{}
	for _, team := range teams {
		grants[model.GrantKey{Subject: access.Ref(pick(d, users...)), Gives: "insider", Target: access.Ref(team)}] = true
	}
	for _, gives := range roles {
		target := pick(d, append([]string{"organization:1", "organization:1"}, folders[:2]...)...)
		if role, _ := policy.Role(gives); role.Scope != "" {
			target = role.Scope + ":1"
		}
		grants[model.GrantKey{Subject: access.Ref(pick(d, slices.Concat(users, teams[:1])...)), Gives: gives, Target: access.Ref(target)}] = true
	}
	for key := range grants {
		lines = append(lines, `{"kind":"grant",`+model.JSON(key.Grant())[1:])
	}
	return strings.Join(lines, "\n")
}
