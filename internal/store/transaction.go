package store

import (
	"context"
	"errors"
	"time"

	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis/internal/database"
)

// Write runs change until an attempt has all the locks that it needs: in the app's transaction if the context carries one,
// and otherwise in a transaction of its own, again if the database asks for that.
func (s *Store) Write(ctx context.Context, attempts *Attempts, change func(tx *Store) error) error {
	attempt := s.writeAlone
	if s.InAppTransaction(ctx) {
		leave, err := s.QueueInApp(ctx)
		if err != nil {
			return err
		}
		defer leave()
		attempt = s.writeInApp
	}
	for {
		err := attempt(ctx, attempts, func(tx *Store) error {
			if err := change(tx); err != nil {
				return err
			}
			return attempts.check()
		})
		if !attempts.Again(err) {
			return err
		}
	}
}

func (s *Store) writeAlone(ctx context.Context, a *Attempts, change func(tx *Store) error) error {
	leave, err := s.Queue(ctx, a)
	if err != nil {
		return err
	}
	defer leave()
	if !a.wanted.taken {
		// This needs no transaction, and so it can find the objects' tenants in the cache.
		return change(s.writing(nil, a))
	}
	kind := database.ShortWrite
	if a.wanted.wholeSite {
		kind = database.AnyWrite
	}
	return s.untilLocked(ctx, func(w *waiting) error {
		if err := s.writers.Acquire(ctx, 1); err != nil {
			return err
		}
		defer s.writers.Release(1)
		return database.Retry(ctx, func() error {
			return s.db.Transact(ctx, kind, func(conn database.Conn) error {
				tx := s.writing(&conn, a)
				if err := tx.tryLocks(ctx, w); err != nil {
					return err
				}
				return change(tx)
			})
		})
	})
}

func (s *Store) writing(tx *database.Conn, a *Attempts) *Store {
	view := s.on(tx)
	view.attempts = a
	return view
}

func (s *Store) writeInApp(ctx context.Context, a *Attempts, change func(tx *Store) error) (err error) {
	savepoint, err := s.BeginWrite(ctx, a)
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
// Its locks then go with it.
type Savepoint struct {
	Store *Store
	kept  bool
}

// BeginWrite starts one attempt at a write in the transaction that a context carries. The caller must end it.
func (s *Store) BeginWrite(ctx context.Context, a *Attempts) (*Savepoint, error) {
	if a.deadlocks > 0 {
		// To undo a savepoint wakes nobody who waits for its locks. The other side finds them free on its next try.
		select {
		case <-time.After(deadlockWait):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	a.begin(s.db)
	p, err := s.writing(new(s.db.In(s.appTransaction(ctx))), a).Savepoint(ctx)
	if err != nil || !a.wanted.taken {
		return p, err
	}
	if err := s.untilLocked(ctx, func(w *waiting) error { return p.tryLocks(ctx, w) }); err != nil {
		return nil, p.End(ctx, err)
	}
	return p, nil
}

// tryLocks undoes a try that was blocked, which may have got the site's lock.
func (p *Savepoint) tryLocks(ctx context.Context, w *waiting) error {
	err := p.Store.tryLocks(ctx, w)
	if !errors.Is(err, errBlocked) {
		return err
	}
	if err := p.Store.tx.Run(ctx, "ROLLBACK TO SAVEPOINT canis"); err != nil {
		return err
	}
	return errBlocked
}

// Savepoint starts one within a write. The caller must end it.
func (s *Store) Savepoint(ctx context.Context) (*Savepoint, error) {
	return &Savepoint{Store: s}, s.tx.Run(ctx, "SAVEPOINT canis")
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

// Undoable runs a write of an app's rows in a savepoint of the transaction that a context carries, and undoes it if it fails.
// It takes no tenant's lock. On SQLite it first becomes the one writer, so that what it reads stays true.
func (s *Store) Undoable(ctx context.Context, write func() error) (err error) {
	savepoint, err := s.on(new(s.db.In(s.appTransaction(ctx)))).Savepoint(ctx)
	if err != nil {
		return err
	}
	defer func() { err = savepoint.End(ctx, err) }()
	if s.db.SQLite() {
		if err := savepoint.Store.tx.Run(ctx, "UPDATE canis_site SET turns = turns WHERE FALSE"); err != nil {
			return err
		}
	}
	if err := write(); err != nil {
		return err
	}
	savepoint.Keep()
	return nil
}

// Together runs some steps of a write, and on PostgreSQL sends their statements as one. See [database.Group].
//
// So no step may depend on what another reads or writes, or on the order of a query's rows. No two may write the same row,
// or take the same mutex. A statement that goes through ent is still sent alone.
func (s *Store) Together(ctx context.Context, steps ...func() error) error {
	if s.db.Postgres() && s.Locked() && s.attempts.group == nil && len(steps) > 1 {
		conn := s.conn(ctx)
		s.attempts.group = &database.Group{}
		defer func() { s.attempts.group = nil }()
		return s.attempts.group.Run(ctx, conn, steps...)
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// AllowLongPauses is for a write that computes for a long time between its statements, as an import does.
func (s *Store) AllowLongPauses(ctx context.Context) error {
	if !s.db.Postgres() {
		return nil
	}
	return s.conn(ctx).Run(ctx, "SELECT "+s.conn(ctx).Settings(10*time.Minute))
}

// Snapshot runs read on one unchanging view of the data.
func (s *Store) Snapshot(ctx context.Context, read func(tx *Store) error) error {
	if s.InAppTransaction(ctx) {
		return read(s)
	}
	return s.db.Transact(ctx, database.Snapshot, func(conn database.Conn) error { return read(s.on(&conn)) })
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

// generatedTransaction is the driver of a transaction in a client that entguard has generated.
type generatedTransaction interface{ CanisOnRollback(func()) }

func (s *Store) entTransaction(ctx context.Context) (_ generatedTransaction, ok bool) {
	for tx := s.appTransaction(ctx); ; {
		debugged, isWrapped := tx.(*dialect.DebugDriver)
		if !isWrapped {
			generated, ok := tx.(generatedTransaction)
			return generated, ok
		}
		tx = debugged.Driver
	}
}

// OnRollback calls a function if the app's transaction that a context carries is rolled back.
func (s *Store) OnRollback(ctx context.Context, call func()) {
	if tx, ok := s.entTransaction(ctx); ok {
		tx.CanisOnRollback(call)
	}
}

func (s *Store) conn(ctx context.Context) database.Conn {
	conn := s.db.Pool()
	if s.tx != nil {
		conn = *s.tx
	} else if tx := s.appTransaction(ctx); tx != nil {
		conn = s.db.WhileIn(tx)
	}
	switch {
	case s.attempts == nil:
		return conn
	case !s.Locked():
		return conn.ReadOnly()
	}
	return conn.InGroup(s.attempts.group)
}
