package guard

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"reflect"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
)

// screen applies the rules of a result's type, however the result was reached. Hidden rows are left out of a list.
// A lone hidden object gives nil and its denial.
func (op *operation) screen(ctx context.Context, f *field, value any) (any, error) {
	if op.enforcesNothing() {
		return value, nil
	}
	if t := f.result.concrete; t != nil && len(t.asked) == 0 && t.node == nil && op.check(ctx, t.rules, nil, nil, nil) == nil {
		return value, nil
	}
	if f.def.Type.Elem == nil {
		if err := op.judge(ctx, f.result, value); err != nil {
			return nil, err
		}
		return value, nil
	}
	list := reflect.ValueOf(value)
	if !list.IsValid() {
		return value, nil
	}
	if err := op.locateRows(ctx, f, list); err != nil {
		return nil, err
	}
	if f.entities {
		return op.nullHidden(ctx, f, list)
	}
	kept, _, err := op.keep(ctx, f.result, f.def.Type, list)
	if err != nil {
		return nil, err
	}
	return kept.Interface(), nil
}

// keep returns a list without its hidden rows. It never changes the resolver's own slice.
func (op *operation) keep(ctx context.Context, r *result, typ *ast.Type, list reflect.Value) (kept reflect.Value, changed bool, err error) {
	if list.Kind() == reflect.Pointer {
		if list.IsNil() {
			return list, false, nil
		}
		inner, changed, err := op.keep(ctx, r, typ, list.Elem())
		kept = reflect.New(list.Type().Elem())
		kept.Elem().Set(inner)
		return kept, changed, err
	}
	kept = list
	for i := range list.Len() {
		item, differs := list.Index(i), false
		if typ.Elem.Elem != nil {
			item, differs, err = op.keep(ctx, r, typ.Elem, item)
		} else {
			err = op.judge(ctx, r, rowOf(item))
		}
		hidden := isDenial(err)
		if err != nil && !hidden {
			return list, false, err
		}
		if (hidden || differs) && !changed {
			kept = reflect.AppendSlice(reflect.MakeSlice(list.Type(), 0, list.Len()), list.Slice(0, i))
			changed = true
		}
		if changed && !hidden {
			kept = reflect.Append(kept, item)
		}
	}
	return kept, changed, nil
}

// judge checks one row against the rules of its type.
func (op *operation) judge(ctx context.Context, r *result, row any) error {
	t, err := op.typeOf(r, row)
	if t == nil {
		return err
	}
	if err := op.check(ctx, t.rules, nil, nil, row); err != nil || t.node == nil {
		return err
	}
	return op.judge(ctx, t.node, nodeIn(row))
}

// typeOf returns nil for a null.
func (op *operation) typeOf(r *result, row any) (*objectType, error) {
	if !concrete(row).IsValid() {
		return nil, nil
	}
	if r.concrete != nil {
		return r.concrete, nil
	}
	op.typeInferred.Store(true)
	if t := r.possible[typeName(row)]; t != nil {
		return t, nil
	}
	return nil, fmt.Errorf("guard: cannot tell the GraphQL type of a %T: give it the method GraphQLType", row)
}

// locateRows looks up, in one batch, the ancestors that the rules of a list's rows and of their fields will need.
func (op *operation) locateRows(ctx context.Context, f *field, list reflect.Value) error {
	facts := op.viewer.Facts()
	if facts != nil {
		op.eachObject(f, list, func(_ *objectType, row any, path access.Path) {
			facts.Expect(path)
			facts.ExpectNamed(path[0], op.attributesOf(row))
		})
	}
	lacking := map[access.Ref]bool{}
	var failure error
	op.eachObject(f, list, func(t *objectType, row any, path access.Path) {
		last := path[len(path)-1]
		for i := 0; i < len(t.asked) && !lacking[last] && failure == nil; i++ {
			var verdict rule.Verdict
			r, _ := op.viewer.Rule(ctx, t.asked[i]) // An error comes up again when the row is judged.
			verdict, failure = facts.Judge(ctx, r, path, op.attributesOf(row))
			if verdict == rule.Unknown {
				lacking[last] = true
			}
		}
	})
	if failure != nil {
		return failure
	}
	_, err := op.viewer.Locate(ctx, slices.Collect(maps.Keys(lacking)))
	return err
}

// eachObject visits the rows of a list, or the nodes of its edges, on which a permission is asked.
func (op *operation) eachObject(f *field, list reflect.Value, visit func(t *objectType, row any, path access.Path)) {
	// Any fault comes up again when the row is judged.
	for row := range rowsIn(f.def.Type, list) {
		t, _ := op.typeOf(f.result, row)
		if t != nil && t.node != nil {
			row = nodeIn(row)
			t, _ = op.typeOf(t.node, row)
		}
		if t == nil || len(t.asked) == 0 {
			continue
		}
		if path, _ := op.pathOf(row); len(path) > 0 {
			visit(t, row, path)
		}
	}
}

// rowsIn yields the items of lists of any depth.
func rowsIn(typ *ast.Type, value reflect.Value) iter.Seq[any] {
	return func(yield func(any) bool) { yieldRows(typ, value, yield) }
}

func yieldRows(typ *ast.Type, value reflect.Value, yield func(any) bool) bool {
	if typ.Elem == nil {
		return yield(rowOf(value))
	}
	list := reflect.Indirect(value)
	for i := 0; list.IsValid() && i < list.Len(); i++ {
		if !yieldRows(typ.Elem, list.Index(i), yield) {
			return false
		}
	}
	return true
}

// passedList says which permissions every row of a list has passed, so that the rows' fields need not be judged one by
// one. It only ever repeats a yes, for the same rows and the same permissions.
type passedList struct {
	field *graphql.FieldContext
	held  *access.Permissions
	// bits are indices into the asked of the rows' type.
	bits uint64
}

// ownBits is what a field needs in the terms of passedList; 0 if any of its rules depends on more than the row.
func (f *field) ownBits() (bits uint64) {
	for _, r := range f.rules {
		i := slices.Index(f.owner.asked, r.permission)
		if !r.onObject() || i < 0 || i >= 64 || len(f.arguments) > 0 {
			return 0
		}
		bits |= 1 << i
	}
	return bits
}

// hasPassed reports whether the list that a field's row is in has passed the field's rules.
func (op *operation) hasPassed(ctx context.Context, f *field, row *graphql.FieldContext) bool {
	list := op.passed.Load()
	if list == nil || f.bits == 0 || list.bits&f.bits != f.bits || row == nil || row.Index == nil || row.Parent != list.field {
		return false
	}
	held, err := op.viewer.Permissions(ctx)
	return err == nil && held == list.held
}

// passList notes what all the rows of a screened list pass. It is for queries alone: a mutation can move a row.
func (op *operation) passList(ctx context.Context, f *field, fc *graphql.FieldContext, screened any) {
	t, list := f.result.concrete, reflect.ValueOf(screened)
	if op.kind != ast.Query || t == nil || list.Kind() != reflect.Slice || f.def.Type.Elem == nil || f.def.Type.Elem.Elem != nil {
		return
	}
	held, err := op.viewer.Permissions(ctx)
	if err != nil || len(t.asked) == 0 {
		return
	}
	var bits uint64
	for bit, permission := range t.asked[:min(len(t.asked), 64)] {
		// Screening has judged every row by the type's own rules.
		judged := slices.ContainsFunc(t.rules, func(r directive) bool { return r.onObject() && r.permission == permission })
		if judged || op.allCan(ctx, permission, rowsIn(f.def.Type, list)) {
			bits |= 1 << bit
		}
	}
	op.passed.Store(&passedList{fc, held, bits})
}

// allCan is false after any fault, which comes up again when the row's field is judged.
func (op *operation) allCan(ctx context.Context, permission string, rows iter.Seq[any]) bool {
	for row := range rows {
		if !concrete(row).IsValid() {
			continue
		}
		if allowed, err := op.canOn(ctx, permission, row); err != nil || !allowed {
			return false
		}
	}
	return true
}
