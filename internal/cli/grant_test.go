package cli_test

import (
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// answers is run for a command whose standard output must be exactly these lines.
func (s shell) answers(status int, command string, lines ...string) {
	s.t.Helper()
	if got, _ := s.run(status, strings.Fields(command)...); got != strings.Join(lines, "\n")+"\n" {
		s.t.Errorf("canis %s printed\n%swant\n%s", command, got, strings.Join(lines, "\n"))
	}
}

func TestGrantCanAndRevoke(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := newShell(t, database)
		s.run(0, "init")
		s.write("data.jsonl", `{"kind":"object","id":"organization:toms","profiles":["admin","client"]}
{"kind":"object","id":"customer:1","parent":"organization:toms"}
{"kind":"object","id":"invoice:1","parent":"customer:1"}
{"kind":"object","id":"user:ana"}
{"kind":"role","id":"toms/payer","profile":"client","permissions":["invoice.pay"]}`)
		s.run(0, "import", "data.jsonl")
		const pay = "can user:ana invoice.pay invoice:1"
		s.answers(1, pay+" --explain", "no", "no grant comes near")
		s.answers(0, "grant user:ana toms/payer customer:1", "granted")
		s.says(0, "grant user:ana toms/payer customer:1", "nothing changed")
		s.answers(0, pay, "yes")
		s.answers(0, "grant user:ana toms/payer customer:1 --expires 2099-01-31T12:00:00Z", "granted")
		const grant, covers = "  user:ana has the role toms/payer (as client) on customer:1, until 2099-01-31T12:00:00Z", "  customer:1 covers invoice:1"
		s.answers(0, pay+" --explain", "yes", "acting as client", "because:", grant, covers)

		s.answers(0, "grant user:ana owner organization:toms", "granted")
		s.answers(1, pay, "no")
		s.answers(1, pay+" --explain", "no", "acting as admin", "near miss, held under another profile:", grant, covers)
		s.answers(0, pay+" --profile client", "yes")
		s.answers(0, "revoke user:ana toms/payer customer:1", "revoked")
		s.says(0, "revoke user:ana toms/payer customer:1", "nothing changed")
		s.answers(1, pay+" --profile client", "no")

		s.answers(0, "grant user:ana invoice.pay invoice:1", "granted")
		s.answers(0, pay, "yes")
		if out, said := s.run(0, "can", "user:ana", "invoice.pay", "anywhere"); out != "yes\n" || said != "" {
			t.Errorf("anywhere gives %q and %q", out, said)
		}
		s.answers(0, "revoke user:ana invoice.pay invoice:1", "revoked")
		s.answers(1, pay, "no")

		s.says(1, "can user:anna invoice.pay invoice:9", "user:anna does not exist", "invoice:9 does not exist")
		s.says(2, "can user:ana invoice.pya invoice:1", `did you mean "invoice.pay"`)
		s.says(2, pay+" --profile clint", `did you mean "client"`)
		s.says(2, "can user:ana invoice.pay", "usage")
		s.says(2, "grant user:anna owner organization:toms", "user:anna does not exist")
		s.says(2, "grant user:ana ownr organization:toms", `"owner"`)
		s.says(2, "revoke user:ana ownr organization:toms", `"owner"`)
		s.says(2, "grant user:ana owner invoice:1", "scope organization")
		s.says(2, "grant user:ana invoice.pay invoice:1 --expires 2020-01-01", "in the past")
		s.says(2, "grant user:ana invoice.pay invoice:1 --expires soon", `expires: "soon"`)
		s.answers(1, pay, "no")
	})
}

func TestCanTakesRequestValues(t *testing.T) {
	s := newShell(t, "")
	s.write("canis.yaml", `version: 2
request: {level: int, methods: [string]}
conditions: {safe: {label: when it is safe, where: {$request.level: {gte: 2}, not: {$request.methods: sms}}}}
roles: {signed_in: {scope: site, permissions: [user.read if safe]}}
everyone: signed_in
`)
	s.says(0, "migrate")
	const ask = "can everyone user.read site --request level=2"
	s.says(0, ask+" --request methods=key --request methods=a,sms", "yes")
	s.says(0, ask+" --request methods", "yes")
	s.says(1, ask+" --request methods=key --request methods=sms", "no")
	s.says(1, ask+" --explain", "held only when it is safe (safe), and that does not hold")
	s.says(2, ask+" --request level=3", "--request: level holds one int")
	s.says(2, ask+" --request method=key", `did you mean "methods"?`)
	s.says(2, "can everyone user.read site --request level", "as in level=VALUE")
}
