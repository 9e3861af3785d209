package entguard

import (
	"slices"

	"entgo.io/contrib/entgql"
	"entgo.io/ent/entc/gen"
	"github.com/vektah/gqlparser/v2/ast"
)

func text(value string) *ast.Value { return &ast.Value{Kind: ast.StringValue, Raw: value} }

// Can is @can, for entgql.Directives and its like. It takes at most one target.
func Can(op, obj string, target ...string) entgql.Directive {
	arguments := []*ast.Argument{{Name: "op", Value: text(op)}, {Name: "obj", Value: text(obj)}}
	for _, t := range target {
		arguments = append(arguments, &ast.Argument{Name: "target", Value: text(t)})
	}
	return entgql.NewDirective("can", arguments...)
}

// Is is @is.
func Is(profiles ...string) entgql.Directive {
	list := &ast.Value{Kind: ast.ListValue}
	for _, profile := range profiles {
		list.Children = append(list.Children, &ast.ChildValue{Value: text(profile)})
	}
	return entgql.NewDirective("is", &ast.Argument{Name: "profile", Value: list})
}

// SignedIn is @signedIn.
func SignedIn() entgql.Directive { return entgql.NewDirective("signedIn") }

// Public is @public.
func Public() entgql.Directive { return entgql.NewDirective("public") }

func directive(d entgql.Directive) *ast.Directive {
	return &ast.Directive{Name: d.Name, Arguments: d.Arguments}
}

func canDeny(d *ast.Directive) bool { return d.Name == "can" || d.Name == "is" || d.Name == "signedIn" }

// SchemaHook, for entgql.WithSchemaHook, writes into the GraphQL schema what the annotations imply. Each object's
// type gets viewerAccess and the rule that filters its rows, node and nodes get @signedIn, and a field that can be withheld or can
// lead to a hidden object becomes nullable.
func SchemaHook(g *gen.Graph, schema *ast.Schema) error {
	objects := map[string]bool{}
	for _, n := range g.Nodes {
		a, _ := annotationOf(n)
		if def := schema.Types[graphQLType(n)]; def != nil && a.Type != "" {
			objects[def.Name] = true
			def.Fields = append(def.Fields, &ast.FieldDefinition{
				Name: "viewerAccess", Description: "What the viewer may do with this.", Type: ast.NonNullNamedType("ViewerAccess", nil),
			})
			rule := directive(Can(a.Read, a.Type))
			if !slices.ContainsFunc(def.Directives, func(d *ast.Directive) bool { return same(d, rule) }) {
				def.Directives = append(def.Directives, rule)
			}
		}
	}
	for _, n := range g.Nodes {
		if def := schema.Types[graphQLType(n)]; def != nil {
			for _, f := range def.Fields {
				if slices.ContainsFunc(f.Directives, canDeny) || objects[f.Type.NamedType] {
					f.Type.NonNull = false
				}
			}
		}
	}
	if query := schema.Types["Query"]; query != nil {
		for _, f := range query.Fields {
			if f.Name == "node" || f.Name == "nodes" {
				f.Directives = append(f.Directives, directive(SignedIn()))
			}
			// A denial of one root field should not cost the client the others.
			f.Type.NonNull = f.Type.NonNull && !slices.ContainsFunc(f.Directives, canDeny)
		}
	}
	return nil
}

func same(a, b *ast.Directive) bool {
	return a.Name == b.Name && slices.EqualFunc(a.Arguments, b.Arguments, func(a, b *ast.Argument) bool {
		return a.Name == b.Name && a.Value.String() == b.Value.String()
	})
}
