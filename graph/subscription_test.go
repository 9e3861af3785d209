package graph_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/canistest"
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

func TestASubscriptionSleepsThroughAnotherTenantsPlan(t *testing.T) {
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
			{"kind":"object","id":"user:sleeper"}
			{"kind":"object","id":"user:buyer"}
			{"kind":"grant","subject":"user:sleeper","role":"owner","target":"organization:a"}
			{"kind":"grant","subject":"user:buyer","role":"owner","target":"organization:b"}`)
		apitest.Sleepers{
			T: t, Statements: statements, Users: []context.Context{site.As("sleeper"), site.As("sleeper")}, Concerned: site.As("buyer"),
			Change: func(round int) {
				load(fmt.Sprintf(`{"kind":"object","id":"organization:b","attributes":{"plan":%q}}
					{"kind":"object","id":"team:t%d","parent":"organization:b"}`, []string{"pro", "free"}[round%2], round))
			},
		}.WantUndisturbed()
	})
}
