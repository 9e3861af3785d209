package graph_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// Ana is hidden, Gus keeps his address private, and project:secret hides who has access to it. Tom is exempt from all that.
func withRestrictedLists(t *testing.T, test func(*testing.T, tenants)) {
	t.Helper()
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		test(t, openWithConditions(t, location, `
objects:
  user: {operations: [peek], attributes: {hidden: bool, private: bool}}
  project: {parent: organization, operations: [read, peek], attributes: {secret: bool}}
  task: {parent: project, operations: [read]}
conditions:
  shown: {type: user, label: who are not hidden, where: {not: {hidden: true}}}
  public: {type: user, label: who are not private, where: {not: {private: true}}}
  open: {type: project, label: that are not secret, where: {not: {secret: true}}}
restrictions:
  - {permissions: [user.read], only_if: shown, unless: user.peek}
  - {permissions: [user.read_email], only_if: public, unless: user.peek}
  - {permissions: [grant.read], only_if: open, unless: project.peek}
roles:
  manager: {scope: organization, permissions: ["*"]}
  peeker: {scope: site, permissions: ["*", user.peek, project.peek]}
  reader: {permissions: [project.read, task.read]}`, `
{"kind":"object","id":"user:root"}
{"kind":"object","id":"user:tom"}
{"kind":"object","id":"user:mia","email":"mia@example.com"}
{"kind":"object","id":"user:ana","name":"Ana","email":"ana@example.com","attributes":{"hidden":true}}
{"kind":"object","id":"user:gus","name":"Gus","email":"gus@example.com","attributes":{"private":true}}
{"kind":"object","id":"user:bob"}
{"kind":"object","id":"user:zoe"}
{"kind":"object","id":"organization:toms"}
{"kind":"object","id":"project:open","parent":"organization:toms"}
{"kind":"object","id":"project:secret","parent":"organization:toms","attributes":{"secret":true}}
{"kind":"object","id":"task:open","parent":"project:open"}
{"kind":"object","id":"task:secret","parent":"project:secret"}
{"kind":"grant","subject":"user:tom","role":"peeker","target":"site"}
{"kind":"grant","subject":"user:bob","permission":"grant.read","target":"site"}
{"kind":"grant","subject":"user:mia","role":"manager","target":"organization:toms"}
{"kind":"grant","subject":"user:ana","role":"reader","target":"organization:toms"}
{"kind":"grant","subject":"user:gus","role":"reader","target":"task:secret"}
{"kind":"grant","subject":"user:gus","permission":"task.read","target":"project:open"}`))
	})
}

func TestARestrictionOnUsersHidesMembers(t *testing.T) {
	withRestrictedLists(t, func(t *testing.T, w tenants) {
		members := func(arguments string) string {
			return `{ organization(id: "organization:toms") { members(first: 10` + arguments + `) { totalCount nodes { userId } } } }`
		}
		for arguments, want := range map[string][2]string{
			``: {"user:gus,user:mia", "2"}, `, search: "ana"`: {"", "0"}, `, among: ["user:ana"]`: {"", "0"}, `, email: "example.com"`: {"user:mia", "1"},
		} {
			w.mia.sees(members(arguments), "organization.members.nodes.userId", want[0])
			w.mia.sees(members(arguments), "organization.members.totalCount", want[1])
		}
		w.tom.sees(members(`, email: "example.com"`), "organization.members.nodes.userId", "user:ana,user:gus,user:mia")

		const details = `{ organization(id: "organization:toms") {
			members { nodes { name email } }
			grants { nodes { member { name email } } } } }`
		body := w.mia.Fails(`{ organization(id: "organization:toms") { members { nodes { email } } } }`, access.Forbidden, "user.read_email").Body + w.mia.Do(details).Body
		for text, shown := range map[string]bool{"Ana": false, "ana@": false, "gus@": false, "Gus": true, "mia@": true} {
			if strings.Contains(body, text) != shown {
				t.Errorf("that %s is shown should be %v: %s", text, shown, body)
			}
			if !strings.Contains(w.tom.OK(details).Body, text) {
				t.Errorf("%s is not shown to somebody who is exempt", text)
			}
		}
		gus := w.mia.OK(`{ organization(id: "organization:toms") { members(among: ["user:gus"]) { nodes { viewerAccess { hiddenFields permissions } } } } }`)
		const onGus = "organization.members.nodes.viewerAccess."
		if gus.One(onGus+"hiddenFields") != "email" || strings.Contains(gus.One(onGus+"permissions"), "user.read_email") {
			t.Errorf("got %s", gus.Body)
		}
	})
}

func TestARestrictionOnGrantsHidesThemFromEveryList(t *testing.T) {
	withRestrictedLists(t, func(t *testing.T, w tenants) {
		w.tom.invites("new@example.com", "reader", "project:secret")
		for _, c := range []struct{ query, path, restricted, exempt string }{
			{`{ objects(subject: "user:ana", anyOf: ["task.read"], type: "task", within: "organization:toms") { nodes { id } } }`,
				"objects.nodes.id", "task:open", "task:open,task:secret"},
			{`{ objects(subject: "user:ana", anyOf: ["project.read"], type: "project", within: "organization:toms") { totalCount } }`, "objects.totalCount", "1", "2"},
			{`{ organization(id: "organization:toms") { grants { totalCount } } }`, "organization.grants.totalCount", "3", "4"},
			{`{ organization(id: "organization:toms") { invitations { totalCount } } }`, "organization.invitations.totalCount", "0", "1"},
			{`{ holderCounts(keys: ["reader"], organization: "organization:toms") }`, "holderCounts", "1", "2"},
		} {
			w.mia.sees(c.query, c.path, c.restricted)
			w.tom.sees(c.query, c.path, c.exempt)
		}
		const holders = `{ roleHolders(key: "reader") { nodes { id } } }`
		w.bob.sees(holders, "roleHolders.nodes.id", "user:ana")
		w.tom.sees(holders, "roleHolders.nodes.id", "user:ana,user:gus")

		gateway := w.bob.With("Content-Type", "application/json")
		gateway.URL = w.URL + "/access/v1/search/resource"
		found := gateway.Send(http.MethodPost, "", `{"subject": {"type": "user", "id": "ana"}, "action": {"name": "read"}, "resource": {"type": "task"}}`)
		if !strings.Contains(found.Body, `"open"`) || strings.Contains(found.Body, "secret") {
			t.Errorf("search/resource gave %s", found.Body)
		}
	})
}
