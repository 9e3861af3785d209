package compat_test

import (
	"fmt"
	"go/types"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/tools/go/packages"
)

const module = "github.com/canis-graphql/canis"

// exported lists the exported names of the public packages.
var exported = sync.OnceValue(func() (objects []types.Object) {
	paths := []string{module}
	for below := range strings.FieldsSeq("access canistest graph graph/guard graph/viewerapi ent/entguard ent/entguard/rowguard ent/entguard/pageguard") {
		paths = append(paths, module+"/"+below)
	}
	for _, p := range must(packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, paths...)) {
		if len(p.Errors) > 0 {
			panic(p.Errors)
		}
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() {
				objects = append(objects, object)
			}
		}
	}
	return objects
})

func TestGoNamesAreKept(t *testing.T) {
	var lines []string
	for _, object := range exported() {
		lines = append(lines, describe(object.Pkg().Name()+"."+object.Name(), object)...)
	}
	stillHas(t, "go.txt", lines)
}

// An internal type that a program can reach, through a signature or an alias, is a promise with all of its fields and
// methods. The first release let these through, and there are to be no more.
var reachable = map[string]string{
	"app.Column":     "Kind Name",
	"app.ForeignKey": "Cascades Column Table To",
	"app.Kind":       "Holds",
	"app.Parent":     "Column Type",
	"app.Schema":     "Check ForeignKeys Hosted Hosting Named Of Tables Target Transaction",
	"app.Table":      "Colleagues DeletedColumn EmailColumn Ends ID IsParent Mirrored Name NameColumn Parents Permission Read Type UndeclaredColumn",
	"paging.Request": "After First",
}

func TestNoFurtherInternalTypeCanBeReached(t *testing.T) {
	found, seen := map[string]string{}, map[types.Type]bool{}
	var visit func(typ types.Type)
	visit = func(typ types.Type) {
		if seen[typ] {
			return
		}
		seen[typ] = true
		switch typ := types.Unalias(typ).(type) {
		case *types.Named:
			if pkg := typ.Obj().Pkg(); pkg == nil || !strings.HasPrefix(pkg.Path(), module) {
				return
			}
			var members []string
			for _, member := range membersOf(typ) {
				members = append(members, member.Name())
				visit(member.Type())
			}
			if strings.Contains(typ.Obj().Pkg().Path(), "/internal/") {
				found[spell(typ)] = strings.Join(slices.Sorted(slices.Values(members)), " ")
			}
			visit(typ.Underlying())
		case *types.Signature:
			for _, v := range slices.AppendSeq(slices.Collect(typ.Params().Variables()), typ.Results().Variables()) {
				visit(v.Type())
			}
		case *types.Map:
			visit(typ.Key())
			visit(typ.Elem())
		case interface{ Elem() types.Type }:
			visit(typ.Elem())
		}
	}
	for _, object := range exported() {
		visit(object.Type())
	}
	if !maps.Equal(found, reachable) {
		t.Errorf("got  %q\nwant %q", found, reachable)
	}
}

// membersOf lists a type's exported fields and methods.
func membersOf(typ *types.Named) (members []types.Object) {
	if fields, ok := typ.Underlying().(*types.Struct); ok {
		for field := range fields.Fields() {
			members = append(members, field)
		}
	}
	for _, receiver := range []types.Type{typ, types.NewPointer(typ)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if !slices.Contains(members, method.Obj()) {
				members = append(members, method.Obj())
			}
		}
	}
	return slices.DeleteFunc(members, func(member types.Object) bool { return !member.Exported() })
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
