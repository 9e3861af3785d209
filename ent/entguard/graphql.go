package entguard

import (
	"slices"

	"entgo.io/contrib/entgql"
	"entgo.io/ent/entc/gen"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/internal/model"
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

// CanWithDeleted is [Can] for a field that sees soft-deleted rows.
func CanWithDeleted(op, obj string, target ...string) entgql.Directive {
	d := Can(op, obj, target...)
	d.Arguments = append(d.Arguments, &ast.Argument{Name: "withDeleted", Value: &ast.Value{Kind: ast.BooleanValue, Raw: "true"}})
	return d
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
	objects, prefix := map[string]bool{}, settingsOf(g).Prefix
	for _, n := range g.Nodes {
		def, shown := schema.Types[graphQLType(n)], shownAs(n)
		if def == nil || shown.Type == "" {
			continue
		}
		objects[def.Name] = true
		if a, _ := annotationOf(n); a.Type != "" {
			def.Fields = append(def.Fields, &ast.FieldDefinition{
				Name: model.PrefixedField(prefix, "viewerAccess"), Description: "What the viewer may do with this.",
				Type: ast.NonNullNamedType(prefix+"ViewerAccess", nil),
			})
		}
		rule := directive(Can(shown.Read, shown.Type))
		if !slices.ContainsFunc(def.Directives, func(d *ast.Directive) bool { return same(d, rule) }) {
			def.Directives = append(def.Directives, rule)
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
		ofNodes := SignedIn()
		if settingsOf(g).PublicNodes {
			ofNodes = Public()
		}
		for _, f := range query.Fields {
			if f.Name == "node" || f.Name == "nodes" {
				f.Directives = append(f.Directives, directive(ofNodes))
			}
			// A denial of one root field should not cost the client the others.
			f.Type.NonNull = f.Type.NonNull && !slices.ContainsFunc(f.Directives, canDeny)
		}
	}
	return checkLostRules(g, schema)
}

// shownAs is the annotation by which the guard judges an entity's rows: its own, or for a link, its target's.
func shownAs(n *gen.Type) Annotation {
	a, _ := annotationOf(n)
	if a.Type != "" || a.Extras.Ends == nil {
		return a
	}
	if target, err := edgeOf(n, a.Extras.Ends[1]); err == nil {
		a, _ = annotationOf(target.Type)
	}
	return a
}

func same(a, b *ast.Directive) bool {
	return a.Name == b.Name && slices.EqualFunc(a.Arguments, b.Arguments, func(a, b *ast.Argument) bool {
		return a.Name == b.Name && a.Value.String() == b.Value.String()
	})
}
