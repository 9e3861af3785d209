// Package testdb gives tests fresh databases on both engines.
package testdb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"testing"

	"entgo.io/ent/dialect/sql/schema"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
)

var shared struct {
	once   sync.Once
	server *Server
	admin  *sql.DB
	err    error
	// strategy is the fast way to copy a database, which before PostgreSQL 15 is the only one.
	strategy  string
	databases atomic.Int64
}

// Main is the TestMain of a package that uses this one. It says whether the tests were shortened, and stops the
// PostgreSQL that they have started.
func Main(m *testing.M, cleanups ...func()) {
	debug.SetGCPercent(400) // Tests make much garbage and keep little.
	code := m.Run()
	reportShortened()
	if shared.server != nil {
		shared.server.Remove()
	}
	for _, cleanup := range cleanups {
		cleanup()
	}
	os.Exit(code)
}

// Each runs a test on an SQLite database and on a PostgreSQL one, given as --db takes them. Neither holds any data, but
// both have Canis's tables already, which saves each test their making.
func Each(t *testing.T, test func(t *testing.T, location string)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, migratedSQLite.SQLite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, MigratedPostgres(t)) })
}

var migratedSQLite = Template{Fill: func(t *testing.T, location string) { check(t, migrate(location)) }}

func migrate(location string) error {
	db, err := database.Open(location, database.Options{})
	if err != nil {
		return err
	}
	return errors.Join(db.Migrate(context.Background()), db.Close())
}

// EachEmpty is Each on databases with no tables.
func EachEmpty(t *testing.T, test func(t *testing.T, location string)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, SQLite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, Postgres(t)) })
}

// SQLite returns the path of a database that does not exist yet. Where it can, that is in memory, as each commit waits for the disk.
func SQLite(t testing.TB) string {
	t.Helper()
	folder, err := os.MkdirTemp(inMemory(), "canis-sqlite-")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	return filepath.Join(folder, "canis.db")
}

// Postgres returns the URL of an empty database on a throw-away server.
func Postgres(t testing.TB) string {
	t.Helper()
	return postgresFrom(t, "template1")
}

// MigratedPostgres is Postgres with Canis's tables.
func MigratedPostgres(t testing.TB) string {
	t.Helper()
	return postgresFrom(t, migrated)
}

// migrated is the template that has Canis's tables.
const migrated = "migrated"

func postgresFrom(t testing.TB, template string) string {
	t.Helper()
	RequirePostgres(t)
	shared.once.Do(func() { shared.err = startShared() })
	if shared.err != nil {
		t.Fatal(shared.err)
	}
	name := fmt.Sprintf("test_%d", shared.databases.Add(1))
	if _, err := shared.admin.Exec("CREATE DATABASE " + name + " TEMPLATE " + template + shared.strategy); err != nil {
		t.Fatal(err)
	}
	return shared.server.URL(name)
}

func startShared() (err error) {
	shared.server, err = NewServer()
	if err != nil {
		return err
	}
	shared.admin, err = sql.Open("postgres", shared.server.URL("postgres"))
	if err != nil {
		return err
	}
	const strategy = "SELECT CASE WHEN current_setting('server_version_num')::INTEGER >= 150000 THEN ' STRATEGY FILE_COPY' ELSE '' END"
	if err := shared.admin.QueryRow(strategy).Scan(&shared.strategy); err != nil {
		return err
	}
	if _, err := shared.admin.Exec("CREATE DATABASE " + migrated); err != nil {
		return err
	}
	return migrate(shared.server.URL(migrated))
}

// RequirePostgres skips the test if PostgreSQL's programs are not installed.
func RequirePostgres(t testing.TB) {
	t.Helper()
	if programs() == "" {
		Skip(t, "PostgreSQL's programs (initdb, postgres) are not installed")
	}
}

// Engine opens an engine for the length of a test.
func Engine(t testing.TB, location string, policy *access.Policy) *engine.Engine {
	t.Helper()
	db, err := database.Open(location, database.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	e, err := engine.New(t.Context(), db, policy)
	if err != nil {
		t.Fatal(err)
	}
	if err := db.Prepare(t.Context()); err != nil {
		t.Fatal(err)
	}
	return e
}

// CopyTables is for creating an app's tables. ent's migration writes to those that it is given, so parallel tests cannot share them.
func CopyTables(t testing.TB, tables []*schema.Table) []*schema.Table {
	t.Helper()
	copies, err := schema.CopyTables(tables)
	if err != nil {
		t.Fatal(err)
	}
	return copies
}

// Connect opens a pool as Canis does, and names its dialect as ent does.
func Connect(location string) (pool *sql.DB, dialectName string, err error) {
	db, err := database.Open(location, database.Options{})
	if err != nil {
		return nil, "", err
	}
	return db.Pools()["main"], db.Dialect().Name(), nil
}
