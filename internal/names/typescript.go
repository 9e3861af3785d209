package names

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

const typeScriptTypes = `
export type Permission = (typeof names.permissions)[number];
export type Profile = (typeof names.profiles)[number];

type Fields = typeof names.fields;
/** A type and one of its fields, with a dot between. */
export type Field = { [Type in keyof Fields]: ` + "`${Type}.${Fields[Type][number]}`" + ` }[keyof Fields];
`

// TypeScript returns a module that imports nothing. Its constant is what the npm package takes.
func TypeScript(policy *access.Policy, schema *ast.Schema, directives model.Directives) string {
	var fields, choices strings.Builder
	prefix := prefixOf(schema)
	for _, name := range slices.Sorted(maps.Keys(schema.Types)) {
		def := schema.Types[name]
		if def.Kind != ast.Object || def.BuiltIn {
			continue
		}
		own := model.Without(model.Map(def.Fields, func(f *ast.FieldDefinition) string { return f.Name }), []string{"__schema", "__type"})
		fmt.Fprintf(&fields, "    %s: %s,\n", name, list(model.Distinct(own)))

		typ := typeOfObject(policy, directives[name+"."+model.PrefixedField(prefix, "viewerAccess")])
		if attributes := choicesOf(typ); len(attributes) > 0 {
			fmt.Fprintf(&choices, "    %s: { %s },\n", name, strings.Join(attributes, ", "))
		}
	}

	var text strings.Builder
	fmt.Fprintf(&text, "%s\nexport const names = {\n  prefix: %s,\n  permissions: [\n", Header, model.JSON(prefix))
	for _, permission := range policy.Permissions() {
		fmt.Fprintf(&text, "    %s,\n", model.JSON(permission))
	}
	profiles := model.Map(policy.Profiles(), func(profile access.Profile) string { return profile.Name })
	fmt.Fprintf(&text, "  ],\n  profiles: %s,\n  fields: {\n%s  },\n  choices: {\n%s  },\n} as const;\n", list(profiles), &fields, &choices)
	return text.String() + typeScriptTypes
}

func list(texts []string) string { return "[" + strings.Join(model.Map(texts, model.JSON), ", ") + "]" }

// prefixOf finds what stands before the names of the piece of schema that Canis ships. An app may have a Viewer of its own.
func prefixOf(schema *ast.Schema) string {
	for _, name := range slices.Sorted(maps.Keys(schema.Types)) {
		prefix, isAccess := strings.CutSuffix(name, "ViewerAccess")
		if isAccess && schema.Types[name].Fields.ForName("hiddenFields") != nil {
			return prefix
		}
	}
	return ""
}

// typeOfObject goes by the first rule that is asked on the object itself. It is zero if there is none.
func typeOfObject(policy *access.Policy, rules []model.Directive) access.Type {
	for _, rule := range rules {
		if name, _, isCan := strings.Cut(rule.Permission, "."); isCan && rule.Target == "" {
			typ, _ := policy.Type(name)
			return typ
		}
	}
	return access.Type{}
}

// choicesOf has a property for each attribute that viewerAccess.choices takes.
func choicesOf(typ access.Type) (properties []string) {
	for _, attribute := range typ.Attributes {
		if values := model.Choices(attribute); values != nil {
			properties = append(properties, attribute.Name+": "+list(values))
		}
	}
	return properties
}
