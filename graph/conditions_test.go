package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/stale"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const conditionsPolicy = `
objects:
  organization: {attributes: {plan: string}}
  customer: {parent: organization, operations: [read]}
  job:
    parent: [organization, customer]
    operations: [read, complete, peek]
    attributes: {assignee: user | team, watchers: [user | team], status: string, cost: int, secret: bool}
  board: {parent: organization, operations: [read], creator: keeper, attributes: {open: bool}}
  report: {parent: organization, operations: [read]}
conditions:
  assigned: {type: job, label: assigned to them, where: {assignee: $subject}}
  done: {type: job, label: that are done, where: {status: done}}
  plain: {type: job, label: that are not secret, where: {not: {secret: true}}}
  paid: {type: organization, label: on a paid plan, where: {plan: pro}}
  open: {type: board, label: that are open, where: {open: true}}
  own: {type: job, label: that they watch, where: {watchers: $subject}}
restrictions:
  - {permissions: [report.read], only_if: paid}
  - {permissions: [job.*, resource.*, grant.*, audit.read], only_if: plain, unless: job.peek}
profiles:
  admin: {permissions: [organization.*, team.*, resource.*, role.*, grant.*, grant.escalate, audit.read, customer.read, report.read]}
  worker: {permissions: [job.read, job.read if assigned, job.complete if assigned, job.complete if done]}
  client: {scope: customer, permissions: [job.read if done]}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  owner: {scope: organization, profile: admin, permissions: ["*", grant.escalate]}
  manager: {scope: organization, profile: admin, permissions: ["*"]}
  giver: {permissions: [grant.create, grant.delete, role.*]}
  keeper: {scope: board, permissions: [grant.escalate]}
  all_jobs: {permissions: [job.read]}
  my_jobs: {permissions: [job.read if assigned]}
  done_jobs: {permissions: [job.read if done]}
  reports: {permissions: [report.read]}
  signed_in: {permissions: [job.complete if own]}
  visitor: {permissions: [board.read if open, resource.read if open]}
everyone: signed_in
anybody: visitor
`

// Tom owns toms, which pays, and Bob owns bobs, which does not. Mia manages both. Ana and Gus may give what they hold at
// toms, where job:mow is Ana's. Zoe has nothing.
const conditionsData = `
{"kind":"object","id":"user:root"}
{"kind":"object","id":"user:tom"}
{"kind":"object","id":"user:mia"}
{"kind":"object","id":"user:ana"}
{"kind":"object","id":"user:gus"}
{"kind":"object","id":"user:bob"}
{"kind":"object","id":"user:zoe"}
{"kind":"object","id":"organization:toms","profiles":["admin","worker","client"],"attributes":{"plan":"pro"}}
{"kind":"object","id":"organization:bobs","profiles":["admin","worker"]}
{"kind":"object","id":"team:crew","parent":"organization:toms"}
{"kind":"object","id":"customer:t","parent":"organization:toms"}
{"kind":"object","id":"job:mow","parent":"organization:toms","attributes":{"assignee":"user:ana","status":"started"}}
{"kind":"object","id":"job:rake","parent":"customer:t","attributes":{"status":"done"}}
{"kind":"object","id":"job:hush","parent":"organization:toms","attributes":{"secret":true}}
{"kind":"object","id":"board:open","parent":"organization:bobs","attributes":{"open":true}}
{"kind":"object","id":"board:shut","parent":"organization:bobs"}
{"kind":"grant","subject":"user:root","role":"operator","target":"site"}
{"kind":"grant","subject":"user:tom","role":"owner","target":"organization:toms"}
{"kind":"grant","subject":"user:bob","role":"owner","target":"organization:bobs"}
{"kind":"grant","subject":"user:mia","role":"manager","target":"organization:toms"}
{"kind":"grant","subject":"user:mia","role":"manager","target":"organization:bobs"}
{"kind":"grant","subject":"user:ana","role":"giver","target":"organization:toms"}
{"kind":"grant","subject":"user:ana","role":"my_jobs","target":"organization:toms"}
{"kind":"grant","subject":"user:gus","role":"giver","target":"organization:toms"}
{"kind":"grant","subject":"user:gus","role":"done_jobs","target":"organization:toms"}
`

func withConditions(t *testing.T, test func(*testing.T, tenants)) {
	t.Helper()
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		test(t, openWithConditions(t, location, conditionsPolicy, conditionsData))
	})
}

func openWithConditions(t *testing.T, location, policy, data string) tenants {
	t.Helper()
	site := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, policy)})
	site.Import(data)
	as := func(id string) person { return person{site.As(id), site} }
	return tenants{site, as("root"), as("tom"), as("mia"), as("ana"), as("gus"), as("bob"), as("zoe"), location}
}

func TestAConditionThatIsMetIsNotEnoughToGive(t *testing.T) {
	withConditions(t, func(_ *testing.T, w tenants) {
		w.ana.has("job.read", "job:mow")
		for _, gives := range []string{"job.read", "all_jobs", "my_jobs", "done_jobs"} {
			for _, target := range []string{"job:mow", toms} {
				w.ana.cannot(granting("user:gus", gives, target), access.Forbidden, "only under a condition")
			}
		}
		w.ana.cannot(granting("user:ana", "job.read", "job:mow"), access.Forbidden, "only under a condition")
		w.ana.cannot(revoking("user:gus", "done_jobs", toms), access.Forbidden, "job.read if done")
		w.ana.cannot(makingRole(toms, "mine", "worker", "job.read if assigned"), access.Forbidden, "job.read if assigned")
		w.ana.cannot(`invite(input: {email: "zoe@example.com", roles: ["my_jobs"], target: "organization:toms"})`, access.Forbidden, "job.read")
		w.root.cannot(granting("user:gus", "job.read if done", toms), access.BadUserInput, "name a plain permission")
		w.root.cannot(granting("everyone", "job.read", toms), access.BadUserInput, "nothing is granted to it")
		w.root.cannot(granting("anybody", "all_jobs", toms), access.BadUserInput, "nothing is granted to it")
	})
}

func TestAFormThatMeansTheSameRowsForAllCanBePassedOn(t *testing.T) {
	withConditions(t, func(_ *testing.T, w tenants) {
		w.gus.does(granting("user:ana", "done_jobs", "customer:t"))
		w.ana.has("job.read", "job:rake")
		w.gus.does(revoking("user:ana", "done_jobs", "customer:t"))
		w.gus.cannot(granting("user:ana", "job.read", "job:rake"), access.Forbidden, "only under a condition")
		w.gus.cannot(granting("user:ana", "my_jobs", "customer:t"), access.Forbidden, "job.read if assigned")
		// The profile narrows the plain permission to what he holds.
		w.gus.does(makingRole(toms, "client", "client", "job.read"))
		w.gus.cannot(makingRole(toms, "worker", "worker", "job.read"), access.Forbidden, "job.read")

		w.root.does(granting("user:gus", "done_jobs", toms, 2031))
		w.gus.cannot(granting("user:ana", "done_jobs", toms), access.Forbidden, "your own expires sooner")
		w.gus.does(granting("user:ana", "done_jobs", toms, 2030))

		w.root.does(granting("user:gus", "all_jobs", toms))
		w.gus.does(granting("user:tom", "my_jobs", toms))
		w.gus.does(granting("user:tom", "done_jobs", toms))
	})
}

func TestGivingObeysRestrictionsAndTakingAwayDoesNot(t *testing.T) {
	withConditions(t, func(_ *testing.T, w tenants) {
		w.mia.does(granting("user:ana", "reports", toms))
		w.mia.cannot(granting("user:bob", "reports", bobs), access.Forbidden, "a restriction withholds it")
		w.mia.cannot(makingRole(bobs, "reader", "admin", "report.read"), access.Forbidden, "a restriction withholds it")
		w.bob.does(makingRole(bobs, "reader", "admin", "report.read", "team.read"))
		w.bob.does(granting("user:bob", "reports", bobs))
		w.bob.lacks("report.read", bobs)

		const options = `{ roleOptions(organization: "organization:bobs", profile: "admin") { permission mayGive mayRemove } }`
		if body := w.mia.OK(options).Body; !strings.Contains(body, `{"permission":"report.read","mayGive":false,"mayRemove":true}`) {
			w.T.Error(body)
		}
		w.mia.does(`updateRole(key: "bobs/reader", permissions: ["team.read"])`)
		w.mia.does(revoking("user:bob", "reports", bobs))
	})
}

func TestEscalationReachesTheFormsThatTheProfilesList(t *testing.T) {
	withConditions(t, func(_ *testing.T, w tenants) {
		w.tom.does(makingRole(toms, "hand", "worker", "job.complete", "job.read if done"))
		w.tom.sees(`{ role(key: "toms/hand") { permissions } }`, "role.permissions", "job.complete if assigned,job.complete if done,job.read if done")
		w.tom.does(granting("user:ana", "toms/hand", toms))
		w.tom.cannot(granting("user:ana", "job.complete", "job:mow"), access.Forbidden, "none of the applicable profiles")
		w.tom.cannot(granting("user:ana", "job.peek", toms), access.Forbidden, "none of the applicable profiles")
		w.tom.cannot(makingRole(toms, "other", "worker", "job.complete if own"), access.BadUserInput, "may not hold job.complete if own")
		w.tom.cannot(makingRole(toms, "other", "worker", "job.read if asigned"), access.BadUserInput, `did you mean "assigned"`)
		w.tom.does(`updateRole(key: "toms/hand", permissions: ["job.read"], expected: ["job.read if done", "job.complete if done", "job.complete if assigned"])`)
	})
}

func TestRoleOptionsAndTheCatalogueHaveTheForms(t *testing.T) {
	withConditions(t, func(_ *testing.T, w tenants) {
		w.gus.Want(`{ roleOptions(organization: "organization:toms", profile: "client") { permission mayGive condition { label } } }`,
			`{"roleOptions": [{"permission": "job.read if done", "mayGive": true, "condition": {"label": "that are done"}}]}`)
		w.tom.sees(`{ roleOptions(organization: "organization:toms", profile: "worker") { permission } }`, "roleOptions.permission",
			"job.complete if assigned,job.complete if done,job.read,job.read if assigned")
		free := w.root.OK(`{ roleOptions { permission } }`).One("roleOptions.permission")
		if !strings.Contains(free, "job.read,job.read if assigned,job.read if done,job.read if own,job.read if paid,job.read if plain,") || strings.Contains(free, "member if") {
			w.T.Error(free)
		}
		catalogue := w.zoe.OK(`{ catalogue { conditions { name type label } profiles { scope } types { attributes { name kind types } } } }`)
		for _, part := range []string{
			`{"name":"assigned","type":"job","label":"assigned to them"}`, `[{"scope":null},{"scope":null},{"scope":"customer"}]`,
			`{"name":"watchers","kind":"set","types":["team","user"]}`,
		} {
			if !strings.Contains(catalogue.Body, part) {
				w.T.Errorf("%s lacks %s", catalogue.Body, part)
			}
		}
	})
}

func TestAProfilesScopeIsThatOfItsNewRoles(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		const old = `{"kind":"role","id":"toms/old","profile":"client","permissions":["job.read"]}`
		openWithConditions(t, location, strings.Replace(conditionsPolicy, "client: {scope: customer, ", "client: {", 1), conditionsData+old)
		w := openWithConditions(t, location, conditionsPolicy, old)
		w.tom.does(makingRole(toms, "new", "client", "job.read"))
		w.tom.sees(`{ old: role(key: "toms/old") { scope } new: role(key: "toms/new") { scope } }`, "new.scope", "customer")
		w.tom.cannot(granting("user:ana", "toms/new", toms), access.BadUserInput, "has the scope customer")
		w.tom.cannot(`createRole(input: {organization: "organization:toms", name: "wide", profile: "client", scope: "organization", permissions: []})`,
			access.BadUserInput, "has the scope customer, and no other")
		w.tom.does(granting("user:ana", "toms/old", toms))
		w.tom.does(`updateRole(key: "toms/old", permissions: [])`)
		notes, err := stale.Notes(t.Context(), w.Engine)
		if len(notes) != 1 || !strings.Contains(notes[0], `"toms/old" keeps its scope`) || err != nil {
			t.Errorf("got %q, %v", notes, err)
		}
		w.Import(`{"kind":"role","id":"toms/filed","profile":"client","permissions":[]}`)
		w.tom.sees(`{ role(key: "toms/filed") { scope } }`, "role.scope", "customer")
	})
}

func TestARestrictedRowLooksMissingEvenToAnOperator(t *testing.T) {
	withConditions(t, func(t *testing.T, w tenants) {
		for _, missing := range []string{"job:none", "job: hush", "job:"} {
			for _, format := range []string{`{ resource(id: %q) { id } }`, `{ grants(target: %q) { totalCount } }`, `{ node(id: %q) { id } }`} {
				if a, b := w.root.Do(fmt.Sprintf(format, "job:hush")), w.root.Do(fmt.Sprintf(format, missing)); a.Body != b.Body || strings.Contains(a.Body, "hush") {
					t.Errorf("%s tells a restricted row from %s:\n%s\n%s", format, missing, a.Body, b.Body)
				}
			}
		}
		w.root.cannotTell(`applyBatch(input: {deleteResources: ["%s"]})`, "job:hush", "job:none", access.Forbidden)
		w.root.cannotTell(`applyBatch(input: {grant: [`+gift("user:ana", "all_jobs", "%s")+`]})`, "job:hush", "job:none", access.Forbidden)
		w.root.sees(`{ resources(type: "job") { nodes { id } } }`, "resources.nodes.id", "job:mow,job:rake")
		w.root.does(granting("user:root", "job.peek", toms))
		w.root.sees(`{ resources(type: "job") { nodes { id } } }`, "resources.nodes.id", "job:hush,job:mow,job:rake")
		w.Import(`{"kind":"object","id":"job:rake","attributes":{"secret":true}}`)
		w.mia.does(`deleteResource(id: "customer:t", cascade: true)`)
	})
}

func TestWhatAConditionHidesChangesNoResponse(t *testing.T) {
	const query = `{ resources(type: "job") { totalCount edges { cursor } } auditLog { totalCount nodes { object after } }
		organization(id: "organization:toms") { resources { totalCount nodes { id grants { totalCount } attributes { values } } } }
		viewer { permissions { anywhere organizations { target permissions } } objects(anyOf: ["job.read", "board.read"], type: "job") { totalCount } }
		boards: resources(type: "board") { totalCount nodes { id } } }`
	withConditions(t, func(t *testing.T, w tenants) {
		clients := []apitest.Client{w.tom.Client, w.ana.Client, w.zoe.Client, w.Anonymous()}
		// Root fields run side by side, so their errors come in any order.
		answer := func(client apitest.Client) string {
			r := client.Do(query)
			return fmt.Sprint(apitest.JSON(r.Data), len(r.Errors))
		}
		var before []string
		for _, client := range clients {
			before = append(before, answer(client))
		}
		w.Import(`{"kind":"object","id":"job:more","parent":"customer:t","attributes":{"secret":true,"assignee":"user:ana","watchers":["user:zoe"]}}
			{"kind":"object","id":"job:hush","attributes":{"status":"done"}}
			{"kind":"grant","subject":"user:gus","role":"all_jobs","target":"job:hush"}
			{"kind":"object","id":"board:other","parent":"organization:bobs","attributes":{"open":false}}`)
		for i, client := range clients {
			if after := answer(client); after != before[i] {
				t.Errorf("before: %s\nafter:  %s", before[i], after)
			}
		}
		if !strings.Contains(before[0], "job:mow") || strings.Contains(before[0], "job:hush") || !strings.Contains(before[3], "board:open") {
			t.Errorf("the answers show too little: %s", before)
		}
	})
}

func TestARequestWithNoCredentialsHasTheAnybodyRole(t *testing.T) {
	withConditions(t, func(_ *testing.T, w tenants) {
		nobody := person{w.Anonymous(), w.Site}
		nobody.Want(`{ resources(type: "board") { totalCount nodes { id viewerAccess { permissions hiddenFields } } } }`,
			`{"resources": {"totalCount": 1, "nodes": [{"id": "board:open",
				"viewerAccess": {"permissions": ["board.read", "resource.read"], "hiddenFields": ["attributes", "grants", "holdings", "organization"]}}]}}`)
		nobody.sees(`{ resource(id: "board:open") { id } }`, "resource.id", "board:open")
		for _, field := range []string{`resource(id: "board:shut") { id }`, `resource(id: "board:none") { id }`, `node(id: "board:open") { id }`, `teams { totalCount }`} {
			nobody.Fails("{"+field+"}", access.Unauthenticated, "sign in")
		}
		nobody.cannot(`setAttributes(id: "board:open", attributes: [])`, access.Unauthenticated, "sign in")
		w.zoe.has("board.read", "board:open")
	})
}

func TestTheViewersPermissionsHoldOnlyWhereTheyAreListed(t *testing.T) {
	withConditions(t, func(_ *testing.T, w tenants) {
		w.ana.Want(`{ viewer { permissions { site anywhere organizations { permissions } } } }`, `{"viewer": {"permissions": {"site": [],
			"anywhere": ["board.read", "grant.create", "grant.delete", "job.complete", "job.read", "resource.read", "role.create", "role.delete", "role.read", "role.update"],
			"organizations": [{"permissions": ["grant.create", "grant.delete", "role.create", "role.delete", "role.read", "role.update"]}]}}}`)
		w.root.does(granting("user:zoe", "reports", toms))
		w.root.does(granting("user:zoe", "reports", bobs))
		w.zoe.Want(`{ viewer { permissions { organizations { target permissions } organization(id: "organization:bobs") } } }`,
			`{"viewer": {"permissions": {"organizations": [{"target": "organization:toms", "permissions": ["report.read"]}], "organization": []}}}`)
	})
}

func TestExplainNamesTheConditionAndNoValue(t *testing.T) {
	withConditions(t, func(t *testing.T, w tenants) {
		explain := func(asker person, subject, permission, target string) string {
			r := asker.OK(fmt.Sprintf(`{ explain(subject: %q, permission: %q, target: %q) { chains { ...C } nearMisses { ...C } } }
				fragment C on Chain { miss steps { text } }`, subject, permission, target))
			if strings.Contains(r.Body, "started") || strings.Contains(r.Body, "pro\"") {
				t.Errorf("a value shows in %s", r.Body)
			}
			return r.One("explain.nearMisses.miss") + "|" + r.One("explain.chains.steps.text") + r.One("explain.nearMisses.steps.text")
		}
		w.root.does(granting("user:zoe", "grant.read", "customer:t"))
		w.root.does(granting("user:gus", "reports", "customer:t"))
		for got, want := range map[string]string{
			explain(w.tom, "user:ana", "job.read", "job:mow"): "|user:ana has the role my_jobs on organization:toms,organization:toms covers job:mow," +
				"that is for only those assigned to them (assigned), and that holds for job:mow," +
				"the permission is restricted to those that are not secret (plain), and that holds for job:mow",
			explain(w.tom, "user:gus", "job.read", "job:mow"):      "CONDITION|…(done), and that does not hold for job:mow",
			explain(w.bob, "user:mia", "report.read", bobs):        "RESTRICTED|…(paid), and that does not hold for organization:bobs",
			explain(w.bob, "anybody", "board.read", "board:open"):  "|anybody, signed in or not, has the role visitor on the site…holds for board:open",
			explain(w.tom, "user:bob", "job.complete", "job:mow"):  "CONDITION|every user has the role signed_in on the site…(own), and that does not hold",
			explain(w.zoe, "user:gus", "report.read", "job:rake"):  "|…on a paid plan (paid), and that holds for job:rake",
			explain(w.root, "user:gus", "report.read", "job:rake"): "|…on a paid plan (paid), and that holds for organization:toms",
		} {
			if start, rest, _ := strings.Cut(want, "…"); !strings.Contains(got, start) || !strings.Contains(got, rest) {
				t.Errorf(" got %s\nwant %s", got, want)
			}
		}
		if stranger, missing := explain(w.tom, "user:bob", "job.complete", "job:mow"), explain(w.tom, "user:none", "job.complete", "job:mow"); stranger != missing {
			t.Errorf("a stranger can be told from nobody:\n%s\n%s", stranger, missing)
		}
	})
}

func TestStatementsDoNotGrowWithConditionalRows(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		db, dialect, statements := testdb.Counted(t, location)
		site := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, conditionsPolicy), DB: db, Dialect: dialect})
		data := conditionsData
		for i := range 60 {
			data += fmt.Sprintf(`{"kind":"object","id":"customer:%[1]d","parent":"organization:toms"}
				{"kind":"object","id":"user:%[1]d"}
				{"kind":"grant","subject":"user:%[1]d","role":"done_jobs","target":"organization:toms"}
				{"kind":"object","id":"job:%[1]d","parent":"customer:%[1]d","attributes":{"status":"done"}}`+"\n", i)
		}
		site.Import(data)
		tom := site.As("tom")
		count := func(first int) int {
			const query = `query($first: Int) { resources(type: "customer", first: $first) { nodes { resources { nodes {
				id attributes { values } viewerAccess { permissions } parent { id } } } } }
				subjects(anyOf: ["job.read"], target: "job:rake", first: $first) { nodes { id } } }`
			tom.OK(query, vars{"first": first})
			statements()
			if r := tom.OK(query, vars{"first": first}); len(r.At("resources.nodes.resources.nodes.id")) != first || len(r.At("subjects.nodes.id")) != first {
				t.Fatal(r.Body)
			}
			return len(statements())
		}
		if few, many := count(2), count(50); many > few+2 { // Two root fields may or may not share a look-up.
			t.Errorf("2 rows took %d statements, and 50 took %d", few, many)
		}
	})
}
