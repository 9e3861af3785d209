package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// A write is taken apart into changes, each of one value. Each must match a way that the policy lists for its attribute.

// Change is what a write does to one value of an attribute. A set changes item by item.
type Change struct {
	Attribute access.Attribute
	// In from and to the attribute has one item, or none. from leaves it out if the old value is not known, and is nil for a new row.
	from, to access.Attributes
}

// ChangesOf compares a row's attributes before a write, or nil for a new row, with those after it. One that is known on neither
// side has not changed.
func ChangesOf(typ access.Type, before, after access.Attributes) (changes []Change) {
	for _, attribute := range typ.Attributes {
		old, wasKnown := before[attribute.Name]
		now, isKnown := after[attribute.Name]
		add := func(from, to access.Value) {
			change := Change{Attribute: attribute, to: access.Attributes{attribute.Name: to}}
			if before != nil {
				change.from = access.Attributes{}
			}
			if wasKnown {
				change.from[attribute.Name] = from
			}
			changes = append(changes, change)
		}
		switch {
		case before == nil && len(now) == 0:
			// Nobody escapes a rule by leaving the value out.
			if attribute.Kind != access.KindSet && slices.ContainsFunc(typ.Changes[attribute.Name], func(way access.Way) bool { return way.Creating }) {
				add(nil, nil)
			}
		case !isKnown:
		case before != nil && !wasKnown:
			if attribute.Kind == access.KindSet && len(now) > 0 {
				add(nil, nil) // It may have lost any item.
			}
			eachPair(nil, now, add)
		case attribute.Kind == access.KindSet:
			for _, item := range model.Without(now, old) {
				add(nil, access.Value{item})
			}
			for _, item := range model.Without(old, now) {
				add(access.Value{item}, nil)
			}
		case !slices.Equal(model.Distinct(old), model.Distinct(now)):
			eachPair(old, now, add)
		}
	}
	return changes
}

// ChangeTo is the change of an attribute of a row that exists to one value, even if it has that already.
func ChangeTo(attribute access.Attribute, before access.Attributes, value string) Change {
	return Change{attribute, before, access.Attributes{attribute.Name: {value}}}
}

// eachPair pairs each old item, or none, with each new one that differs, or none. An app can bind a ref to several columns.
func eachPair(old, now access.Value, visit func(from, to access.Value)) {
	items := func(value access.Value) []access.Value {
		if len(value) == 0 {
			return []access.Value{nil}
		}
		return slices.Collect(slices.Chunk(value, 1))
	}
	for _, from := range items(old) {
		for _, to := range items(now) {
			if len(from) == 0 || !slices.Equal(from, to) {
				visit(from, to)
			}
		}
	}
}

// To is the new value, or for a set the item that is added.
func (c Change) To() access.Value { return c.to[c.Attribute.Name] }

// Way is an access.Way for one subject, with its tests ready to judge by.
type Way struct {
	access.Way
	from, to test
}

// WaysOf lists the ways in which a subject may change an attribute, if they have what each needs.
func WaysOf(permissions *access.Permissions, typ access.Type, attribute string) []Way {
	ready := func(t *access.Test) test {
		if t == nil {
			return constant(true)
		}
		return newTest(permissions.Policy(), *t, false)
	}
	return model.Map(permissions.Ways(typ, attribute), func(way access.Way) Way { return Way{way, ready(way.From), ready(way.To)} })
}

// Matches judges all but what the way needs.
func (w Way) Matches(c Change, facts Facts) Verdict {
	if isNew := c.from == nil; isNew && w.From != nil || !isNew && w.Creating {
		return No
	}
	return min(w.from.judge(c.from, facts), w.to.judge(c.to, facts))
}

// AsksAgain reports whether what the way needs is also asked on a row as the write leaves it.
func (w Way) AsksAgain() bool { return w.From != nil || w.To != nil }

// IsFree reports whether any viewer may give an attribute any value.
func IsFree(typ access.Type, attribute access.Attribute) bool {
	return attribute.OneOf == nil && slices.Contains(typ.Changes[attribute.Name], access.Way{})
}

// IsAskedByCan reports whether a test with can reads an attribute. An answer about its values then tells what the subject
// holds on the objects that they name.
func IsAskedByCan(policy *access.Policy, typ access.Type, attribute string) bool {
	var tests []access.Test
	for _, c := range policy.Conditions() {
		if c.Type == typ.Name {
			tests = slices.AppendSeq(tests, c.Where.Walk())
		}
	}
	for _, way := range typ.Changes[attribute] {
		for _, side := range []*access.Test{way.From, way.To} {
			if side != nil {
				tests = slices.AppendSeq(tests, side.Walk())
			}
		}
	}
	return slices.ContainsFunc(tests, func(t access.Test) bool { return t.Kind == access.TestCan && t.Attribute.Name == attribute })
}
