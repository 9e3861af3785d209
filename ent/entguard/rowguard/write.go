package rowguard

import (
	"context"
	"errors"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/admin"
	"github.com/canis-graphql/canis/internal/app"
	"github.com/canis-graphql/canis/internal/store"
	"github.com/canis-graphql/canis/internal/suggest"
	"github.com/canis-graphql/canis/internal/viewer"
)

// write is one statement of ent's, with what it takes to make it safe.
type write struct {
	scope
	table *app.Table
	// drv is the transaction, once there is one.
	drv dialect.Driver
	admin.AppWrite
	// follows says that access data may have to change with it, under the writers' lock.
	follows bool
	// attached are the rows that it links to.
	attached []access.Ref
	// parents are those of them that it puts in a parent's column.
	parents []access.Ref
}

func newWrite(ctx context.Context, drv dialect.Driver, table string) (*write, error) {
	sc, t, err := scopeOf(store.InTransaction(ctx, drv), table)
	if err == nil && sc.restricts(t) && sc.viewer.Subject == "" {
		err = viewer.ErrSignedOut
	}
	return &write{scope: sc, table: t, drv: drv}, err
}

// txDriver runs a statement of several steps in a transaction that is already open.
type txDriver struct {
	dialect.ExecQuerier
	dialect string
}

func (d txDriver) Tx(context.Context) (dialect.Tx, error) { return dialect.NopTx(d), nil }
func (d txDriver) Dialect() string                        { return d.dialect }
func (txDriver) Close() error                             { return nil }

// run prepares the write, checks what it attaches, and makes it. If access data follows, all of that is one
// transaction: the app's own, if it has one open.
func (w *write) run(ctx context.Context, prepare func(context.Context) error) (err error) {
	ready := func(ctx context.Context) error {
		if err := prepare(ctx); err != nil {
			return err
		}
		return w.checkAttached(ctx)
	}
	if !w.follows {
		if err := ready(store.InTransaction(ctx, w.drv)); err != nil {
			return err
		}
		_, err := w.Run()
		return err
	}
	tx, err := w.drv.Tx(ctx)
	if err != nil {
		return err
	}
	committing := false
	defer func() {
		if !committing {
			_ = tx.Rollback() // The cause matters more, and ent tests its type.
		}
		if err != nil {
			w.viewer.Forget()
		}
	}()
	w.drv, ctx = txDriver{tx, w.drv.Dialect()}, store.InTransaction(ctx, tx)
	_, err = admin.AsViewer(ctx, func(c *admin.Change) error {
		if err := ready(ctx); err != nil {
			return err
		}
		return c.Follow(ctx, w.AppWrite)
	})
	if err != nil {
		return err
	}
	committing = true
	return tx.Commit()
}

// rows selects a column of the rows that a predicate matches.
func (w *write) rows(t *app.Table, column string, predicate func(*sql.Selector)) *sql.Selector {
	from := sql.Dialect(w.drv.Dialect()).Table(t.Name)
	s := sql.Dialect(w.drv.Dialect()).Select(from.C(column)).From(from)
	predicate(s)
	return s
}

// only narrows a predicate to the rows that it matched: one that comes to match meanwhile has not been checked.
func (w *write) only(rows []access.Ref, predicate func(*sql.Selector)) func(*sql.Selector) {
	return func(s *sql.Selector) {
		predicate(s)
		and(s, w.store.AmongPredicate(s.C(w.table.ID.Name), w.table, rows))
	}
}

// refs runs a selector of the ids of a table.
func (w *write) refs(ctx context.Context, of *app.Table, s *sql.Selector) ([]access.Ref, error) {
	query, args := s.Query()
	var rows sql.Rows
	if err := errors.Join(s.Err(), w.drv.Query(ctx, query, args, &rows)); err != nil {
		return nil, err
	}
	defer rows.Close()
	var ids []string
	if err := sql.ScanSlice(&rows, &ids); err != nil {
		return nil, err
	}
	refs := make([]access.Ref, len(ids))
	for i, id := range ids {
		refs[i] = refOf(of.Type, id)
	}
	return refs, nil
}

// CreateNode stands in for sqlgraph.CreateNode.
func CreateNode(ctx context.Context, drv dialect.Driver, spec *sqlgraph.CreateSpec) error {
	return create(ctx, drv, []*sqlgraph.CreateSpec{spec}, len(spec.OnConflict) > 0, func(drv dialect.Driver) error {
		return sqlgraph.CreateNode(ctx, drv, spec)
	})
}

// BatchCreate stands in for sqlgraph.BatchCreate.
func BatchCreate(ctx context.Context, drv dialect.Driver, spec *sqlgraph.BatchCreateSpec) error {
	if len(spec.Nodes) == 0 {
		return nil
	}
	return create(ctx, drv, spec.Nodes, len(spec.OnConflict) > 0, func(drv dialect.Driver) error {
		return sqlgraph.BatchCreate(ctx, drv, spec)
	})
}

func create(ctx context.Context, drv dialect.Driver, specs []*sqlgraph.CreateSpec, upsert bool, insert func(dialect.Driver) error) error {
	w, err := newWrite(ctx, drv, specs[0].Table)
	if err != nil {
		return err
	}
	if upsert && w.restricts(w.table) {
		return access.Errorf(access.Forbidden, "an upsert could change a row that the viewer cannot see, so only the system may make one")
	}
	ids := func() (refs []access.Ref) {
		for _, spec := range specs {
			if w.table.Type != "" && spec.ID.Value != nil {
				refs = append(refs, refOf(w.table.Type, spec.ID.Value))
			}
		}
		return refs
	}
	w.Run = func() ([]access.Ref, error) {
		err := insert(w.drv)
		return ids(), err
	}
	for _, spec := range specs {
		w.setFields(spec.Fields)
		w.addEdges(spec.Edges)
	}
	// Only rows that it takes from another parent move, not the new ones.
	w.follows, w.Upsert = len(w.Watched) > 0, upsert
	if w.table.Type != "" {
		if err := w.planCreation(store.InTransaction(ctx, drv), ids()); err != nil {
			return err
		}
	}
	return w.run(ctx, func(context.Context) error { return nil })
}

// planCreation checks the ids that are known beforehand, and spares most inserts the writers' lock.
func (w *write) planCreation(ctx context.Context, ids []access.Ref) error {
	fresh := make(map[access.Ref]bool, len(ids))
	for _, ref := range ids {
		if _, err := access.NewRef(w.table.Type, ref.ID()); err != nil {
			return err
		}
		if !w.table.ID.Kind.Holds(ref.ID()) {
			return access.Errorf(access.BadUserInput, "%s is not a valid ref: its id must be a plain %s", suggest.Quote(ref), w.table.ID.Kind)
		}
		fresh[ref] = true
	}
	outside := slices.DeleteFunc(slices.Clone(w.attached), func(ref access.Ref) bool { return fresh[ref] })
	typ, _ := w.store.Policy().Type(w.table.Type)
	w.follows = w.follows || w.table.Mirrored() || w.Upsert || typ.Creator != "" && !w.viewer.System || len(outside) < len(w.attached)
	if w.attached = outside; w.Upsert {
		w.Watched = append(w.Watched, ids...)
	}
	if w.follows || len(ids) == 0 {
		return nil
	}
	// A row that was deleted behind ent's back has left its grants, which this one must not inherit.
	var err error
	w.follows, err = w.store.Remembered(ctx, ids)
	return err
}

// UpdateNode stands in for sqlgraph.UpdateNode.
func UpdateNode(ctx context.Context, drv dialect.Driver, spec *sqlgraph.UpdateSpec) error {
	return update(ctx, drv, spec, true, func(drv dialect.Driver) error { return sqlgraph.UpdateNode(ctx, drv, spec) })
}

// UpdateNodes stands in for sqlgraph.UpdateNodes.
func UpdateNodes(ctx context.Context, drv dialect.Driver, spec *sqlgraph.UpdateSpec) (affected int, err error) {
	err = update(ctx, drv, spec, false, func(drv dialect.Driver) (err error) {
		affected, err = sqlgraph.UpdateNodes(ctx, drv, spec)
		return err
	})
	return affected, err
}

func update(ctx context.Context, drv dialect.Driver, spec *sqlgraph.UpdateSpec, one bool, save func(dialect.Driver) error) error {
	w, err := newWrite(ctx, drv, spec.Node.Table)
	if err != nil {
		return err
	}
	t := w.table
	w.Run = func() ([]access.Ref, error) { return nil, save(w.drv) }
	w.setFields(spec.Fields.Set)
	w.addEdges(spec.Edges.Add)
	changesPlace := w.changesPlace(spec)
	w.follows = changesPlace || len(w.Watched) > 0 || slices.ContainsFunc(spec.Edges.Clear, w.holdsChildren)
	withParents(spec.Node, t)
	visible := w.filtered(ctx, t, spec.Predicate)
	matching := visible
	if one && spec.Node.ID != nil {
		matching = func(s *sql.Selector) {
			visible(s)
			and(s, sql.EQ(s.C(t.ID.Name), spec.Node.ID.Value))
		}
	}
	if one && w.restricts(t) {
		spec.Predicate = matching
	} else if spec.Predicate != nil || !one {
		spec.Predicate = visible
	}
	return w.run(ctx, func(ctx context.Context) (err error) {
		// ent checks no predicate in an update that changes only edges.
		if changesPlace || one && w.restricts(t) {
			rows, err := w.refs(ctx, t, w.rows(t, t.ID.Name, matching))
			if err != nil {
				return err
			}
			if one && len(rows) == 0 {
				return &sqlgraph.NotFoundError{}
			}
			w.Watched = append(w.Watched, rows...)
			if !one {
				spec.Predicate = w.only(rows, visible)
			}
		}
		spec.Edges.Clear, err = w.clearEdges(ctx, spec.Edges.Clear, func() *sql.Selector { return w.rows(t, t.ID.Name, matching) })
		return err
	})
}

// changesPlace reports whether an update may change a row's parent, or what Canis's record of it holds.
func (w *write) changesPlace(spec *sqlgraph.UpdateSpec) bool {
	t := w.table
	matters := func(f *sqlgraph.FieldSpec) bool {
		return t.IsParent(f.Column) || f.Column == t.NameColumn || f.Column == t.EmailColumn
	}
	setsParent := func(e *sqlgraph.EdgeSpec) bool { return ownsKey(e) && t.IsParent(e.Columns[0]) }
	return t.Type != "" && (len(spec.Modifiers) > 0 ||
		slices.ContainsFunc(slices.Concat(spec.Fields.Set, spec.Fields.Add, spec.Fields.Clear), matters) ||
		slices.ContainsFunc(slices.Concat(spec.Edges.Add, spec.Edges.Clear), setsParent))
}
