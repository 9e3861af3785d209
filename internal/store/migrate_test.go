package store_test

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	entmigrate "github.com/canis-graphql/canis/ent/migrate"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func column(t *testing.T, db *sql.DB, query string, args ...any) (values []string) {
	t.Helper()
	rows := must(db.QueryContext(t.Context(), query, args...))
	defer rows.Close()
	for rows.Next() {
		var value string
		check(t, rows.Scan(&value))
		values = append(values, value)
	}
	check(t, rows.Err())
	slices.Sort(values)
	return values
}

func TestManyOpenAFreshDatabaseAtOnce(t *testing.T) {
	for range 3 {
		testdb.EachEmpty(t, func(t *testing.T, location string) {
			var openers sync.WaitGroup
			start := make(chan struct{})
			for range 12 {
				db, dialect, _ := testdb.Counted(t, location)
				openers.Go(func() {
					<-start
					if _, err := engine.New(t.Context(), database.Borrow(db, dialect, database.Options{}), policy); err != nil {
						t.Error(err)
					}
				})
			}
			close(start)
			openers.Wait()
			db, _, _ := testdb.Counted(t, location)
			equal(t, "the site's rows", column(t, db, "SELECT turns FROM canis_site"), "0")
		})
	}
}

func TestOpeningAgainOnlyReads(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, location string) {
		tenants().into(t, location)
		db, dialect, statements := testdb.Counted(t, location)
		s := must(engine.New(t.Context(), database.Borrow(db, dialect, database.Options{}), policy))
		for _, statement := range statements() {
			if !strings.HasPrefix(statement, "SELECT ") && statement != "PRAGMA foreign_keys" {
				t.Errorf("opening ran %s", statement)
			}
		}
		equal(t, "the path", must(s.Path(t.Context(), "invoice:9")), "invoice:9", "customer:b", "organization:a", "site")
	})
}

func TestADatabaseFromANewerReleaseIsRefused(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, location string) {
		testdb.Engine(t, location, policy)
		db, dialect, _ := testdb.Counted(t, location)
		must(db.ExecContext(t.Context(), "INSERT INTO canis_migrations (version) SELECT max(version) + 1 FROM canis_migrations"))
		_, err := engine.New(t.Context(), database.Borrow(db, dialect, database.Options{}), policy)
		wantError(t, "opening", err, "newer release", "upgrade")
	})
}

func TestAFailedMigrationLeavesNothing(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, location string) {
		db, dialect, _ := testdb.Counted(t, location)
		must(db.ExecContext(t.Context(), "CREATE TABLE canis_audit (id INTEGER)"))
		_, err := engine.New(t.Context(), database.Borrow(db, dialect, database.Options{}), policy)
		wantError(t, "opening", err, "version 1", "canis_audit")
		must(db.ExecContext(t.Context(), "DROP TABLE canis_audit"))
		_, err = engine.New(t.Context(), database.Borrow(db, dialect, database.Options{}), policy)
		check(t, err)
	})
}

func TestSQLiteWithoutForeignKeysIsRefused(t *testing.T) {
	db := must(sql.Open("sqlite", testdb.SQLite(t)))
	defer db.Close()
	_, err := engine.New(t.Context(), database.Borrow(db, "sqlite3", database.Options{}), policy)
	wantError(t, "opening", err, "foreign_keys(1)")
}

func TestEntAndTheMigrationsAgree(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, location string) {
		testdb.Engine(t, location, policy)
		db, _, _ := testdb.Counted(t, location)
		query := `SELECT m.name || '.' || c.name || CASE WHEN c."notnull" OR c.pk THEN ' NO' ELSE ' YES' END
			FROM sqlite_master m, pragma_table_info(m.name) c WHERE m.type = 'table' AND m.name LIKE 'canis%'`
		if database.IsPostgres(location) {
			query = "SELECT table_name || '.' || column_name || ' ' || is_nullable FROM information_schema.columns WHERE table_name LIKE 'canis%'"
		}
		want := []string{
			"canis_migrations.version NO", "canis_app_types.type NO", "canis_site.id NO", "canis_site.turns NO", "canis_site.policy_hash NO", "canis_audit.txid YES",
			"canis_app_access.type NO", "canis_app_attributes.type NO", "canis_attributes.object NO", "canis_attributes.name NO", "canis_attributes.value NO",
			"canis_attributes.kind NO", "canis_attributes.number YES",
		}
		for _, table := range entmigrate.Tables {
			for _, c := range table.Columns {
				want = append(want, fmt.Sprintf("%s.%s %s", table.Name, c.Name, map[bool]string{true: "YES", false: "NO"}[c.Nullable]))
			}
		}
		slices.Sort(want)
		equal(t, "the columns, and whether they may be null", column(t, db, query), want...)
	})
}

func TestTheDatabaseItselfKeepsTheConstraints(t *testing.T) {
	const (
		grant  = "INSERT INTO canis_grants (subject, subject_object, target, target_object, gives, stored_role, target_type) VALUES (%s, 'invoice')"
		object = "INSERT INTO canis_objects (ref, type, parent_ref, email, email_key, name, search, profile, profiles, service) " +
			"VALUES (%s, '', '', '', '[]', FALSE)"
	)
	testdb.EachEmpty(t, func(t *testing.T, location string) {
		tenants().into(t, location)
		db, _, _ := testdb.Counted(t, location)
		for _, c := range []struct{ what, statement, values, refusal string }{
			{"a sound grant", grant, "'user:ana', 'user:ana', 'invoice:10', 'invoice:10', 'a/payer', 'a/payer'", ""},
			{"a second such grant", grant, "'user:ana', 'user:ana', 'invoice:10', 'invoice:10', 'a/payer', 'a/payer'", "unique"},
			{"a missing target", grant, "'user:ana', 'user:ana', 'invoice:0', 'invoice:0', 'reader', NULL", "foreign key"},
			{"a missing subject", grant, "'user:0', 'user:0', 'invoice:9', 'invoice:9', 'reader', NULL", "foreign key"},
			{"a missing role", grant, "'user:ana', 'user:ana', 'invoice:9', 'invoice:9', 'a/none', 'a/none'", "foreign key"},
			{"a key to another target", grant, "'user:ana', 'user:ana', 'invoice:0', 'invoice:9', 'reader', NULL", "check"},
			{"a sound user", object, "'user:1', 'user', NULL, 'One@example.com', 'one@example.com'", ""},
			{"a taken ref", object, "'user:1', 'user', NULL, NULL, NULL", "unique"},
			{"a taken address", object, "'user:2', 'user', NULL, 'ANA@example.com', 'ana@example.com'", "unique"},
			{"an address without its key", object, "'user:2', 'user', NULL, 'ana@example.com', NULL", "check"},
			{"a missing parent", object, "'invoice:2', 'invoice', 'customer:0', NULL, NULL", "foreign key"},
			{"its own parent", object, "'organization:2', 'organization', 'organization:2', NULL, NULL", "check"},
			{"a class as an object", object, "'invoice:*', 'invoice', NULL, NULL, NULL", "check"},
			{"another type", object, "'invoice:2', 'user', NULL, NULL, NULL", "check"},
			{"orphans", "DELETE FROM canis_objects WHERE ref = %s", "'customer:b'", "foreign key"},
			{"deleting a subject and a target", "DELETE FROM canis_objects WHERE ref IN (%s)", "'user:ana', 'team:a'", ""},
			{"deleting a role", "DELETE FROM canis_roles WHERE key = %s", "'a/payer'", ""},
		} {
			_, err := db.ExecContext(t.Context(), fmt.Sprintf(c.statement, c.values))
			if c.refusal != "" {
				wantError(t, c.what, err, c.refusal)
			} else if err != nil {
				t.Errorf("%s: %v", c.what, err)
			}
		}
		equal(t, "the grants left", column(t, db, "SELECT subject || ' ' || target FROM canis_grants"), "user:root site", "user:élan customer:other")
	})
}

func TestAnSQLiteFileHasExactlyTheNameGiven(t *testing.T) {
	names := []string{"two words.db", "100%25.db", "a#b.db", "a&b=c.db", "été.db", "-"}
	if runtime.GOOS != "windows" {
		names = append(names, "a?mode=memory", "file:a.db", `a\b.db`)
	}
	for _, name := range names {
		t.Chdir(t.TempDir())
		db, dialect, _ := testdb.Counted(t, name)
		must(engine.New(t.Context(), database.Borrow(db, dialect, database.Options{}), policy))
		equal(t, "the journal of "+name, column(t, db, "PRAGMA journal_mode"), "wal")
		check(t, db.Close())
		equal(t, "the files", must(filepath.Glob("*")), name)
		if must(os.Stat(name)).Size() == 0 {
			t.Errorf("%s is empty", name)
		}
	}
}
