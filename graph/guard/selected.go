package guard

import (
	"context"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// selected has the names of the fields that a query selects on a list's rows. It is nil if they are not known. A name too few
// costs only time, since each field is judged when it is resolved.
type selected map[string]bool

// selectedOn takes the field that is being resolved. For a list of edges, it is about their nodes.
func selectedOn(ctx context.Context, f *field) selected {
	fc := graphql.GetFieldContext(ctx)
	if fc == nil || fc.Field.Field == nil || fc.Field.Name != f.def.Name {
		return nil
	}
	names := selected{}
	names.add(fc.Field.Selections)
	return names
}

// add goes by no directive and no type condition.
func (names selected) add(selections ast.SelectionSet) {
	for _, selection := range selections {
		switch selection := selection.(type) {
		case *ast.Field:
			names[selection.Name] = true
			if selection.Name == "node" {
				names.add(selection.SelectionSet)
			}
		case *ast.InlineFragment:
			names.add(selection.SelectionSet)
		case *ast.FragmentSpread:
			// A fragment may be spread many times over. No field's name starts with a dot.
			if key := "." + selection.Name; !names[key] && selection.Definition != nil {
				names[key] = true
				names.add(selection.Definition.SelectionSet)
			}
		}
	}
}

// asked keeps those of a type's permissions that its own rules, or those of the selected fields, ask on a row.
func (names selected) asked(t *objectType) []string {
	if names == nil {
		return t.asked
	}
	asked := ownPermissions(t.rules)
	for name := range names {
		f := t.fields[name]
		switch {
		case f == nil:
		case len(f.arguments) > 0:
			return t.asked // The rules of its arguments may be on the row too.
		default:
			asked = append(asked, ownPermissions(f.rules)...)
		}
	}
	return slices.DeleteFunc(slices.Clone(t.asked), func(permission string) bool { return !slices.Contains(asked, permission) })
}
