package viewerapi

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/canis-graphql/canis/internal/model"
)

var validPrefix = regexp.MustCompile(`^[A-Z][A-Za-z0-9]*$`)

// Prefixed is [SDL] with a prefix, such as Canis, before the name of each type and root field. For "" it is SDL itself.
// Its types bind by gqlgen's @goModel, which the app must declare, as entgql does.
func Prefixed(prefix string) (string, error) {
	if prefix == "" {
		return SDL, nil
	}
	if !validPrefix.MatchString(prefix) {
		return "", fmt.Errorf("the prefix %q must be a capital and then letters or digits, such as Canis", prefix)
	}
	doc, err := parser.ParseSchema(&ast.Source{Input: SDL})
	if err != nil {
		return "", err
	}
	for _, def := range slices.Concat(doc.Definitions, doc.Extensions) {
		for _, f := range def.Fields {
			named := f.Type
			for named.Elem != nil {
				named = named.Elem
			}
			if doc.Definitions.ForName(named.NamedType) != nil {
				named.NamedType = prefix + named.NamedType
			}
		}
	}
	for _, root := range doc.Extensions {
		for _, f := range root.Fields {
			f.Name = model.PrefixedField(prefix, f.Name)
		}
	}
	for _, def := range doc.Definitions {
		goType := &ast.Value{Kind: ast.StringValue, Raw: reflect.TypeFor[Viewer]().PkgPath() + "." + def.Name}
		def.Directives = append(def.Directives, &ast.Directive{Name: "goModel", Arguments: ast.ArgumentList{{Name: "model", Value: goType}}})
		def.Name = prefix + def.Name
	}
	var text strings.Builder
	text.WriteString("# What Canis adds to an app's schema. Leave graph/viewerapi out of autobind: @goModel binds the types.\n\n")
	formatter.NewFormatter(&text, formatter.WithIndent("  ")).FormatSchemaDocument(doc)
	return text.String(), nil
}
