package guard

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/graph/internal/sdl"
	"github.com/canis-graphql/canis/internal/request/reply"
)

// Described returns the schema as introspection shows it in full. Clients cannot see applied directives, so each
// field's description ends with the rules that guard it. Do not change it.
func (g *Guard) Described() *ast.Schema { return g.described() }

func (g *Guard) describe() *ast.Schema {
	schema, rules := sdl.Copy(g.schema), g.Rules()
	extend := func(description *string, coordinate string) {
		if guards := rules[coordinate]; len(guards) > 0 {
			*description = strings.TrimSpace(*description + "\n\nGuarded by `" + strings.Join(guards, " ") + "`")
		}
	}
	for name, def := range schema.Types {
		for _, f := range def.Fields {
			extend(&f.Description, name+"."+f.Name)
			for _, arg := range f.Arguments {
				extend(&arg.Description, name+"."+f.Name+"("+arg.Name+":)")
			}
		}
		for _, value := range def.EnumValues {
			extend(&value.Description, name+"."+value.Name)
		}
	}
	return schema
}

// trimmedKey names the viewer's schema in an operation's memo.
type trimmedKey struct{}

// introspect answers __schema and __type, once gqlgen has allowed them.
func (op *operation) introspect(ctx context.Context, fc *graphql.FieldContext) (any, error) {
	schema := op.Described()
	if op.TrimIntrospection {
		// One query can ask for many types.
		stored, _ := op.memo.LoadOrStore(trimmedKey{}, sync.OnceValues(func() (*ast.Schema, error) { return op.trimmed(ctx) }))
		trimmed, _ := stored.(func() (*ast.Schema, error))
		own, err := trimmed()
		if err != nil {
			return nil, reply.Error(ctx, err)
		}
		schema = own
	}
	if fc.Field.Name == "__schema" {
		return introspection.WrapSchema(schema), nil
	}
	name, _ := fc.Args["name"].(string)
	return introspection.WrapTypeFromDef(schema, schema.Types[name]), nil
}

func (op *operation) trimmed(ctx context.Context) (*ast.Schema, error) {
	unusable, err := UnavailableFields(ctx)
	if err != nil {
		return nil, err
	}
	for coordinate, in := range op.inputsByCoordinate() {
		usable, err := op.couldPass(ctx, in.rules, nil)
		if err != nil {
			return nil, err
		}
		if !usable {
			unusable = append(unusable, coordinate)
		}
	}
	slices.Sort(unusable)
	return sdl.Without(op.Described(), func(coordinate string) bool {
		_, found := slices.BinarySearch(unusable, coordinate)
		return found
	}), nil
}
