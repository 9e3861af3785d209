package viewerapi_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/graph/viewerapi"
)

func signature(f *ast.FieldDefinition) string {
	text := f.Description + f.Type.String()
	for _, arg := range f.Arguments {
		text += fmt.Sprint(arg.Name, arg.Type, arg.DefaultValue)
	}
	for _, directive := range f.Directives {
		text += directive.Name
	}
	return strings.ReplaceAll(text, "RefPageInfo", "PageInfo")
}

func TestTheShippedSchemaIsPartOfOurOwn(t *testing.T) {
	ours := graph.Schema().Schema()
	for name, def := range gqlparser.MustLoadSchema(&ast.Source{Input: viewerapi.SDL}).Types {
		for _, f := range def.Fields {
			own := ours.Types[strings.Replace(name, "RefPageInfo", "PageInfo", 1)].Fields.ForName(f.Name)
			if own == nil || signature(own) != signature(f) {
				t.Errorf("%s.%s differs from schema.graphql", name, f.Name)
			}
		}
	}
}
