package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// BEGIN and COMMIT are not counted. So on PostgreSQL, four statements are six round trips: the reading of the log, BEGIN,
// the lock, all reads, all writes, and COMMIT.
func TestTheStatementsOfAGrantAndARevocation(t *testing.T) {
	onStrangers(t, func(t *testing.T, site *apitest.Site, _ string) {
		site.Import(grants("user:zoe doc.read organization:b"))
		bo := site.As("bo")
		for _, c := range []struct {
			change, gives        string
			onPostgres, onSQLite int
		}{
			{"grant", `permission: "doc.read"`, 4, 8},
			{"revoke", `permission: "doc.read"`, 4, 7},
			{"grant", `role: "b/reader"`, 4, 9},
			{"revoke", `role: "b/reader"`, 5, 9}, // The watch on the last owner reads a stored role again.
		} {
			// This changes nothing, but the cache learns his token, his permissions and the target's tenant.
			bo.OK(`mutation { revoke(input: {subject: "user:ana", permission: "doc.read", target: "doc:b"}) { changed } }`)
			site.Statements()
			query := fmt.Sprintf(`mutation { %s(input: {subject: "user:zoe", %s, target: "doc:b"}) { changed } }`, c.change, c.gives)
			bo.Want(query, fmt.Sprintf(`{%q: {"changed": true}}`, c.change))
			want := c.onPostgres
			if site.Engine.Store.Database().SQLite() {
				want = c.onSQLite
			}
			if run := site.Statements(); len(run) != want {
				t.Errorf("%s took %d statements, want %d:\n%s", query, len(run), want, strings.Join(run, "\n"))
			}
		}
	})
}
