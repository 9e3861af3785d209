package edit

import (
	"fmt"
	"go/ast"
	"go/types"
	"strings"

	"github.com/canis-graphql/canis/internal/cli/adopt"
)

// Annotate adds an annotation to its entity, which is in one of the files of an ent schema.
func Annotate(files []*GoFile, a adopt.Annotation) error {
	isEntity := func(name string) bool { return name == a.Entity }
	for _, f := range files {
		for _, method := range f.Methods(isEntity) {
			if method.Name.Name == "Annotations" {
				return f.extendAnnotations(method, a)
			}
		}
	}
	for _, f := range files {
		if declared := f.Struct(a.Entity); declared != nil {
			f.addAnnotations(declared, a)
			return nil
		}
	}
	return fmt.Errorf("no file of the ent schema declares the struct %s", a.Entity)
}

// lines are the items to add to the list. entgql merges a second QueryField into the first.
func (f *GoFile) lines(a adopt.Annotation) string {
	guard := f.use(entguardPath)
	var text strings.Builder
	for _, line := range a.Lines {
		if rest, isCode := strings.CutPrefix(line, "entguard."); isCode {
			line = guard + "." + rest
		}
		text.WriteString("\n" + line)
	}
	if a.ListRule != "" {
		fmt.Fprintf(&text, "\n%s.QueryField().Directives(%s.%s()),", f.use(entgqlPath), guard, a.ListRule)
	}
	return text.String()
}

func (f *GoFile) literal(a adopt.Annotation) string {
	return "[]" + f.use("entgo.io/ent/schema") + ".Annotation{" + f.lines(a) + "\n}"
}

func (f *GoFile) extendAnnotations(method *ast.FuncDecl, a adopt.Annotation) error {
	if a.ListRule != "" && f.guardQueryField(method, a.ListRule) {
		a.ListRule = ""
	}
	if a.Lines == nil && a.ListRule == "" {
		return nil
	}
	var err error
	ast.Inspect(method.Body, func(node ast.Node) bool {
		if statement, ok := node.(*ast.ReturnStmt); ok && len(statement.Results) == 1 {
			f.extendList(statement.Results[0], a)
		} else if ok {
			err = fmt.Errorf("%s:%d: give this return a value, so that an annotation can be added to it", f.Path, f.Line(statement))
		}
		_, isClosure := node.(*ast.FuncLit)
		return !isClosure
	})
	return err
}

func (f *GoFile) extendList(list ast.Expr, a adopt.Annotation) {
	literal, isLiteral := list.(*ast.CompositeLit)
	switch {
	case types.ExprString(list) == "nil":
		f.replace(list, f.literal(a))
	case !isLiteral:
		f.insert(list.Pos(), "append("+f.literal(a)+", ")
		f.insert(list.End(), "...)")
	case lineEnd(f.text, f.offset(literal.Lbrace)) > f.offset(literal.Rbrace):
		f.insert(literal.Lbrace+1, f.lines(a)+"\n")
		if len(literal.Elts) > 0 && !strings.Contains(f.text[f.offset(literal.Elts[len(literal.Elts)-1].End()):f.offset(literal.Rbrace)], ",") {
			f.insert(literal.Rbrace, ",\n")
		}
	case len(literal.Elts) > 0 && f.Line(literal.Elts[0]) == f.Line(literal):
		f.insert(literal.Lbrace+1, f.lines(a)+"\n")
	default:
		lines := f.lines(a)
		f.changes = append(f.changes, insertion(lineEnd(f.text, f.offset(literal.Lbrace)), lines))
	}
}

// guardQueryField adds the rule to the method's own entgql.QueryField, and reports whether it has one.
func (f *GoFile) guardQueryField(method *ast.FuncDecl, function string) bool {
	field := f.callTo(method, entgqlPath, "QueryField")
	if field == nil {
		return false
	}
	rule := f.use(entguardPath) + "." + function + "()"
	// A second call of Directives would replace the app's.
	for node := range ast.Preorder(method) {
		if call, ok := node.(*ast.CallExpr); ok && call.Pos() == field.Pos() {
			if selector, ok := call.Fun.(*ast.SelectorExpr); ok && selector.Sel.Name == "Directives" {
				f.addArgument(call, rule)
				return true
			}
		}
	}
	f.insert(field.End(), ".Directives("+rule+")")
	return true
}

func (f *GoFile) addAnnotations(declared *ast.StructType, a adopt.Annotation) {
	list := f.literal(a)
	// The new method hides that of an embedded struct, so it calls it.
	isBase := func(field *ast.Field) bool {
		return field.Names == nil && !f.Is(field.Type, "entgo.io/ent", "Schema") && !f.Is(field.Type, "entgo.io/ent", "View")
	}
	receiver := a.Entity
	if fields := declared.Fields.List; len(fields) == 1 && isBase(fields[0]) {
		base := types.ExprString(fields[0].Type)
		receiver, list = "s "+a.Entity, fmt.Sprintf("append(%s, s.%s.Annotations()...)", list, base[strings.LastIndexAny(base, "*.")+1:])
	}
	var last ast.Node = declared
	if methods := f.Methods(func(name string) bool { return name == a.Entity }); methods != nil {
		last = methods[len(methods)-1]
	}
	// The struct may be one of a group of types.
	end := f.declarationOf(last).End()
	f.changes = append(f.changes, insertion(lineEnd(f.text, f.offset(end)), fmt.Sprintf(
		"\n\n// Annotations of the %s.\nfunc (%s) Annotations() []%s.Annotation {\nreturn %s\n}", a.Entity, receiver, f.use("entgo.io/ent/schema"), list)))
}
