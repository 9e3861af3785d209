package store

import (
	"context"

	"github.com/canis-graphql/canis/internal/sqltree"
)

// foreignKeys selects the statements that drop and add each key of the three tables that a load fills. It selects none if the
// site has more than its first operator, or if a table is another role's.
const foreignKeys = `SELECT
		format('ALTER TABLE %s DROP CONSTRAINT %I;', conrelid::regclass, conname),
		format('ALTER TABLE %s ADD CONSTRAINT %I %s;', conrelid::regclass, conname, pg_get_constraintdef(oid))
	FROM pg_constraint
	WHERE contype = 'f' AND conrelid IN ('canis_objects'::regclass, 'canis_grants'::regclass, 'canis_audit'::regclass)
		AND NOT EXISTS (SELECT FROM canis_objects OFFSET 1)
		AND (SELECT bool_and(pg_has_role(relowner, 'USAGE')) FROM pg_class WHERE oid IN
			('canis_objects'::regclass, 'canis_grants'::regclass, 'canis_audit'::regclass, 'canis_roles'::regclass))
	ORDER BY oid`

// Load runs a large write that has the whole site, and deletes nothing. PostgreSQL checks a foreign key far faster all at once,
// when it is added, than row by row. So the keys are dropped meanwhile, within the transaction. That stops all readers, so it
// is done only on a site that nobody uses yet.
func (s *Store) Load(ctx context.Context, write func() error) error {
	if !s.db.Postgres() || !s.attempts.alone || s.app != nil || len(s.unseen) > 0 {
		return write()
	}
	var drop, add, dropAll, addAll string
	err := s.each(ctx, s.query(), sqltree.SQL(foreignKeys), func() {
		dropAll += drop
		addAll += add
	}, &drop, &add)
	if err != nil {
		return err
	}
	if dropAll == "" {
		return write()
	}
	if err := s.tx.Run(ctx, dropAll); err != nil {
		return err
	}
	if err := write(); err != nil {
		return err
	}
	return s.tx.Run(ctx, addAll)
}
