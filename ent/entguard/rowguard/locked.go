package rowguard

import (
	"context"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/store"
)

// A write that is judged by its rows' attributes holds those rows' locks from before it reads them, and is undone if it is
// refused. changes.go and recheck.go are the two judgements.

// undoably runs some steps on a driver, so that all of them are undone after an error. Their writer and their context are in
// the transaction.
func (w writer) undoably(ctx context.Context, drv dialect.Driver, steps func(context.Context, writer) error) error {
	w.drv = drv
	if _, inSavepoint := drv.(txDriver); inSavepoint {
		return steps(store.WithTransaction(ctx, drv), w)
	}
	// In an app's own transaction this opens none, and undoes nothing. The savepoint does.
	tx, err := drv.Tx(ctx)
	if err != nil {
		return err
	}
	committing := false
	defer func() {
		if !committing {
			_ = tx.Rollback() // The cause matters more, and ent tests its type.
		}
	}()
	ctx, w.drv = store.WithTransaction(ctx, tx), txDriver{tx, drv.Dialect()}
	if err := w.store.Undoable(ctx, func() error { return steps(ctx, w) }); err != nil {
		return err
	}
	committing = true
	return tx.Commit()
}

const (
	// againstUpdates is the lock that an UPDATE takes.
	againstUpdates = sql.LockNoKeyUpdate
	// againstLinks also holds back new rows that refer to the locked ones. The system adds those with no lock of its own.
	againstLinks = sql.LockUpdate
)

// lockRows lists the rows of a table that a predicate matches, and locks them.
func (w writer) lockRows(ctx context.Context, t *app.Table, predicate func(*sql.Selector), lock sql.LockStrength) ([]access.Ref, error) {
	s := w.rows(t, t.ID.Name, predicate)
	if w.drv.Dialect() == dialect.Postgres {
		// In one order, two writes of the same rows do not deadlock.
		s.ClearOrder().OrderBy(s.C(t.ID.Name)).For(lock, sql.WithLockTables(t.Name))
	}
	return w.refs(ctx, t, s)
}
