package entguard

import (
	"bytes"
	"errors"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"entgo.io/ent/entc/gen"
	"golang.org/x/tools/go/ast/astutil"
)

// The changes that entguard makes to the files that ent has written.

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
			calls, err := rowStandIns.reroute(filepath.Join(g.Target, file), shownAs(n).Type != "")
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
		if _, err := pageStandIns.reroute(filepath.Join(g.Target, file), false); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func (s standIns) reroute(source string, rowsAreGuarded bool) (calls int, err error) {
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
	if rowsAreGuarded {
		passRows(file)
	}
	astutil.AddImport(files, file, s.replacement)
	if !astutil.UsesImport(file, s.original) {
		astutil.DeleteImport(files, file, s.original)
	}
	return calls, writeSource(source, files, file)
}

// passRows makes the query of a guarded entity call QueryRows, with the variable in which ent gathers its rows.
func passRows(file *ast.File) {
	for _, declaration := range file.Decls {
		function, isFunction := declaration.(*ast.FuncDecl)
		if !isFunction || function.Name.Name != "sqlAll" {
			continue
		}
		ast.Inspect(function, func(n ast.Node) bool {
			call, isCall := n.(*ast.CallExpr)
			if isCall && types.ExprString(call.Fun) == "rowguard.QueryNodes" {
				call.Fun = &ast.Ident{NamePos: call.Pos(), Name: "rowguard.QueryRows"}
				call.Args = append(call.Args, &ast.UnaryExpr{OpPos: call.Rparen, Op: token.AND, X: ast.NewIdent("nodes")})
			}
			return true
		})
	}
}

// correctEntImport mends a rare fault of ent's generator. It leaves the client's import of entgo.io/ent to goimports, which
// looks at the neighbouring files while they are being rewritten, and may then pick another package named ent, such as ours.
func correctEntImport(source string) error {
	const right = "entgo.io/ent"
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, source, nil, parser.ParseComments)
	if err != nil {
		return err
	}
	for _, spec := range file.Imports {
		if guessed := strings.Trim(spec.Path.Value, `"`); spec.Name == nil && path.Base(guessed) == "ent" && guessed != right {
			astutil.DeleteImport(files, file, guessed)
			astutil.AddImport(files, file, right)
			return writeSource(source, files, file)
		}
	}
	return nil
}

func writeSource(source string, files *token.FileSet, file *ast.File) error {
	var text bytes.Buffer
	if err := format.Node(&text, files, file); err != nil {
		return err
	}
	return os.WriteFile(source, text.Bytes(), 0o644) //nolint:gosec // Source code.
}
