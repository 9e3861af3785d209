package store

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	entgrant "github.com/canis-graphql/canis/ent/grant"
	enttoken "github.com/canis-graphql/canis/ent/token"
)

// ExpiredGrants returns up to limit grants that expired by a time.
func (s *Store) ExpiredGrants(ctx context.Context, by time.Time, limit int) ([]Grant, error) {
	rows, err := s.ent.Grant.Query().Where(entgrant.ExpiresLTE(by.UnixMicro())).Limit(limit).All(ctx)
	grants := make([]Grant, len(rows))
	for i, row := range rows {
		grants[i] = grantOf(row)
	}
	return grants, err
}

// ExpiredTokens returns the tokens that expired by a time, newest first.
func (s *Store) ExpiredTokens(ctx context.Context, by time.Time) ([]Token, error) {
	rows, err := s.ent.Token.Query().Where(enttoken.ExpiresLTE(by.UnixMicro())).Order(enttoken.ByCreated()).All(ctx)
	tokens := make([]Token, len(rows))
	for i, row := range rows {
		tokens[len(rows)-1-i] = tokenOf(row)
	}
	return tokens, err
}

// Backup writes a snapshot of an SQLite database to a file that does not exist yet, for its owner alone.
func (s *Store) Backup(ctx context.Context, path string) error {
	if s.postgres {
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
	q := s.statement()
	if err := errors.Join(s.exec(ctx, q, "VACUUM INTO "+q.arg(path)), file.Sync(), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// Analyze tells PostgreSQL's planner of a large change at once. Autovacuum would take up to a minute, in which
// plans for empty tables would read whole ones.
func (s *Store) Analyze(ctx context.Context) error {
	if !s.postgres {
		return nil
	}
	return s.exec(ctx, s.statement(), "ANALYZE canis_objects (ref, type, parent_ref), canis_grants (subject, target, gives, organization), canis_audit (id)")
}
