package diff_test

import (
	"slices"
	"strings"
)

// An edit changes a policy in place. It may leave one that does not parse, or the same one.
type edit struct {
	name  string
	apply func(d dice, p mapping)
}

func without(list items, i int) items { return slices.Delete(slices.Clone(list), i, i+1) }

func (d dice) oneIn(m mapping) mapping { return m.at(pick(d, m.keys()...)) }

func (d dice) holder(p mapping) mapping { return d.oneIn(p.at(pick(d, "roles", "roles", "profiles"))) }

func (d dice) restriction(p mapping) mapping { return pick(d, p.list("restrictions")...).(mapping) }

// editForm replaces one of a role's or a profile's forms, or for "" drops it. It keeps team.member.
func (d dice) editForm(p mapping, replace func(form string) string) {
	holder := d.holder(p)
	forms := holder.list("permissions")
	if len(forms) == 0 {
		return
	}
	i := d.IntN(len(forms))
	switch form := replace(forms[i].(string)); {
	case forms[i] == "team.member":
	case form == "":
		holder["permissions"] = without(forms, i)
	default:
		forms[i] = form
	}
}

// editWays passes the ways of one attribute, which are not empty.
func (d dice) editWays(p mapping, change func(attribute string, ways items) items) {
	changes := p.at("objects", "doc", "changes")
	if len(changes) > 0 {
		attribute := pick(d, changes.keys()...)
		changes[attribute] = change(attribute, changes.list(attribute))
	}
}

// editTest passes a test at any depth of a condition, and says whether an odd number of nots stands above it.
func (d dice) editTest(p mapping, change func(test mapping, typ string, negated bool) mapping) {
	condition := d.oneIn(p.at("conditions"))
	typ, _ := condition["type"].(string)
	var descend func(test mapping, negated bool) mapping
	descend = func(test mapping, negated bool) mapping {
		parts := slices.Concat(test.list("any"), test.list("all"))
		switch {
		case test["not"] != nil && d.chance(70):
			return mapping{"not": descend(test.at("not"), !negated)}
		case len(parts) > 0 && d.chance(70):
			i := d.IntN(len(parts))
			parts[i] = descend(parts[i].(mapping), negated)
			return mapping{test.keys()[0]: parts}
		}
		return change(test, typ, negated)
	}
	condition["where"] = descend(condition.at("where"), false)
}

// moveBound makes a range of sizes or of times smaller or larger.
func moveBound(test mapping, smaller bool) mapping {
	bounds := test.at(test.keys()[0])
	for _, comparison := range bounds.keys() {
		isUpper := strings.HasPrefix(comparison, "lt")
		step := map[bool]int{true: -1, false: 1}[isUpper == smaller]
		switch bound := bounds[comparison].(type) {
		case int:
			bounds[comparison] = bound + step
		case string:
			if strings.HasPrefix(bound, "$now") {
				bounds[comparison] = map[int]string{-1: "$now - 60d", 1: "$now + 6d"}[step]
			}
		}
	}
	return test
}

func replaceText(node any, old, now string) any {
	switch node := node.(type) {
	case mapping:
		for key, value := range node {
			node[key] = replaceText(value, old, now)
		}
	case items:
		for _, item := range node {
			replaceText(item, old, now)
		}
	case string:
		if node == old {
			return now
		}
	}
	return node
}

// joined adds a test, so that the whole condition gets narrower or wider.
func (d dice) joined(test mapping, typ string, smaller bool) mapping {
	return mapping{map[bool]string{true: "all", false: "any"}[smaller]: items{test, d.drawTest(typ, 1, false)}}
}

// harmless edits must never be called wider. Every edit reorders, too.
var harmless = []edit{
	{"only reorder", func(dice, mapping) {}},
	{"relabel", func(d dice, p mapping) {
		d.oneIn(p.at(pick(d, "roles", "profiles", "conditions", "objects")))["label"] = "Other words"
	}},
	{"drop a form", func(d dice, p mapping) { d.editForm(p, func(string) string { return "" }) }},
	{"give a form an if", func(d dice, p mapping) {
		d.editForm(p, func(form string) string { return form + " if " + d.conditionFor(p, form) })
	}},
	{"drop a role", func(d dice, p mapping) { delete(p.at("roles"), pick(d, "boss", "customer", "helper", "keeper")) }},
	{"drop a profile", func(_ dice, p mapping) {
		delete(p.at("profiles"), "client")
		delete(p.at("roles"), "customer")
	}},
	{"drop an operation", func(_ dice, p mapping) { p.at("objects", "folder")["operations"] = items{"read", "edit"} }},
	{"drop a role that needs no grant", func(d dice, p mapping) {
		key := pick(d, "self", "everyone", "anybody", "upstream")
		delete(p, key)
		delete(p.at("objects", "folder"), key)
	}},
	{"scope a role", func(d dice, p mapping) { p.at("roles", pick(d, "helper", "customer"))["scope"] = "organization" }},
	{"add a restriction", func(d dice, p mapping) { p["restrictions"] = append(p.list("restrictions"), d.drawRestriction(p)) }},
	{"add a restriction with a new condition", func(d dice, p mapping) {
		p.at("conditions")["new"] = d.drawCondition("doc")
		p["restrictions"] = append(p.list("restrictions"), mapping{"permissions": items{"doc.*"}, "only_if": "new"})
	}},
	{"narrow a test", func(d dice, p mapping) {
		d.editTest(p, func(test mapping, typ string, negated bool) mapping { return d.joined(test, typ, !negated) })
	}},
	{"tighten a bound", func(d dice, p mapping) {
		d.editTest(p, func(test mapping, _ string, negated bool) mapping {
			if test["not"] != nil {
				return test
			}
			return moveBound(test, !negated)
		})
	}},
	{"drop a way that is not for new rows", func(d dice, p mapping) {
		d.editWays(p, func(_ string, ways items) items {
			if i := d.IntN(len(ways)); ways[i].(mapping)["creating"] == nil {
				return without(ways, i)
			}
			return ways
		})
	}},
	{"make a way need a permission", func(d dice, p mapping) {
		d.editWays(p, func(_ string, ways items) items {
			if way := pick(d, ways...).(mapping); way["needs"] == nil {
				way["needs"] = "doc.sign"
			}
			return ways
		})
	}},
}

// risky edits can give somebody an answer, and each must be seen to.
var risky = []edit{
	{"add a form", func(d dice, p mapping) {
		holder := d.holder(p)
		holder["permissions"] = append(holder.list("permissions"), d.drawForm(p, pick(d, permissions...)))
	}},
	{"replace a form's if", func(d dice, p mapping) {
		d.editForm(p, func(form string) string { return d.drawForm(p, strings.Fields(form)[0]) })
	}},
	{"change a role's profile", func(d dice, p mapping) {
		role := p.at("roles", pick(d, "boss", "customer"))
		role["profile"] = pick(d, "worker", "client")
		if d.chance(40) {
			delete(role, "profile")
		}
	}},
	{"give a role a profile", func(d dice, p mapping) {
		role := p.at("roles", "helper")
		role["profile"], role["permissions"] = pick(d, "worker", "client"), items{}
	}},
	{"include a role", func(d dice, p mapping) {
		p.at("roles", pick(d, "guest", "visitor", "insider"))["includes"] = items{"helper"}
	}},
	{"name another role for a key", func(d dice, p mapping) {
		role := pick(d, "helper", "guest", "signed_in")
		if key := pick(d, "self", "everyone", "anybody", "upstream"); key == "upstream" {
			p.at("objects", "folder")[key] = role
		} else {
			p[key] = role
		}
	}},
	{"end a membership", func(_ dice, p mapping) {
		role := p.at("roles", "insider")
		role["permissions"] = without(role.list("permissions"), slices.Index(role.list("permissions"), "team.member"))
	}},
	{"replace a test", func(d dice, p mapping) {
		d.editTest(p, func(_ mapping, typ string, _ bool) mapping { return d.drawTest(typ, 1, false) })
	}},
	{"redraw a comparison", func(d dice, p mapping) {
		d.editTest(p, func(test mapping, _ string, _ bool) mapping {
			if key := test.keys()[0]; slices.Contains(attributes, key) {
				return mapping{key: d.drawComparison(key, false)}
			}
			return mapping{"not": test}
		})
	}},
	{"widen a test", func(d dice, p mapping) { d.editTest(p, d.joined) }},
	{"loosen a bound", func(d dice, p mapping) {
		d.editTest(p, func(test mapping, _ string, negated bool) mapping { return moveBound(test, negated) })
	}},
	{"look further back", func(_ dice, p mapping) { replaceText(p, "$now - 7d", "$now - 30d") }},
	{"flip inherit", func(d dice, p mapping) {
		condition := p.at("conditions", pick(d, "c3", "c4"))
		condition["inherit"] = condition["inherit"] == false
	}},
	{"change a condition's type", func(d dice, p mapping) { p.at("conditions", pick(d, "c0", "c1", "c2"))["type"] = "folder" }},
	{"allow another request value", func(_ dice, p mapping) { p.at("request")["tag"] = "string" }},
	{"drop a restriction", func(d dice, p mapping) { p["restrictions"] = without(p.list("restrictions"), d.IntN(2)) }},
	{"change a restriction's condition", func(d dice, p mapping) {
		restriction := d.restriction(p)
		restriction["only_if"] = d.conditionFor(p, restriction.list("permissions")[0].(string))
	}},
	{"change an unless", func(d dice, p mapping) {
		restriction := d.restriction(p)
		restriction["unless"] = pick(d, "user.exempt", "organization.read")
		if d.chance(30) {
			delete(restriction, "unless")
		}
	}},
	{"add a way", func(d dice, p mapping) {
		d.editWays(p, func(attribute string, ways items) items { return append(ways, d.drawWay(attribute)) })
	}},
	{"drop any way", func(d dice, p mapping) {
		d.editWays(p, func(_ string, ways items) items { return without(ways, d.IntN(len(ways))) })
	}},
	{"drop a part of a way", func(d dice, p mapping) {
		d.editWays(p, func(_ string, ways items) items {
			way := pick(d, ways...).(mapping)
			delete(way, pick(d, way.keys()...))
			return ways
		})
	}},
	{"add a choice", func(_ dice, p mapping) {
		p.at("objects", "doc", "attributes", "tag")["one_of"] = items{"red", "green", "blue", "new"}
	}},
}

// doubtful edits give nothing here, but can in an app, whose rows would no longer lie below a restricted parent.
var doubtful = []edit{
	{"drop a parent", func(d dice, p mapping) {
		p.at("objects", pick(d, "doc", "folder"))["parent"] = pick(d, items{}, items{"organization"})
	}},
}
