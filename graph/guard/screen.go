package guard

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"reflect"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
)

// screen applies the rules of a result's type, however the result was reached. Hidden rows are left out of a list.
// A lone hidden object gives nil and its denial. For a list, it also returns what passedThroughout has found.
func (op *operation) screen(ctx context.Context, f *field, value any) (_ any, passed uint64, err error) {
	t := f.result.concrete
	if op.enforcesNothing() || t != nil && len(t.asked) == 0 && t.node == nil && op.check(ctx, t.rules, nil, nil, nil) == nil {
		return value, 0, nil
	}
	if f.def.Type.Elem == nil {
		if err := op.judge(ctx, f.result, value); err != nil {
			return nil, 0, err
		}
		return value, 0, nil
	}
	list := reflect.ValueOf(value)
	if !list.IsValid() {
		return value, 0, nil
	}
	above, err := op.locateRows(ctx, f, list)
	if err != nil {
		return nil, 0, err
	}
	if f.entities {
		value, err = op.nullHidden(ctx, f, list)
		return value, 0, err
	}
	if t != nil && t.node == nil {
		passed = op.passedThroughout(ctx, t, above)
		if needed := t.bitsOf(t.rules); needed != 0 && passed&needed == needed {
			return value, passed, nil
		}
	}
	kept, _, err := op.keep(ctx, f.result, f.def.Type, list)
	if err != nil {
		return nil, 0, err
	}
	return kept.Interface(), passed, nil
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
	err = op.check(ctx, t.rules, nil, nil, row)
	if err == nil && t.node != nil {
		return op.judge(ctx, t.node, nodeIn(row))
	}
	if err == nil {
		err = op.judgeLink(ctx, row)
	}
	if err != nil {
		op.logRow(ctx, t, row, err)
	}
	return err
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

// locateRows looks up, in one batch, the ancestors that the rules of a list's rows and of their fields will need. It returns
// paths below which all the rows lie, as far as they are known; none if that is not enough to judge them.
func (op *operation) locateRows(ctx context.Context, f *field, list reflect.Value) (above []access.Path, _ error) {
	objects, all := op.objectsIn(f, list)
	evaluator := op.viewer.Evaluator()
	if evaluator != nil {
		for _, o := range objects {
			evaluator.Expect(o.path)
			evaluator.ExpectNamed(o.path[0], op.attributesOf(o.row))
		}
	}
	// lacking has the last object of each path, and says whether its ancestors are needed.
	lacking := map[access.Ref]bool{}
	names, askedOf := selectedOn(ctx, f), map[*objectType][]string{}
	for _, o := range objects {
		if askedOf[o.typ] == nil {
			askedOf[o.typ] = names.asked(o.typ)
		}
		last := o.path[len(o.path)-1]
		needed := lacking[last]
		for _, permission := range askedOf[o.typ] {
			if needed || op.viewer.HasReceipt(o.row, o.path, permission) {
				continue
			}
			r, _ := op.viewer.Rule(ctx, permission) // An error comes up again when the row is judged.
			verdict, err := evaluator.Judge(ctx, r, o.path, op.attributesOf(o.row))
			if err != nil {
				return nil, err
			}
			needed = verdict == rule.Unknown
		}
		lacking[last] = needed
	}
	located, err := op.viewer.Locate(ctx, slices.DeleteFunc(slices.Collect(maps.Keys(lacking)), func(ref access.Ref) bool { return !lacking[ref] }))
	if err != nil {
		return nil, err
	}
	if suspect, err := op.hasUnfilteredRows(ctx, objects); err != nil || suspect || !all {
		return nil, err
	}
	for last, needed := range lacking {
		if needed {
			above = append(above, located[last])
		} else {
			above = append(above, access.Path{last})
		}
	}
	return above, nil
}

// hasUnfilteredRows reports whether a list has a soft-deleted row, or a link that the row filter has not seen. It looks up
// all that it takes to judge those, in one batch.
func (op *operation) hasUnfilteredRows(ctx context.Context, objects []object) (bool, error) {
	if !op.softDeletes && !op.hasLinks {
		return false, nil
	}
	var paths []access.Path
	var ends []access.Ref
	for _, o := range objects {
		paths = append(paths, o.path)
		if link := op.unfilteredLink(ctx, o.row); link != nil {
			subject, _ := link.CanisSubject()
			ends = append(ends, subject, o.path[0])
		}
	}
	if _, err := op.viewer.Locate(ctx, ends); err != nil || !op.softDeletes {
		return len(ends) > 0, err
	}
	deleted, err := op.viewer.AnyDeleted(ctx, paths...)
	return deleted || len(ends) > 0, err
}

// object is a row of a list, or the node of one of its edges.
type object struct {
	typ  *objectType
	row  any
	path access.Path
}

// objectsIn lists those on which a permission is asked. It reports whether that is all of them.
func (op *operation) objectsIn(f *field, list reflect.Value) (objects []object, all bool) {
	all = true
	// Any fault comes up again when the row is judged.
	for row := range rowsIn(f.def.Type, list) {
		t, _ := op.typeOf(f.result, row)
		if t != nil && t.node != nil {
			row = nodeIn(row)
			t, _ = op.typeOf(t.node, row)
		}
		var path access.Path
		if t != nil && len(t.asked) > 0 {
			path, _ = op.pathOf(row)
		}
		if len(path) == 0 {
			all = false
			continue
		}
		objects = append(objects, object{t, row, path})
	}
	return objects, all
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
