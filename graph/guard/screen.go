package guard

import (
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
)

// screen applies the rules of a result's type, however the result was reached. Hidden rows are left out of a list.
// A lone hidden object gives nil and its denial.
func (op *operation) screen(ctx context.Context, f *field, value any) (any, error) {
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
		} else if err = op.judge(ctx, r, rowOf(item)); isDenial(err) {
			item, differs, err = reflect.Value{}, true, nil
		}
		if err != nil {
			return list, false, err
		}
		if differs && !changed {
			kept, changed = reflect.AppendSlice(reflect.MakeSlice(list.Type(), 0, list.Len()), list.Slice(0, i)), true
		}
		if changed && item.IsValid() {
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
	op.guessed.Store(true)
	if t := r.possible[typeName(row)]; t != nil {
		return t, nil
	}
	return nil, fmt.Errorf("guard: cannot tell the GraphQL type of a %T: give it the method GraphQLType", row)
}

// locateRows looks up, in one batch, the ancestors that the rules of a list's rows and of their fields will need.
func (op *operation) locateRows(ctx context.Context, f *field, list reflect.Value) error {
	held, err := op.viewer.Permissions(ctx)
	if err != nil {
		return err
	}
	lacking := map[access.Ref]bool{}
	eachRow(f.def.Type, list, func(row any) {
		t, _ := op.typeOf(f.result, row) // Faults come up again when the row is judged.
		if t != nil && t.node != nil {
			row = nodeIn(row)
			t, _ = op.typeOf(t.node, row)
		}
		if t == nil || len(t.asked) == 0 {
			return
		}
		path, _ := pathOf(row)
		if len(path) == 0 || lacking[path[len(path)-1]] {
			return
		}
		if slices.ContainsFunc(t.asked, func(permission string) bool { return request.Undecided(held, permission, path) }) {
			lacking[path[len(path)-1]] = true
		}
	})
	if len(lacking) == 0 {
		return nil
	}
	return op.viewer.Expect(ctx, slices.Collect(maps.Keys(lacking)))
}

func eachRow(typ *ast.Type, value reflect.Value, visit func(row any)) {
	if typ.Elem == nil {
		visit(rowOf(value))
	} else if list := reflect.Indirect(value); list.IsValid() {
		for i := range list.Len() {
			eachRow(typ.Elem, list.Index(i), visit)
		}
	}
}
