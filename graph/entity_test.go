package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMembersAreJudgedOnTheirOrganization(t *testing.T) {
	onEach(t, "profiles.yaml", func(t *testing.T, site *apitest.Site) {
		const members = `query($id: ID!) { organization(id: $id) { members(first: 2) { totalCount nodes { userId email user { id } } } } }`
		site.As("tom").Want(members, `{"organization": {"members": {"totalCount": 5, "nodes": [
			{"userId": "user:ana", "email": "ana@example.com", "user": null}, {"userId": "user:bea", "email": null, "user": null}]}}}`,
			vars{"id": "organization:toms"})

		hal := site.As("hal")
		r := hal.Fails(members, access.Forbidden, "user.read_email", vars{"id": "organization:meadows"})
		if r.One("organization.members.nodes.userId") != "user:ana,user:ben" || strings.Contains(r.Body, "example.com") {
			t.Errorf("got %s", r.Body)
		}
		hal.Fails(`{ organization(id: "organization:meadows") { members(email: "ana") { totalCount } } }`, access.Forbidden, "user.read_email")
		hal.Want(`{ organization(id: "organization:meadows") { members(search: "example.com") { totalCount } } }`,
			`{"organization": {"members": {"totalCount": 0}}}`)
		site.As("ana").Fails(members, access.Forbidden, "user.read", vars{"id": "organization:toms"})
	})
}

func TestATenantSeesNothingOfAnother(t *testing.T) {
	onEach(t, "profiles.yaml", func(t *testing.T, site *apitest.Site) {
		const grant = `totalCount nodes { id subject target roleKey role { key organization { id } } holder { id } object { id } member { name } }`
		r := site.As("tom").OK(`{
			organizations { totalCount nodes { id parent { id } profiles { name } roles { nodes { key } } grants {` + grant + `}
				members { nodes { holdings {` + grant + `} user { holdings {` + grant + `} } } }
				resources { nodes { id organization { id } parent { id } resources { nodes { id } } grants {` + grant + `} } } } }
			resources(type: "invoice") { totalCount nodes { id } } users { totalCount } roles { nodes { key } } }`)
		for _, other := range []string{"jack", "meadows", "invoice:j1", "staff/"} {
			if strings.Contains(r.Body, other) {
				t.Errorf("%q is in %s", other, r.Body)
			}
		}
		got := r.One("organizations.totalCount") + r.One("resources.totalCount") + r.One("users.totalCount") + r.One("organizations.nodes.grants.totalCount")
		if got != "1217" {
			t.Errorf("the counts of organizations, invoices, users and grants are %s", got)
		}
	})
}

func TestNode(t *testing.T) {
	onEach(t, "profiles.yaml", func(t *testing.T, site *apitest.Site) {
		tom := site.As("tom")
		grantOn := func(target string) string {
			return site.As("operator").OK(`query($t: ID!) { grants(target: $t) { nodes { id } } }`, vars{"t": target}).One("grants.nodes.0.id")
		}
		const node = `query($id: ID!) { node(id: $id) { __typename id } }`
		for id, typ := range map[string]string{
			"organization:toms": "Organization", "user:tom": "User", "invoice:t1": "Resource", "role:toms/bookkeeper": "Role",
			"role:operator": "Role", grantOn("customer:toms-ana"): "Grant",
		} {
			tom.Want(node, fmt.Sprintf(`{"node": {"__typename": %q, "id": %q}}`, typ, id), vars{"id": id})
		}
		for _, id := range []string{
			"organization:jacks", "user:ana", "invoice:j1", "role:jacks/residential", grantOn("customer:jacks-ana"), grantOn("site"),
			"invoice:missing", "role:missing", "site", "anywhere", "invoice:*", "", "grant:AA", "grant:", "nothing:1",
		} {
			tom.Want(node, `{"node": null}`, vars{"id": id})
		}
		site.As("ana").Want(node, `{"node": null}`, vars{"id": "role:operator"})
		tom.Fails(`{ organization(id: "organization:missing") { id } }`, access.Forbidden, "")
		site.As("operator").Fails(`{ organization(id: "organization:missing") { id } }`, access.NotFound, "")
	})
}

func TestHiddenChildrenAreLeftOutBeforeThePageIsCut(t *testing.T) {
	onEach(t, "teams-and-tree.yaml", func(t *testing.T, site *apitest.Site) {
		site.Import(`{"kind":"grant","subject":"user:ops","permission":"organization.read","target":"organization:acme"}`)
		site.As("ops").Want(`{ organization(id: "organization:acme") {
			teams(first: 1) { totalCount nodes { id } pageInfo { hasNextPage } } resources { totalCount } organizations { nodes { id } } } }`,
			`{"organization": {"teams": {"totalCount": 1, "nodes": [{"id": "team:ops"}], "pageInfo": {"hasNextPage": false}},
			"resources": {"totalCount": 0}, "organizations": {"nodes": [{"id": "organization:acme-east"}]}}}`)
	})
}

func TestStatementsDoNotGrowWithRows(t *testing.T) {
	const query = `{ organizations(first: 1000) { totalCount nodes { name
		teams { totalCount nodes { organization { id } memberships { nodes { member { email user { id } } role { key } } } } }
		members { totalCount nodes { name email holdings { nodes { object { id } } } } }
		roles { nodes { organization { name } } }
		resources { edges { node { id parent { id } resources { nodes { id } } } } } } } }`
	count := func(t *testing.T, location string, rows int) int {
		site, _ := start(t, location, "teams-and-tree.yaml")
		var data strings.Builder
		data.WriteString(`{"kind":"object","id":"user:reader"}` + "\n")
		for i := range rows {
			data.WriteString(strings.ReplaceAll(`{"kind":"object","id":"organization:#"}
				{"kind":"object","id":"team:#","parent":"organization:#"}
				{"kind":"object","id":"inventory:#","parent":"organization:#"}
				{"kind":"object","id":"host:#","parent":"inventory:#"}
				{"kind":"object","id":"user:#","email":"#@example.com"}
				{"kind":"role","id":"#/crew","permissions":["team.member"]}
				{"kind":"grant","subject":"user:#","role":"#/crew","target":"team:#"}
				{"kind":"grant","subject":"user:reader","role":"org_admin","target":"organization:#"}
				`, "#", fmt.Sprint(i)))
		}
		site.Import(data.String())
		reader := site.As("reader")
		site.Statements()
		r := reader.OK(query)
		for _, path := range []string{"teams.nodes.memberships.nodes.member.email", "resources.edges.node.resources.nodes.id", "roles.nodes.organization.name"} {
			if found := len(r.At("organizations.nodes." + path)); found != rows {
				t.Errorf("%s has %d rows, want %d", path, found, rows)
			}
		}
		return len(site.Statements())
	}
	for name, database := range map[string]func(testing.TB) string{"sqlite": testdb.SQLite, "postgres": testdb.Postgres} {
		t.Run(name, func(t *testing.T) {
			few, many := count(t, database(t), 10), count(t, database(t), 1000)
			if t.Logf("%d statements for 10 rows, %d for 1,000", few, many); few != many {
				t.Fail()
			}
		})
	}
}

func TestEveryFieldHasADescription(t *testing.T) {
	for name, def := range graph.Schema().Schema().Types {
		for _, field := range def.Fields {
			if field.Description == "" && def.Kind != ast.Scalar && !strings.HasPrefix(name, "__") && !strings.HasPrefix(field.Name, "__") {
				t.Errorf("%s.%s has no description", name, field.Name)
			}
		}
	}
}

func TestAnObjectIsFetchedOnceInAnOperation(t *testing.T) {
	onEach(t, "teams-and-tree.yaml", func(t *testing.T, site *apitest.Site) {
		site.Import(`{"kind":"object","id":"user:reader"}
			{"kind":"grant","subject":"user:reader","role":"org_admin","target":"organization:acme"}`)
		reader := site.As("reader")
		fetches := func(query string) int {
			site.Statements()
			reader.OK(query)
			return len(slices.DeleteFunc(site.Statements(), func(text string) bool { return !strings.Contains(text, "email_key") }))
		}
		const team = `team(id: "team:ops") { name organization { name } }`
		if got := fetches(`{ a: ` + team + ` b: ` + team + ` node(id: "organization:acme") { id } }`); got != 2 {
			t.Errorf("a team and its organization took %d statements, want 2", got)
		}
		reader.Want(`mutation { a: updateTeam(id: "team:ops", name: "A") { name } b: updateTeam(id: "team:ops", name: "B") { name } }`,
			`{"a": {"name": "A"}, "b": {"name": "B"}}`)
	})
}
