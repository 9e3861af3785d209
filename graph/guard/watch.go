package guard

import (
	"context"
	"reflect"
	"slices"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/internal/request"
)

// In report-only mode the guard judges twice. First it enforces the rules that the mode does not cover, which may be none.
// Then it judges what has passed by all rules, and reports each denial.

// watch gathers what one response would have lacked.
type watch struct {
	mu sync.Mutex
	// counts has each Withheld with no Count of its own.
	counts map[request.Withheld]int
	// hidden has the paths of the rows that would have been left out.
	hidden map[string]bool
}

type enforcingKey struct{}

// enforcing returns a context in which check passes over the rules that are only reported on.
func (op *operation) enforcing(ctx context.Context) context.Context {
	if op.watch == nil {
		return ctx
	}
	return context.WithValue(ctx, enforcingKey{}, true)
}

func isEnforcing(ctx context.Context) bool { return ctx.Value(enforcingKey{}) != nil }

func (op *operation) onlyReports(ctx context.Context, r *directive) bool {
	return !r.alwaysEnforced && op.setup.ReportOnly.Covers(typeIn(r.permission)) && isEnforcing(ctx)
}

func (op *operation) enforcesNothing() bool { return op.watch != nil && op.setup.ReportOnly.Covers("") }

// note counts a denial, and logs any other error. It reports whether there was a denial.
func (op *operation) note(ctx context.Context, kind string, fc *graphql.FieldContext, err error) bool {
	if !isDenial(err) {
		if err != nil {
			request.Logger(ctx).ErrorContext(ctx, "report-only: a rule could not be judged", "field", op.coordinate(fc), "error", err)
		}
		return false
	}
	op.watch.mu.Lock()
	defer op.watch.mu.Unlock()
	if op.watch.counts == nil {
		op.watch.counts = map[request.Withheld]int{}
	}
	op.watch.counts[request.Withheld{Kind: kind, Field: op.coordinate(fc), Needs: request.NeedsOf(err)}]++
	return true
}

// coordinate names a field. The rows of a connection go by the field that returns it.
func (op *operation) coordinate(fc *graphql.FieldContext) string {
	for above := fc; above != nil; above = above.Parent {
		if def := op.schema.Types[above.Object]; above.Field.Field != nil && def != nil && nodeOf(op.schema, def) == def {
			return above.Object + "." + above.Field.Name
		}
	}
	return fc.Object + "." + fc.Field.Name
}

func (op *operation) flushReports(ctx context.Context) {
	if op.watch == nil {
		return
	}
	op.watch.mu.Lock()
	counts := op.watch.counts
	op.watch.counts = nil
	op.watch.mu.Unlock()
	for withheld, count := range counts {
		withheld.Count = count
		op.setup.ReportOnly.Report(ctx, withheld)
	}
}

func (w *watch) hide(path ast.Path) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.hidden == nil {
		w.hidden = map[string]bool{}
	}
	w.hidden[path.String()] = true
}

func (w *watch) hides(row *graphql.FieldContext) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return len(w.hidden) > 0 && w.hidden[row.Path().String()]
}

// wouldWithhold judges a field by all of its rules. One that cannot be judged has not passed.
func (op *operation) wouldWithhold(ctx context.Context, f *field, fc *graphql.FieldContext) bool {
	err := recovering(func() error { return op.admit(ctx, f, fc, op.parentOf(fc)) })
	op.note(ctx, request.WithheldField, fc, err)
	return err != nil
}

// watchField returns the context for a field's resolver, and for all below it.
func (op *operation) watchField(ctx context.Context, f *field, fc *graphql.FieldContext) context.Context {
	switch {
	case request.IsBelowWithheld(ctx):
		return ctx
	case op.watch.hides(fc.Parent):
		return request.BelowWithheld(ctx)
	case f == nil, f.owner.root == ast.Subscription, isAdmittedRoot(ctx, f, fc):
		return ctx
	case op.admitResolving(op.enforcing(ctx), f, fc) == nil && op.wouldWithhold(ctx, f, fc):
		return request.BelowWithheld(ctx)
	}
	return ctx
}

// watchEvent is watchField and watchRows for the root of a subscription, whose name is in no path below it.
func (op *operation) watchEvent(ctx context.Context, event any) {
	s := op.stream
	op.watch.mu.Lock()
	op.watch.hidden = nil
	op.watch.mu.Unlock()
	if op.wouldWithhold(ctx, s.field, s.fc) {
		op.watch.hide(nil)
	} else if s.field.result != nil {
		op.watchRowsAt(ctx, s.field, s.fc, nil, event)
	}
}

// watchRows notes the rows of a result that screen would have left out.
func (op *operation) watchRows(ctx context.Context, f *field, fc *graphql.FieldContext, value any) {
	if !request.IsBelowWithheld(ctx) {
		op.watchRowsAt(ctx, f, fc, fc.Path(), value)
	}
}

func (op *operation) watchRowsAt(ctx context.Context, f *field, fc *graphql.FieldContext, at ast.Path, value any) {
	var visit func(typ *ast.Type, value reflect.Value, at ast.Path)
	visit = func(typ *ast.Type, value reflect.Value, at ast.Path) {
		if typ.Elem == nil {
			if op.note(ctx, request.WithheldRow, fc, op.judge(ctx, f.result, rowOf(value))) {
				op.watch.hide(at)
			}
			return
		}
		list := reflect.Indirect(value)
		for i := 0; list.IsValid() && i < list.Len(); i++ {
			visit(typ.Elem, list.Index(i), append(slices.Clip(at), ast.PathIndex(i)))
		}
	}
	op.note(ctx, request.WithheldRow, fc, recovering(func() error {
		if value == nil {
			return nil
		}
		if f.def.Type.Elem != nil {
			if _, err := op.locateRows(ctx, f, reflect.ValueOf(value)); err != nil {
				return err
			}
		}
		visit(f.def.Type, reflect.ValueOf(value), at)
		return nil
	}))
}
