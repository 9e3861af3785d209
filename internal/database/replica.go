package database

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/canis-graphql/canis/internal/sqltree"
)

// Replica is a streaming standby of a PostgreSQL site. It is asked only what it is known to have, and any failure of it leaves
// the question to the primary.
type Replica struct {
	db *DB
	// restUntil is when it is next tried after a failure, in Unix nanoseconds.
	restUntil atomic.Int64
	// noWALUntil is when the primary is next asked for its place, after it has refused to say.
	noWALUntil atomic.Int64
	failing    atomic.Bool

	// Answered and Passed count the statements that it has run, and those that it has left to the primary.
	Answered, Passed atomic.Uint64
}

// OpenReplica connects only when it is first asked, so a replica that is down keeps no server from starting.
func OpenReplica(location string, options Options) (*Replica, error) {
	if !IsPostgres(location) {
		return nil, errors.New("a replica is a postgres:// URL or a key=value connection string")
	}
	hosts, dialer, err := parsePostgres(location)
	if err != nil {
		return nil, err
	}
	pool := sql.OpenDB(connector{server: &server{hosts: hosts, dialer: dialer, timeout: options.Timeout, replica: true}})
	setPoolSize(pool, options.connections())
	return &Replica{db: &DB{pool: pool, product: products[sqltree.Postgres], options: options, owned: true, keepsPlans: true}}, nil
}

// BorrowReplica uses an app's own pool.
func BorrowReplica(pool *sql.DB, options Options) *Replica {
	return &Replica{db: &DB{pool: pool, product: products[sqltree.Postgres], options: options}}
}

func (r *Replica) Pool() *sql.DB { return r.db.pool }

func (r *Replica) Close() error { return r.db.Close() }

// WAL is a place in a cluster's write-ahead log.
type WAL struct {
	// History names the cluster and the timeline. Places in two histories cannot be compared.
	History string
	LSN     string
}

// SelectWAL selects, on a primary, the two parts of a place that is after every commit which the statement can see. It is
// the place of insertion, since a commit that does not wait for the disk is seen before it is flushed.
const SelectWAL = `
	(SELECT CASE WHEN pg_is_in_recovery() THEN '' ELSE system_identifier || ' ' || left(pg_walfile_name(pg_current_wal_insert_lsn()), 8) END
		FROM pg_control_system()),
	(SELECT CASE WHEN pg_is_in_recovery() THEN '' ELSE CAST(pg_current_wal_insert_lsn() AS TEXT) END)`

// selectReplayed is true on a standby that has reached a place. A promoted one has left that history, whatever it had replayed.
const selectReplayed = `SELECT pg_is_in_recovery() AND ${history} = (
		SELECT s.system_identifier || ' ' || upper(lpad(to_hex(greatest(c.timeline_id, r.min_recovery_end_timeline)), 8, '0'))
		FROM pg_control_system() s, pg_control_checkpoint() c, pg_control_recovery() r
	), coalesce(pg_last_wal_replay_lsn() >= CAST(${lsn} AS pg_lsn) AND ${also}, FALSE), ${settings}`

const (
	// replicaPatience is how long a replica may take to say where it is.
	replicaPatience = 500 * time.Millisecond
	// restAfterFailure and restAfterLag keep each request from paying for a replica that cannot help.
	restAfterFailure = 2 * time.Second
	restAfterLag     = 10 * time.Millisecond
	// restAfterRefusal is long, since each refusal is an error in the primary's log.
	restAfterRefusal = time.Minute
)

var (
	errLags     = errors.New("it lags")
	errDiverged = errors.New("it is no standby of the primary, or not yet on the primary's timeline")
)

// WantsWAL reports whether to ask the primary for its place.
func (r *Replica) WantsWAL() bool { return time.Now().UnixNano() >= r.noWALUntil.Load() }

// NoteWALRefused records that the primary has refused SelectWAL, as Aurora does.
func (r *Replica) NoteWALRefused(ctx context.Context, err error) {
	r.noWALUntil.Store(time.Now().Add(restAfterRefusal).UnixNano())
	r.warnOnce(ctx, fmt.Errorf("the primary does not say where its write-ahead log is: %w", err))
}

// Read runs work on the replica if that has reached a place and meets a condition, and reports whether work has succeeded.
// The check shares work's transaction, since behind a pooler or after a restart the next statement could meet an older copy.
func (r *Replica) Read(ctx context.Context, at WAL, condition sqltree.Fragment, hot bool, work func(context.Context, Conn) error) bool {
	if at == (WAL{}) || time.Now().UnixNano() < r.restUntil.Load() {
		r.Passed.Add(1)
		return false
	}
	// The primary gets the other half of the time.
	limit := cmp.Or(r.db.Timeout(), time.Minute)
	if deadline, bounded := ctx.Deadline(); bounded {
		limit = time.Until(deadline)
	}
	bounded, cancel := context.WithTimeout(ctx, limit/2)
	defer cancel()
	impatient := time.AfterFunc(replicaPatience, cancel)
	defer impatient.Stop()
	kind := AnyRead
	if hot {
		kind = ShortRead
	}
	err := r.db.Transact(bounded, kind, func(conn Conn) error {
		text := sqltree.Format(selectReplayed, sqltree.Parts{
			"history": sqltree.Arg(at.History), "lsn": sqltree.Arg(at.LSN), "also": condition, "settings": sqltree.Trusted(conn.Settings(0)),
		})
		var follows, reached bool
		switch err := conn.Each(bounded, r.db.Statement(), text, func() error { return nil }, &follows, &reached, new(string)); {
		case err != nil:
			return err
		case !follows:
			return errDiverged
		case !reached:
			return errLags
		}
		impatient.Stop()
		return work(bounded, conn)
	})
	r.note(ctx, err)
	return err == nil
}

func (r *Replica) note(ctx context.Context, err error) {
	if err == nil {
		r.Answered.Add(1)
		if r.failing.Swap(false) {
			r.db.logger().InfoContext(ctx, "the replica answers again")
		}
		return
	}
	r.Passed.Add(1)
	switch {
	case errors.Is(err, errLags):
		r.restUntil.Store(time.Now().Add(restAfterLag).UnixNano())
	case ctx.Err() == nil && !errors.Is(err, errTooLarge) && !errors.Is(err, errBadValue):
		r.restUntil.Store(time.Now().Add(restAfterFailure).UnixNano())
		r.warnOnce(ctx, err)
	}
}

func (r *Replica) warnOnce(ctx context.Context, err error) {
	if !r.failing.Swap(true) {
		r.db.logger().WarnContext(ctx, "the replica is not used, and the primary answers in its place", "error", err)
	}
}
