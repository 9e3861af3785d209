package database

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
)

// Each folder has one file for each version, in order. A file that has been released never changes.
//
//go:embed migrations
var migrations embed.FS

// migrationLock is the PostgreSQL advisory lock that migrations hold: "canis" in ASCII.
const migrationLock = 0x63616e6973

// Migrate refuses a database whose settings are unsafe, and brings Canis's tables up to date.
func (db *DB) Migrate(ctx context.Context) error {
	files, err := fs.Glob(migrations, db.migrations+"/*.sql")
	if err != nil {
		return err
	}
	if db.options.ReadOnly {
		return db.requireVersion(ctx, len(files))
	}
	err = Retry(ctx, func() error {
		if err := db.checkSettings(db, ctx); err != nil {
			return err
		}
		// Starting on a database that is up to date neither waits for writers nor needs the right to create tables.
		version, err := db.Pool().version(ctx, len(files))
		if err != nil || version == len(files) {
			return err
		}
		return db.Transact(ctx, AnyWrite, func(tx Conn) error { return tx.migrate(ctx, files) })
	})
	if err != nil {
		return err
	}
	return db.CheckSequenceRights(ctx)
}

func (db *DB) requireVersion(ctx context.Context, newest int) error {
	switch version, err := db.Pool().version(ctx, newest); {
	case err != nil, version == newest:
		return err
	case version == 0:
		return errors.New("it has none of Canis's tables")
	default:
		return fmt.Errorf("it is from an older release of Canis (its version is %d, and this release needs %d), and this command changes nothing: "+
			"run canis migrate on it, or on a copy", version, newest)
	}
}

// useOwnSchema makes a migration create its tables beside the others, whose schema need not be the first in the search path.
const useOwnSchema = `SELECT set_config('search_path', CAST(CAST(relnamespace AS regnamespace) AS TEXT), TRUE)
	FROM pg_class WHERE oid = to_regclass('canis_migrations')`

// migrate applies all that is missing in one transaction. The lock belongs to that transaction, so it holds on
// SQLite and through PgBouncer, and a process that is killed leaves neither a lock nor half a schema. Migration
// libraries lock the connection or lease a row, which gives neither.
func (c Conn) migrate(ctx context.Context, files []string) error {
	start := "CREATE TABLE IF NOT EXISTS canis_migrations (version INTEGER PRIMARY KEY)"
	if c.db.Postgres() {
		start = fmt.Sprintf("SELECT %s; SELECT pg_advisory_xact_lock(%d); %s; %s", c.Settings(0), migrationLock, useOwnSchema, start)
	}
	if err := c.Run(ctx, start); err != nil {
		return err
	}
	applied, err := c.version(ctx, len(files))
	if err != nil {
		return err
	}
	// Writers of every release use this table before any other, so none can be half-way and deadlock with the migration.
	if c.db.Postgres() && applied > 0 && applied < len(files) {
		if err := c.Run(ctx, "LOCK TABLE canis_site"); err != nil {
			return err
		}
	}
	for version := applied + 1; version <= len(files); version++ {
		script, err := migrations.ReadFile(files[version-1])
		if err != nil {
			return err
		}
		script = fmt.Appendf(script, "INSERT INTO canis_migrations (version) VALUES (%d);", version)
		if err := c.Run(ctx, string(script)); err != nil {
			return fmt.Errorf("migrating the database to version %d: %w", version, err)
		}
	}
	return nil
}

func (c Conn) version(ctx context.Context, newest int) (version int, err error) {
	var migrated bool
	if err := c.Scan(ctx, c.db.isMigrated, &migrated); err != nil || !migrated {
		return 0, err
	}
	if err := c.Scan(ctx, "SELECT coalesce(max(version), 0) FROM canis_migrations", &version); err != nil {
		return 0, err
	}
	if version > newest {
		return 0, fmt.Errorf("the database is from a newer release of Canis (its version is %d, and this release knows %d): upgrade Canis",
			version, newest)
	}
	return version, nil
}

// checkSQLite refuses a pool on which a deleted object would keep its grants.
func (db *DB) checkSQLite(ctx context.Context) error {
	var on bool
	if err := db.Pool().Scan(ctx, "PRAGMA foreign_keys", &on); err != nil || on {
		return err
	}
	return errors.New("SQLite's foreign keys are off: add _pragma=foreign_keys(1) to the data source name")
}

// checkPostgres is for an app's own pool, or one behind a pooler, whose settings Canis does not change.
func (db *DB) checkPostgres(ctx context.Context) error {
	var standby, jit bool
	if err := db.Pool().Scan(ctx, "SELECT pg_is_in_recovery(), pg_jit_available()", &standby, &jit); err != nil {
		return err
	}
	if standby {
		return ErrStandby
	}
	if jit {
		db.logger().Warn("canis: PostgreSQL's JIT compiler is on, which slows every permission check: " +
			"run ALTER ROLE CURRENT_USER SET jit = off")
	}
	return nil
}
