package store

import (
	"context"
	"errors"
	"time"

	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis/internal/database"
)

// Writers take turns across all servers. So what a change has read stays true until it commits, no rule for changes
// needs a lock of its own, and audit entries are numbered in the order of their commits.

// lock takes the writers' lock, which lasts until the transaction ends.
func (s *Store) lock(ctx context.Context) error {
	return s.tx.Run(ctx, s.db.LimitSilence(0)+"UPDATE canis_site SET revision = revision + 1")
}

// Revision counts the changes that the site has seen.
func (s *Store) Revision(ctx context.Context) (revision int64, err error) {
	err = s.conn(ctx).Scan(ctx, "SELECT revision FROM canis_site", &revision)
	return revision, err
}

// Write runs change under the writers' lock: in the app's transaction if the context carries one, and otherwise in a
// transaction of its own, again if the database asks for that.
func (s *Store) Write(ctx context.Context, change func(tx *Store) error) error {
	if s.InAppTransaction(ctx) {
		return s.writeInApp(ctx, change)
	}
	select {
	case s.writer <- struct{}{}:
		defer func() { <-s.writer }()
	case <-ctx.Done():
		return ctx.Err()
	}
	return database.Retry(ctx, func() error {
		return s.db.Transact(ctx, false, func(conn database.Conn) error {
			tx := s.on(&conn)
			if err := tx.lock(ctx); err != nil {
				return err
			}
			return change(tx)
		})
	})
}

func (s *Store) writeInApp(ctx context.Context, change func(tx *Store) error) (err error) {
	savepoint, err := s.Savepoint(ctx)
	if err != nil {
		return err
	}
	defer func() { err = savepoint.End(ctx, err) }()
	if err := change(savepoint.Store); err != nil {
		return err
	}
	savepoint.Keep()
	return nil
}

// Savepoint is a write inside an app's transaction. It is undone unless it is kept, even if the app goes on to commit.
type Savepoint struct {
	Store *Store
	kept  bool
}

// Savepoint starts one in the transaction that a context carries, and takes the writers' lock. The caller must end it.
func (s *Store) Savepoint(ctx context.Context) (*Savepoint, error) {
	p := &Savepoint{Store: s.on(new(s.db.In(s.appTransaction(ctx))))}
	if err := p.Store.tx.Run(ctx, "SAVEPOINT canis"); err != nil {
		return nil, err
	}
	if err := p.Store.lock(ctx); err != nil {
		return nil, p.End(ctx, err)
	}
	return p, nil
}

// Keep says that the write has succeeded.
func (p *Savepoint) Keep() { p.kept = true }

// End returns the write's own error, with any that comes from ending it.
func (p *Savepoint) End(ctx context.Context, cause error) error {
	text := "ROLLBACK TO SAVEPOINT canis; RELEASE SAVEPOINT canis"
	if p.kept {
		text = "RELEASE SAVEPOINT canis"
	}
	if err := p.Store.tx.Run(context.WithoutCancel(ctx), text); err != nil {
		return errors.Join(cause, err)
	}
	return cause
}

// AllowLongPauses is for a write that computes for a long time between its statements, as an import does.
func (s *Store) AllowLongPauses(ctx context.Context) error {
	if !s.db.Postgres() {
		return nil
	}
	return s.tx.Run(ctx, s.db.LimitSilence(10*time.Minute))
}

// Snapshot runs read on one unchanging view of the data.
func (s *Store) Snapshot(ctx context.Context, read func(tx *Store) error) error {
	if s.InAppTransaction(ctx) {
		return read(s)
	}
	return s.db.Transact(ctx, true, func(conn database.Conn) error { return read(s.on(&conn)) })
}

type transactionKey struct{}

// WithTransaction returns a context in which a store reads and writes inside an app's transaction.
func WithTransaction(ctx context.Context, tx dialect.ExecQuerier) context.Context {
	return context.WithValue(ctx, transactionKey{}, tx)
}

func (s *Store) appTransaction(ctx context.Context) dialect.ExecQuerier {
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

// InAppTransaction reports whether statements would run in an app's transaction, which takes one at a time.
func (s *Store) InAppTransaction(ctx context.Context) bool { return s.appTransaction(ctx) != nil }

// InTransaction reports whether statements would run in any transaction.
func (s *Store) InTransaction(ctx context.Context) bool {
	return s.tx != nil || s.InAppTransaction(ctx)
}

// OnRollback calls a function if the app's transaction that a context carries is rolled back.
func (s *Store) OnRollback(ctx context.Context, call func()) {
	if tx, ok := s.appTransaction(ctx).(interface{ CanisOnRollback(func()) }); ok {
		tx.CanisOnRollback(call)
	}
}

func (s *Store) conn(ctx context.Context) database.Conn {
	if s.tx != nil {
		return *s.tx
	}
	if tx := s.appTransaction(ctx); tx != nil {
		return s.db.WhileIn(tx)
	}
	return s.db.Pool()
}
