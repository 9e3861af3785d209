package cli_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"strings"
	"testing"
)

const namedPolicy = `version: 2
objects:
  invoice:
    operations: [read, pay, read_cost]
    attributes: {status: {one_of: [draft, "say \"hi\"\u2028"]}, urgent: bool, total: int}
  line:      {operations: [item_read]}
  line_item: {operations: [read]}
  profile:   {operations: [admin]}
profiles:
  admin: {permissions: [invoice.read]}
  field_worker: {permissions: [invoice.read]}
`

func contentsOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestGoNamesCompileAndAMisspeltOneDoesNot(t *testing.T) {
	s := newShell(t, "")
	s.write("canis.yaml", namedPolicy)
	generated, _ := s.run(0, "names", "--lang", "go")
	check := func(use string) (*types.Package, error) {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "names.go", generated+"\nvar _ string = "+use, 0)
		if err != nil {
			t.Fatal(err)
		}
		return new(types.Config).Check("authz", files, []*ast.File{file}, nil)
	}
	if _, err := check("InvoicePya"); err == nil {
		t.Error("a misspelt name compiles")
	}
	pkg, err := check("InvoicePay")
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"InvoiceReadCost": "invoice.read_cost", "UserViewAs": "user.view_as", "ProfileFieldWorker": "field_worker",
		"Line_Item_read": "line.item_read", "Line_item_Read": "line_item.read", "Profile_Admin": "profile.admin", "Profile_admin": "admin",
	} {
		if constant, ok := pkg.Scope().Lookup(name).(*types.Const); !ok || constant.Val().ExactString() != `"`+want+`"` {
			t.Errorf("%s is %v, want %q", name, constant, want)
		}
	}
	if pkg.Scope().Lookup("LineItemRead") != nil {
		t.Error("a name that two permissions could have is one of them")
	}
}

func TestGoNamesJoinTheirFoldersPackage(t *testing.T) {
	s := newShell(t, "")
	s.write("canis.yaml", namedPolicy)
	s.run(0, "names", "--lang", "go", "--out", "rights/names.go")
	if !strings.Contains(contentsOf(t, "rights/names.go"), "\npackage rights\n") {
		t.Error("the package does not have its folder's name")
	}
	s.write("rights/a.go", "//go:build ignore\n\npackage main\n")
	s.write("rights/a_test.go", "package perms_test\n")
	s.write("rights/b.go", "package perms\n")
	s.run(0, "names", "--lang", "go", "--out", "rights/names.go")
	if !strings.Contains(contentsOf(t, "rights/names.go"), "\npackage perms\n") {
		t.Error("the package is not that of the files beside it")
	}
	s.says(2, "names --lang go --out my-app/names.go", `"my-app" cannot be the name of a Go package`)
	s.says(0, "names --lang go --out - --package mine", "package mine")
}

func TestTypeScriptNames(t *testing.T) {
	s := newShell(t, "")
	s.write("canis.yaml", namedPolicy)
	s.says(0, "names --lang ts", `prefix: ""`, `"invoice.read_cost",`, `profiles: ["admin", "field_worker"]`, `"createRole"`)

	piece, _ := s.run(0, "schema", "--app", "--prefix", "Acme")
	if err := os.MkdirAll("graph/more", 0o750); err != nil {
		t.Fatal(err)
	}
	s.write("graph/more/canis.graphqls", piece)
	s.write("graph/app.graphql", `directive @goModel(model: String) on OBJECT | ENUM
		type Query { bills: [Bill!] @can(op: "read", obj: "invoice") }
		type Viewer { name: String }
		type Bill @can(op: "read", obj: "invoice") { id: ID!  cost: Int @can(op: "read_cost", obj: "invoice")  acmeViewerAccess: AcmeViewerAccess! }
		input BillInput { cost: Int }`)
	generated, _ := s.run(0, "names", "--lang", "ts", "graph")
	for _, want := range []string{
		`prefix: "Acme"`, `Bill: ["acmeViewerAccess", "cost", "id"],`, `Query: ["acmeViewer", "bills"],`,
		"choices: {\n" + `    Bill: { status: ["draft", "say \"hi\"\u2028"], urgent: ["false", "true"] },` + "\n  },",
	} {
		if !strings.Contains(generated, want) {
			t.Errorf("no %s in\n%s", want, generated)
		}
	}
	if strings.Contains(generated, "BillInput") || strings.Contains(generated, "__") {
		t.Errorf("an input or introspection is named:\n%s", generated)
	}
}

func TestNamesAreCheckedAndOverwriteNothingElse(t *testing.T) {
	for lang, file := range map[string]string{"ts": "src/names.ts", "go": "authz/names.go"} {
		t.Run(lang, func(t *testing.T) {
			s, command := newShell(t, ""), "names --lang "+lang+" --out "+file
			s.write("canis.yaml", namedPolicy)
			s.says(1, command+" --check", file+" is stale or missing")
			s.says(0, command)
			s.says(0, command+" --check")
			s.write(file, strings.ReplaceAll(contentsOf(t, file), "\n", "\r\n"))
			s.says(0, command+" --check")

			before := contentsOf(t, file)
			s.write("canis.yaml", strings.Replace(namedPolicy, "pay", "settle", 1))
			s.says(1, command+" --check", "stale")
			s.write("canis.yaml", "objects: [")
			s.says(2, command, "canis.yaml:1")
			if contentsOf(t, file) != before {
				t.Error("a check or a fault has changed the file")
			}

			s.write("canis.yaml", namedPolicy)
			s.write(file, "// mine\n")
			s.says(2, command, "was not written by canis names")
			if contentsOf(t, file) != "// mine\n" {
				t.Error("somebody's own file is lost")
			}
		})
	}
}

func TestNamesRefuseBadFlags(t *testing.T) {
	s := newShell(t, "")
	s.write("canis.yaml", namedPolicy)
	s.write("bad.graphql", `type Query { total: Int @can(op: "raed", obj: "invoice") }`)
	if err := os.Mkdir("empty", 0o750); err != nil {
		t.Fatal(err)
	}
	for command, want := range map[string]string{
		"names":                         "--lang ts or --lang go",
		"names --lang ts --out n.go":    "no name for a file of --lang ts",
		"names --lang js":               `unknown language "js"`,
		"names --lang ts --check":       "--check needs --out",
		"names --lang ts --package x":   "--package needs --lang go",
		"names --lang go bad.graphql":   "takes no schema",
		"names --lang ts bad.graphql":   `bad.graphql:1: unknown permission "invoice.raed"`,
		"names --lang ts empty":         "empty has no file that ends in .graphql",
		"names --lang ts gone.graphql":  "gone.graphql",
		"names --lang go --package a-b": "cannot be the name of a Go package",
	} {
		s.says(2, command, want)
	}
}
