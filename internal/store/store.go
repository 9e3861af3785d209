// Package store keeps the access data in SQLite or PostgreSQL, and answers the three questions in SQL.
// It applies no rule about who may read or change what.
package store

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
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
	db       *database.DB
	postgres bool
	policy   *access.Policy
	clock    func() time.Time
	// writer queues this process's writers, which would otherwise each hold a connection while they wait.
	writer chan struct{}

	// memory is nil unless the store serves requests.
	memory *memory

	app *app.Schema
	// hosted has the app's tables whose objects Canis does not keep, parents first.
	hosted []*app.Table
	// unseen has the types that an app hosts, if this process is not that app.
	unseen []string
}

// New brings the database up to date and returns its store.
func New(ctx context.Context, db *database.DB, policy *access.Policy) (*Store, error) {
	shared := &site{db: db, postgres: db.Postgres(), policy: policy, clock: time.Now, writer: make(chan struct{}, 1)}
	s := shared.on(nil)
	if err := s.checkServer(ctx); err != nil {
		return nil, err
	}
	if err := database.Retry(ctx, func() error { return s.migrate(ctx) }); err != nil {
		return nil, err
	}
	if err := s.readUnseen(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

// checkServer is for an app's own pool, or one behind a pooler, whose settings are not ours to change.
func (s *Store) checkServer(ctx context.Context) error {
	if !s.postgres {
		return nil
	}
	var standby, jit bool
	if err := s.each(ctx, s.statement(), "SELECT pg_is_in_recovery(), pg_jit_available()", func() {}, &standby, &jit); err != nil {
		return err
	}
	if standby {
		return database.ErrStandby
	}
	if jit {
		request.Logger(ctx).Warn("canis: PostgreSQL's JIT compiler is on, which slows every permission check: " +
			"run ALTER ROLE CURRENT_USER SET jit = off")
	}
	return nil
}

// SetClock replaces the clock by which expiry is judged. It must be called before the store is shared.
func (s *Store) SetClock(clock func() time.Time) { s.clock = clock }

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
		return s.clock()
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
		return s.on(new(s.db.In(tx))).nested(ctx, change)
	}
	select {
	case s.writer <- struct{}{}:
		defer func() { <-s.writer }()
	case <-ctx.Done():
		return ctx.Err()
	}
	return database.Retry(ctx, func() error {
		return s.transact(ctx, func(tx *Store) error { return tx.locked(ctx, change) })
	})
}

// locked takes the writers' lock, which lasts until the transaction ends, and runs change.
func (s *Store) locked(ctx context.Context, change func(tx *Store) error) error {
	if err := s.exec(ctx, s.statement(), s.limitSilence(s.db.Timeout())+"UPDATE canis_site SET revision = revision + 1"); err != nil {
		return err
	}
	return change(s)
}

// How long a writer may be silent when it has no timeout, as on the command line, and during an import or a sync.
const (
	defaultSilence = time.Minute
	bulkSilence    = 10 * time.Minute
)

// limitSilence returns the SQL that makes PostgreSQL end this transaction, and so free its locks, if its client is
// silent for longer than limit. The settings last for the transaction alone, so they are safe behind a pooler. Those for
// TCP cover a client that vanishes in the middle of a message, when the session does not count as idle.
func (s *Store) limitSilence(limit time.Duration) string {
	if !s.postgres {
		return ""
	}
	limit = min(max(cmp.Or(limit, defaultSilence), time.Second), 9*time.Hour) // Linux takes no longer wait for a keep-alive.
	return fmt.Sprintf("SET LOCAL idle_in_transaction_session_timeout = %[1]d; SET LOCAL tcp_user_timeout = %[1]d; "+
		"SET LOCAL tcp_keepalives_idle = %[2]d; SET LOCAL tcp_keepalives_interval = 1; ", limit.Milliseconds(), int(limit.Seconds()))
}

// AllowLongPauses is for a write that computes for a long time between its statements.
func (s *Store) AllowLongPauses(ctx context.Context) error {
	if !s.postgres {
		return nil
	}
	return s.exec(ctx, s.statement(), s.limitSilence(max(bulkSilence, s.db.Timeout())))
}

// Snapshot runs read on one unchanging view of the data.
func (s *Store) Snapshot(ctx context.Context, read func(tx *Store) error) error {
	if s.Shares(ctx) {
		return read(s)
	}
	return s.db.Transact(ctx, true, func(tx database.Conn) error { return read(s.on(&tx)) })
}

func (s *Store) transact(ctx context.Context, work func(tx *Store) error) error {
	return s.db.Transact(ctx, false, func(tx database.Conn) error { return work(s.on(&tx)) })
}
