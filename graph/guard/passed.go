package guard

import (
	"context"
	"iter"
	"reflect"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
)

// Shortcuts for lists. Each only ever repeats a yes that the rule has given.

// passedThroughout returns the bits of those of a type's permissions that hold throughout each of some paths. Rows have few
// parents, so this is far less work than to judge the rows.
func (op *operation) passedThroughout(ctx context.Context, t *objectType, above []access.Path) (bits uint64) {
	for bit, permission := range t.asked[:min(len(t.asked), 64)] {
		r, err := op.viewer.Rule(ctx, permission)
		fails := func(path access.Path) bool { return r.Judge(path, nil) != rule.Throughout }
		if err == nil && len(above) > 0 && !rule.ReadsAttributes(r) && !slices.ContainsFunc(above, fails) {
			bits |= 1 << bit
		}
	}
	return bits
}

// passedList says which permissions every row of a list has passed, so that the rows' fields need not be judged one by
// one.
type passedList struct {
	field       *graphql.FieldContext
	rows        *objectType
	permissions *access.Permissions
	// bits are indices into the asked of the rows' type.
	bits uint64
}

// has reports whether a context is that of one of the list's rows. The list may be nil.
func (list *passedList) has(row *graphql.FieldContext) bool {
	return list != nil && row != nil && row.Index != nil && row.Parent == list.field
}

// bitsOf is what some rules need in the terms of passedList; 0 if any of them depends on more than the row.
func (t *objectType) bitsOf(rules []directive) (bits uint64) {
	for _, r := range rules {
		i := slices.Index(t.asked, r.permission)
		if !r.onObject() || i < 0 || i >= 64 {
			return 0
		}
		bits |= 1 << i
	}
	return bits
}

// hasPassed reports whether the list that a field's row is in has passed the field's rules.
func (op *operation) hasPassed(ctx context.Context, f *field, row *graphql.FieldContext) bool {
	list := op.passed.Load()
	if !list.has(row) || f.bits == 0 || list.bits&f.bits != f.bits {
		return false
	}
	permissions, err := op.viewer.Permissions(ctx)
	return err == nil && permissions == list.permissions
}

// passList notes what all the rows of a screened list pass, of which some bits are known. It is for queries alone: a mutation
// can move a row.
func (op *operation) passList(ctx context.Context, f *field, fc *graphql.FieldContext, screened any, bits uint64) {
	t, list := f.result.concrete, reflect.ValueOf(screened)
	if op.kind != ast.Query || t == nil || list.Kind() != reflect.Slice || f.def.Type.Elem == nil || f.def.Type.Elem.Elem != nil {
		return
	}
	permissions, err := op.viewer.Permissions(ctx)
	if err != nil || len(t.asked) == 0 {
		return
	}
	asked := selectedOn(ctx, f).asked(t)
	for bit, permission := range t.asked[:min(len(t.asked), 64)] {
		// Screening has judged every row by the type's own rules.
		judged := slices.ContainsFunc(t.rules, func(r directive) bool { return r.onObject() && r.permission == permission })
		if judged || bits&(1<<bit) != 0 || slices.Contains(asked, permission) && op.allCan(ctx, permission, rowsIn(f.def.Type, list)) {
			bits |= 1 << bit
		}
	}
	op.passed.Store(&passedList{fc, t, permissions, bits})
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
