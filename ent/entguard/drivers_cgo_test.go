//go:build cgo

package entguard_test

import (
	"database/sql"
	"testing"

	_ "github.com/mattn/go-sqlite3"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMattnsErrorsAreRecognized(t *testing.T) {
	t.Parallel()
	location := testdb.SQLite(t)
	db, err := sql.Open("sqlite3", "file:"+location+"?_fk=1&_journal_mode=WAL&_busy_timeout=0&_txlock=immediate")
	must(t, err)
	a := openOn(t, db, "sqlite3", location, fixture.DocsApp)
	a.populate()
	writer, err := db.Begin()
	must(t, err)
	_, err = a.canis.Grant(a.system(), grantOf("user:cy", "reader", "folder:111"))
	fails(t, err, access.Unavailable, "busy")
	must(t, writer.Rollback())
	a.grant("user:cy", "reader", "folder:111")
	want(t, "docs", titles(a.Doc.Query().AllX(a.as("cy"))), "[d1 d2]")
}
