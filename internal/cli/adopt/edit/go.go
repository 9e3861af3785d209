package edit

import (
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	canisPath    = "github.com/canis-graphql/canis"
	entguardPath = canisPath + "/ent/entguard"
	entgqlPath   = "entgo.io/contrib/entgql"
	entcPath     = "entgo.io/ent/entc"
)

// GoFile is a parsed file, with the changes that are to be made to it.
type GoFile struct {
	*ast.File
	Path    string
	text    string
	files   *token.FileSet
	changes []change
	// added has the names of the imports that the changes need, by their paths.
	added map[string]string
}

// ParseGo parses a file's text.
func ParseGo(path, text string) (*GoFile, error) {
	f := &GoFile{Path: path, text: text, files: token.NewFileSet(), added: map[string]string{}}
	var err error
	f.File, err = parser.ParseFile(f.files, path, text, parser.ParseComments)
	return f, err
}

// Changed reports whether anything is to be changed.
func (f *GoFile) Changed() bool { return f.changes != nil }

// Text is the file with its changes, formatted.
func (f *GoFile) Text() (string, error) {
	text, err := format.Source([]byte(apply(f.text, slices.Concat(f.changes, f.importChanges()))))
	return string(text), err
}

// Line is the line on which a node starts.
func (f *GoFile) Line(node ast.Node) int { return f.files.Position(node.Pos()).Line }

func (f *GoFile) offset(pos token.Pos) int { return f.files.Position(pos).Offset }

func (f *GoFile) insert(pos token.Pos, text string) {
	f.changes = append(f.changes, insertion(f.offset(pos), text))
}

func (f *GoFile) replace(node ast.Node, text string) {
	f.changes = append(f.changes, change{f.offset(node.Pos()), f.offset(node.End()), text})
}

func importPath(spec *ast.ImportSpec) string { return strings.Trim(spec.Path.Value, "\"`") }

func importName(spec *ast.ImportSpec) string {
	if spec.Name != nil {
		return spec.Name.Name
	}
	return path.Base(importPath(spec))
}

func (f *GoFile) importOf(pkg string) *ast.ImportSpec {
	if i := slices.IndexFunc(f.Imports, func(spec *ast.ImportSpec) bool { return importPath(spec) == pkg }); i >= 0 {
		return f.Imports[i]
	}
	return nil
}

// use returns the file's name for a package, which it imports if need be.
func (f *GoFile) use(pkg string) string {
	if spec := f.importOf(pkg); spec != nil {
		return importName(spec)
	}
	if name := f.added[pkg]; name != "" {
		return name
	}
	name := path.Base(pkg)
	if slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool { return importName(spec) == name }) {
		name = path.Base(path.Dir(pkg)) + name
	}
	f.added[pkg] = name
	return name
}

// importChanges put the added imports among ent's, or else last. Formatting sorts them in.
func (f *GoFile) importChanges() []change {
	lines := ""
	for _, pkg := range slices.Sorted(maps.Keys(f.added)) {
		lines += "\n" + strings.TrimPrefix(f.added[pkg]+" ", path.Base(pkg)+" ") + strconv.Quote(pkg)
	}
	if lines == "" {
		return nil
	}
	if len(f.Imports) == 0 {
		return []change{insertion(lineEnd(f.text, f.offset(f.Name.End())), "\n\nimport ("+lines+"\n)")}
	}
	after := f.Imports[len(f.Imports)-1]
	if i := slices.IndexFunc(f.Imports, func(spec *ast.ImportSpec) bool { return strings.Contains(spec.Path.Value, "entgo.io/") }); i >= 0 {
		after = f.Imports[i]
	}
	end := lineEnd(f.text, f.offset(after.End()))
	if block := f.declarationOf(after).(*ast.GenDecl); block.Lparen.IsValid() {
		return []change{insertion(min(end, f.offset(block.Rparen)), lines)}
	}
	return []change{insertion(f.offset(after.Pos()), "(\n"), insertion(end, lines+"\n)")}
}

// declarationOf returns the top-level declaration that a node is part of.
func (f *GoFile) declarationOf(node ast.Node) ast.Decl {
	return f.Decls[slices.IndexFunc(f.Decls, func(decl ast.Decl) bool { return decl.End() >= node.End() })]
}

// Is reports whether an expression is a package's exported name.
func (f *GoFile) Is(expr ast.Node, pkg, name string) bool {
	selector, isSelector := expr.(*ast.SelectorExpr)
	if !isSelector || selector.Sel.Name != name || f.importOf(pkg) == nil {
		return false
	}
	qualifier, isName := selector.X.(*ast.Ident)
	return isName && qualifier.Name == importName(f.importOf(pkg))
}

// Mentions reports whether the file uses a package's exported name.
func (f *GoFile) Mentions(pkg, name string) bool {
	for node := range ast.Preorder(f.File) {
		if f.Is(node, pkg, name) {
			return true
		}
	}
	return false
}

// Calls reports whether the file calls a function or a method of some name, from whichever package.
func (f *GoFile) Calls(name string) bool { return strings.Contains(f.text, "."+name+"(") }

// Matches reports whether the file's text does.
func (f *GoFile) Matches(pattern *regexp.Regexp) bool { return pattern.MatchString(f.text) }

// MentionsIn is [GoFile.Mentions] for a package whose path ends in a folder of its module.
func (f *GoFile) MentionsIn(folder, name string) bool {
	return slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool {
		pkg := importPath(spec)
		return strings.HasSuffix(pkg, "/"+filepath.ToSlash(folder)) && f.Mentions(pkg, name)
	})
}

// callTo returns the first call of a package's function below a node, or nil.
func (f *GoFile) callTo(within ast.Node, pkg, name string) *ast.CallExpr {
	for node := range ast.Preorder(within) {
		if call, ok := node.(*ast.CallExpr); ok && f.Is(call.Fun, pkg, name) {
			return call
		}
	}
	return nil
}

// addArgument gives a variadic call one more.
func (f *GoFile) addArgument(call *ast.CallExpr, argument string) {
	if len(call.Args) == 0 {
		f.insert(call.Rparen, argument)
		return
	}
	last := call.Args[len(call.Args)-1]
	switch end := f.offset(last.End()); {
	case call.Ellipsis.IsValid():
		f.insert(last.Pos(), "append(")
		f.insert(last.End(), ", "+argument+")")
	case lineEnd(f.text, end) < f.offset(call.Rparen):
		f.changes = append(f.changes, insertion(lineEnd(f.text, end), "\n"+argument+","))
	default:
		f.insert(last.End(), ", "+argument)
	}
}

// Methods lists the file's methods of the types whose names match.
func (f *GoFile) Methods(of func(receiver string) bool) (methods []*ast.FuncDecl) {
	for _, decl := range f.Decls {
		if method, ok := decl.(*ast.FuncDecl); ok && method.Recv != nil && method.Body != nil {
			receiver := method.Recv.List[0].Type
			if pointer, ok := receiver.(*ast.StarExpr); ok {
				receiver = pointer.X
			}
			if name, ok := receiver.(*ast.Ident); ok && of(name.Name) {
				methods = append(methods, method)
			}
		}
	}
	return methods
}

// Struct returns the declaration of a struct type, or nil.
func (f *GoFile) Struct(name string) *ast.StructType {
	for node := range ast.Preorder(f.File) {
		if spec, ok := node.(*ast.TypeSpec); ok && spec.Name.Name == name {
			declared, _ := spec.Type.(*ast.StructType)
			return declared
		}
	}
	return nil
}
