package graph_test

import (
	"fmt"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestExplainSaysWhoIsSuspendedToThoseWhoMayReadThem(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		ask := func(p person, subject, target string, want bool) {
			t.Helper()
			p.Want(fmt.Sprintf(`{ explain(subject: %q, permission: "invoice.pay", target: %q) { allowed suspended } }`, subject, target),
				fmt.Sprintf(`{"explain": {"allowed": false, "suspended": %t}}`, want))
		}
		w.root.does(`suspendUser(id: "user:ana")`)
		w.Import(grants("user:zoe grant.read organization:toms"))
		ask(w.root, "user:ana", "invoice:t", true)
		ask(w.tom, "user:ana", "invoice:t", true)
		// To Bob she is a stranger, and Zoe reads grants but no users.
		ask(w.bob, "user:ana", "customer:b", false)
		ask(w.zoe, "user:ana", "invoice:t", false)
		for _, other := range []string{"user:gus", "user:missing", "team:crew", "everyone"} {
			ask(w.root, other, "invoice:t", false)
		}
	})
}

func TestExplainDoesNotSayThatAUserWhomARestrictionHidesIsSuspended(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		site := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, `
objects: {user: {attributes: {unlisted: bool}}}
conditions: {listed: {type: user, label: listed, where: {not: {unlisted: true}}}}
restrictions: [{permissions: [user.read], only_if: listed}]
roles: {owner: {scope: organization, permissions: [grant.read, user.read]}}`)})
		site.Import(objects("user:ana", "organization:a") + `{"kind":"object","id":"user:shown","suspended":true}
			{"kind":"object","id":"user:hidden","suspended":true,"attributes":{"unlisted":true}}` + "\n" +
			grants("user:ana owner organization:a", "user:shown owner organization:a", "user:hidden owner organization:a"))
		site.As("ana").Want(`{ shown: explain(subject: "user:shown", permission: "grant.read", target: "organization:a") { suspended }
			hidden: explain(subject: "user:hidden", permission: "grant.read", target: "organization:a") { suspended } }`,
			`{"shown": {"suspended": true}, "hidden": {"suspended": false}}`)
	})
}
