// Package store keeps the access data in SQLite or PostgreSQL, and answers the three questions in SQL.
// It applies no rule about who may read or change what.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	"github.com/canis-graphql/canis/internal/app"
)

// Store is a site's data: on a pool of connections, or within one transaction.
type Store struct {
	*site
	conn conn
	ent  *ent.Client
	// at, if set, is the time at which expiry is judged.
	at time.Time
}

// site is what all views of one database share.
type site struct {
	db       *sql.DB
	postgres bool
	policy   *access.Policy
	// writer queues this process's writers, which would otherwise each hold a connection while they wait.
	writer chan struct{}

	// memory and prepared are nil, and timeout is 0, unless the store serves requests.
	memory   *memory
	prepared *prepared
	timeout  time.Duration

	app *app.Schema
	// hosted has the app's tables whose objects Canis does not keep, parents first.
	hosted []*app.Table
	// unseen has the types that an app hosts, if this process is not that app.
	unseen []string
}

// New brings the database up to date and returns its store. The dialect is one of ent's.
func New(ctx context.Context, db *sql.DB, dialectName string, policy *access.Policy) (*Store, error) {
	shared := &site{db: db, postgres: dialectName == dialect.Postgres, policy: policy, writer: make(chan struct{}, 1)}
	s := shared.on(nil)
	if err := retry(ctx, func() error { return s.migrate(ctx) }); err != nil {
		return nil, err
	}
	if err := errors.Join(s.warnOfJIT(ctx), s.readUnseen(ctx)); err != nil {
		return nil, err
	}
	return s, nil
}

// Policy is the policy that the data is read under.
func (s *Store) Policy() *access.Policy { return s.policy }

// At returns a view in which expiry is judged at a fixed time.
func (s *Store) At(at time.Time) *Store {
	view := *s
	view.at = at
	return &view
}

// Now is the time at which expiry is judged.
func (s *Store) Now() time.Time {
	if s.at.IsZero() {
		return time.Now()
	}
	return s.at
}

// Revision counts the changes that the site has seen.
func (s *Store) Revision(ctx context.Context) (revision int64, err error) {
	err = s.each(ctx, s.statement(), "SELECT revision FROM canis_site", func() {}, &revision)
	return revision, err
}

// Write runs change in a transaction, again if the database asks for that. Writers take turns across all servers,
// so what a change has read stays true until it commits: no rule needs a lock of its own.
func (s *Store) Write(ctx context.Context, change func(tx *Store) error) error {
	if tx := s.appTransaction(ctx); tx != nil {
		return s.on(tx).nested(ctx, change)
	}
	select {
	case s.writer <- struct{}{}:
		defer func() { <-s.writer }()
	case <-ctx.Done():
		return ctx.Err()
	}
	return retry(ctx, func() error {
		return s.transact(ctx, s.writeOptions(), func(tx *Store) error {
			if err := tx.lock(ctx); err != nil {
				return err
			}
			return change(tx)
		})
	})
}

// writeOptions asks for read committed, under which each statement after the lock sees the last writer's work.
func (s *site) writeOptions() *sql.TxOptions {
	if s.postgres {
		return &sql.TxOptions{Isolation: sql.LevelReadCommitted}
	}
	return nil
}

func (s *Store) lock(ctx context.Context) error {
	return s.exec(ctx, s.statement(), "UPDATE canis_site SET revision = revision + 1")
}

// Snapshot runs read on one unchanging view of the data.
func (s *Store) Snapshot(ctx context.Context, read func(tx *Store) error) error {
	if s.Shares(ctx) {
		return read(s)
	}
	options := &sql.TxOptions{ReadOnly: true}
	if s.postgres {
		options.Isolation = sql.LevelRepeatableRead
	}
	return s.transact(ctx, options, read)
}

func (s *Store) transact(ctx context.Context, options *sql.TxOptions, work func(tx *Store) error) error {
	tx, err := s.db.BeginTx(ctx, options)
	if err != nil {
		return classify(ctx, err)
	}
	defer tx.Rollback() //nolint:errcheck // After a commit it does nothing, and before one the cause matters more.
	if err := work(s.on(entsql.Conn{ExecQuerier: tx})); err != nil {
		return err
	}
	return classify(ctx, tx.Commit())
}

func retry(ctx context.Context, attempt func() error) error {
	const attempts = 6
	for tried := 1; ; tried++ {
		err := attempt()
		if !errors.Is(err, errBusy) || tried == attempts {
			return err
		}
		select {
		case <-time.After(rand.N(10 * time.Millisecond << tried)): //nolint:gosec // Jitter, not a secret.
		case <-ctx.Done():
			return fmt.Errorf("%w: %w", ctx.Err(), err)
		}
	}
}
