// Package sdl copies GraphQL schemas, and cuts them down.
package sdl

import (
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
)

func copies[S ~[]*T, T any](list S) S {
	copied := slices.Clone(list)
	for i, item := range copied {
		copied[i] = new(*item)
	}
	return copied
}

// Copy returns a schema whose types, fields, arguments and enum values can be changed.
func Copy(schema *ast.Schema) *ast.Schema {
	s := new(*schema)
	s.Types = make(map[string]*ast.Definition, len(schema.Types))
	for name, original := range schema.Types {
		def := new(*original)
		def.Fields, def.EnumValues = copies(def.Fields), copies(def.EnumValues)
		def.Interfaces, def.Types = slices.Clone(def.Interfaces), slices.Clone(def.Types)
		for _, f := range def.Fields {
			f.Arguments = copies(f.Arguments)
		}
		s.Types[name] = def
	}
	link(s)
	return s
}

// link points the schema's roots and indexes at the types that it now has.
func link(s *ast.Schema) {
	for _, root := range []**ast.Definition{&s.Query, &s.Mutation, &s.Subscription} {
		if *root != nil {
			*root = s.Types[(*root).Name]
		}
	}
	s.PossibleTypes, s.Implements = map[string][]*ast.Definition{}, map[string][]*ast.Definition{}
	for _, name := range slices.Sorted(maps.Keys(s.Types)) {
		def := s.Types[name]
		for _, member := range def.Types {
			s.AddPossibleType(name, s.Types[member])
			s.AddImplements(member, def)
		}
		for _, implemented := range def.Interfaces {
			s.AddPossibleType(implemented, def)
			s.AddImplements(name, s.Types[implemented])
		}
		if def.Kind == ast.Object {
			s.AddPossibleType(name, def)
		}
	}
}

// Without returns a valid schema that lacks some fields, arguments, input fields and enum values, named by their
// coordinates, and all that only they lead to. An input that validity needs stays.
func Without(schema *ast.Schema, drop func(coordinate string) bool) *ast.Schema {
	s := Copy(schema)
	defaults := defaultsOf(s)
	for name, def := range s.Types {
		dropsInput := func(coordinate, own string, required bool) bool {
			return !required && !strings.Contains(defaults, own) && drop(coordinate)
		}
		for _, f := range def.Fields {
			if !slices.ContainsFunc(def.Interfaces, func(name string) bool { return s.Types[name].Fields.ForName(f.Name) != nil }) {
				f.Arguments = slices.DeleteFunc(f.Arguments, func(arg *ast.ArgumentDefinition) bool {
					return !arg.Type.NonNull && drop(name+"."+f.Name+"("+arg.Name+":)")
				})
			}
		}
		def.EnumValues = keepSome(def.EnumValues, func(value *ast.EnumValueDefinition) bool {
			return dropsInput(name+"."+value.Name, value.Name, false)
		})
		if def.Kind == ast.InputObject {
			def.Fields = keepSome(def.Fields, func(f *ast.FieldDefinition) bool { return dropsInput(name+"."+f.Name, f.Name+":", f.Type.NonNull) })
		}
	}
	for name, def := range s.Types {
		if def.Kind == ast.Object {
			def.Fields = slices.DeleteFunc(def.Fields, func(f *ast.FieldDefinition) bool { return drop(name + "." + f.Name) })
		}
	}
	for shrink(s) {
	}
	if !slices.ContainsFunc(s.Query.Fields, isOwn) {
		s.Query.Fields = append(s.Query.Fields, &ast.FieldDefinition{
			Name: "_empty", Type: ast.NamedType("Boolean", nil), Description: "Stands here because a schema needs a field. No query is open to you.",
		})
	}
	keepReachable(s)
	link(s)
	return s
}

// keepSome deletes from a list unless that would empty it.
func keepSome[S ~[]T, T any](list S, drop func(T) bool) S {
	if kept := slices.DeleteFunc(slices.Clone(list), drop); len(kept) > 0 {
		return kept
	}
	return list
}

// defaultsOf joins the text of all default values, which must not name what is gone.
func defaultsOf(s *ast.Schema) string {
	var text strings.Builder
	for _, def := range s.Types {
		for _, f := range def.Fields {
			text.WriteString(f.DefaultValue.String() + " ")
			for _, arg := range f.Arguments {
				text.WriteString(arg.DefaultValue.String() + " ")
			}
		}
	}
	return text.String()
}

func isOwn(f *ast.FieldDefinition) bool { return !strings.HasPrefix(f.Name, "__") }

// shrink takes one round of what has become empty or has lost its type, and reports whether there was any.
func shrink(s *ast.Schema) (shrank bool) {
	gone := func(name string) bool { return s.Types[name] == nil }
	for name, def := range s.Types {
		size := len(def.Fields) + len(def.Types) + len(def.Interfaces)
		def.Types, def.Interfaces = slices.DeleteFunc(def.Types, gone), slices.DeleteFunc(def.Interfaces, gone)
		def.Fields = slices.DeleteFunc(def.Fields, func(f *ast.FieldDefinition) bool {
			return gone(f.Type.Name()) || def.Kind == ast.Interface && !implementedByAll(s, def, f)
		})
		empty := def.IsCompositeType() && len(def.Fields)+len(def.Types) == 0
		if empty && def != s.Query {
			delete(s.Types, name)
		}
		shrank = shrank || gone(name) || len(def.Fields)+len(def.Types)+len(def.Interfaces) < size
	}
	return shrank
}

func implementedByAll(s *ast.Schema, iface *ast.Definition, f *ast.FieldDefinition) bool {
	some := false
	for _, def := range s.Types {
		if slices.Contains(def.Interfaces, iface.Name) {
			if some = true; def.Fields.ForName(f.Name) == nil {
				return false
			}
		}
	}
	return some
}

func keepReachable(s *ast.Schema) {
	reached := map[string]bool{}
	var reach func(name string)
	reachArguments := func(arguments ast.ArgumentDefinitionList) {
		for _, arg := range arguments {
			reach(arg.Type.Name())
		}
	}
	reach = func(name string) {
		def := s.Types[name]
		if def == nil || reached[name] {
			return
		}
		reached[name] = true
		for _, f := range def.Fields {
			reach(f.Type.Name())
			reachArguments(f.Arguments)
		}
		for _, other := range slices.Concat(def.Interfaces, def.Types) {
			reach(other)
		}
		for _, possible := range s.PossibleTypes[name] {
			reach(possible.Name)
		}
	}
	for _, root := range []*ast.Definition{s.Query, s.Mutation, s.Subscription} {
		if root != nil {
			reach(root.Name)
		}
	}
	for _, directive := range s.Directives {
		reachArguments(directive.Arguments)
	}
	maps.DeleteFunc(s.Types, func(name string, _ *ast.Definition) bool { return !reached[name] })
}
