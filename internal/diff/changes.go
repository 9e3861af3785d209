package diff

import (
	"slices"
	"strconv"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

func (c *Comparison) compareChanges(old, now access.Type) {
	if c.old.Version() < 2 || c.now.Version() < 2 {
		return
	}
	for _, attribute := range now.Attributes {
		name, ways := code(now.Name+"."+attribute.Name), now.Changes[attribute.Name]
		oldAttribute, err := old.Attribute(attribute.Name)
		if err != nil {
			c.add(effectOf(len(ways) == 0, true), "The attribute %s is new. %s", name, describeEntry(ways))
			continue
		}
		was, is := writes(oldAttribute, old.Changes[attribute.Name]), writes(attribute, ways)
		noWider, noNarrower := is.within(was), was.within(is)
		if noWider && noNarrower {
			continue
		}
		c.add(effectOf(noWider, noNarrower), "What a write may do to %s is %s.", name, direction(noWider, noNarrower, "wider", "narrower")).
			describeWays(oldAttribute, attribute, old.Changes[attribute.Name], ways)
	}
	for _, attribute := range old.Attributes {
		_, err := now.Attribute(attribute.Name)
		if err != nil && !rule.IsFree(old, attribute) {
			c.add(Wider, "The attribute %s is gone, so %s no longer limits who writes an app's column for it.", code(old.Name+"."+attribute.Name), code("changes"))
		}
	}
}

// allowed says which changes of one attribute a viewer may make, to a new row and to one that exists.
type allowed struct{ creating, updating access.Test }

func (a allowed) within(other allowed) bool {
	return a.creating.Implies(other.creating) && a.updating.Implies(other.updating)
}

// writes follows rule.ChangesOf and rule.Way.Matches. The old and the new value become two attributes.
func writes(attribute access.Attribute, ways []access.Way) allowed {
	var creating, updating []access.Test
	for _, way := range ways {
		parts := append(sidesOf(way), needs(way, "the row as it was")...)
		if way.From == nil {
			creating = append(creating, allOf(parts...))
		}
		if way.From != nil || way.To != nil {
			parts = slices.Concat(parts, needs(way, "the row as it is left"))
		}
		if !way.Creating {
			updating = append(updating, allOf(parts...))
		}
	}

	unset, valid := renamed(access.Test{Kind: access.TestUnset, Attribute: attribute}, newValue), allOf()
	if attribute.OneOf != nil {
		valid = anyOf(unset, renamed(access.Test{Kind: access.TestEquals, Attribute: attribute, Values: attribute.OneOf}, newValue))
	}
	if !mustBeGiven(attribute, ways) {
		creating = append(creating, unset)
	}
	return allowed{allOf(valid, anyOf(creating...)), allOf(valid, anyOf(updating...))}
}

// mustBeGiven reports whether a new row that leaves the attribute unset is judged too.
func mustBeGiven(attribute access.Attribute, ways []access.Way) bool {
	return attribute.Kind != access.KindSet && slices.ContainsFunc(ways, func(way access.Way) bool { return way.Creating })
}

const oldValue, newValue = "the old value", "the new value"

func sidesOf(way access.Way) (sides []access.Test) {
	if way.From != nil {
		sides = append(sides, renamed(*way.From, oldValue))
	}
	if way.To != nil {
		sides = append(sides, renamed(*way.To, newValue))
	}
	return sides
}

func renamed(test access.Test, name string) access.Test {
	test.Attribute.Name = name
	test.Tests = model.Map(test.Tests, func(part access.Test) access.Test { return renamed(part, name) })
	return test
}

func needs(way access.Way, row string) []access.Test {
	if way.Needs == "" {
		return nil
	}
	return []access.Test{{Kind: access.TestCan, Attribute: access.Attribute{Name: row}, Permission: way.Needs}}
}

func (f *Finding) describeWays(oldAttribute, attribute access.Attribute, old, now []access.Way) {
	was, is := model.Map(old, describeWay), model.Map(now, describeWay)
	for _, way := range model.Without(was, is) {
		f.detail("It could be set %s.", way)
	}
	for _, way := range model.Without(is, was) {
		f.detail("It may now be set %s.", way)
	}
	if mustBeGiven(oldAttribute, old) && !mustBeGiven(attribute, now) {
		f.detail("No way has %s any more, so anybody may leave it unset in a new row.", code("creating"))
	}
	if was, is := describeKind(oldAttribute), describeKind(attribute); was != is {
		f.detail("It was %s, and is now %s.", was, is)
	}
}

func describeEntry(ways []access.Way) string {
	if len(ways) == 0 {
		return "Only the system may set it."
	}
	return "It may be set " + strings.Join(model.Map(ways, describeWay), "; or ") + "."
}

func describeWay(way access.Way) string {
	text := "by whoever may write the row"
	if way.Needs != "" {
		text = "with " + code(way.Needs)
	}
	if way.Creating {
		text = "in a new row, " + text
	}
	if sides := sidesOf(way); len(sides) > 0 {
		text += ", if " + code(allOf(sides...).String())
	}
	return text
}

// describeKind is as the policy declares it.
func describeKind(attribute access.Attribute) string {
	switch types := strings.Join(attribute.Types, " | "); {
	case attribute.OneOf != nil:
		return "one of " + code(strings.Join(model.Distinct(model.Map(attribute.OneOf, strconv.Quote)), ", "))
	case attribute.Kind == access.KindRef:
		return code(types)
	case attribute.Kind == access.KindSet:
		return code("[" + types + "]")
	}
	return code(string(attribute.Kind))
}
