package guard

import (
	"context"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/sdl"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request/reply"
)

// What a frontend learns here comes from the table that enforces, so the two cannot drift.

// couldPass reports whether rules pass for some arguments, on an object or, for nil, on some object.
func (op *operation) couldPass(ctx context.Context, rules []directive, object any) (bool, error) {
	rules = slices.Clone(rules)
	for i, r := range rules {
		if r.target.varies() && r.target.ofCaller != viewerTarget || r.derived != nil && r.derived.onObject || r.onObject() && object == nil {
			rules[i].target, rules[i].derived = target{fixed: access.Anywhere}, nil
		}
	}
	err := op.check(ctx, rules, nil, nil, object)
	return err == nil, unlessDenial(err)
}

// UnavailableFields lists, sorted, the schema coordinates of the fields that the viewer can use nowhere.
func UnavailableFields(ctx context.Context) ([]string, error) {
	op := operationOf(ctx)
	if op == nil {
		return nil, errNotGuarded
	}
	coordinates := []string{}
	for name, t := range op.types {
		for _, def := range t.def.Fields {
			usable, err := op.couldPass(ctx, t.rulesOf(def.Name), nil)
			if err != nil {
				return nil, err
			}
			if !usable || op.isReadOnly(t.root) || op.isBeyondToken(t, t.rulesOf(def.Name)) {
				coordinates = append(coordinates, name+"."+def.Name)
			}
		}
	}
	slices.Sort(coordinates)
	return coordinates, nil
}

// guardedFields lists the fields that need a permission or a profile.
func (g *Guard) guardedFields() (fields []model.GuardedField) {
	for name, t := range g.types {
		for _, def := range t.def.Fields {
			var needs []model.Need
			for _, r := range t.rulesOf(def.Name) {
				if r.name == can || r.name == is {
					needs = append(needs, model.Need{Permission: r.permission, OnSite: r.target.fixed == access.Site, Profiles: r.profiles})
				}
			}
			if len(needs) > 0 {
				fields = append(fields, model.GuardedField{Coordinate: name + "." + def.Name, Needs: needs})
			}
		}
	}
	return fields
}

// Described returns the schema as introspection shows it in full. Clients cannot see applied directives, so each
// field's description ends with the rules that guard it. It is for Canis's own commands, not for apps.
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
		own, err := once(op, trimmedKey{}, func() (*ast.Schema, error) { return op.trimmed(ctx) })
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
