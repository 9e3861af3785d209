package database

import (
	"context"
	"errors"
	"os"
	"path/filepath"
)

// Backup writes a snapshot of an SQLite database to a file that does not exist yet, for its owner alone.
func (db *DB) Backup(ctx context.Context, path string) error {
	if db.postgres {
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
	if !db.postgres {
		return nil
	}
	return db.Pool().Run(ctx, "ANALYZE canis_objects (ref, type, parent_ref), canis_grants (subject, target, gives, organization), canis_audit (id)")
}
