package together_test

import (
	"fmt"
	"maps"
	"slices"
)

// drawVariables moves a world to version 2 of the policy. Some of its conditions come to read variables, and some new ones read nothing else.
func (d dice) drawVariables(w *world) {
	p := &w.policy
	p.hasVariables = true
	for _, ref := range w.refs(sizedTypes...) {
		if value := d.drawValue(w, "due"); value != nil {
			w.object(ref).attributes["due"] = value
		}
	}
	for i := range w.callers {
		if c := &w.callers[i]; c.subject != anybody && !c.hasToken {
			c.request = d.IntN(len(requests))
		}
	}
	for _, c := range p.conditions {
		if d.chance(60) {
			c.where = test{kind: pick(d, "any", "any", "all"), parts: []test{c.where, d.mayNegate(pick(d, d.drawComparison(), d.drawComparison(), d.drawTestOfVariable()))}}
		}
	}
	var typeless []*condition
	for i := range 3 {
		where := test{kind: "any", parts: []test{d.mayNegate(d.drawTestOfVariable()), d.mayNegate(d.drawTestOfVariable())}}
		typeless = append(typeless, &condition{name: fmt.Sprint("typeless", i), where: where})
	}
	p.conditions = append(p.conditions, typeless...)
	d.useTypeless(p, typeless)
	p.changes = map[string]map[string][]way{}
	for _, typ := range sizedTypes {
		p.changes[typ] = d.drawChanges(typ)
	}
}

func (d dice) useTypeless(p *policy, typeless []*condition) {
	for _, name := range slices.Sorted(maps.Keys(p.roles)) {
		r := p.roles[name]
		for i, f := range r.forms {
			// Version 2 refuses this as a mistake.
			if f.permission == "user.read_size" && f.when != nil && f.when.typ == "organization" {
				r.forms[i].when = pick(d, typeless...)
			}
			if name != "operator" && f.when == nil && slices.Contains(permissions, f.permission) && d.chance(12) {
				r.forms[i].when = pick(d, typeless...)
			}
		}
		switch name {
		case "signed_in":
			r.forms = append(r.forms, form{"team.update", d.conditionFor(*p, "team.update")}, form{"folder.update", pick(d, typeless...)})
		case "client":
			r.includes = []string{"keeper"}
		}
		p.roles[name] = r
	}
	for _, listed := range [][]string{{"folder.update", "team.read_size"}, {pick(d, "user.read", "folder.read", "user.update", "team.read")}} {
		p.restrictions = append(p.restrictions, restriction{permissions: listed, onlyIf: pick(d, typeless...), unless: pick(d, "", exemption, exemption)})
	}
	if d.chance(40) {
		p.restrictions = append(p.restrictions, restriction{permissions: []string{"grant.read"}, onlyIf: pick(d, typeless...), unless: exemption})
	}
}

func (d dice) mayNegate(t test) test {
	if d.chance(30) {
		return test{kind: "not", parts: []test{t}}
	}
	return t
}

// drawComparison compares an attribute of a row with a variable, or a time with a time.
func (d dice) drawComparison() test {
	return d.drawComparisonOf(pick(d, "tag", "size", "owner", "due", "due"))
}

func (d dice) drawComparisonOf(attribute string) test {
	t := test{kind: "is", attribute: attribute}
	values := []string{"$subject." + attribute, "$request." + attribute}
	switch attribute {
	case "tag":
		values = append(values, "$request.tags")
	case "size":
		t.kind = pick(d, "is", "below", "atLeast")
	case "due":
		t.kind, values = pick(d, "below", "atLeast"), append(values, "$now", "$now - 7300d", times[2])
	}
	t.values = []string{pick(d, values...)}
	return t
}

// drawTestOfVariable has a variable on its left.
func (d dice) drawTestOfVariable() test {
	of := pick(d, "$subject.", "$request.")
	return pick(d,
		test{kind: "is", attribute: of + "tag", values: []string{"red", pick(d, "green", "blue")}},
		test{kind: "is", attribute: "$request.tags", values: []string{pick(d, "red", "$subject.tag")}},
		test{kind: pick(d, "below", "atLeast"), attribute: of + "size", values: []string{pick(d, "2", "3")}},
		test{kind: "atLeast", attribute: "$subject.size", values: []string{"$request.size"}},
		test{kind: "below", attribute: of + "due", values: []string{"$now"}},
		test{kind: "unset", attribute: pick(d, "$subject.tag", "$subject.due")},
	)
}

// drawChanges leaves some attributes to the system. Anybody may set a tag to new, as the family of writes does.
func (d dice) drawChanges(typ string) map[string][]way {
	changes := map[string][]way{"tag": {{to: &test{kind: "is", attribute: "tag", values: []string{"new"}}}}}
	for _, attribute := range attributesOf(typ, true) {
		for range pick(d, 0, 2, 3, 3) {
			w := way{needs: pick(d, "", typ+".update", typ+".update", typ+".read_size")}
			switch d.IntN(5) {
			case 0:
				w.from = d.drawSide(attribute)
			case 1:
				w.from, w.to = d.drawSide(attribute), d.drawSide(attribute)
			case 2:
				w.creating, w.to = true, d.drawSide(attribute)
			case 3:
				w.to = d.drawSide(attribute)
			default:
				w.needs = typ + ".update"
			}
			changes[attribute] = append(changes[attribute], w)
		}
	}
	return changes
}

func (d dice) drawSide(attribute string) *test {
	sides := []test{{kind: "unset", attribute: attribute}}
	switch attribute {
	case "readers":
		return new(pick(d, append(sides, test{kind: "subject", attribute: attribute}, test{kind: "can", attribute: attribute, values: []string{"team.read"}})...))
	case "owner":
		if d.chance(25) {
			return &test{kind: "can", attribute: attribute, values: []string{"user.update"}}
		}
		sides = append(sides, test{kind: "subject", attribute: attribute})
	case "tag":
		sides = append(sides, test{kind: "is", attribute: attribute, values: []string{"red", pick(d, "green", "blue")}})
	case "size":
		sides = append(sides, test{kind: "below", attribute: attribute, values: []string{"4"}})
	}
	return new(d.mayNegate(pick(d, append(sides, sides[len(sides)-1], d.drawComparisonOf(attribute))...)))
}
