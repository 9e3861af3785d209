package store

import (
	"context"
	"errors"
	"time"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/ent"
)

// conn runs a store's statements, ent's too, and classifies their errors.
type conn struct {
	*site
	// tx is nil for the pool, whose statements join an app's transaction if their context carries one.
	tx dialect.ExecQuerier
}

func (s *site) on(tx dialect.ExecQuerier) *Store {
	c := conn{s, tx}
	return &Store{site: s, conn: c, ent: ent.NewClient(ent.Driver(c))}
}

func (c conn) querier(ctx context.Context) dialect.ExecQuerier {
	if c.tx != nil {
		return c.tx
	}
	if tx := c.appTransaction(ctx); tx != nil {
		return tx
	}
	return entsql.Conn{ExecQuerier: c.db}
}

func (c conn) Exec(ctx context.Context, query string, args, result any) error {
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	return classify(ctx, c.querier(ctx).Exec(ctx, query, args, result))
}

func (c conn) Query(ctx context.Context, query string, args, rows any) error {
	ctx, cancel := c.bounded(ctx)
	err := classify(ctx, c.querier(ctx).Query(ctx, query, args, rows))
	if open, ok := rows.(*entsql.Rows); ok && err == nil {
		open.ColumnScanner = boundedRows{open.ColumnScanner, cancel}
	} else {
		cancel()
	}
	return err
}

// SetTimeout bounds each statement whose context has no deadline. It must be called before the store is shared.
func (s *Store) SetTimeout(timeout time.Duration) { s.timeout = timeout }

func (s *site) bounded(ctx context.Context) (context.Context, context.CancelFunc) {
	if _, has := ctx.Deadline(); has || s.timeout == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, s.timeout)
}

type boundedRows struct {
	entsql.ColumnScanner
	cancel context.CancelFunc
}

func (r boundedRows) Close() error {
	defer r.cancel()
	return r.ColumnScanner.Close()
}

// Tx opens none: every write is already inside one.
func (c conn) Tx(context.Context) (dialect.Tx, error) { return dialect.NopTx(c), nil }

func (conn) Close() error { return nil }

func (c conn) Dialect() string {
	if c.postgres {
		return dialect.Postgres
	}
	return dialect.SQLite
}

type transactionKey struct{}

// InTransaction returns a context in which a store reads and writes inside an app's transaction.
func InTransaction(ctx context.Context, tx dialect.ExecQuerier) context.Context {
	return context.WithValue(ctx, transactionKey{}, tx)
}

func (s *site) appTransaction(ctx context.Context) dialect.ExecQuerier {
	if s.app == nil {
		return nil
	}
	if tx, ok := ctx.Value(transactionKey{}).(dialect.ExecQuerier); ok {
		return tx
	}
	if s.app.Transaction == nil {
		return nil
	}
	return s.app.Transaction(ctx)
}

// Shares reports whether the store's statements would run in an app's transaction, which takes one at a time.
func (s *Store) Shares(ctx context.Context) bool { return s.appTransaction(ctx) != nil }

// OnRollback calls forget if the app's transaction that a context carries is rolled back.
func (s *Store) OnRollback(ctx context.Context, forget func()) {
	if tx, ok := s.appTransaction(ctx).(interface{ CanisOnRollback(func()) }); ok {
		tx.CanisOnRollback(forget)
	}
}

// nested is Write inside an app's transaction. What fails is undone even if the app goes on to commit.
func (s *Store) nested(ctx context.Context, change func(tx *Store) error) (err error) {
	if err := s.exec(ctx, s.statement(), "SAVEPOINT canis"); err != nil {
		return err
	}
	done := false
	defer func() {
		ctx := context.WithoutCancel(ctx)
		var undone error
		if !done {
			undone = s.exec(ctx, s.statement(), "ROLLBACK TO SAVEPOINT canis")
		}
		if failure := errors.Join(undone, s.exec(ctx, s.statement(), "RELEASE SAVEPOINT canis")); failure != nil {
			err = errors.Join(err, failure)
		}
	}()
	if err = s.lock(ctx); err == nil {
		err = change(s)
	}
	done = err == nil
	return err
}

// pooled reports whether statements run outside any transaction.
func (s *Store) pooled(ctx context.Context) bool { return s.conn.tx == nil && !s.Shares(ctx) }
