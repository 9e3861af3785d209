package entguard_test

import (
	"database/sql"
	"fmt"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// pgx keeps each text prepared, so one with a value in it would push out the app's own.
func TestTheSameWorkPreparesNoMoreStatementsOnPgx(t *testing.T) {
	t.Parallel()
	location := testdb.Postgres(t)
	db, err := sql.Open("pgx", location+"&jit=off")
	must(t, err)
	a := openOn(t, db, "postgres", location, fixture.DocsApp)
	a.populate()
	db.SetMaxOpenConns(1)
	work := func(from, to int) string {
		for n := from; n < to; n++ {
			name := fmt.Sprint("p", n)
			a.Person.Create().SetID(name).ExecX(a.system())
			a.Folder.Create().SetID(1000 + n).SetName(name).SetTenant(101).ExecX(a.as("ana"))
			a.Doc.Create().SetID(id(n)).SetFolderID(1000 + n).ExecX(a.as("ana"))
			a.grant(access.Ref("user:"+name), "reader", access.Ref(fmt.Sprint("folder:", 1000+n)))
			want(t, "the reader's docs", a.Doc.Query().CountX(a.as(name)), "1")
			a.api("root").OK(fmt.Sprintf(`{ auditLog(first: %[2]d) { nodes { inviter names { name } } }
				objects(subject: "user:%[1]s", anyOf: ["doc.read"], type: "doc", first: %[2]d) { totalCount nodes { id } } }`, name, n))
			a.Doc.DeleteOneID(id(n)).ExecX(a.as("ana"))
		}
		return fmt.Sprint(a.stored("SELECT CAST(count(*) AS TEXT) FROM pg_prepared_statements"))
	}
	// A short list has a few texts, by its length.
	warm := work(10, 28)
	want(t, "the prepared statements", work(28, 38), warm)
}
