package store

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

// migrate applies all that is missing in one transaction. The lock belongs to that transaction, so it holds on
// SQLite and through PgBouncer, and a process that is killed leaves neither a lock nor half a schema. Migration
// libraries lock the connection or lease a row, which gives neither.
func (s *Store) migrate(ctx context.Context) error {
	folder := "migrations/sqlite/"
	if s.postgres {
		folder = "migrations/postgres/"
	}
	files, err := fs.Glob(migrations, folder+"*.sql")
	if err != nil {
		return err
	}
	if err := s.requireForeignKeys(ctx); err != nil {
		return err
	}
	// Starting on a database that is up to date neither waits for writers nor needs the right to create tables.
	if version, err := s.version(ctx, len(files)); err != nil || version == len(files) {
		return err
	}
	return s.transact(ctx, func(tx *Store) error {
		if s.postgres {
			if err := tx.exec(ctx, tx.statement(), s.limitSilence(s.db.Timeout())+fmt.Sprintf("SELECT pg_advisory_xact_lock(%d)", migrationLock)); err != nil {
				return err
			}
		}
		const create = "CREATE TABLE IF NOT EXISTS canis_migrations (version INTEGER PRIMARY KEY)"
		if err := tx.exec(ctx, tx.statement(), create); err != nil {
			return err
		}
		version, err := tx.version(ctx, len(files))
		for ; err == nil && version < len(files); version++ {
			err = tx.apply(ctx, files[version], version+1)
		}
		return err
	})
}

func (s *Store) apply(ctx context.Context, file string, version int) error {
	script, err := migrations.ReadFile(file)
	if err != nil {
		return err
	}
	script = fmt.Appendf(script, "INSERT INTO canis_migrations (version) VALUES (%d);", version)
	if err := s.exec(ctx, s.statement(), string(script)); err != nil {
		return fmt.Errorf("migrating the database to version %d: %w", version, err)
	}
	return nil
}

func (s *Store) version(ctx context.Context, newest int) (version int, err error) {
	exists := "SELECT count(*) > 0 FROM sqlite_master WHERE name = 'canis_migrations'"
	if s.postgres {
		exists = "SELECT to_regclass('canis_migrations') IS NOT NULL"
	}
	var migrated bool
	if err := s.each(ctx, s.statement(), exists, func() {}, &migrated); err != nil || !migrated {
		return 0, err
	}
	err = s.each(ctx, s.statement(), "SELECT coalesce(max(version), 0) FROM canis_migrations", func() {}, &version)
	if version > newest {
		return 0, fmt.Errorf("the database is from a newer release of Canis (its version is %d, and this release knows %d): upgrade Canis",
			version, newest)
	}
	return version, err
}

// requireForeignKeys refuses an SQLite pool on which a deleted object would keep its grants.
func (s *Store) requireForeignKeys(ctx context.Context) error {
	if s.postgres {
		return nil
	}
	var on bool
	if err := s.each(ctx, s.statement(), "PRAGMA foreign_keys", func() {}, &on); err != nil || on {
		return err
	}
	return errors.New("SQLite's foreign keys are off: add _pragma=foreign_keys(1) to the data source name")
}
