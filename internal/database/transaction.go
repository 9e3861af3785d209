package database

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"time"

	"github.com/lib/pq"
)

// Kind is what a transaction is for. Each statement sees all that was committed before it, except in a Snapshot.
type Kind int

// In a short one, statements with few values are kept prepared, with one plan for all arguments. To plan them takes
// longer than to run them.
const (
	AnyWrite Kind = iota
	ShortWrite
	AnyRead
	ShortRead
	Snapshot
)

// Transact runs work in a transaction, which it commits unless work fails. Its first statement should select Conn.Settings.
func (db *DB) Transact(ctx context.Context, kind Kind, work func(Conn) error) error {
	options := &sql.TxOptions{ReadOnly: kind >= AnyRead}
	if db.Postgres() && kind == Snapshot {
		options.Isolation = sql.LevelRepeatableRead
	} else if db.Postgres() {
		options.Isolation = sql.LevelReadCommitted
	}
	// Ending this context rolls the transaction back, even if BEGIN was given up on.
	ctx, end := context.WithCancel(ctx)
	defer end()
	tx, err := db.begin(ctx, end, options)
	if err != nil {
		return classify(ctx, err)
	}
	finish := func(call func() error) error {
		ctx, cancel := db.WithTimeout(ctx)
		defer cancel()
		_, err := await(ctx, db, func() (struct{}, error) { return struct{}{}, call() })
		return classify(ctx, err)
	}
	committing := false
	defer func() {
		if !committing {
			_ = finish(tx.Rollback) // The cause matters more.
		}
	}()
	conn := db.on(tx)
	if db.keepsPlans && (kind == ShortWrite || kind == ShortRead) {
		conn = db.on(&keepingPlans{tx: tx})
		conn.keepsPlans = true
	}
	if err := work(conn); err != nil {
		return err
	}
	committing = true
	return finish(tx.Commit)
}

// begin calls end if it takes too long. The context itself can have no such deadline: it is the whole transaction's.
func (db *DB) begin(ctx context.Context, end context.CancelFunc, options *sql.TxOptions) (*sql.Tx, error) {
	if _, bounded := ctx.Deadline(); !bounded && db.Timeout() > 0 {
		defer time.AfterFunc(db.Timeout(), end).Stop()
	}
	return await(ctx, db, func() (*sql.Tx, error) { return db.pool.BeginTx(ctx, options) })
}

// Settings returns an SQL expression that makes PostgreSQL end the transaction, and so free its locks, if its client is
// silent for longer than the timeout, or than atLeast. The settings last for the transaction alone, so they are safe behind a
// pooler. Those for TCP cover a client that vanishes in the middle of a message, when the session does not count as idle.
func (c Conn) Settings(atLeast time.Duration) string {
	const longestKeepAlive = 9 * time.Hour // Linux takes no more.
	limit := min(max(cmp.Or(c.db.Timeout(), time.Minute), atLeast, time.Second), longestKeepAlive)
	settings := fmt.Sprintf("set_config('idle_in_transaction_session_timeout', '%[1]d', TRUE) || set_config('tcp_user_timeout', '%[1]d', TRUE) || "+
		"set_config('tcp_keepalives_idle', '%[2]d', TRUE) || set_config('tcp_keepalives_interval', '1', TRUE)", limit.Milliseconds(), int(limit.Seconds()))
	if c.keepsPlans {
		settings += " || set_config('plan_cache_mode', 'force_generic_plan', TRUE)"
	}
	return settings
}

// keepingPlans asks the connection to keep a transaction's statements prepared, until one has many values.
type keepingPlans struct {
	tx    *sql.Tx
	large bool
}

type keepKey struct{}

func (k *keepingPlans) mark(ctx context.Context, args []any) (context.Context, error) {
	if k.large {
		return ctx, nil
	}
	for _, arg := range args {
		if list, _ := arg.(pq.StringArray); len(list) > longestPrepared {
			k.large = true
			_, err := k.tx.ExecContext(ctx, "SET LOCAL plan_cache_mode = auto")
			return ctx, err
		}
	}
	return context.WithValue(ctx, keepKey{}, len(args) > 0), nil
}

func (k *keepingPlans) ExecContext(ctx context.Context, text string, args ...any) (sql.Result, error) {
	ctx, err := k.mark(ctx, args)
	if err != nil {
		return nil, err
	}
	return k.tx.ExecContext(ctx, text, args...)
}

func (k *keepingPlans) QueryContext(ctx context.Context, text string, args ...any) (*sql.Rows, error) {
	ctx, err := k.mark(ctx, args)
	if err != nil {
		return nil, err
	}
	return k.tx.QueryContext(ctx, text, args...)
}
