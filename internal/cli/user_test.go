package cli_test

import (
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestSuspendRestoreAndRenameAUser(t *testing.T) {
	s := filled(t, "canis.db")
	s.says(0, "suspend user:ana", "suspended")
	s.says(0, "suspend user:ana", "nothing changed")
	s.says(1, "can user:ana invoice.pay invoice:1")
	s.says(0, "import data.jsonl", "nothing changed")

	exported, _ := s.run(0, "export")
	s.write("copy.jsonl", exported)
	s.says(0, "import copy.jsonl --db copy.db")
	s.says(1, "can user:ana invoice.pay invoice:1 --db copy.db")

	s.says(0, "restore user:ana", "restored")
	s.says(0, "rename user user:ana user:new --dry-run", "nothing was saved")
	s.says(0, "can user:ana invoice.pay invoice:1")
	s.says(0, "rename user user:ana user:new")
	s.says(0, "can user:new invoice.pay invoice:1")
	s.says(1, "can user:ana invoice.pay invoice:1")
	s.says(2, "rename user user:ana user:other", "user:ana")
}

func TestRenameFollowsThePolicy(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := filled(t, database)
		s.write("more.jsonl", `{"kind":"object","id":"user:bob"}
{"kind":"object","id":"user:cy"}
{"kind":"role","id":"toms/own","permissions":["invoice.pay"]}
{"kind":"grant","subject":"user:bob","role":"toms/own","target":"invoice:1"}
{"kind":"grant","subject":"user:cy","permission":"invoice.pay","target":"invoice:1","expires":"2999-01-01T00:00:00Z"}`)
		s.says(0, "import more.jsonl")
		token, _ := s.run(0, "token", "create", "user:ana", "--permissions", "invoice.pay", "--organization", "organization:toms")
		s.says(2, "token create user:ana --permissions=", "--permissions is empty")
		s.says(2, "rename permission invoice.pay invoice.read", "not a permission that the policy has dropped")
		s.says(2, "rename role toms/own payer", "not a role that the policy has dropped")

		s.write("canis.yaml", strings.NewReplacer("pay]", "settle]", "payer", "settler").Replace(policy)+"  boss: {scope: site, permissions: [invoice.*]}\n")
		s.says(2, "rename role payer boss", "has the scope site")
		s.says(1, "can user:ana invoice.settle invoice:1")
		s.says(2, "rename role payer setler", "settler")
		s.says(2, "rename permission invoice.pay grant.escalate", "built in")
		s.says(0, "rename role payer settler")
		s.says(0, "rename permission invoice.pay invoice.settle")
		s.says(0, "rename permission invoice.pay invoice.settle", "nothing changed")
		for _, user := range []string{"ana", "bob", "cy"} {
			s.says(0, "can user:"+user+" invoice.settle invoice:1")
		}
		s.says(0, "export", `"permission":"invoice.settle","target":"invoice:1","expires":"2999`)
		s.says(0, "token list", `["invoice.settle"]`)
		if _, warnings := s.run(0, "migrate"); warnings != "" {
			t.Errorf("something is left under an old name: %s", warnings)
		}
		url, _ := s.serve("serve")
		apitest.Client{T: t, URL: url + "/graphql"}.Bearer(strings.TrimSpace(token)).
			Want(`{ viewer { permissions { anywhere } } }`, `{"viewer": {"permissions": {"anywhere": ["invoice.settle"]}}}`)
	})
}

func TestARoleIsRenamedOnlyToOneThatCouldBeGrantedThere(t *testing.T) {
	s := filled(t, "canis.db")
	s.write("canis.yaml", strings.ReplaceAll(policy, "payer", "settler")+
		"  analyst: {profile: staff, permissions: [invoice.read]}\nprofiles:\n  staff: {permissions: [invoice.read]}\n")
	s.says(2, "rename role payer analyst", "staff")
	s.says(1, "can user:ana invoice.read invoice:1 --profile staff")
}

func TestANarrowTokenFiltersAnAppsRows(t *testing.T) {
	url, _ := newShell(t, "").serve("demo")
	const query = `{ invoices { totalCount } }`
	own, app := apitest.Client{T: t, URL: url + "/graphql"}.Bearer("demo-ana"), apitest.Client{T: t, URL: url + "/lawncare/graphql"}
	narrow := func(limit string) apitest.Client {
		return app.Bearer(own.OK(`mutation { createToken(name: "n", ` + limit + `) { secret } }`).One("createToken.secret"))
	}
	all := app.Bearer("demo-ana").OK(query).One("invoices.totalCount")
	toms := own.OK(`{ viewer { objects(anyOf: ["invoice.read"], type: "invoice", within: "organization:toms") { totalCount } } }`).One("viewer.objects.totalCount")
	if got := narrow(`organization: "organization:toms"`).OK(query).One("invoices.totalCount"); got != toms || got == all || got == "0" {
		t.Errorf("the token sees %s invoices; Ana has %s at Tom's, and %s in all", got, toms, all)
	}
	reader := narrow(`permissions: ["invoice.read"]`)
	id := reader.OK(`{ invoices(where: {status: SENT}) { edges { node { id } } } }`).One("invoices.edges.0.node.id")
	pay := `mutation { payInvoice(id: "` + id + `") { id } }`
	reader.Fails(pay, "FORBIDDEN", "invoice.pay")
	reader.Fails(`mutation { switchProfile(profile: "client") { id } }`, "FORBIDDEN", "narrow")
	narrow(`permissions: ["invoice.read", "invoice.pay"]`).OK(pay)
}

func TestEraseBesideARunningServer(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := filled(t, database)
		s.write("more.jsonl", `{"kind":"object","id":"user:ana","name":"Quilla Zwart"}`)
		s.says(0, "import more.jsonl")
		token, _ := s.run(0, "token", "create", "user:ana", "--name", "Quilla's")
		url, _ := s.serve("serve")
		ana := apitest.Client{T: t, URL: url + "/graphql"}.Bearer(strings.TrimSpace(token))
		ana.OK(`{ viewer { id } }`)
		s.says(0, "erase user:ana", "erased")
		ana.Fails(`{ viewer { id } }`, access.Unauthenticated, "")
		if dump := testdb.Dump(t, database); strings.Contains(dump, "Quilla") || strings.Contains(dump, "user:ana") || strings.Contains(dump, "@example.com") || !strings.Contains(dump, "user.erase") {
			t.Errorf("the dump is\n%s", dump)
		}
		s.says(2, "erase user:ana", "no record of them")
		s.says(2, "erase ana@example.com", "type:id")
	})
}
