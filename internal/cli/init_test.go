package cli_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
	"github.com/canis-graphql/canis/internal/testkit/testoidc"
)

func TestTwoBusinessesShareAClient(t *testing.T) {
	provider := testoidc.Start(t)
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := newShell(t, database)
		token, _ := s.run(0, "init")
		url, _ := s.serve("serve", "--oidc-issuer", provider.Issuer, "--oidc-audience", testoidc.Audience)
		api := apitest.Client{T: t, URL: url + "/graphql"}
		operator := api.Bearer(strings.TrimSpace(token))
		person := func(id string) apitest.Client { return api.Bearer(provider.Token(testoidc.Person(id))) }
		accept := func(c apitest.Client) {
			for _, id := range c.OK(`{ viewer { invitations { id } } }`).At("viewer.invitations.id") {
				c.Want(`mutation($id: ID!) { acceptInvitation(id: $id) { changed } }`, `{"acceptInvitation": {"changed": true}}`, apitest.Vars{"id": id})
			}
		}
		for _, owner := range []string{"tom", "gus"} {
			operator.OK(fmt.Sprintf(`mutation {
				createOrganization(id: "organization:%[1]ss", profiles: ["admin", "client"]) { id }
				invite(input: {email: "%[1]s@example.com", roles: ["owner"], target: "organization:%[1]ss"}) { id } }`, owner))
			accept(person(owner))
			person(owner).OK(fmt.Sprintf(`mutation {
				createRole(input: {organization: "organization:%[1]ss", name: "residential", profile: "client", scope: "customer",
					permissions: ["invoice.read", "invoice.pay"]}) { key }
				applyBatch(input: {createResources: [
					{id: "customer:%[1]s-ana", parent: "organization:%[1]ss"}, {id: "invoice:%[1]s-1", parent: "customer:%[1]s-ana"},
					{id: "customer:%[1]s-bob", parent: "organization:%[1]ss"}, {id: "invoice:%[1]s-2", parent: "customer:%[1]s-bob"}]}) { changed }
				invite(input: {email: "Ana@example.com", roles: ["%[1]ss/residential"], target: "customer:%[1]s-ana"}) { id } }`, owner))
		}
		ana := person("ana")
		sees := func(want string) {
			t.Helper()
			r := ana.OK(`{ viewer { objects(anyOf: ["invoice.read"], type: "invoice") { nodes { id } } } }`)
			if got := r.One("viewer.objects.nodes.id"); got != want {
				t.Errorf("the client sees %q, want %q", got, want)
			}
		}
		sees("")
		accept(ana)
		sees("invoice:gus-1,invoice:tom-1")

		const empty = `mutation { updateRole(key: "toms/residential", permissions: []) { permissions } }`
		person("gus").Fails(empty, access.Forbidden, "")
		ana.Fails(empty, access.Forbidden, "")
		sees("invoice:gus-1,invoice:tom-1")
		person("tom").Want(empty, `{"updateRole": {"permissions": []}}`)
		sees("invoice:gus-1")

		person("tom").Want(`{ organizations { nodes { id } } }`, `{"organizations": {"nodes": [{"id": "organization:toms"}]}}`)
		person("operator").Fails(`{ viewer { id } }`, access.Unauthenticated, "service account")
	})
}

func (s shell) hasPolicy(want string) {
	s.t.Helper()
	if got, err := os.ReadFile("canis.yaml"); string(got) != want || (err != nil) != (want == "") {
		s.t.Errorf("the policy file is %q (%v), want %q", got, err, want)
	}
}

func TestInitOverwritesNothing(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := newShell(t, database)
		s.says(2, "init --operator boss", "--operator")
		s.says(2, "init --operator team:boss", "--operator")
		s.hasPolicy("")
		s.write("canis.yaml", policy)
		s.says(2, "init", "no role for the first operator")
		s.hasPolicy(policy)

		own := policy + `  root: {scope: site, permissions: ["*", grant.escalate]}` + "\n"
		s.write("canis.yaml", own)
		s.says(0, "init --operator user:boss", "Kept the policy", "canis_")
		s.says(0, "can user:boss grant.escalate site", "yes")
		state := func() string {
			data, _ := s.run(0, "export")
			tokens, _ := s.run(0, "token", "list")
			return data + tokens
		}
		before := state()
		if token, said := s.run(2, "init"); token != "" || !strings.Contains(said, "already has a site") {
			t.Errorf("a second run printed %q and %q", token, said)
		}
		s.hasPolicy(own)
		s.says(2, "init --policy new.yaml", "already has a site")
		if _, err := os.Stat("new.yaml"); err == nil || state() != before {
			t.Errorf("a refused run has left a file (%v), or changed the site to\n%s", err, state())
		}
	})
}

func TestInitPointsEditorsAtTheSchema(t *testing.T) {
	s := newShell(t, testdb.SQLite(t))
	if err := os.Mkdir("config", 0o750); err != nil {
		t.Fatal(err)
	}
	s.run(0, "init", "--policy", "config/canis.yaml")
	pointer, _, _ := strings.Cut(contentsOf(t, "config/canis.yaml"), "\n")
	file, points := strings.CutPrefix(pointer, "# yaml-language-server: $schema=")
	if schema, _ := s.run(0, "schema", "--json-schema"); !points || contentsOf(t, "config/"+file) != schema || !strings.Contains(schema, `"only_if"`) {
		t.Errorf("the policy starts with %q, which does not lead to the schema", pointer)
	}
	s.says(2, "schema --json-schema --app", "give one or the other")
}
