package tracker_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestASubscriptionSleepsThroughAnotherWorkspacesChanges(t *testing.T) {
	t.Parallel()
	seeded.Each(t, func(t *testing.T, location string) {
		db, dialect, statements := testdb.Recorded(t, location)
		s := start(t, location, tracker.Config{DB: db, Dialect: dialect})
		as := func(user string) context.Context { return s.Canis.AsUser(t.Context(), tracker.Key(user).String(), "") }
		apitest.Sleepers{
			T: t, Statements: statements, Users: []context.Context{as("Ana"), as("Bob"), as("Cy")}, Concerned: as("Fay"),
			Change: func(round int) {
				must(t, s.Client.Team.Create().SetName("New").SetWorkspaceID(tracker.Key("Birch")).Exec(s.system()))
				role := []string{"guest", "member"}[round%2]
				mutation("Dee", fmt.Sprintf(`setRole(workspaceID: "<Workspace Birch>", userID: "<User Fay>", role: %s) { role }`, role))(s)
			},
		}.WantUndisturbed()
	})
}
