package database

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"time"

	"github.com/canis-graphql/canis/internal/sqltree"
)

// DB runs statements on a pool of connections.
type DB struct {
	product
	pool    *sql.DB
	options Options
	// owned says that the pool was opened here, and not by an app.
	owned bool
	// prepared is nil unless Prepare has been called.
	prepared *prepared
	// keepsPlans says that short transactions ask their connections to keep statements prepared.
	keepsPlans bool
}

// Borrow uses an app's own pool, whose settings it leaves alone. It panics unless sqltree.DialectNamed knows the dialect.
func Borrow(pool *sql.DB, dialectName string, options Options) *DB {
	dialect, err := sqltree.DialectNamed(dialectName)
	if err != nil {
		panic("database: the dialect " + err.Error())
	}
	return &DB{pool: pool, product: products[dialect], options: options}
}

func (db *DB) Dialect() sqltree.Dialect { return db.dialect }

// Postgres and SQLite are for what only one database has or needs. Neither stands for the opposite of the other.
func (db *DB) Postgres() bool { return db.dialect == sqltree.Postgres }
func (db *DB) SQLite() bool   { return db.dialect == sqltree.SQLite }

func (db *DB) Statement() *sqltree.Statement { return sqltree.NewStatement(db.dialect) }

func (db *DB) Timeout() time.Duration { return db.options.Timeout }

func (db *DB) logger() *slog.Logger { return cmp.Or(db.options.Logger, slog.Default()) }

// WithTimeout bounds a context by the timeout, unless it has a deadline of its own.
func (db *DB) WithTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	return withDefaultTimeout(ctx, db.Timeout())
}

// MostWriters is how many transactions may write at once, so that a quarter of the main pool is left to readers.
func (db *DB) MostWriters() int {
	connections := db.options.connections() / 2
	if !db.owned {
		connections = cmp.Or(db.pool.Stats().MaxOpenConnections, connections)
	}
	return max(1, connections*3/4)
}

// Pools names the pools of connections.
func (db *DB) Pools() map[string]*sql.DB {
	pools := map[string]*sql.DB{"main": db.pool}
	if db.owned && db.prepared != nil && db.prepared.pool != db.pool {
		pools["prepared"] = db.prepared.pool
	}
	return pools
}

// Close releases all but a borrowed pool.
func (db *DB) Close() error {
	var faults []error
	if db.owned {
		for _, pool := range db.Pools() {
			faults = append(faults, pool.Close())
		}
	} else if db.prepared != nil {
		faults = append(faults, db.prepared.close())
	}
	return errors.Join(faults...)
}

// await makes a call that takes a connection. While PostgreSQL has none to spare, it waits as it would for a full pool.
func await[T any](ctx context.Context, db *DB, call func() (T, error)) (T, error) {
	for start := time.Now(); ; {
		var result T
		var err error
		if db.Postgres() && !db.owned && !db.isPgx() {
			result, err = untilDone(ctx, call)
		} else {
			result, err = call()
		}
		if err == nil || sqlState(err) != tooManyConnections || time.Since(start) > db.Timeout() || !Pause(ctx, 100*time.Millisecond) {
			return result, err
		}
	}
}

// isPgx reports whether the pool's driver is pgx itself, which ends a call with its context.
func (db *DB) isPgx() bool {
	driver := reflect.TypeOf(db.pool.Driver())
	return driver.Kind() == reflect.Pointer && driver.Elem().PkgPath() == "github.com/jackc/pgx/v5/stdlib"
}

// untilDone returns when the context ends, even if the call does not: an app's pool may be plain lib/pq, which waits
// for ever on a silent connection. database/sql closes whatever such a call returns later.
func untilDone[T any](ctx context.Context, call func() (T, error)) (T, error) {
	type outcome struct {
		result T
		err    error
	}
	done := make(chan outcome, 1)
	go func() {
		result, err := call()
		done <- outcome{result, err}
	}()
	select {
	case o := <-done:
		return o.result, o.err
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}

// withDefaultTimeout leaves alone a context that has a deadline of its own.
func withDefaultTimeout(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	if _, bounded := ctx.Deadline(); bounded || timeout == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, timeout)
}

// Backup writes a snapshot of an SQLite database to a file that does not exist yet, for its owner alone.
func (db *DB) Backup(ctx context.Context, path string) error {
	if !db.SQLite() {
		return errors.New("this copies SQLite databases; back up PostgreSQL with pg_dump --format=custom")
	}
	// SQLite would read a name such as file:copy.db as a URI, and write another file.
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600) //nolint:gosec // The user names the file.
	if err != nil {
		return err
	}
	if err := errors.Join(db.Pool().Run(ctx, "VACUUM INTO ?", path), file.Sync(), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// Analyze tells PostgreSQL's planner of a large change at once. Autovacuum would take up to a minute, in which
// plans for empty tables would read whole ones.
func (db *DB) Analyze(ctx context.Context) error {
	if !db.Postgres() {
		return nil
	}
	return db.Pool().Run(ctx, "ANALYZE canis_objects (ref, type, parent_ref), canis_grants (subject, target, gives, organization), canis_audit (id)")
}
