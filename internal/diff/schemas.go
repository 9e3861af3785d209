package diff

import (
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/internal/model"
)

// schemaChange is a sentence with a gap for the coordinates that share it.
type schemaChange struct {
	effect        Effect
	before, after string
}

func wider(start string) schemaChange { return schemaChange{Wider, start + ": ", "."} }

// AddSchemas compares the directives. It also tells each finding so far which fields ask for what it gives, so call it last.
func (c *Comparison) AddSchemas(oldSchema, schema Schema) {
	old, now := oldSchema.members(), schema.members()
	c.addFieldsToGains(now)
	// The inputs of a new field or type are reached only through something else that is reported. So it is with those that are gone.
	isInBoth := func(owner string) bool {
		return old[owner].kind == aField && now[owner].kind == aField || oldSchema.Types[owner] != nil && schema.Types[owner] != nil
	}

	var groups grouped[schemaChange, string]
	for _, coordinate := range slices.Sorted(maps.Keys(now)) {
		m := now[coordinate]
		switch before, existed := old[coordinate]; {
		case existed && before.kind == m.kind:
			for _, change := range c.changesOf(oldSchema, schema, before, m) {
				groups.add(change, coordinate)
			}
		case m.kind == aField:
			groups.add(wider("New in the schema, "+guardedBy(m.rules)), coordinate)
		case m.kind == anInput && isInBoth(m.owner):
			groups.add(wider("New as input or value, "+ownRules(m.rules)), coordinate)
		}
	}
	for _, coordinate := range slices.Sorted(maps.Keys(old)) {
		m := old[coordinate]
		switch _, stays := now[coordinate]; {
		case stays, m.kind == aType, m.kind == anInput && !isInBoth(m.owner):
		case m.isRequired() && oldSchema.isGuardedInput(m):
			groups.add(wider("Gone, though every use had to pass its rules"), coordinate)
		default:
			groups.add(schemaChange{Narrower, "Gone from the schema: ", "."}, coordinate)
		}
	}
	for change, coordinates := range groups.all() {
		c.add(change.effect, "%s%s%s", change.before, fieldList(coordinates, now), change.after)
	}
	c.comparePossibleTypes(oldSchema, schema)
	c.compareKeys(oldSchema, schema)
	c.compareRoots(oldSchema, schema)
}

func (c *Comparison) changesOf(oldSchema, schema Schema, old, now member) (changes []schemaChange) {
	noWider, noNarrower := asksAll(c.now, now.rules, old.rules), asksAll(c.old, old.rules, now.rules)
	if !noWider || !noNarrower {
		start := map[bool]string{false: "More open: ", true: "Less open: "}[noWider]
		changes = append(changes, schemaChange{effectOf(noWider, noNarrower), start, ". Before: " + rulesOrNone(old.rules) + ". Now: " + rulesOrNone(now.rules) + "."})
	}
	if old.holds == nil || now.holds == nil {
		return changes
	}
	// A null, or an empty list, supplies nothing that a rule could refuse.
	canBeLeftOut := old.holds.String() != now.holds.String() && old.holds.String()+"!" != now.holds.String() && oldSchema.isGuardedInput(old)
	if old.holds.Name() != now.holds.Name() || canBeLeftOut {
		changes = append(changes, wider("Of the type "+code(now.holds.String())+" now, not "+code(old.holds.String())))
	}
	if old.defaults != now.defaults && now.defaults != "" && schema.isGuardedInput(now) {
		changes = append(changes, wider("With another default, which no rule checks"))
	}
	if namesTargetAtLast(old.rules, now.rules) && schema.takesGuardedWrites(now) {
		changes = append(changes, wider("With the guarded fields of its input now asked on its target, not on the site"))
	}
	return changes
}

// A key lets _entities reach a type, whatever guards the fields that lead to it.
func (c *Comparison) compareKeys(old, now Schema) {
	keysOf := func(def *ast.Definition) []string {
		return model.Map(def.Directives.ForNames("key"), func(key *ast.Directive) string {
			arguments := model.Map(key.Arguments, func(arg *ast.Argument) string { return arg.Name + ": " + textOf(arg.Value) })
			return "@key(" + strings.Join(model.Distinct(arguments), ", ") + ")"
		})
	}
	for _, name := range slices.Sorted(maps.Keys(now.Types)) {
		if before := old.Types[name]; before != nil {
			if added := model.Without(keysOf(now.Types[name]), keysOf(before)); len(added) > 0 {
				c.add(Wider, "The type %s can now be fetched by %s, whatever guards the fields that lead to it.", code(name), codes(added))
			}
		}
	}
}

// A union or an interface that gains a type leads to that type's fields, whose own rules may rely on the way there.
func (c *Comparison) comparePossibleTypes(old, now Schema) {
	nameOf := func(def *ast.Definition) string { return def.Name }
	for _, name := range slices.Sorted(maps.Keys(now.Types)) {
		if before := old.Types[name]; before != nil && now.Types[name].IsAbstractType() {
			added := model.Without(model.Map(now.GetPossibleTypes(now.Types[name]), nameOf), model.Map(old.GetPossibleTypes(before), nameOf))
			if len(added) > 0 {
				c.add(Wider, "A field of the type %s may now return %s.", code(name), codes(model.Distinct(added)))
			}
		}
	}
}

func (c *Comparison) compareRoots(old, now Schema) {
	oldRoots := []*ast.Definition{old.Query, old.Mutation, old.Subscription}
	for i, root := range []*ast.Definition{now.Query, now.Mutation, now.Subscription} {
		if root != nil && old.Types[root.Name] != nil && (oldRoots[i] == nil || oldRoots[i].Name != root.Name) {
			c.add(Wider, "The type %s is now a root of the schema.", code(root.Name))
		}
	}
}

func (c *Comparison) addFieldsToGains(members map[string]member) {
	asking := map[string][]string{}
	for coordinate, m := range members {
		for _, rule := range m.rules {
			if !rule.Derived {
				asking[rule.Permission] = append(asking[rule.Permission], coordinate)
			}
		}
	}
	for i := range c.Findings {
		var coordinates []string
		for _, permission := range c.Findings[i].gained {
			coordinates = append(coordinates, asking[permission]...)
		}
		if len(coordinates) > 0 {
			c.Findings[i].detail("That can open %s.", fieldList(model.Distinct(coordinates), members))
		}
	}
}
