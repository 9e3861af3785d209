package guard

import (
	"context"
	"iter"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/access"
)

// passed remembers which permissions the rows being resolved have passed, so that ten fields that ask the same are
// judged once. It only ever repeats a yes, for the same row and the same permissions. Rows may evict each other.
type passed struct {
	// list is what every row of the latest list has passed; its row is the list's own field.
	list atomic.Pointer[passedRow]
	rows [16]atomic.Pointer[passedRow]
}

type passedRow struct {
	row  *graphql.FieldContext
	held *access.Permissions
	// bits are indices into the asked of the row's type.
	bits uint64
}

func (p *passed) slot(row *graphql.FieldContext) *atomic.Pointer[passedRow] {
	if row.Index == nil {
		return &p.rows[0]
	}
	return &p.rows[*row.Index%len(p.rows)]
}

func (known *passedRow) of(row *graphql.FieldContext, held *access.Permissions) uint64 {
	if known != nil && known.row == row && known.held == held {
		return known.bits
	}
	return 0
}

// ownBits is what a field needs in the terms of passedRow; 0 if any of its rules depends on more than the row.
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

// admitOnce is admit, unless the row has passed the same rules for another field.
func (op *operation) admitOnce(ctx context.Context, f *field, fc *graphql.FieldContext) error {
	row := fc.Parent
	if f.bits == 0 || op.passed == nil || row == nil {
		return op.admit(ctx, f, fc, op.parentOf(fc))
	}
	held, err := op.viewer.Permissions(ctx)
	if err != nil {
		return err
	}
	bits := op.passed.slot(row).Load().of(row, held)
	if row.Index != nil {
		bits |= op.passed.list.Load().of(row.Parent, held)
	}
	if bits&f.bits == f.bits {
		return nil
	}
	if err := op.admit(ctx, f, fc, row.Result); err != nil {
		return err
	}
	op.passed.slot(row).Store(&passedRow{row, held, bits | f.bits})
	return nil
}

// passList notes what all the rows of a screened list pass, so that their fields need not be judged one by one.
func (op *operation) passList(ctx context.Context, f *field, fc *graphql.FieldContext, screened any) {
	t, list := f.result.concrete, reflect.ValueOf(screened)
	if op.passed == nil || t == nil || list.Kind() != reflect.Slice || f.def.Type.Elem == nil || f.def.Type.Elem.Elem != nil {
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
	op.passed.list.Store(&passedRow{fc, held, bits})
}

// allCan is false after any fault, which comes up again when the row's field is judged.
func (op *operation) allCan(ctx context.Context, permission string, rows iter.Seq[any]) bool {
	for row := range rows {
		if !concrete(row).IsValid() {
			continue
		}
		path, _ := pathOf(row)
		if allowed, err := op.viewer.Can(ctx, permission, path); err != nil || !allowed {
			return false
		}
	}
	return true
}
