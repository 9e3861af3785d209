package testdb

import (
	"fmt"
	"os"
	"path"
	"strings"
	"sync"
	"testing"

	"github.com/canis-graphql/canis/internal/database"
)

// Template is a database that is filled once for a package's tests, and copied for each.
type Template struct {
	// Fill gets a database with no data. What it opens is cut off once it returns.
	Fill func(t *testing.T, location string)

	sqliteOnce, postgresOnce sync.Once
	sqlite                   []byte
	postgres                 string
}

// Each is the package's Each, on copies.
func (tp *Template) Each(t *testing.T, test func(t *testing.T, location string)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, tp.SQLite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, tp.Postgres(t)) })
}

// Alternately is the package's Alternately, on copies.
func (tp *Template) Alternately(t *testing.T, turn int, test func(t *testing.T, location string)) {
	t.Helper()
	alternately(t, turn, tp.SQLite, tp.Postgres, test)
}

func (tp *Template) SQLite(t *testing.T) string {
	t.Helper()
	tp.sqliteOnce.Do(func() {
		filled, whole := SQLite(t), SQLite(t)
		tp.Fill(t, filled)
		db, err := database.Open(filled, database.Options{})
		check(t, err)
		defer db.Close()
		check(t, db.Backup(t.Context(), whole))
		tp.sqlite, err = os.ReadFile(whole)
		check(t, err)
	})
	if tp.sqlite == nil {
		t.Fatal("the template could not be filled")
	}
	location := SQLite(t)
	check(t, os.WriteFile(location, tp.sqlite, 0o600))
	return location
}

func (tp *Template) Postgres(t *testing.T) string {
	t.Helper()
	RequirePostgres(t)
	tp.postgresOnce.Do(func() {
		filled := MigratedPostgres(t)
		tp.Fill(t, filled)
		name, _, _ := strings.Cut(path.Base(filled), "?")
		// A database with a connection cannot be copied.
		_, err := shared.admin.Exec(fmt.Sprintf(`ALTER DATABASE %[1]s ALLOW_CONNECTIONS false;
			SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '%[1]s'`, name))
		check(t, err)
		tp.postgres = name
	})
	if tp.postgres == "" {
		t.Fatal("the template could not be filled")
	}
	return postgresFrom(t, tp.postgres)
}

func check(t *testing.T, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}
