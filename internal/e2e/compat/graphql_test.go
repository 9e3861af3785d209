package compat_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
)

// breaks lists the changes after which an operation that worked may fail, or get what it does not expect.
func breaks(before, after string) (found []string) {
	old, now := gqlparser.MustLoadSchema(&ast.Source{Input: before}), gqlparser.MustLoadSchema(&ast.Source{Input: after})
	check := func(kept bool, what string) bool {
		if !kept {
			found = append(found, what)
		}
		return kept
	}
	inputs := func(owner string, old, now ast.ArgumentDefinitionList) {
		for _, was := range old {
			is := now.ForName(was.Name)
			check(is != nil && fits(was.Type, is.Type) && (was.DefaultValue == nil || was.DefaultValue.String() == is.DefaultValue.String()), owner+"."+was.Name)
		}
		for _, is := range now {
			check(old.ForName(is.Name) != nil || !is.Type.NonNull || is.DefaultValue != nil, owner+"."+is.Name)
		}
	}
	for name, was := range old.Directives {
		if is := now.Directives[name]; check(is != nil && hasAll(is.Locations, was.Locations) && (is.IsRepeatable || !was.IsRepeatable), "@"+name) {
			inputs("@"+name, was.Arguments, is.Arguments)
		}
	}
	for name, was := range old.Types {
		is := now.Types[name]
		if !check(is != nil && is.Kind == was.Kind && hasAll(is.Interfaces, was.Interfaces) && hasAll(is.Types, was.Types), name) {
			continue
		}
		for _, value := range was.EnumValues {
			check(is.EnumValues.ForName(value.Name) != nil, name+"."+value.Name)
		}
		if was.Kind == ast.InputObject {
			inputs(name, asArguments(was.Fields), asArguments(is.Fields))
			continue
		}
		for _, field := range was.Fields {
			if kept := is.Fields.ForName(field.Name); check(kept != nil && fits(kept.Type, field.Type), name+"."+field.Name) {
				inputs(name+"."+field.Name, field.Arguments, kept.Arguments)
			}
		}
	}
	return found
}

// fits reports whether every value of one type is a value of another.
func fits(value, into *ast.Type) bool {
	return value.NamedType == into.NamedType && (value.NonNull || !into.NonNull) && (value.Elem == nil || fits(value.Elem, into.Elem))
}

func hasAll[T comparable](list, wanted []T) bool {
	return !slices.ContainsFunc(wanted, func(item T) bool { return !slices.Contains(list, item) })
}

func asArguments(fields ast.FieldList) (arguments ast.ArgumentDefinitionList) {
	for _, f := range fields {
		arguments = append(arguments, &ast.ArgumentDefinition{Name: f.Name, Type: f.Type, DefaultValue: f.DefaultValue})
	}
	return arguments
}

func TestTheSchemaHasNoBreakingChange(t *testing.T) {
	now := read("../../../schema.graphql")
	if *record != "" {
		keep(t, "schema.graphql", now)
	}
	eachRelease(t, func(t *testing.T, folder string) {
		if found := breaks(read(folder, "schema.graphql"), now); len(found) > 0 {
			t.Errorf("these changed in a way that breaks clients: %s", found)
		}
	})
}

func TestBreaksAreFound(t *testing.T) {
	const schema = `directive @can(op: String!) on OBJECT | FIELD_DEFINITION
		interface Node {id: ID!} enum Kind {A B} input Filter {kind: Kind, ids: [ID]!}
		type Doc implements Node {id: ID!, title: String, tags: [String!]!} type Query {docs(first: Int = 10, where: Filter): [Doc]}`
	for _, c := range []struct{ from, to, broken string }{
		{"title: String,", "", "Doc.title"},
		{"title: String", "title: Int", "Doc.title"},
		{"title: String", "title: [String]", "Doc.title"},
		{"[String!]!", "[String]!", "Doc.tags"},
		{" implements Node", "", "Doc"},
		{"A B", "A", "Kind.B"},
		{"= 10", "= 20", "Query.docs.first"},
		{"where: Filter", "where: Filter!", "Query.docs.where"},
		{"where: Filter", "where: Filter, owner: ID!", "Query.docs.owner"},
		{"[ID]!", "[ID!]!", "Filter.ids"},
		{"kind: Kind", "kind: Kind, owner: ID!", "Filter.owner"},
		{"OBJECT | ", "", "@can"},
		{"op: String!", "op: String!, obj: String!", "@can.obj"},
		{"title: String", "title: String!, body: String", ""},
		{"[ID]!", "[ID], owner: ID, all: Boolean! = false", ""},
		{"A B", "A B C", ""},
	} {
		if got := strings.Join(breaks(schema, strings.Replace(schema, c.from, c.to, 1)), " "); got != c.broken {
			t.Errorf("%q to %q breaks %q, want %q", c.from, c.to, got, c.broken)
		}
	}
}
