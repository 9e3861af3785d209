package graph_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/canistest"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const paidPlanPolicy = `
version: 1
objects:
  organization: {attributes: {plan: string}}
  report: {parent: organization, operations: [read]}
conditions:
  paid: {type: organization, label: on a paid plan, where: {plan: [pro]}}
restrictions:
  - {permissions: [report.*], only_if: paid}
roles:
  owner: {scope: organization, permissions: ["*", grant.escalate]}
`

// onPaidPlans has the organizations a and b, and the users eve and flo.
func onPaidPlans(t *testing.T, test func(t *testing.T, site *canistest.Site, load func(lines string), statements func() []testdb.Statement)) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		db, dialect, statements := testdb.Recorded(t, location)
		site := canistest.Open(t, canis.Config{Policy: apitest.Policy(t, paidPlanPolicy), DB: db, Dialect: dialect})
		load := func(lines string) {
			if err := site.Import(site.System(), "test.jsonl", strings.NewReader(lines)); err != nil {
				t.Fatal(err)
			}
		}
		load(`{"kind":"object","id":"organization:a"}
			{"kind":"object","id":"organization:b"}
			{"kind":"object","id":"user:eve"}
			{"kind":"object","id":"user:flo"}`)
		test(t, site, load, statements)
	})
}

func TestASubscriptionSleepsThroughAnotherTenantsPlan(t *testing.T) {
	onPaidPlans(t, func(t *testing.T, site *canistest.Site, load func(string), statements func() []testdb.Statement) {
		load(`{"kind":"grant","subject":"user:eve","role":"owner","target":"organization:a"}
			{"kind":"grant","subject":"user:flo","role":"owner","target":"organization:b"}`)
		apitest.Sleepers{
			T: t, Statements: statements, Users: []context.Context{site.As("eve"), site.As("eve")}, Concerned: site.As("flo"),
			Change: func(round int) {
				load(fmt.Sprintf(`{"kind":"object","id":"organization:b","attributes":{"plan":%q}}
					{"kind":"object","id":"team:t%d","parent":"organization:b"}`, []string{"pro", "free"}[round%2], round))
			},
		}.WantUndisturbed()
	})
}

// Each change commits just after the watch has read the permissions, which is the worst moment.
func TestAWatchIsSignalledByAChangeThatDoesNotNameItsUser(t *testing.T) {
	const (
		newPlan  = `{"kind":"object","id":"organization:b","attributes":{"plan":"pro"}}`
		newTeam  = `{"kind":"object","id":"team:new","parent":"organization:a"}`
		teamMove = `{"kind":"object","id":"team:t","parent":"organization:b"}`
	)
	for _, c := range []struct{ permission, target, change string }{
		{"report.read", "organization:b", newPlan},
		{"report.read", "organization:*", newPlan},
		{"team.read", "team:*", newTeam},
		{"team.member", "organization:a", newTeam},
		{"team.member", "organization:*", newTeam},
		{"team.member", "site", newTeam},
		{"team.member", "organization:a", teamMove},
	} {
		t.Run(c.permission+" on "+c.target, func(t *testing.T) {
			onPaidPlans(t, func(t *testing.T, site *canistest.Site, load func(string), _ func() []testdb.Statement) {
				load(fmt.Sprintf(`{"kind":"object","id":"team:t","parent":"organization:a"}
					{"kind":"grant","subject":"user:eve","permission":%q,"target":%q}`, c.permission, c.target))
				ctx := site.As("eve")
				e := request.Engine(ctx)
				if err := e.Ping(ctx); err != nil { // Once the log has been read, no earlier change gives a signal.
					t.Fatal(err)
				}
				watch := e.Watch(ctx, "user:eve")
				<-watch.Signals
				if err := watch.Follow(ctx, func() ([]access.Ref, error) { load(c.change); return nil, nil }); err != nil {
					t.Fatal(err)
				}
				select {
				case <-watch.Signals:
				case <-time.After(time.Minute):
					t.Errorf("no signal came after %s", c.change)
				}
			})
		})
	}
}

func TestAWatchFollowsAUserWhoHasBeenSuspended(t *testing.T) {
	onPaidPlans(t, func(t *testing.T, site *canistest.Site, load func(string), _ func() []testdb.Statement) {
		load(`{"kind":"grant","subject":"user:eve","permission":"team.member","target":"site"}
			{"kind":"object","id":"user:eve","suspended":true}`)
		ctx := site.System()
		if err := request.Engine(ctx).Watch(ctx, "user:eve").Follow(ctx, func() ([]access.Ref, error) { return nil, nil }); err != nil {
			t.Error(err)
		}
	})
}
