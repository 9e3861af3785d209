package project

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/semver"

	"github.com/canis-graphql/canis/internal/cli/adopt/edit"
	"github.com/canis-graphql/canis/internal/model"
)

const (
	entgqlPath = "entgo.io/contrib/entgql"
	gqlgenPath = "github.com/99designs/gqlgen"
	// oldestGqlgen is the version that Canis's go.mod asks for.
	oldestGqlgen = "v0.17.98"
)

// Obstacle says why Canis cannot work in the app as it is, or is nil.
func (p *Project) Obstacle(ctx context.Context) error {
	var faults []error
	if file := p.usesMySQL(); file != "" && !p.usesSQLite() && !p.usesPostgres() {
		faults = append(faults, fmt.Errorf("%s opens MySQL, and Canis works only on PostgreSQL and SQLite", file))
	}
	if by, version := replacedGqlgen(ctx); version != "" && semver.Compare(strings.TrimSuffix(version, "-dev"), oldestGqlgen) < 0 {
		faults = append(faults, fmt.Errorf("go.mod replaces gqlgen by %s, which is %s, and Canis needs %s: "+
			"remove that replace line, or bring the fork up to date", by, version, oldestGqlgen))
	}
	return errors.Join(faults...)
}

// Warnings name what will not work in some setups, or until the app's code is changed.
func (p *Project) Warnings(ctx context.Context) (warnings []string) {
	// Unlike gqlgen's, their code does not say its version.
	for _, module := range []string{"entgo.io/ent", "entgo.io/contrib"} {
		if by, _ := replacement(ctx, module); by != "" {
			warnings = append(warnings, "go.mod replaces "+module+" by "+by+". Canis works only if that has all of the version that go.mod requires")
		}
	}
	if file := p.usesMySQL(); file != "" && (p.usesSQLite() || p.usesPostgres()) {
		warnings = append(warnings, file+" can open MySQL, and Canis works only on PostgreSQL and SQLite")
	}
	if uses := p.rootClientUses(); uses != nil {
		warnings = append(warnings, "these mutations use the root client under entgql.Transactioner, so they work outside its transaction, "+
			"and can wait for its locks until they time out: on SQLite always, and on PostgreSQL if the same mutation also writes through the transaction. "+
			"Then use ent.FromContext(ctx) in them, in what they call, and in the resolvers of what they return:\n  "+strings.Join(uses, "\n  "))
	}
	if files := p.where(func(f *edit.GoFile) bool { return f.Calls("OnConflict") || f.Calls("OnConflictColumns") }); files != nil {
		warnings = append(warnings, "these files make upserts. Unless one is DoNothing, it is only for the system, or for a viewer who may write every row:\n  "+
			strings.Join(model.Map(files, func(f *edit.GoFile) string { return f.Path }), "\n  "))
	}
	return warnings
}

// importing returns the first file that imports a package whose path has one of some words; "" if there is none.
func (p *Project) importing(words ...string) string {
	for _, f := range p.code {
		for _, spec := range f.Imports {
			if slices.ContainsFunc(words, func(word string) bool { return strings.Contains(spec.Path.Value, word) }) {
				return f.Path
			}
		}
	}
	return ""
}

func (p *Project) usesMySQL() string {
	// An ent schema names it for a column's type, whichever database the app opens.
	names := func(f *edit.GoFile) bool {
		return f.Mentions("entgo.io/ent/dialect", "MySQL") && !strings.HasPrefix(f.Path, p.entSchema+string(filepath.Separator))
	}
	if files := p.where(names); files != nil && p.importing("mysql") == "" {
		return files[0].Path
	}
	return p.importing("mysql")
}

func (p *Project) usesSQLite() bool { return p.importing("sqlite") != "" }

func (p *Project) usesPostgres() bool { return p.importing("lib/pq", "jackc/pgx") != "" }

// replacement returns what a replace line puts in a module's place, and where its code is. Both are "" if there is no such line.
func replacement(ctx context.Context, module string) (by, folder string) {
	listed, _ := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{with .Replace}}{{.Path}}\n{{.Dir}}{{end}}", module).Output() //nolint:gosec // A fixed name.
	by, folder, _ = strings.Cut(strings.TrimSpace(string(listed)), "\n")
	return by, folder
}

var versionLine = regexp.MustCompile(`Version = "(v[^"]+)"`)

// replacedGqlgen reads the version from the code, since that of a fork's module says nothing. Both are "" with no replace line.
func replacedGqlgen(ctx context.Context) (by, version string) {
	by, folder := replacement(ctx, gqlgenPath)
	code, _ := os.ReadFile(filepath.Join(folder, "graphql", "version.go")) //nolint:gosec // The go command names the folder.
	if found := versionLine.FindSubmatch(code); found != nil && folder != "" {
		return by, string(found[1])
	}
	return "", ""
}

func (p *Project) usesTransactioner() bool {
	return p.where(func(f *edit.GoFile) bool { return f.Mentions(entgqlPath, "Transactioner") }) != nil
}

// rootClientUses has a line for each file whose mutations use a client that their Resolver holds.
func (p *Project) rootClientUses() (lines []string) {
	if !p.usesTransactioner() {
		return nil
	}
	var clients []string
	for _, f := range p.where(func(f *edit.GoFile) bool { return f.Struct("Resolver") != nil }) {
		for _, field := range f.Struct("Resolver").Fields.List {
			for _, name := range field.Names {
				if types.ExprString(field.Type) == "*"+filepath.Base(filepath.Dir(p.entSchema))+".Client" {
					clients = append(clients, name.Name)
				}
			}
		}
	}
	for _, f := range p.code {
		var names []string
		for _, method := range f.Methods(func(receiver string) bool { return receiver == "mutationResolver" }) {
			if usesField(method, clients) {
				names = append(names, method.Name.Name)
			}
		}
		if names != nil {
			lines = append(lines, f.Path+": "+strings.Join(names, ", "))
		}
	}
	return lines
}

// usesField reports whether a method reads one of some fields of its receiver.
func usesField(method *ast.FuncDecl, fields []string) bool {
	for node := range ast.Preorder(method.Body) {
		if selector, ok := node.(*ast.SelectorExpr); ok && slices.Contains(fields, selector.Sel.Name) {
			receiver, _, _ := strings.Cut(types.ExprString(selector.X), ".")
			if names := method.Recv.List[0].Names; names != nil && names[0].Name == receiver {
				return true
			}
		}
	}
	return false
}
