package graph_test

import (
	"fmt"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// During a roll, a server with the old policy shares its database with one that has the new.

const oldPolicy = `
objects:
  invoice: {parent: organization, operations: [read, void], attributes: {secret: bool, banned: user, total: int}}
conditions:
  open: {type: invoice, label: that are not secret, where: {not: {secret: true}}}
  unmarked: {type: invoice, label: with no mark, where: {secret: null}}
  marked: {type: invoice, label: with a mark, where: {not: {secret: null}}}
  small: {type: invoice, label: that are small, where: {any: [{total: 1}, {not: {total: {gte: 100}}}]}}
  allowed: {type: invoice, label: that allow them, where: {not: {banned: $subject}}}
profiles:
  admin: {permissions: [organization.read, user.read, role.read, grant.*, grant.escalate, invoice.read]}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  owner: {scope: organization, profile: admin, permissions: ["*", grant.escalate]}
  manager: {scope: organization, profile: admin, permissions: ["*"]}
  moved: {scope: invoice, permissions: [invoice.read]}
  open: {permissions: [invoice.read if open]}
  unmarked: {permissions: [invoice.read if unmarked]}
  marked: {permissions: [invoice.read if marked]}
  small: {permissions: [invoice.read if small]}
  allowed: {permissions: [invoice.read if allowed]}
`

const newPolicy = `
objects:
  invoice: {parent: organization, operations: [read, void, settle], attributes: {secret: string, banned: user | team, total: string}}
  payslip: {parent: organization, operations: [read]}
conditions:
  late: {type: invoice, label: that are late, where: {secret: late}}
profiles:
  admin: {permissions: [organization.read, user.read, role.read, grant.*, grant.escalate, invoice.*]}
  clerk: {permissions: [invoice.read]}
roles:
  auditor: {permissions: [payslip.read]}
  moved: {scope: organization, permissions: [invoice.void]}
`

func duringARoll(t *testing.T, newData string, test func(*testing.T, tenants)) {
	t.Helper()
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		old := openWithConditions(t, location, oldPolicy, `
{"kind":"object","id":"user:root"}
{"kind":"object","id":"user:tom"}
{"kind":"object","id":"user:mia"}
{"kind":"object","id":"user:ana"}
{"kind":"object","id":"user:gus"}
{"kind":"object","id":"user:bob"}
{"kind":"object","id":"user:zoe"}
{"kind":"object","id":"organization:toms","profiles":["admin"]}
{"kind":"object","id":"team:crew","parent":"organization:toms"}
{"kind":"object","id":"invoice:plain","parent":"organization:toms"}
{"kind":"grant","subject":"user:root","role":"operator","target":"site"}
{"kind":"grant","subject":"user:tom","role":"owner","target":"organization:toms"}
{"kind":"grant","subject":"user:mia","role":"manager","target":"organization:toms"}
{"kind":"grant","subject":"user:ana","permission":"team.member","target":"team:crew"}`)
		apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, newPolicy)}).Import(newData)
		test(t, old)
	})
}

func TestNobodyGivesWhatThePolicyCannotRead(t *testing.T) {
	duringARoll(t, `
{"kind":"role","id":"toms/permission","profile":"admin","permissions":["invoice.read","invoice.settle"]}
{"kind":"role","id":"toms/condition","profile":"admin","permissions":["invoice.void if late"]}
{"kind":"role","id":"toms/unlisted","profile":"admin","permissions":["invoice.void"]}
{"kind":"grant","subject":"user:gus","role":"toms/permission","target":"organization:toms","expires":"2031-01-01T00:00:00Z"}`,
		func(_ *testing.T, w tenants) {
			for role, name := range map[string]string{"toms/permission": "invoice.settle", "toms/condition": "late"} {
				for _, giver := range []person{w.mia, w.tom, w.root} {
					giver.cannot(granting("user:mia", role, toms), access.Forbidden, name)
					giver.cannot(fmt.Sprintf(`invite(input: {email: "a@example.com", roles: [%q], target: %q})`, role, toms), access.Forbidden, name)
					giver.cannot(fmt.Sprintf(`setHolders(role: %q, target: %q, subjects: ["user:gus", "user:mia"])`, role, toms), access.Forbidden, name)
				}
			}
			w.tom.cannot(granting("user:gus", "toms/permission", toms, 2032), access.Forbidden, "invoice.settle")
			// Only the new profile lists this permission. It needs the authority that it would need there.
			w.mia.cannot(granting("user:mia", "toms/unlisted", toms), access.Forbidden, "invoice.void")
			w.tom.does(granting("user:mia", "toms/unlisted", toms))
			w.mia.does(revoking("user:gus", "toms/permission", toms))
		})
}

func TestNobodyActsForWhatThePolicyCannotRead(t *testing.T) {
	for name, data := range map[string]string{
		"built-in role": `{"kind":"grant","subject":"user:ana","role":"auditor","target":"organization:toms"}`,
		"team's role":   `{"kind":"grant","subject":"team:crew","role":"auditor","target":"organization:toms"}`,
		"permission":    `{"kind":"grant","subject":"user:ana","permission":"payslip.read","target":"site"}`,
		"scope":         `{"kind":"grant","subject":"user:ana","role":"moved","target":"organization:toms"}`,
		"type":          `{"kind":"grant","subject":"user:ana","permission":"grant.read","target":"payslip:*"}`,
		"stored role": `{"kind":"role","id":"settler","permissions":["invoice.settle"]}
{"kind":"grant","subject":"user:ana","role":"settler","target":"site"}`,
		"profile": `{"kind":"role","id":"clerk","profile":"clerk","permissions":["invoice.read"]}
{"kind":"grant","subject":"user:ana","role":"clerk","target":"site"}`,
	} {
		t.Run(name, func(t *testing.T) {
			duringARoll(t, data, func(_ *testing.T, w tenants) {
				w.root.cannot(linking("user:ana"), access.Forbidden, "policy")
				w.root.cannot(`changeUserId(id: "user:ana", to: "user:mine")`, access.Forbidden, "policy")
				w.root.does(linking("user:zoe"))
			})
		})
	}
}

func TestAStoredAttributeOfAnotherKindIsUnknown(t *testing.T) {
	duringARoll(t, `{"kind":"object","id":"invoice:new","parent":"organization:toms","attributes":{"secret":"yes","banned":"team:crew","total":"1"}}`,
		func(_ *testing.T, w tenants) {
			for role, listed := range map[string]string{
				"open": "invoice:plain", "unmarked": "invoice:plain", "marked": "", "small": "invoice:plain", "allowed": "invoice:plain",
			} {
				w.root.does(granting("user:ana", role, toms))
				w.ana.lacks("invoice.read", "invoice:new")
				w.ana.sees(`{ viewer { objects(anyOf: ["invoice.read"], type: "invoice") { nodes { id } } } }`, "viewer.objects.nodes.id", listed)
				w.root.sees(`{ subjects(anyOf: ["invoice.read"], target: "invoice:new") { nodes { id } } }`, "subjects.nodes.id", "user:mia,user:root,user:tom")
				w.root.does(revoking("user:ana", role, toms))
			}
		})
}
