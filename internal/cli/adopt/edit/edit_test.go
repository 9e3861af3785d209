package edit_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/canis-graphql/canis/internal/cli/adopt"
	"github.com/canis-graphql/canis/internal/cli/adopt/edit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// marked splits a text in which «this» is added and ‹this› is removed into what it is before and after.
func marked(text string) (before, after string) {
	without := func(parts string) string { return regexp.MustCompile(parts+"|[«»‹›]").ReplaceAllString(text, "") }
	return without("«[^»]*»"), without("‹[^›]*›")
}

func check(t *testing.T, text string, change func(before string) string) {
	t.Helper()
	before, want := marked(text)
	if got := change(before); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestDirectivesFollowTheHeadOfAFieldOrAType(t *testing.T) {
	check(t, `# Größe
"Ünï" type A implements & B & C @key(fields: "id")« @t» {
  "Say (it)." one(a: [Int] = [1] @x(y: ")")): [[Int!]]! @own(z: 1)«
    @can # why»
  two: Int« @can» # Theirs.
  three: Int« @can» four(
    b: Int # )
  ): Int«
    @can # why»
}
type D« @t»`, func(before string) string {
		var directives []adopt.Directive
		for _, def := range must(parser.ParseSchema(&ast.Source{Input: before})).Definitions {
			directives = append(directives, adopt.Directive{At: def.Position, OnType: true, Text: "@t"})
			for _, f := range def.Fields {
				directives = append(directives, adopt.Directive{At: f.Position, Text: "@can", Comment: "why"})
			}
		}
		return must(edit.Directives(before, directives))
	})
}

func TestADirectiveIsRemovedWithItsSpace(t *testing.T) {
	check(t, `"Größe" type A‹ @x› @t {
  "Say @x." one(a: Int @x): Int‹ @x(y: ")", z: [1])› @t # Theirs.
  two: Int
‹    @x(
      y: "ü"
    )
›    ‹@x ›@t‹ @x›
  three: Int @t
    ‹@x @x› # Theirs.
}`, func(before string) string {
		var directives []adopt.Directive
		def := must(parser.ParseSchema(&ast.Source{Input: before})).Definitions[0]
		for _, list := range []ast.DirectiveList{def.Directives, def.Fields[0].Directives, def.Fields[1].Directives, def.Fields[2].Directives} {
			for _, d := range list.ForNames("x") {
				directives = append(directives, adopt.Directive{At: d.Position, Remove: true})
			}
		}
		return must(edit.Directives(before, directives))
	})
}

func TestGqlgenKeepsItsLayout(t *testing.T) {
	const skips = "\n  can: {skip_runtime: true}\n  is: {skip_runtime: true}\n  signedIn: {skip_runtime: true}\n  public: {skip_runtime: true}"
	const id = "github.com/99designs/gqlgen/graphql.ID"
	for _, text := range []string{
		"# Ours.\nschema:\n  - a.graphql # First.«\n  - canis.graphql»\n\nmodels:\n  ID:\n    model:\n    - x.ID«\n    - " + id + "\ndirectives:" + skips + "\n»",
		"schema: ‹'é/*.graphql'›«[\"é/*.graphql\", canis.graphql]» # All.\nmodels:\n  ID:\n    model: «[»x.ID«, " + id + "]»\ndirectives:«" + skips + "»\n",
		"directives:\n  own:\n    skip_runtime: false«" + skips + "»\nschema: [\"a\"«, canis.graphql»]\nmodels: {ID: {model: [" + id + "]}}\n",
		"directives: {«public: {skip_runtime: true}, signedIn: {skip_runtime: true}, »can: &s {skip_runtime: true}, is: *s}\n«schema: [schema.graphql, canis.graphql]\n»",
	} {
		check(t, text, func(before string) string { return must(edit.Gqlgen(before, "canis.graphql")) })
		_, after := marked(text)
		check(t, after, func(before string) string { return must(edit.Gqlgen(before, "canis.graphql")) })
	}
	if got, err := edit.Gqlgen("{schema: a.graphql}", ""); err == nil || !strings.Contains(err.Error(), "skip_runtime") {
		t.Errorf("a layout that cannot be edited gives %q, %v", got, err)
	}
}

func editGo(text string, change func(*edit.GoFile)) string {
	f := must(edit.ParseGo("a.go", text))
	change(f)
	return must(f.Text())
}

func TestAnAnnotationJoinsWhatTheEntityHas(t *testing.T) {
	const head = `package schema

import (
	"entgo.io/contrib/entgql"
	"entgo.io/ent"
	"entgo.io/ent/schema"«
	"github.com/canis-graphql/canis/ent/entguard"»
)

type A struct{ ent.Schema }

func (*A) Annotations() []schema.Annotation {
	return `
	const ours = "\n\t\t// guess\n\t\tentguard.Object(\"a\"),"
	const listed = "\n\t\tentgql.QueryField().Directives(entguard.SignedIn()),"
	for _, list := range []string{
		"[]schema.Annotation{ // Theirs.«" + ours + "»\n\t\tentgql.QueryField(\"all\")«.Directives(entguard.SignedIn())»,\n\t}",
		"[]schema.Annotation{«" + ours + "\n\t\t»entgql.QueryField().Description(\"x\").Directives(scope()«, entguard.SignedIn()»)«,\n\t»}",
		"[]schema.Annotation{«" + ours + "»\n\t\tentgql.QueryField().Directives(«append(»all«, entguard.SignedIn())»...),\n\t}",
		"‹nil›«[]schema.Annotation{" + ours + listed + "\n\t}»",
		"[]schema.Annotation{«" + ours + listed + "\n\t»}",
		"«append([]schema.Annotation{" + ours + listed + "\n\t}, »usual(func() int { return 1 })«...)»",
	} {
		check(t, head+list+"\n}\n", annotate("SignedIn"))
	}
}

func annotate(listRule string) func(string) string {
	return func(before string) string {
		return editGo(before, func(f *edit.GoFile) {
			must(0, edit.Annotate([]*edit.GoFile{f}, adopt.Annotation{Entity: "A", Lines: []string{"// guess", `entguard.Object("a"),`}, ListRule: listRule}))
		})
	}
}

func TestAnEntityWithNoAnnotationsGetsTheMethod(t *testing.T) {
	check(t, `package schema

import «(
	»"entgo.io/ent/dialect/sql/schema"«
	entschema "entgo.io/ent/schema"
	"github.com/canis-graphql/canis/ent/entguard"
)»

type (
	A struct{ base.Entity }
	B struct{ table schema.Table }
)
«
// Annotations of the A.
func (s A) Annotations() []entschema.Annotation {
	return append([]entschema.Annotation{
		// guess
		entguard.Object("a"),
	}, s.Entity.Annotations()...)
}
»
func (B) Annotations() {}
`, annotate(""))
}

func TestEntcGetsTheExtensionOnce(t *testing.T) {
	const text = `package main

import (
	gql "entgo.io/contrib/entgql"
	"entgo.io/ent/entc"«
	"github.com/canis-graphql/canis/ent/entguard"»
)

func main() {
	ex, _ := gql.NewExtension(
		gql.WithSchemaGenerator(), // Theirs.«
		gql.WithSchemaHook(entguard.SchemaHook),»
	)
	entc.Generate("./schema", nil, «append(»options(ex)«, entc.Extensions(entguard.Extension{
		SchemaPath:  "canis.graphql",
		CheckWrites: true,
		Prefix:      "Canis",
		PublicNodes: true,
	}))»...)
}
`
	_, after := marked(text)
	for _, text := range []string{text, after} {
		check(t, text, func(before string) string {
			return editGo(before, func(f *edit.GoFile) { f.AddExtension("canis.graphql", "Canis", true) })
		})
	}
}

func TestOnlyOurStubsAreFilled(t *testing.T) {
	const head = "package graph\n\nimport (\n\t\"context\"\n‹\t\"fmt\"\n›\n\t\"github.com/canis-graphql/canis/graph/viewerapi\"\n)\n"
	const ours = `
func (r *mutationResolver) CanisSwitchProfile(ctx context.Context, profile string) (*viewerapi.Viewer, error) {
	‹panic(fmt.Errorf("not implemented"))›«return viewerapi.SwitchProfile(ctx, profile)»
}
`
	const theirs = "\nfunc (r *queryResolver) Viewer() {\n\tpanic(fmt.Errorf(\"not implemented\"))\n}\n"
	for _, text := range []string{head + ours, strings.NewReplacer("‹", "", "›", "").Replace(head) + ours + theirs} {
		check(t, text, func(before string) string { return editGo(before, func(f *edit.GoFile) { f.FillStubs("Canis") }) })
	}
}
