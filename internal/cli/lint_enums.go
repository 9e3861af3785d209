package cli

import (
	"fmt"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

// enumWarnings goes by names, since it cannot see an app's bindings: an attribute is taken to be the field of that name,
// in the GraphQL types that stand for its type.
func enumWarnings(policy *access.Policy, schema *ast.Schema) (warnings []string) {
	for _, typ := range policy.Types() {
		for _, def := range graphQLTypesOf(schema, typ.Name) {
			for _, attribute := range typ.Attributes {
				i := slices.IndexFunc(def.Fields, func(f *ast.FieldDefinition) bool { return source.LooseName(f.Name) == source.LooseName(attribute.Name) })
				if i < 0 {
					continue
				}
				field := def.Fields[i]
				enum := model.Map(schema.Types[field.Type.Name()].EnumValues, func(value *ast.EnumValueDefinition) string { return value.Name })
				if len(enum) == 0 {
					continue
				}
				for _, warning := range policy.ValuesOutside(enum, typ.Name, attribute.Name) {
					warnings = append(warnings, fmt.Sprintf("%s, going by %s.%s at %s:%d", warning, def.Name, field.Name, field.Position.Src.Name, field.Position.Line))
				}
			}
		}
	}
	return model.Distinct(warnings)
}

// graphQLTypesOf returns the type with the same name or, if there is none, those whose own @can is about the policy's type.
func graphQLTypesOf(schema *ast.Schema, typ string) (guarded []*ast.Definition) {
	for _, def := range schema.Types {
		if def.Kind != ast.Object {
			continue
		}
		if source.LooseName(def.Name) == source.LooseName(typ) {
			return []*ast.Definition{def}
		}
		if slices.ContainsFunc(def.Directives.ForNames("can"), func(can *ast.Directive) bool {
			obj := can.Arguments.ForName("obj")
			return obj != nil && obj.Value.Raw == typ
		}) {
			guarded = append(guarded, def)
		}
	}
	return guarded
}
