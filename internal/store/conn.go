package store

import (
	"context"
	"errors"

	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis/ent"
	"github.com/canis-graphql/canis/internal/database"
)

// conn is ent's driver for a store's statements.
type conn struct {
	*site
	// tx is nil for the pool, whose statements join an app's transaction if their context carries one.
	tx *database.Conn
}

func (s *site) on(tx *database.Conn) *Store {
	c := conn{s, tx}
	return &Store{site: s, conn: c, ent: ent.NewClient(ent.Driver(c))}
}

func (c conn) current(ctx context.Context) database.Conn {
	if c.tx != nil {
		return *c.tx
	}
	if tx := c.appTransaction(ctx); tx != nil {
		return c.db.WhileIn(tx)
	}
	return c.db.Pool()
}

func (c conn) Exec(ctx context.Context, query string, args, result any) error {
	return c.current(ctx).Exec(ctx, query, args, result)
}

func (c conn) Query(ctx context.Context, query string, args, rows any) error {
	return c.current(ctx).Query(ctx, query, args, rows)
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
	err = s.locked(ctx, change)
	done = err == nil
	return err
}

// pooled reports whether statements run outside any transaction.
func (s *Store) pooled(ctx context.Context) bool { return s.conn.tx == nil && !s.Shares(ctx) }
