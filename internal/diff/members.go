package diff

import (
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

type memberKind int

const (
	// anInput is an argument, an input field or an enum value.
	anInput memberKind = iota
	aField
	aType
)

// member is what a schema coordinate names.
type member struct {
	kind memberKind
	// owner is its type, or for an argument its field.
	owner string
	rules []model.Directive
	// holds is nil for an object type and for an enum value.
	holds *ast.Type
	// defaults has an input's own, and those that it has in its type's interfaces, which gqlgen may use instead.
	defaults string
	// arguments has the types of a field's.
	arguments []string
}

// members has them by coordinate. An interface's fields are there as those of its types.
func (s Schema) members() map[string]member {
	members := map[string]member{}
	add := func(coordinate string, m member) {
		m.rules = s.Directives[coordinate]
		members[coordinate] = m
	}
	for name, def := range s.Types {
		if def.BuiltIn || def.Kind == ast.Interface {
			continue
		}
		kind := anInput
		if def.Kind == ast.Object {
			kind = aField
			add(name, member{kind: aType})
		}
		for _, value := range def.EnumValues {
			add(name+"."+value.Name, member{owner: name})
		}
		for _, f := range def.Fields {
			if strings.HasPrefix(f.Name, "__") {
				continue
			}
			arguments := model.Map(f.Arguments, func(arg *ast.ArgumentDefinition) string { return arg.Type.Name() })
			add(name+"."+f.Name, member{kind: kind, owner: name, holds: f.Type, defaults: textOf(f.DefaultValue), arguments: arguments})
			for _, arg := range f.Arguments {
				add(name+"."+f.Name+"("+arg.Name+":)", member{owner: name + "." + f.Name, holds: arg.Type, defaults: s.defaultsOf(def, f, arg)})
			}
		}
	}
	return members
}

func textOf(value *ast.Value) string {
	if value == nil {
		return ""
	}
	return value.String()
}

func (s Schema) defaultsOf(owner *ast.Definition, f *ast.FieldDefinition, arg *ast.ArgumentDefinition) string {
	defaults := []string{textOf(arg.DefaultValue)}
	for _, name := range model.Distinct(owner.Interfaces) {
		if inherited := s.Types[name].Fields.ForName(f.Name); inherited != nil && inherited.Arguments.ForName(arg.Name) != nil {
			defaults = append(defaults, textOf(inherited.Arguments.ForName(arg.Name).DefaultValue))
		}
	}
	return strings.TrimSpace(strings.Join(defaults, " "))
}

// hasRuleIn reports whether one of some input types, or a type within one, has a field or a value with such a rule.
func (s Schema) hasRuleIn(types []string, isWanted func(owner string, rule model.Directive) bool) bool {
	seen := map[string]bool{}
	for queue := slices.Clone(types); len(queue) > 0; queue = queue[1:] {
		def := s.Types[queue[0]]
		if seen[def.Name] {
			continue
		}
		seen[def.Name] = true
		names := model.Map(def.EnumValues, func(value *ast.EnumValueDefinition) string { return value.Name })
		for _, f := range def.Fields {
			names, queue = append(names, f.Name), append(queue, f.Type.Name())
		}
		for _, name := range names {
			if slices.ContainsFunc(s.Directives[def.Name+"."+name], func(rule model.Directive) bool { return isWanted(def.Name, rule) }) {
				return true
			}
		}
	}
	return false
}

// isGuardedInput reports whether to supply an input can need a permission.
func (s Schema) isGuardedInput(m member) bool {
	if m.kind != anInput || m.holds == nil {
		return false
	}
	return len(m.rules) > 0 || s.hasRuleIn([]string{m.holds.Name()}, func(string, model.Directive) bool { return true })
}

// isRequired reports whether each use of an input's owner must supply it.
func (m member) isRequired() bool { return m.holds != nil && m.holds.NonNull && m.defaults == "" }

// takesGuardedWrites reports whether a field has an input that sets a field which has a rule.
func (s Schema) takesGuardedWrites(m member) bool {
	return s.hasRuleIn(m.arguments, func(owner string, rule model.Directive) bool {
		return rule.Derived && !strings.HasSuffix(owner, "WhereInput") && !strings.HasSuffix(owner, "OrderField")
	})
}

// fieldList names a type in place of its fields, if it has several and all are in the list, or if it is there itself.
func fieldList(coordinates []string, members map[string]member) string {
	left, listed, isListed := map[string]int{}, map[string]int{}, model.SetOf(coordinates)
	for coordinate, m := range members {
		if m.kind == aField && isListed[coordinate] {
			listed[m.owner]++
		} else if m.kind == aField {
			left[m.owner]++
		}
	}
	return list(slices.Compact(model.Map(coordinates, func(coordinate string) string {
		switch m := members[coordinate]; {
		case m.kind == aType:
			return "the type " + code(coordinate)
		case m.kind == aField && isListed[m.owner]:
			return "the type " + code(m.owner)
		case m.kind == aField && left[m.owner] == 0 && listed[m.owner] > 1:
			return "every field of " + code(m.owner)
		}
		return code(coordinate)
	})))
}
