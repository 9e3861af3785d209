package cli_test

import (
	"strings"
	"testing"
)

func TestARepeatedFlagIsNeverDroppedSilently(t *testing.T) {
	s := newShell(t, "canis.db")
	s.write("canis.yaml", policy)
	s.write("data.jsonl", data+`{"kind":"object","id":"organization:jacks"}`)
	s.run(0, "import", "data.jsonl")
	for command, flag := range map[string]string{
		"token create user:ana --organization organization:toms --organization=organization:jacks": "--organization",
		"token create user:ana --expires 1h --expires 90d":                                         "--expires",
		"grant user:ana payer site --expires 1h --expires=":                                        "--expires",
		"can user:ana invoice.pay invoice:1 --profile a --profile b":                               "--profile",
		"lint --policy other.yaml --policy canis.yaml":                                             "--policy",
		"serve --oidc-audience web --oidc-audience phone":                                          "--oidc-audience",
	} {
		s.says(2, command, flag+" is given more than once")
	}
	if tokens, _ := s.run(0, "token", "list"); strings.Contains(tokens, "user:ana") {
		t.Errorf("a token was made:\n%s", tokens)
	}
	s.says(0, "can user:ana invoice.pay invoice:1 --db other.db --db canis.db", "warning: --db is given more than once", "yes")
	const harmless = "token create user:ana --permissions invoice.read --permissions invoice.pay --organization organization:toms --organization organization:toms"
	if _, stderr := s.run(0, strings.Fields(harmless)...); stderr != "" {
		t.Error(stderr)
	}
	s.says(0, "token list", "invoice.read", "invoice.pay")
}

const mistakenPolicy = `objects: {invoice: {operations: [read], attributes: {status: string}}}
conditions: {mine: {type: invoice, label: x, where: {status: $subjet}}}
`

func TestAMistakeInThePolicyIsWarnedOf(t *testing.T) {
	s := newShell(t, "canis.db")
	s.write("canis.yaml", lintPolicy)
	s.lintsClean()
	s.says(2, "lint --table", "needs a schema")

	s.write("canis.yaml", mistakenPolicy)
	s.says(0, "lint", `warning: canis.yaml:2: "$subjet" is no variable`)
	s.write("s.yaml", "policy: canis.yaml\nobjects: [{id: user:ana, name: ! Ana}]\nexpect: [{subject: user:ana, cannot: invoice.read, target: site}]")
	s.says(0, "test s.yaml", `warning: canis.yaml:2: "$subjet" is no variable`, "warning: s.yaml:2: YAML drops a !")
	if _, log := s.serve("serve", "--shutdown-delay", "0s"); !strings.Contains(log.String(), "is no variable") {
		t.Errorf("the server says:\n%s", log)
	}
}

func TestLintWarnsOfAValueThatAnEnumLacks(t *testing.T) {
	s := newShell(t, "canis.db")
	s.write("canis.yaml", `objects: {invoice: {operations: [read], attributes: {status: string}}}
conditions: {final: {type: invoice, label: x, where: {not: {status: [draft, PAID]}}}}`)
	s.write("app.graphql", `type Query { invoice: Invoice @can(op: "read", obj: "invoice", target: "site") }
type Invoice @can(op: "read", obj: "invoice") { id: ID! status: InvoiceStatus! }
enum InvoiceStatus { DRAFT SENT PAID }`)
	_, stderr := s.run(0, "lint", "app.graphql")
	if strings.Count(stderr, "warning:") != 1 || !strings.Contains(stderr, `the condition final compares status with "draft", which its enum lacks (did you mean "DRAFT"?)`) {
		t.Errorf("got %q", stderr)
	}
}

func TestScenariosAndDataReadEachSpellingOfAValue(t *testing.T) {
	s := newShell(t, "canis.db")
	s.write("canis.yaml", `objects: {invoice: {operations: [pay], attributes: {total: int, sent: bool, code: string}}}
conditions: {due: {type: invoice, label: x, where: {total: 1100, sent: true}}}
roles: {payer: {permissions: [invoice.pay if due]}}`)
	s.write("s.yaml", `version: 1.0
policy: canis.yaml
objects:
  - {id: user:ana, suspended: False, service: TRUE}
  - {id: user:bo, suspended: True}
  - {id: invoice:1, attributes: {total: 1100.0, sent: True}}
  - {id: invoice:2, attributes: {total: 1.1e3, sent: FALSE}}
grants:
  - {subject: user:ana, role: payer, target: site, expires: 2131-12-24 17:00:00+00:00}
  - {subject: user:bo, role: payer, target: site}
expect:
  - {subject: user:ana, can: invoice.pay, objects: invoice, are: [invoice:1]}
  - {subjects: user, can: invoice.pay, target: invoice:1, are: [user:ana], everyone: False}`)
	s.says(0, "test s.yaml", "2 passed")

	s.write("data.json", `{"kind":"object","id":"invoice:1","attributes":{"code":1.0,"sent":"True","total":1.1E3}}`)
	s.run(0, "import", "data.json")
	s.says(0, "export", `{"code":"1.0","sent":true,"total":1100}`)
	s.says(0, "import data.json", "nothing changed")
}
