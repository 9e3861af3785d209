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
// coordinates, and all that only they lead to. An input that validity needs stays, and so does a mutation that has
// lost only its result.
func Without(schema *ast.Schema, drop func(coordinate string) bool) *ast.Schema {
	s := Copy(schema)
	needed := namedByDefaults(s)
	dropsInput := func(coordinate string) bool { return !needed[coordinate] && drop(coordinate) }
	for name, def := range s.Types {
		if strings.HasPrefix(name, "__") {
			continue
		}
		for _, f := range def.Fields {
			f.Arguments = slices.DeleteFunc(f.Arguments, func(arg *ast.ArgumentDefinition) bool {
				inherited := slices.ContainsFunc(def.Interfaces, func(name string) bool {
					declared := schema.Types[name].Fields.ForName(f.Name)
					return declared != nil && declared.Arguments.ForName(arg.Name) != nil
				})
				return !inherited && !arg.Type.NonNull && drop(name+"."+f.Name+"("+arg.Name+":)")
			})
		}
		switch def.Kind {
		case ast.Enum:
			def.EnumValues = keepSome(def.EnumValues, func(value *ast.EnumValueDefinition) bool { return dropsInput(name + "." + value.Name) })
		case ast.InputObject:
			def.Fields = keepSome(def.Fields, func(f *ast.FieldDefinition) bool { return !f.Type.NonNull && dropsInput(name+"."+f.Name) })
		case ast.Object:
			def.Fields = slices.DeleteFunc(def.Fields, func(f *ast.FieldDefinition) bool { return isOwn(f) && drop(name+"."+f.Name) })
		default:
		}
	}
	s.Types[unreadable] = &ast.Definition{Kind: ast.Object, Name: unreadable, Fields: ast.FieldList{placeholder()},
		Description: "Stands for a result that you may not read. Select __typename."}
	// Interfaces are narrowed only when no more types go, or one on its way out would cost them their fields.
	for shrink(s) || narrowInterfaces(s) {
	}
	if !slices.ContainsFunc(s.Query.Fields, isOwn) {
		s.Query.Fields = append(s.Query.Fields, placeholder())
	}
	keepReachable(s)
	link(s)
	return s
}

const unreadable = "_Unreadable"

func placeholder() *ast.FieldDefinition {
	return &ast.FieldDefinition{
		Name: "_empty", Type: ast.NamedType("Boolean", nil), Description: "Stands here because a type needs a field. None is open to you.",
	}
}

// keepSome deletes from a list unless that would empty it.
func keepSome[S ~[]T, T any](list S, drop func(T) bool) S {
	if kept := slices.DeleteFunc(slices.Clone(list), drop); len(kept) > 0 {
		return kept
	}
	return list
}

// namedByDefaults returns the coordinates of the input fields and enum values that default values use.
func namedByDefaults(s *ast.Schema) map[string]bool {
	named := map[string]bool{}
	var visit func(typ *ast.Type, value *ast.Value)
	visit = func(typ *ast.Type, value *ast.Value) {
		if value == nil {
			return
		}
		if value.Kind == ast.EnumValue {
			named[typ.Name()+"."+value.Raw] = true
		}
		for _, child := range value.Children {
			if value.Kind == ast.ListValue {
				visit(typ, child.Value)
			} else if f := s.Types[typ.Name()].Fields.ForName(child.Name); f != nil {
				named[typ.Name()+"."+f.Name] = true
				visit(f.Type, child.Value)
			}
		}
	}
	visitArguments := func(arguments ast.ArgumentDefinitionList) {
		for _, arg := range arguments {
			visit(arg.Type, arg.DefaultValue)
		}
	}
	for _, def := range s.Types {
		for _, f := range def.Fields {
			visit(f.Type, f.DefaultValue)
			visitArguments(f.Arguments)
		}
	}
	for _, directive := range s.Directives {
		visitArguments(directive.Arguments)
	}
	return named
}

func isOwn(f *ast.FieldDefinition) bool { return !strings.HasPrefix(f.Name, "__") }

// shrink takes one round of what has become empty or has lost its type, and reports whether there was any.
func shrink(s *ast.Schema) (shrank bool) {
	gone := func(name string) bool { return s.Types[name] == nil }
	for name, def := range s.Types {
		size := len(def.Fields) + len(def.Types) + len(def.Interfaces)
		def.Types, def.Interfaces = slices.DeleteFunc(def.Types, gone), slices.DeleteFunc(def.Interfaces, gone)
		for _, f := range def.Fields {
			if def == s.Mutation && gone(f.Type.Name()) {
				f.Type = ast.NamedType(unreadable, nil)
			}
		}
		def.Fields = slices.DeleteFunc(def.Fields, func(f *ast.FieldDefinition) bool { return gone(f.Type.Name()) })
		empty := def.IsCompositeType() && len(def.Fields)+len(def.Types) == 0 ||
			def.Kind == ast.Interface && !slices.ContainsFunc(implementers(s, def), isObject)
		if empty && def != s.Query {
			delete(s.Types, name)
		}
		shrank = shrank || gone(name) || len(def.Fields)+len(def.Types)+len(def.Interfaces) < size
	}
	return shrank
}

// narrowInterfaces takes from interfaces the fields that an implementer has lost, and reports whether there were any.
func narrowInterfaces(s *ast.Schema) (narrowed bool) {
	for _, def := range s.Types {
		if size := len(def.Fields); def.Kind == ast.Interface {
			def.Fields = slices.DeleteFunc(def.Fields, func(f *ast.FieldDefinition) bool {
				return slices.ContainsFunc(implementers(s, def), func(other *ast.Definition) bool { return other.Fields.ForName(f.Name) == nil })
			})
			narrowed = narrowed || len(def.Fields) < size
		}
	}
	return narrowed
}

func implementers(s *ast.Schema, iface *ast.Definition) []*ast.Definition {
	return slices.DeleteFunc(slices.Clone(s.PossibleTypes[iface.Name]), func(def *ast.Definition) bool { return s.Types[def.Name] == nil })
}

func isObject(def *ast.Definition) bool { return def.Kind == ast.Object }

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
