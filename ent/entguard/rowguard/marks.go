package rowguard

import (
	"context"
	"reflect"
	"slices"
	"strconv"

	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
)

// IsLive reports whether the Go value of a field is one that its mark takes for a live row.
func IsLive[Value any](value Value, mark Mark) bool {
	switch v := reflect.Indirect(reflect.ValueOf(value)); {
	case !v.IsValid():
		return mark.OrNull
	case v.Kind() == reflect.Bool:
		return slices.Contains(mark.Live, strconv.FormatBool(v.Bool()))
	}
	return slices.Contains(mark.Live, keyOf(value))
}

// marksSet parts the marks that an update sets or clears into those that then say live, and those that say deleted.
func (w writer) marksSet(spec *sqlgraph.UpdateSpec) (live, deleted []app.Mark) {
	for _, mark := range app.Marks(w.table) {
		for _, f := range slices.Concat(spec.Fields.Set, spec.Fields.Clear) {
			if f.Column == mark.Column.Name && IsLive(f.Value, Mark(mark)) {
				live = append(live, mark)
			} else if f.Column == mark.Column.Name {
				deleted = append(deleted, mark)
			}
		}
	}
	return live, deleted
}

// restoring is an update that makes some of a table's marks say live.
type restoring struct {
	table *app.Table
	// marks are those, and others the rest.
	marks, others []app.Mark
	withDeleted   scope
}

// reachDeleted lets such an update reach the rows that only those marks call deleted, and nothing else that looks missing. It
// returns the context of the view of deleted rows, in which the right to restore them is judged.
func (w writer) reachDeleted(ctx context.Context, spec *sqlgraph.UpdateSpec) (context.Context, *restoring, error) {
	marks, _ := w.marksSet(spec)
	if len(marks) == 0 || w.store.ShowsDeleted() {
		return ctx, nil, nil
	}
	ctx, _ = request.WithDeleted(ctx)
	_, withDeleted, _, err := begin(ctx, w.drv, w.table.Name)
	if err != nil {
		return nil, nil, err
	}
	withDeleted.store = withDeleted.engine.Store // As in beginWrite.
	others := slices.DeleteFunc(slices.Clone(app.Marks(w.table)), func(m app.Mark) bool { return app.IsMark(marks, m.Column.Name) })
	return ctx, &restoring{w.table, marks, others, withDeleted}, nil
}
