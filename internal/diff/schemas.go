package diff

import (
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/internal/model"
)

// Schema is a GraphQL schema with its rules.
type Schema struct {
	*ast.Schema
	Directives model.Directives
}

// member is a field, an argument, an input field or an enum value.
type member struct {
	// owner is its type, or for an argument its field.
	owner   string
	isField bool
	// holds is the name of its type, and fallback its default.
	holds, fallback string
	rules           []model.Directive
	// arguments has the types of a field's.
	arguments []string
}

// members has them by schema coordinate. An interface's fields are there as those of its types.
func (s Schema) members() map[string]member {
	members := map[string]member{}
	add := func(coordinate string, m member, typ *ast.Type, fallback *ast.Value) {
		m.rules = s.Directives[coordinate]
		if typ != nil {
			m.holds = typ.Name()
		}
		if fallback != nil {
			m.fallback = fallback.String()
		}
		members[coordinate] = m
	}
	for name, def := range s.Types {
		if def.BuiltIn || def.Kind == ast.Interface {
			continue
		}
		for _, value := range def.EnumValues {
			add(name+"."+value.Name, member{owner: name}, nil, nil)
		}
		for _, f := range def.Fields {
			if strings.HasPrefix(f.Name, "__") {
				continue
			}
			arguments := model.Map(f.Arguments, func(arg *ast.ArgumentDefinition) string { return arg.Type.Name() })
			add(name+"."+f.Name, member{owner: name, isField: def.Kind == ast.Object, arguments: arguments}, f.Type, f.DefaultValue)
			for _, arg := range f.Arguments {
				add(name+"."+f.Name+"("+arg.Name+":)", member{owner: name + "." + f.Name}, arg.Type, arg.DefaultValue)
			}
		}
	}
	return members
}

// takesGuardedWrites reports whether one of some input types, or a type within it, sets a field that has a rule.
func (s Schema) takesGuardedWrites(types []string, seen map[string]bool) bool {
	for _, name := range types {
		if seen[name] || strings.HasSuffix(name, "WhereInput") {
			continue
		}
		seen[name] = true
		for _, f := range s.Types[name].Fields {
			isDerived := slices.ContainsFunc(s.Directives[name+"."+f.Name], func(rule model.Directive) bool { return rule.Derived })
			if isDerived || s.takesGuardedWrites([]string{f.Type.Name()}, seen) {
				return true
			}
		}
	}
	return false
}

// schemaChange is a sentence with a gap for the coordinates that share it.
type schemaChange struct {
	effect        Effect
	before, after string
}

// AddSchemas compares the directives. It also tells each finding so far which fields ask for what it gives, so call it last.
func (c *Comparison) AddSchemas(oldSchema, schema Schema) {
	old, now := oldSchema.members(), schema.members()
	c.addFieldsToGains(now)

	var groups grouped[schemaChange]
	for _, coordinate := range slices.Sorted(maps.Keys(now)) {
		m := now[coordinate]
		before, existed := old[coordinate]
		_, ownerExisted := old[m.owner]
		switch {
		case existed:
			for _, change := range c.changesOf(before, m) {
				groups.add(change, coordinate)
			}
			if namesTargetAtLast(before.rules, m.rules) && schema.takesGuardedWrites(m.arguments, map[string]bool{}) {
				groups.add(schemaChange{Wider, "With the guarded fields of its input now asked on its target, not on the site: ", "."}, coordinate)
			}
		case m.isField:
			groups.add(schemaChange{Wider, "New in the schema, " + guardedBy(m.rules) + ": ", "."}, coordinate)
		case ownerExisted || oldSchema.Types[m.owner] != nil:
			// The inputs of a new field or type are reached only through something else that is reported.
			groups.add(schemaChange{Wider, "New as input or value, " + ownRules(m.rules) + ": ", "."}, coordinate)
		}
	}
	for _, coordinate := range slices.Sorted(maps.Keys(old)) {
		m := old[coordinate]
		_, stays := now[coordinate]
		_, ownerStays := now[m.owner]
		if !stays && (m.isField || ownerStays || schema.Types[m.owner] != nil) {
			groups.add(schemaChange{Narrower, "Gone from the schema: ", "."}, coordinate)
		}
	}
	for change, coordinates := range groups.all() {
		c.add(change.effect, "%s%s%s", change.before, fieldList(coordinates, now), change.after)
	}
	c.comparePossibleTypes(oldSchema, schema)
	c.compareRoots(oldSchema, schema)
}

func (c *Comparison) changesOf(old, now member) (changes []schemaChange) {
	noWider, noNarrower := asksAll(c.now, now.rules, old.rules), asksAll(c.old, old.rules, now.rules)
	if !noWider || !noNarrower {
		start := map[bool]string{false: "More open: ", true: "Less open: "}[noWider]
		changes = append(changes, schemaChange{effectOf(noWider, noNarrower), start, ". Before: " + rulesOrNone(old.rules) + ". Now: " + rulesOrNone(now.rules) + "."})
	}
	if old.holds != now.holds {
		changes = append(changes, schemaChange{Wider, "Of the type " + code(now.holds) + " now, not " + code(old.holds) + ": ", "."})
	}
	if old.fallback != now.fallback && now.fallback != "" && len(now.rules) > 0 {
		changes = append(changes, schemaChange{Wider, "With another default, which no rule checks: ", "."})
	}
	return changes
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

// fieldList names a type in place of its fields, if it has several and all are in the list.
func fieldList(coordinates []string, members map[string]member) string {
	left, listed := map[string]int{}, map[string]int{}
	for _, m := range members {
		if m.isField {
			left[m.owner]++
		}
	}
	for _, coordinate := range coordinates {
		if m := members[coordinate]; m.isField {
			left[m.owner]--
			listed[m.owner]++
		}
	}
	return list(slices.Compact(model.Map(coordinates, func(coordinate string) string {
		if m := members[coordinate]; m.isField && left[m.owner] == 0 && listed[m.owner] > 1 {
			return "every field of " + code(m.owner)
		}
		return code(coordinate)
	})))
}
