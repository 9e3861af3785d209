package rowguard

import (
	"context"
	"errors"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/store"
)

// write is one statement of ent's, with what it takes to make it safe.
type write struct {
	scope
	table *app.Table
	// drv is the transaction, once there is one.
	drv dialect.Driver
	change.Plan
	attempts *store.Attempts
	// facts are read before the write.
	facts *engine.Facts
	// save runs ent's own statements, and returns the rows that they have created.
	save func() ([]access.Ref, error)
	// affectsAccess says that access data may have to change with it, under locks.
	affectsAccess bool
	// changesGrants says that it may change rows that are grants.
	changesGrants bool
	// rowsAreTargets says that its edges are grants on its own rows.
	rowsAreTargets bool
	// linkedGrants are the rows of grants that its edges name by their own ids.
	linkedGrants []grantRows
	// attached are the rows that it links to.
	attached []access.Ref
	// attachedLinks are its edges to rows that are links.
	attachedLinks []*sqlgraph.EdgeSpec
	// parents are those of them that it puts in a parent's column.
	parents []access.Ref
	// unchecked are the parents of new rows on which the viewer must be allowed to create.
	unchecked []access.Ref
}

// retrying prepares and makes a write. It starts over if the write finds that it needs a further lock and, outside the app's
// own transaction, after a deadlock or a serialization failure. So attempt must work on copies of ent's specs.
func retrying(ctx context.Context, drv dialect.Driver, table string, attempt func(context.Context, *write) error) error {
	attempts := &store.Attempts{}
	// Only the last attempt's refusals are reported.
	var report func()
	once := func() error {
		var deferring context.Context
		deferring, report = request.DeferReports(ctx)
		ctx, sc, t, err := begin(deferring, drv, table)
		if err != nil {
			return err
		}
		sc.store = sc.engine.Store // The write may open a transaction, which cannot use the cache.
		w := &write{scope: sc, table: t, drv: drv, facts: sc.engine.NewFacts(), attempts: attempts}
		if sc.guards(t) && sc.viewer.Subject == "" {
			if err := w.excuse(ctx, w.table.Type, request.ErrSignedOut); err != nil {
				return err
			}
		}
		current := request.From(ctx)
		defer current.Wrote()
		if w.facts != nil {
			sc.store.OnRollback(store.WithTransaction(ctx, drv), current.Wrote)
		}
		return attempt(ctx, w)
	}
	defer func() { report() }()
	untilLocked := func() error {
		for {
			if err := once(); !attempts.Again(err) {
				return err
			}
		}
	}
	if isTransaction(drv) {
		return untilLocked()
	}
	return database.Retry(ctx, untilLocked)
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
	if !w.affectsAccess {
		ctx = store.WithTransaction(ctx, w.drv)
		if err := prepare(ctx); err != nil {
			return err
		}
		if err := w.check(ctx); err != nil {
			return err
		}
		_, err := w.save()
		return err
	}
	if !isTransaction(w.drv) && w.drv.Dialect() == dialect.Postgres {
		leave, err := w.store.Queue(ctx, w.attempts)
		if err != nil {
			return err
		}
		defer leave()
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
			request.From(ctx).Changed() // What was read in the transaction has been undone.
		}
	}()
	w.drv = txDriver{tx, w.drv.Dialect()}
	if err := w.saveAndFollow(store.WithTransaction(ctx, tx), prepare); err != nil {
		return err
	}
	committing = true
	return tx.Commit()
}

// saveAndFollow makes the write under its locks, and has access data follow it.
func (w *write) saveAndFollow(ctx context.Context, prepare func(context.Context) error) (err error) {
	appWrite, err := change.BeginAppWrite(ctx, w.attempts, func(typ string, refusal error) error { return w.excuse(ctx, typ, refusal) })
	if err != nil {
		return err
	}
	defer func() { err = appWrite.End(ctx, err) }()
	if err := prepare(ctx); err != nil {
		return err
	}
	for _, linked := range w.linkedGrants {
		if _, err := w.noteSides(ctx, linked.GrantTable, linked.predicate); err != nil {
			return err
		}
	}
	// A refusal comes before any lock. The attempt that commits has held its locks from its start.
	if err := w.check(ctx); err != nil {
		return err
	}
	w.Places = append(w.Places, w.parents...)
	if err := appWrite.Lock(ctx, w.Plan); err != nil {
		return err
	}
	if err := appWrite.Before(ctx); err != nil {
		return err
	}
	created, err := w.save()
	if err != nil {
		return err
	}
	return appWrite.After(ctx, created)
}

func (w *write) check(ctx context.Context) error {
	if err := w.checkAttached(ctx); err != nil {
		return err
	}
	if err := w.checkAttachedLinks(ctx); err != nil {
		return err
	}
	return w.excuse(ctx, w.table.Type, w.checkPlacement(ctx))
}

// rows selects a column of the rows that a predicate matches.
func (w *write) rows(t *app.Table, column string, predicate func(*sql.Selector)) *sql.Selector {
	from := sql.Dialect(w.drv.Dialect()).Table(t.Name).Schema(app.Namespaces(w.schema)[t.Name])
	s := sql.Dialect(w.drv.Dialect()).Select(from.C(column)).From(from)
	predicate(s)
	return s
}

// keyColumn is a guarded table's id, or if its key has two columns, the first.
func keyColumn(t *app.Table) string {
	if t.ID.Name == "" && len(t.Ends) > 0 {
		return t.Ends[0].Name
	}
	return t.ID.Name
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
	return model.Map(ids, func(id string) access.Ref { return refOf(of.Type, id) }), nil
}
