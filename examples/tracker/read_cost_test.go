package tracker_test

import (
	"strings"
	"testing"

	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// cost is what a request sends to the database, with the app's own statements and without BEGIN and COMMIT.
type cost struct{ statements, bytes int }

// These are the four requests of the benchmark, from a member whom the cache knows.
func TestTheStatementsOfAMembersRequests(t *testing.T) {
	t.Parallel()
	seeded.Each(t, func(t *testing.T, location string) {
		db, dialect, statements := testdb.Counted(t, location)
		s := start(t, location, tracker.Config{DB: db, Dialect: dialect})
		s.exec("UPDATE tickets SET owner_id = '<Bob>' WHERE id = '<T-1017>'")
		for _, c := range []struct {
			query                string
			onSQLite, onPostgres cost
		}{
			{`{ tickets(first: 50, orderBy: {field: KEY}) { edges { node { id key title } } } }`, cost{2, 2200}, cost{2, 2700}},
			{`{ tickets(first: 50, orderBy: {field: KEY}) { totalCount edges { node { id key title project { id name } assignee { id name } } } } }`, cost{5, 3200}, cost{5, 3700}},
			{`{ node(id: "<Ticket T-1019>") { ... on Ticket { id key title } } }`, cost{2, 2200}, cost{2, 2700}},
			{`mutation { updateTicket(id: "<Ticket T-1017>", input: {title: "New"}) { id key title } }`, cost{4, 3000}, cost{4, 3600}},
		} {
			s.as("Bob").OK(withIDs(c.query))
			statements()
			s.as("Bob").OK(withIDs(c.query))
			run, want := statements(), c.onSQLite
			if database.IsPostgres(location) {
				want = c.onPostgres
			}
			// The size may shrink a little unnoticed.
			if size := len(strings.Join(run, "")); len(run) != want.statements || size > want.bytes || size < want.bytes*9/10 {
				t.Errorf("%s\ntakes %d statements of %d bytes, want %+v:\n%s", c.query, len(run), size, want, strings.Join(run, "\n"))
			}
		}
	})
}
