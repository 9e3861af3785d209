package compat_test

import (
	"fmt"
	"go/types"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

const module = "github.com/canis-graphql/canis"

func TestGoNamesAreKept(t *testing.T) {
	paths := []string{module}
	for below := range strings.FieldsSeq("access graph graph/guard graph/viewerapi ent/entguard ent/entguard/rowguard ent/entguard/pageguard") {
		paths = append(paths, module+"/"+below)
	}
	var lines []string
	for _, p := range must(packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, paths...)) {
		if len(p.Errors) > 0 {
			t.Fatal(p.Errors)
		}
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() {
				lines = append(lines, describe(p.Name+"."+name, object)...)
			}
		}
	}
	stillHas(t, "go.txt", lines)
}

// describe gives a line to each thing that a program can depend on, so that an addition changes no line.
func describe(name string, object types.Object) (lines []string) {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("%s const %s = %s", name, spell(object.Type()), object.Val())}
	case *types.TypeName:
	default:
		return []string{name + " " + spell(object.Type())}
	}
	typ := object.Type()
	if fields, ok := typ.Underlying().(*types.Struct); ok {
		lines = append(lines, name+" struct")
		for field := range fields.Fields() {
			if field.Exported() {
				lines = append(lines, name+"."+field.Name()+" field "+spell(field.Type()))
			}
		}
	} else {
		// An interface is one line: a new method breaks those who implement it.
		lines = append(lines, name+" type "+spell(typ.Underlying()))
	}
	if types.Comparable(typ) {
		lines = append(lines, name+" is comparable")
	}
	for receiver, on := range map[string]types.Type{name: typ, "*" + name: types.NewPointer(typ)} {
		for method := range types.NewMethodSet(on).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, receiver+"."+method.Obj().Name()+" "+spell(method.Type()))
			}
		}
	}
	return lines
}

// spell leaves out the names of parameters, which callers cannot depend on.
func spell(typ types.Type) string {
	signature, ok := typ.(*types.Signature)
	if !ok {
		return types.TypeString(typ, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple) string {
		var all []string
		for v := range tuple.Variables() {
			all = append(all, spell(v.Type()))
		}
		return strings.Join(all, ", ")
	}
	text := "func"
	for parameter := range signature.TypeParams().TypeParams() {
		text += "[" + spell(parameter.Constraint()) + "]"
	}
	if text += "(" + list(signature.Params()); signature.Variadic() {
		text += "..."
	}
	return text + ") (" + list(signature.Results()) + ")"
}
