package rowguard

import (
	"context"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
)

// DeleteNodes stands in for sqlgraph.DeleteNodes.
func DeleteNodes(ctx context.Context, drv dialect.Driver, spec *sqlgraph.DeleteSpec) (affected int, err error) {
	err = retrying(ctx, drv, spec.Node.Table, func(ctx context.Context, w *write) (err error) {
		affected, err = w.delete(ctx, new(*spec))
		return err
	})
	return affected, err
}

func (w *write) delete(ctx context.Context, spec *sqlgraph.DeleteSpec) (affected int, err error) {
	if err := w.checkEdges(ctx, nil, nil); err != nil {
		return 0, err
	}
	spec.Predicate = w.filtered(ctx, w.table, spec.Predicate)
	w.save = func() (_ []access.Ref, err error) {
		affected, err = sqlgraph.DeleteNodes(ctx, w.drv, spec)
		return nil, err
	}
	// Without the lock, a grant on a row could be made while the row is being deleted.
	reachesOthers := w.deletesOrMovesObjects(w.table, nil)
	w.affectsAccess, w.Deleting = reachesOthers || len(w.grantTables(w.table.Name)) > 0, true
	err = w.run(ctx, func(ctx context.Context) (err error) {
		w.reportHiddenRows(ctx, spec.Predicate)
		spec.Predicate, err = w.noteOwnSides(ctx, spec.Predicate, spec.Predicate)
		if err != nil || !reachesOthers {
			return err
		}
		rows, err := w.refs(ctx, w.table, w.rows(w.table, w.table.ID.Name, spec.Predicate))
		if err != nil {
			return err
		}
		spec.Predicate, w.Deleted = w.only(rows, spec.Predicate), rows
		return w.watchDeleted(ctx, w.table, rows, map[deletedRow]bool{})
	})
	return affected, err
}

// dependents lists the foreign keys by which a deletion from a table deletes other rows, or takes their parent.
func (w *write) dependents(t *app.Table) []app.ForeignKey {
	return slices.DeleteFunc(slices.Clone(w.schema.ForeignKeys), func(key app.ForeignKey) bool {
		from := w.schema.Named(key.Table)
		return key.To != t.Name || from == nil || from.ID.Name == "" || !key.Cascades && !from.IsParent(key.Column)
	})
}

// deletesOrMovesObjects reports whether a deletion from a table can delete or move an object, or reach a grant in another table.
func (w *write) deletesOrMovesObjects(t *app.Table, through []*app.Table) bool {
	return t.Type != "" || len(w.grantKeysTo(t)) > 0 || !slices.Contains(through, t) && slices.ContainsFunc(w.dependents(t), func(key app.ForeignKey) bool {
		return w.deletesOrMovesObjects(w.schema.Named(key.Table), append(through, t))
	})
}

type deletedRow struct {
	table string
	ref   access.Ref
}

// watchDeleted watches some rows and, however long the chain, all that foreign keys delete or move with them.
func (w *write) watchDeleted(ctx context.Context, t *app.Table, rows []access.Ref, met map[deletedRow]bool) error {
	rows = slices.DeleteFunc(slices.Clone(rows), func(ref access.Ref) bool {
		again := met[deletedRow{t.Name, ref}]
		met[deletedRow{t.Name, ref}] = true
		return again
	})
	if len(rows) == 0 {
		return nil
	}
	if t.Type != "" {
		w.Watched = append(w.Watched, rows...)
	}
	if len(w.grantKeysTo(t)) > 0 && w.drv.Dialect() == dialect.Postgres {
		// Any tenant could otherwise add a grant that refers to one of the rows, which the cascade would take unseen.
		among := func(s *sql.Selector) { s.Where(w.store.AmongPredicate(s.C(t.ID.Name), t, rows)) }
		if _, err := w.refs(ctx, t, w.rows(t, t.ID.Name, among).ForUpdate()); err != nil {
			return err
		}
	}
	for _, key := range w.grantKeysTo(t) {
		refers := func(s *sql.Selector) { s.Where(w.store.AmongPredicate(s.C(key.column), t, rows)) }
		if _, err := w.noteSides(ctx, key.GrantTable, refers); err != nil {
			return err
		}
	}
	for _, key := range w.dependents(t) {
		from := w.schema.Named(key.Table)
		if !w.deletesOrMovesObjects(from, nil) {
			continue
		}
		referring, err := w.refs(ctx, from, w.rows(from, from.ID.Name, func(s *sql.Selector) {
			s.Where(w.store.AmongPredicate(s.C(key.Column), t, rows))
		}))
		if err != nil {
			return err
		}
		if !key.Cascades {
			w.Watched = append(w.Watched, referring...)
		} else if err := w.watchDeleted(ctx, from, referring, met); err != nil {
			return err
		}
	}
	return nil
}
