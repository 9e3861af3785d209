package entguard

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"text/template"

	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"
	"golang.org/x/tools/go/ast/astutil"

	"github.com/canis-graphql/canis/graph/viewerapi"
)

// Extension is the entc extension.
type Extension struct {
	entc.DefaultExtension
	// SchemaPath, if set, is where to write the piece of GraphQL schema that gives an app the directives, viewer and
	// switchProfile.
	SchemaPath string
	// Prefix, such as Canis, goes before the name of each type and field that Canis adds, for an app that has its own
	// Viewer or Profile. The types then bind without autobind.
	Prefix string
}

// settings carries the prefix to the templates and to SchemaHook.
type settings struct{ Prefix string }

func (settings) Name() string { return "CanisSettings" }

// Annotations implements entc.Extension.
func (e Extension) Annotations() []entc.Annotation { return []entc.Annotation{settings{e.Prefix}} }

func prefixOf(g *gen.Graph) string {
	found, _ := decode[settings](g.Annotations, settings{}.Name())
	return found.Prefix
}

//go:embed canis.tmpl
var templates string

// Templates implements entc.Extension.
func (Extension) Templates() []*gen.Template {
	funcs := template.FuncMap{
		"canisDescribe": describe,
		"canisGuarded":  func(n *gen.Type) bool { return shownAs(n).Type != "" },
	}
	return []*gen.Template{gen.MustParse(gen.NewTemplate("canis").Funcs(funcs).Parse(templates))}
}

// Hooks implements entc.Extension.
func (e Extension) Hooks() []gen.Hook {
	return []gen.Hook{func(next gen.Generator) gen.Generator {
		return gen.GenerateFunc(func(g *gen.Graph) error {
			if _, err := describe(g); err != nil {
				return err
			}
			sdl, err := viewerapi.Prefixed(e.Prefix)
			if err != nil {
				return fmt.Errorf("entguard: %w", err)
			}
			if err := next.Generate(g); err != nil {
				return err
			}
			if err := reroute(g); err != nil || e.SchemaPath == "" {
				return err
			}
			return os.WriteFile(e.SchemaPath, []byte(sdl), 0o644) //nolint:gosec // Source code.
		})
	}}
}

// standIns are functions of ours that generated code calls in place of those of the same name in another package.
type standIns struct {
	original, replacement string
	functions             []string
}

var (
	// rowStandIns are for the functions of sqlgraph that read or write rows.
	rowStandIns = standIns{
		"entgo.io/ent/dialect/sql/sqlgraph", "github.com/canis-graphql/canis/ent/entguard/rowguard",
		[]string{
			"QueryNodes", "CountNodes", "HasNeighbors", "HasNeighborsWith", "OrderByNeighborsCount", "OrderByNeighborTerms",
			"CreateNode", "BatchCreate", "UpdateNode", "UpdateNodes", "DeleteNodes",
		},
	}
	pageStandIns = standIns{
		"entgo.io/contrib/entgql", "github.com/canis-graphql/canis/ent/entguard/pageguard",
		[]string{"CursorsPredicate", "MultiCursorsPredicate", "LimitPerRow"},
	}
)

// reroute points the generated code's calls of those functions at the stand-ins. ent's interceptors and hooks would not
// do: subqueries and orderings pass by the first, and the second cannot put a bulk insert in a transaction.
func reroute(g *gen.Graph) error {
	for _, n := range g.Nodes {
		files := []string{filepath.Join(n.PackageDir(), "where.go"), filepath.Join(n.PackageDir(), n.PackageDir()+".go")}
		builders := []string{"query", "create", "update", "delete"}
		if n.IsView() {
			builders = builders[:1]
		}
		for _, builder := range builders {
			files = append(files, n.PackageDir()+"_"+builder+".go")
		}
		for i, file := range files {
			calls, err := rowStandIns.reroute(filepath.Join(g.Target, file))
			if err != nil {
				return err
			}
			if calls == 0 && (i >= 2 || len(n.Edges) > 0) {
				return fmt.Errorf("entguard: %s has none of the calls that must be guarded; this version of ent, or a template, is not supported", file)
			}
		}
	}
	for _, file := range []string{"gql_pagination.go", "gql_collection.go"} {
		// An app without entgql has neither.
		if _, err := pageStandIns.reroute(filepath.Join(g.Target, file)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func (s standIns) reroute(source string) (calls int, err error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, source, nil, parser.ParseComments)
	if err != nil {
		return 0, err
	}
	ast.Inspect(file, func(n ast.Node) bool {
		if call, ok := n.(*ast.SelectorExpr); ok && slices.Contains(s.functions, call.Sel.Name) {
			if pkg, ok := call.X.(*ast.Ident); ok && pkg.Name == path.Base(s.original) {
				pkg.Name = path.Base(s.replacement)
				calls++
			}
		}
		return true
	})
	if calls == 0 {
		return 0, nil
	}
	astutil.AddImport(files, file, s.replacement)
	if !astutil.UsesImport(file, s.original) {
		astutil.DeleteImport(files, file, s.original)
	}
	var text bytes.Buffer
	if err := format.Node(&text, files, file); err != nil {
		return 0, err
	}
	return calls, os.WriteFile(source, text.Bytes(), 0o644) //nolint:gosec // Source code.
}
