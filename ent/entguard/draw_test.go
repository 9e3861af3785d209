package entguard_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
)

// draw makes random rows, grants and policies for fixture.LawnApp, and tells its reference of them.
type draw struct {
	*rand.Rand
	reference
	ordered []row
	// named are the permissions that some can of the policy names.
	named []string
}

// lawnType is what lawnTypes says of a type, with the number of its rows.
type lawnType struct {
	name       string
	count      int
	parents    []string
	operations []string
	// attributes have a kind, or the types that they can name.
	attributes map[string]string
}

var drawnTypes = []lawnType{
	{"user", 4, nil, []string{"read"}, nil},
	{"organization", 4, []string{"organization"}, []string{"read"}, map[string]string{"plan": "string"}},
	{"team", 3, []string{"organization"}, []string{"read"}, map[string]string{"locked": "bool"}},
	{"customer", 5, []string{"organization"}, []string{"read", "edit"}, map[string]string{"association": "organization", "contact": "user team"}},
	{"invoice", 7, []string{"customer"}, []string{"read", "pay"}, map[string]string{"status": "enum", "total": "int"}},
	{"line_item", 5, []string{"invoice"}, []string{"read"}, nil},
	{"job", 6, []string{"organization"}, []string{"read", "edit"}, map[string]string{"assignee": "user team", "bill": "invoice"}},
	{"referral", 4, []string{"organization"}, []string{"read"}, map[string]string{"about": "customer"}},
	{"folder", 9, []string{"organization", "folder"}, []string{"read", "create"},
		map[string]string{"private": "bool", "readers": "user team", "sources": "folder", "jobs": "job"}},
}

var drawnValues = map[string][]string{
	"string": {"pro", "Pro", "pro ", "", "10"},
	"enum":   {"draft", "sent", "paid"},
	"bool":   {"true", "false"},
	"int":    {itoa(math.MinInt64), "-1", "0", "9", "10", itoa(1 << 53), itoa(1<<53 + 1), itoa(math.MaxInt64)},
}

func oneOf[T any](d *draw, among ...T) T { return among[d.IntN(len(among))] }

func (d *draw) chance(percent int) bool { return d.IntN(100) < percent }

func typeNamed(name string) lawnType {
	return drawnTypes[slices.IndexFunc(drawnTypes, func(typ lawnType) bool { return typ.name == name })]
}

// liesAtOrBelow reports whether the policy lets objects of one type be, or lie below, those of another.
func liesAtOrBelow(typ, other string) bool {
	return typ == other || slices.ContainsFunc(typeNamed(typ).parents, func(parent string) bool { return parent != typ && liesAtOrBelow(parent, other) })
}

func (d *draw) object(types ...string) access.Ref {
	typ := typeNamed(oneOf(d, types...))
	return nth(typ.name, 1+d.IntN(typ.count))
}

func (d *draw) drawRows() {
	d.rows = map[access.Ref]row{}
	taken := map[string]bool{}
	for _, typ := range drawnTypes {
		for n := range typ.count {
			r := row{id: nth(typ.name, n+1), attributes: access.Attributes{}}
			for try := 0; try < 3 && r.parent == "" && typ.parents != nil && d.chance(90); try++ {
				r.parent = d.rows[d.object(typ.parents...)].id
			}
			for _, name := range slices.Sorted(maps.Keys(typ.attributes)) {
				r.attributes[name] = d.value(name, typ.attributes[name], taken)
			}
			d.rows[r.id], d.ordered = r, append(d.ordered, r)
		}
	}
}

// value is at times unset. A job has one folder, and an invoice one job, so taken has those that are in use.
func (d *draw) value(name, kind string, taken map[string]bool) (value access.Value) {
	switch {
	case d.chance(25):
		return nil
	case drawnValues[kind] != nil:
		return access.Value{oneOf(d, drawnValues[kind]...)}
	case (name == "association" || name == "contact") && d.chance(15):
		return access.RefValue(nth(oneOf(d, strings.Fields(kind)...), 99)) // No foreign key stops that.
	}
	count := 1
	if strings.HasSuffix(name, "s") {
		count += d.IntN(3)
	}
	for range count {
		item := string(d.object(strings.Fields(kind)...))
		if !slices.Contains(value, item) && !taken[item] {
			value = append(value, item)
			taken[item] = name == "bill" || name == "jobs"
		}
	}
	return value
}

var drawnRoles = []string{"r1", "r2", "r3"}

func (d *draw) drawGrants() {
	add := func(g canis.Grant) {
		if !slices.Contains(d.grants, g) {
			d.grants = append(d.grants, g)
		}
	}
	add(grantOf("user:u4", "grant.read", access.Site))
	add(grantOf("user:u1", "r1", access.Site))
	add(grantOf("user:u1", "folder.see_private", d.object("organization")))
	for range 4 {
		add(grantOf(d.object("user", "user", "team"), "team.member", d.object("team")))
	}
	for range 14 {
		target := d.object("organization", "organization", "organization", "folder", "customer", "invoice", "job", "team")
		if d.chance(15) {
			target = access.Class(target.Type())
		}
		add(grantOf(d.object("user", "user", "team"), oneOf(d, drawnRoles...), target))
	}
	for range 4 {
		add(grantOf(d.object("user", "team"), "folder.see_private", d.object("organization", "folder")))
	}
}

func (d *draw) permissionOf(typ string) string {
	return typ + "." + oneOf(d, typeNamed(typ).operations...)
}

// drawPolicy returns what follows lawnTypes.
func (d *draw) drawPolicy() string {
	d.named, d.restrictions, d.roles = nil, nil, map[string][]form{}
	var all []*condition
	text := "conditions:\n"
	for i, typ := range []string{"organization", "team", "customer", "customer", "invoice", "invoice", "job", "job", "referral", "folder", "folder", "folder"} {
		c := &condition{name: "c" + itoa(i), typ: typ, inherit: d.chance(70)}
		var where string
		where, c.holds = d.test(c, 2, false)
		text += fmt.Sprintf("  %s: {type: %s, label: drawn, inherit: %t, where: %s}\n", c.name, typ, c.inherit, where)
		all = append(all, c)
	}
	text += "everyone: signed_in\nanybody: visitor\nroles:\n"
	for _, role := range drawnRoles {
		text += fmt.Sprintf("  %s: {permissions: [%s]}\n", role, d.role(role, all, 40, 50))
	}
	text += fmt.Sprintf("  signed_in: {scope: site, permissions: [%s]}\n", d.role("signed_in", all, 4, 25))
	text += fmt.Sprintf("  visitor: {scope: site, permissions: [%s]}\n", d.role("visitor", all, 4, 15))
	text += "restrictions:\n"
	for len(d.restrictions) < 4 {
		text += d.restriction(oneOf(d, all...))
	}
	return text
}

func (d *draw) role(name string, all []*condition, plain, conditional int) string {
	listed := []string{"report.read"} // No role is empty.
	for _, typ := range drawnTypes {
		for _, operation := range typ.operations {
			permission := typ.name + "." + operation
			if d.chance(plain) {
				d.roles[name], listed = append(d.roles[name], form{permission, nil}), append(listed, permission)
			}
			for _, c := range all {
				if (c.typ == typ.name || c.inherit && liesAtOrBelow(typ.name, c.typ)) && d.chance(conditional) && d.chance(60) {
					d.roles[name], listed = append(d.roles[name], form{permission, c}), append(listed, permission+" if "+c.name)
				}
			}
		}
	}
	return strings.Join(listed, ", ")
}

// restriction returns "" if it has drawn no permission.
func (d *draw) restriction(c *condition) string {
	l := limit{onlyIf: c, unless: oneOf(d, "", "folder.see_private")}
	for _, typ := range drawnTypes {
		permission := d.permissionOf(typ.name)
		applies := c.typ == typ.name || c.inherit && liesAtOrBelow(typ.name, c.typ)
		if applies && d.chance(60) && (!c.usesCan || !slices.Contains(d.named, permission)) {
			l.permissions = append(l.permissions, permission)
		}
	}
	if l.permissions == nil {
		return ""
	}
	d.restrictions = append(d.restrictions, l)
	text := fmt.Sprintf("permissions: [%s], only_if: %s", strings.Join(l.permissions, ", "), c.name)
	if l.unless != "" {
		text += ", unless: " + l.unless
	}
	return "  - {" + text + "}\n"
}

type holds = func(asker, row) bool

// test returns a map of a condition as YAML, and what it means.
func (d *draw) test(c *condition, depth int, belowNot bool) (string, holds) {
	if depth == 0 || d.chance(45) {
		return d.leaf(c, belowNot)
	}
	word := oneOf(d, "any", "any", "all", "not")
	first, firstHolds := d.test(c, depth-1, belowNot || word == "not")
	if word == "not" {
		return "{not: " + first + "}", func(who asker, r row) bool { return !firstHolds(who, r) }
	}
	second, secondHolds := d.test(c, depth-1, belowNot)
	return fmt.Sprintf("{%s: [%s, %s]}", word, first, second), func(who asker, r row) bool {
		if word == "any" {
			return firstHolds(who, r) || secondHolds(who, r)
		}
		return firstHolds(who, r) && secondHolds(who, r)
	}
}

func (d *draw) leaf(c *condition, belowNot bool) (string, holds) {
	attributes := typeNamed(c.typ).attributes
	name := oneOf(d, slices.Sorted(maps.Keys(attributes))...)
	kind := attributes[name]
	some := func(what, test string, passes func(who asker, item string) bool) (string, holds) {
		return "{" + name + ": " + test + "}", func(who asker, r row) bool {
			met := slices.ContainsFunc(r.attributes[name], func(item string) bool { return passes(who, item) })
			d.seen[fmt.Sprint(what, " is ", met)]++
			return met
		}
	}
	switch values := drawnValues[kind]; {
	case d.chance(15), values == nil && kind != "user team" && belowNot:
		return "{" + name + ": null}", func(_ asker, r row) bool { return len(r.attributes[name]) == 0 }
	case kind == "int" && d.chance(70):
		word, text := oneOf(d, "lt", "lte", "gt", "gte"), oneOf(d, values[1:len(values)-1]...)
		bound, _ := strconv.ParseInt(text, 10, 64)
		return some("a range", "{"+word+": "+text+"}", func(_ asker, item string) bool {
			n, _ := strconv.ParseInt(item, 10, 64)
			return map[string]bool{"lt": n < bound, "lte": n <= bound, "gt": n > bound, "gte": n >= bound}[word]
		})
	case values != nil:
		listed := slices.Compact([]string{oneOf(d, values...), oneOf(d, values...)})
		text := "[" + strings.Join(listed, ", ") + "]"
		if kind == "string" {
			text = `["` + strings.Join(listed, `", "`) + `"]`
		}
		return some("equality", text, func(_ asker, item string) bool { return slices.Contains(listed, item) })
	case kind == "user team" && (belowNot || d.chance(75)):
		return some("$subject", "$subject", func(who asker, item string) bool { return slices.Contains(d.selves(who.subject), access.Ref(item)) })
	}
	permission := d.permissionOf(oneOf(d, strings.Fields(kind)...))
	c.usesCan, d.named = true, append(d.named, permission)
	return some("can", "{can: "+permission+"}", func(who asker, item string) bool { return d.outright(who, permission, access.Ref(item)) })
}
