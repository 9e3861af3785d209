package database_test

import (
	"database/sql"
	"testing"

	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/sqltree"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// borrowed is an app's pool of lib/pq, with one connection and one table.
type borrowed struct {
	t    *testing.T
	pool *sql.DB
	db   *database.DB
}

func borrowLibPQ(t *testing.T, location string) borrowed {
	pool, err := sql.Open("postgres", location)
	if err != nil {
		t.Fatal(err)
	}
	pool.SetMaxOpenConns(1)
	b := borrowed{t, pool, database.Borrow(pool, "postgres", database.Options{})}
	t.Cleanup(func() { _, _ = b.db.Close(), pool.Close() })
	b.exec("CREATE TABLE things (id INTEGER, name TEXT); INSERT INTO things VALUES (1, '10'), (2, '20')")
	if err := b.db.Prepare(t.Context()); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b borrowed) exec(statement string) {
	b.t.Helper()
	if _, err := b.pool.ExecContext(b.t.Context(), statement); err != nil {
		b.t.Fatal(err)
	}
}

// wantHot runs a hot statement twice, and then counts those that the connection keeps.
func (b borrowed) wantHot(after string, prepared int) {
	b.t.Helper()
	for id, want := range map[int]string{1: "10", 2: "20"} {
		q := b.db.Statement()
		q.Hot = true
		var names []string
		if err := reading(&names, sqltree.SQL("SELECT name FROM things WHERE id = ?", sqltree.Arg(id)))(b.t.Context(), b.db.Pool(), q); err != nil {
			b.t.Fatalf("after %s: %v", after, err)
		}
		wantEqual(b.t, "the names after "+after, names, []string{want})
	}
	var count int
	if err := b.pool.QueryRowContext(b.t.Context(), "SELECT count(*) FROM pg_prepared_statements").Scan(&count); err != nil {
		b.t.Fatal(err)
	}
	wantEqual(b.t, "the prepared statements after "+after, count, prepared)
}

func TestAHotStatementOnAnAppsPoolOutlivesWhatTheAppDoes(t *testing.T) {
	t.Parallel()
	b := borrowLibPQ(t, testdb.Postgres(t))
	b.wantHot("the start", 1)
	for _, statement := range []string{"DISCARD ALL", "DEALLOCATE ALL", "ALTER TABLE things ALTER name TYPE INTEGER USING CAST(name AS INTEGER)"} {
		b.exec(statement)
		b.wantHot(statement, 1)
	}
	// That is enough connections for the closed ones to be forgotten.
	for range 25 {
		b.pool.SetMaxIdleConns(0)
		b.pool.SetMaxIdleConns(1)
		b.wantHot("a new connection", 1)
	}
}

func TestNothingIsPreparedOnAnAppsPoolBehindAPooler(t *testing.T) {
	t.Parallel()
	borrowLibPQ(t, testdb.PgBouncer(t, testdb.Postgres(t))+"&binary_parameters=yes").wantHot("the start", 0)
}
