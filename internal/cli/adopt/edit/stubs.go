package edit

import (
	"go/ast"
	"go/types"
	"strings"
)

// ViewerAPI is the package that resolves the root fields of Canis's piece of schema.
const ViewerAPI = canisPath + "/graph/viewerapi"

// FillStubs gives a body to each resolver that gqlgen has made for those fields.
func (f *GoFile) FillStubs(prefix string) {
	functions := map[string]string{prefix + "Viewer": "Current", prefix + "SwitchProfile": "SwitchProfile", prefix + "AccessChanged": "AccessChanged"}
	var stubs []ast.Stmt
	for _, method := range f.Methods(func(string) bool { return true }) {
		function := functions[method.Name.Name]
		if function == "" || !isStub(method) || !f.Mentions(ViewerAPI, "Viewer") {
			continue
		}
		var arguments []string
		for _, parameter := range method.Type.Params.List {
			arguments = append(arguments, parameter.Names[0].Name)
		}
		stubs = append(stubs, method.Body.List[0])
		f.replace(method.Body.List[0], "return "+f.use(ViewerAPI)+"."+function+"("+strings.Join(arguments, ", ")+")")
	}
	if stubs != nil {
		f.dropImportOnlyOf(stubs, "fmt")
	}
}

func isStub(method *ast.FuncDecl) bool {
	if len(method.Body.List) != 1 {
		return false
	}
	statement, ok := method.Body.List[0].(*ast.ExprStmt)
	return ok && strings.HasPrefix(types.ExprString(statement.X), "panic(")
}

// dropImportOnlyOf removes an import that only some statements use.
func (f *GoFile) dropImportOnlyOf(statements []ast.Stmt, pkg string) {
	count := func(within ast.Node) (uses int) {
		for node := range ast.Preorder(within) {
			if selector, ok := node.(*ast.SelectorExpr); ok && f.Is(node, pkg, selector.Sel.Name) {
				uses++
			}
		}
		return uses
	}
	others := count(f.File)
	for _, statement := range statements {
		others -= count(statement)
	}
	if spec := f.importOf(pkg); spec != nil && others == 0 {
		f.changes = append(f.changes, change{lineStart(f.text, f.offset(spec.Pos())) - 1, lineEnd(f.text, f.offset(spec.End())), ""})
	}
}
