package database

import (
	"context"
	"fmt"

	"github.com/lib/pq"
)

// CheckSequenceRights refuses a role that may write the audit log, but whose every change would fail for want of a right on
// a sequence. A role that only reads needs none.
func (db *DB) CheckSequenceRights(ctx context.Context) error {
	if !db.Postgres() {
		return nil
	}
	const text = `SELECT quote_ident(current_user), coalesce(string_agg(CAST(CAST(name AS regclass) AS TEXT), ', '), '')
		FROM unnest(ARRAY[pg_get_serial_sequence('canis_audit', 'id'), pg_get_serial_sequence('canis_grants', 'id'), 'canis_audit_shown']) name
		WHERE has_table_privilege('canis_audit', 'INSERT')
			AND NOT (has_sequence_privilege(name, 'SELECT') AND has_sequence_privilege(name, 'UPDATE'))`
	var role, sequences string
	if err := db.Pool().Scan(ctx, text, &role, &sequences); err != nil || sequences == "" {
		return err
	}
	return fmt.Errorf("the database role lacks rights that changes need: as the tables' owner, run GRANT SELECT, UPDATE ON SEQUENCE %s TO %s",
		sequences, role)
}

// OpenWriters lists the roles that may write one of Canis's tables, though they stand for anybody: PUBLIC, and those as which
// a REST API such as Supabase's or PostgREST runs its callers' requests. One that bypasses row security is for trusted services.
func (db *DB) OpenWriters(ctx context.Context) ([]string, error) {
	if !db.Postgres() {
		return nil, nil
	}
	const text = `SELECT ARRAY(
		SELECT CASE WHEN name = 'public' THEN 'PUBLIC' ELSE CAST(name AS TEXT) END FROM (
			SELECT CAST('public' AS NAME) AS name
			UNION
			SELECT rolname FROM pg_roles
			WHERE rolname <> current_user AND NOT rolbypassrls AND (rolname IN ('anon', 'anonymous', 'authenticated', 'web_anon')
				OR oid IN (SELECT roleid FROM pg_auth_members WHERE member = to_regrole('authenticator')))
		) roles
		WHERE EXISTS (
			SELECT FROM pg_class
			WHERE relkind = 'r' AND starts_with(relname, 'canis_')
				AND relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = CAST('canis_site' AS regclass))
				AND has_schema_privilege(name, relnamespace, 'USAGE')
				AND (has_table_privilege(name, oid, 'DELETE, TRUNCATE') OR has_any_column_privilege(name, oid, 'INSERT, UPDATE'))
		) ORDER BY 1)`
	var roles pq.StringArray
	err := db.Pool().Scan(ctx, text, &roles)
	return roles, err
}
