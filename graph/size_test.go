package graph_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func each[T any](n int, item func(i int) T) []T {
	items := make([]T, n)
	for i := range items {
		items[i] = item(i)
	}
	return items
}

func TestALargeChangeTakesTheStatementsOfASmallOne(t *testing.T) {
	onOwners(t, func(t *testing.T, site *apitest.Site) {
		// Ana holds no grant.escalate, and may name people only as members.
		site.Import(grants("user:ana giver organization:a 2999", "user:ana resource.create organization:a", "user:ana resource.delete organization:a",
			"user:bo owner organization:b"))
		ana, bo := site.As("ana"), site.As("bo")
		counts := map[string][]int{}
		for _, n := range []int{3, 300} {
			name := func(kind string, i int) string { return fmt.Sprint(kind, ":", n, "-", i) }
			site.Import(strings.Join(each(n, func(i int) string {
				// Her own grants each expire at another time too.
				return objects(name("user", i), name("seat", i)+" organization:a", name("organization", i)+" organization:b") + grants(
					name("user", i)+" doc.read organization:a", fmt.Sprint("user:ana seat.read ", name("seat", i), " ", 2500+i),
					name("user", 0)+" owner "+name("organization", i))
			}), ""))
			measure := func(what string, c apitest.Client, query string, variables vars) {
				c.OK("{ viewer { id } }")
				site.Statements()
				c.OK(query, variables)
				counts[what] = append(counts[what], len(site.Statements()))
			}
			batch := func(what string, items any) {
				measure(what, ana, "mutation($in: BatchInput!) { applyBatch(input: $in) { changed } }", vars{"in": vars{what: items}})
			}
			batch("createResources", each(n, func(i int) vars {
				return vars{"id": name("doc", i), "parent": "organization:a", "creator": name("user", i)}
			}))
			expiring := each(n, func(i int) vars {
				return vars{"subject": name("user", i), "permission": "seat.read", "target": name("seat", i), "expires": fmt.Sprint(2500+i, "-01-01T00:00:00Z")}
			})
			batch("grant", expiring)
			batch("revoke", expiring)
			batch("deleteResources", each(n, func(i int) string { return name("doc", i) }))
			measure("removeMember", bo, `mutation($u: ID!) { removeMember(organization: "organization:b", user: $u) { changed } }`, vars{"u": name("user", 0)})
		}
		for what, count := range counts {
			if count[1] > count[0]+2 {
				t.Errorf("%s takes %d statements for 3 items, and %d for 300", what, count[0], count[1])
			}
		}
	})
}

func TestABatchDeletesInItsOrder(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		site := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, "objects: {doc: {parent: doc}}\nroles: {operator: {permissions: ['*']}}")})
		site.Import(objects("user:op", "doc:top", "doc:middle doc:top", "doc:low doc:middle") + grants("user:op operator site"))
		const remove = `mutation($ids: [ID!], $cascade: Boolean! = false) { applyBatch(input: {deleteResources: $ids, cascade: $cascade}) { changed } }`
		op := site.As("op")
		op.Fails(remove, access.Conflict, "deleteResources[1]: id: doc:top has objects below", vars{"ids": []string{"doc:low", "doc:top", "doc:middle"}})
		op.Fails(remove, access.NotFound, "deleteResources[1]", vars{"ids": []string{"doc:low", "doc:low"}})
		op.Fails(remove, access.NotFound, "deleteResources[1]", vars{"ids": []string{"doc:top", "doc:low"}, "cascade": true})
		op.OK(remove, vars{"ids": []string{"doc:low", "doc:middle", "doc:top"}})
		op.Want(`{ resources(type: "doc") { totalCount } }`, `{"resources": {"totalCount": 0}}`)
	})
}

func TestExplainIsBoundedAmongManyTeams(t *testing.T) {
	const teams = 1500
	worlds := map[string]func(i int) string{
		"all in each other": func(i int) string { return grants(fmt.Sprint("team:", i, " team.member organization:a")) },
		"a chain":           func(i int) string { return grants(fmt.Sprint("team:", i, " team.member team:", i+1)) },
		"a ladder": func(i int) string {
			return grants(fmt.Sprint("team:", i, " team.member team:", i+1), fmt.Sprint("team:", i+1, " team.member team:", i),
				fmt.Sprint("team:", i, " team.member team:", min(i+2, teams)))
		},
	}
	for name, links := range worlds {
		site := apitest.Start(t, testdb.SQLite(t), canis.Config{Policy: apitest.Policy(t, ownersPolicy)})
		site.Import(objects("user:op", "user:ana", "user:bo", "organization:a", "organization:b") +
			objects(each(teams+1, func(i int) string { return fmt.Sprint("team:", i, " organization:a") })...) + strings.Join(each(teams, links), "") +
			grants("user:op operator site", "user:bo owner organization:b", "user:ana team.member team:0", fmt.Sprint("team:", teams, " doc.read organization:b")))
		// Op reads every membership, and Bo none.
		for _, reader := range []apitest.Client{site.As("op"), site.As("bo")} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			r := reader.OK(`{ explain(subject: "user:ana", permission: "doc.read", target: "organization:b") { allowed chains { miss } } }`)
			runtime.ReadMemStats(&after)
			if allocated := (after.TotalAlloc - before.TotalAlloc) >> 20; r.One("explain.allowed") != "true" || len(r.At("explain.chains")) == 0 || allocated > 200 {
				t.Errorf("%s: %d MiB were allocated for %s", name, allocated, r.Body)
			}
		}
	}
}
