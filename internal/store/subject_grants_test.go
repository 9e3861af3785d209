package store_test

import (
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestHoldersTakesTheSameStatementsForAnyNumberOfGrants(t *testing.T) {
	const teams, customers = 40, 2000
	data := tenants()
	data.objects("", "user:one", "user:many")
	data.grant("user:one", "reader", "customer:b")
	member := access.Ref("user:many")
	for n := range teams {
		data.objects("organization:a", ref("team", n))
		data.grant(member, []string{"member", "a/joiner"}[n%2], ref("team", n))
		member = ref("team", n)
	}
	data.grant(member, "member", ref("team", 0))
	for n := range customers {
		data.objects("organization:sub", ref("customer", n))
		data.grant(ref("team", n%teams), "sub/clerk", ref("customer", n))
	}
	testdb.Each(t, func(t *testing.T, location string) {
		data.into(t, location)
		db, dialect, statements := testdb.Counted(t, location)
		s := must(engine.New(t.Context(), database.Borrow(db, dialect, database.Options{}), policy))
		for _, c := range []struct {
			subjects           []access.Ref
			grants, statements int
		}{
			{[]access.Ref{"user:one"}, 1, 1},
			{[]access.Ref{"user:many"}, teams + 1 + customers, 1},
			{[]access.Ref{"user:many", "user:one", "user:one", "user:missing"}, teams + 1 + customers + 1, 1},
			// This user has a role of the organization above its target's.
			{[]access.Ref{"user:élan"}, 2, 2},
			{[]access.Ref{"user:élan", "user:many"}, teams + 1 + customers + 2, 2},
		} {
			statements()
			grants := 0
			for _, holder := range must(s.LoadSubjects(t.Context(), c.subjects)) {
				grants += len(holder.Grants)
			}
			if run := len(statements()); grants != c.grants || run != c.statements {
				t.Errorf("%s: %d grants in %d statements, want %d in %d", c.subjects, grants, run, c.grants, c.statements)
			}
		}
	})
}
