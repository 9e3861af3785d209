package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMakingOrChangingARoleFollowsTheRule(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		if r := w.mia.does(makingRole(toms, "viewer", "client", "invoice.read") + "{ key }"); r.One("it.key") != "toms/viewer" {
			t.Error(r.Body)
		}
		w.mia.cannot(makingRole(toms, "viewer", "client"), access.Conflict, "name: ")
		w.mia.cannot(makingRole(toms, "more", "client", "invoice.pay"), access.Forbidden, "invoice.pay")
		w.mia.cannot(`updateRole(key: "toms/viewer", permissions: ["invoice.pay"])`, access.Forbidden, "invoice.pay")
		w.mia.cannot(`updateRole(key: "toms/payer", permissions: ["invoice.read"])`, access.Forbidden, "invoice.pay")
		w.mia.does(`updateRole(key: "toms/payer", description: "Pays", permissions: ["invoice.pay"])`)
		w.ana.lacks("invoice.read", "invoice:t")
		w.mia.Want(`mutation { updateRole(key: "toms/payer", description: null) { label description permissions } }`,
			`{"updateRole":{"label":"Payer","description":null,"permissions":["invoice.pay"]}}`)
		w.tom.does(`updateRole(key: "toms/payer", permissions: [])`)
		w.ana.lacks("invoice.pay", "invoice:t")

		w.tom.cannot(`createRole(input: {name: "mine", permissions: []})`, access.Forbidden, "role.create")
		w.tom.cannot(makingRole(bobs, "mine", "client"), access.Forbidden, "role.create")
		w.tom.cannot(makingRole(toms, "bobs/mine", "client"), access.BadUserInput, "name: ")
		w.tom.cannot(makingRole("customer:t", "mine", "client"), access.BadUserInput, "organization: ")
		w.tom.cannot(makingRole(toms, "mine", ""), access.BadUserInput, "must name a profile")
		w.tom.cannot(makingRole(toms, "mine", "client", "invoice.*"), access.BadUserInput, "wildcards")
		w.tom.cannot(`updateRole(key: "toms/payer", permissions: ["grant.create"])`, access.BadUserInput, "may not hold")
		w.tom.cannotTell(`updateRole(key: "%s", label: "x")`, "bobs/payer", "bobs/none", access.Forbidden)
	})
}

func TestDeletingARoleInUseIsRevoking(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.tom.cannot(`deleteRole(key: "toms/payer")`, access.Conflict, "cascade")
		w.mia.cannot(`deleteRole(key: "toms/payer", cascade: true)`, access.Forbidden, "invoice.pay")
		w.tom.cannotTell(`deleteRole(key: "%s")`, "bobs/payer", "bobs/none", access.Forbidden)
		w.tom.does(`deleteRole(key: "toms/payer", cascade: true)`)
		w.root.cannot(`deleteRole(key: "toms/payer")`, access.NotFound, "key: ")
		w.tom.does(makingRole(toms, "payer", "client", "invoice.pay"))
		w.ana.lacks("invoice.pay", "invoice:t")
		w.mia.does(`deleteRole(key: "toms/payer")`)
	})
}

func TestApplicableProfilesAreTheSitesToSet(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		set := func(id, profiles string) string {
			return fmt.Sprintf(`setApplicableProfiles(id: %q, profiles: %s)`, id, profiles)
		}
		const north = `createOrganization(id: "organization:north", parent: "organization:toms"`
		w.tom.cannot(set(toms, `["admin", "client", "staff"]`), access.Forbidden, "organization.update")
		w.tom.cannot(north+`, profiles: ["staff"])`, access.Forbidden, "organization.update")
		w.tom.cannot(makingRole(toms, "mine", "staff"), access.BadUserInput, "not among the applicable profiles")
		w.root.cannot(granting("user:tom", "analyst", toms), access.BadUserInput, "not among the applicable profiles")
		w.tom.sees(asMutation(north+`) { profiles { name } }`), "it.profiles.name", "admin,client")

		w.root.cannot(set(bobs, `["admin"]`), access.Conflict, "the role bobs/payer uses it")
		w.root.cannot(set(toms, `["client"]`), access.Conflict, "the role manager uses it")
		w.root.cannot(set(toms, `["admin", "client", "staf"]`), access.BadUserInput, `"staff"`)
		w.root.cannot(set("team:crew", `[]`), access.BadUserInput, "id: ")
		w.root.does(set("organization:north", `[]`))
		w.root.does(set(toms, `["admin", "client", "staff"]`))
		w.tom.does(granting("user:tom", "analyst", toms))
	})
}

func TestRoleOptionsAgreesWithCreateRole(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		w.root.does(granting("user:mia", "invoice.pay", toms, 2200))
		w.root.does(granting("user:ana", "role.read", toms))
		made, answers := 0, map[string]int{}
		for _, p := range []person{w.tom, w.mia, w.ana} {
			for _, shape := range []string{`profile: "client"`, `profile: "staff"`, `profile: "client", scope: "site"`, `scope: "folder"`} {
				shape += `, organization: "organization:toms"`
				r := p.OK(`{ roleOptions(` + shape + `) { permission mayGive reason } }`)
				for i, permission := range r.At("roleOptions.permission") {
					made++
					creation := p.Do(asMutation(fmt.Sprintf(`createRole(input: {%s, name: "r%d", permissions: [%q]})`, shape, made, permission)))
					mayGive, reason := r.At("roleOptions.mayGive")[i], r.At("roleOptions.reason")[i]
					if answers[mayGive]++; mayGive != fmt.Sprint(creation.Code() == "") || mayGive != fmt.Sprint(reason == "null") {
						t.Errorf("%s, %s: mayGive is %s (%s), but createRole gave %s", shape, permission, mayGive, reason, creation.Body)
					}
				}
			}
		}
		if answers["true"] != 3 || answers["false"] == 0 {
			t.Errorf("answers: %v", answers)
		}
		w.bob.Fails(`{ roleOptions(organization: "organization:toms") { permission } }`, access.Forbidden, "role.read")
	})
}

func TestWhatThePolicyDroppedGivesNothingAndBuiltInNamesAreTaken(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		old := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, tenantsPolicy)})
		old.Import(tenantsData + `{"kind":"grant","subject":"user:zoe","role":"reader","target":"customer:t"}`)
		site := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, strings.Replace(tenantsPolicy, "reader:", "viewer:", 1))})
		root, zoe := person{site.As("root"), site}, person{site.As("zoe"), site}
		zoe.lacks("invoice.read", "invoice:t")

		root.cannot(`createRole(input: {name: "viewer", permissions: []})`, access.Conflict, "built-in")
		root.cannot(`updateRole(key: "viewer", label: "x")`, access.BadUserInput, "built-in")
		root.cannot(`deleteRole(key: "viewer")`, access.BadUserInput, "built-in")
		const reuse = `createRole(input: {name: "reader", permissions: ["invoice.read"]})`
		root.cannot(reuse, access.Conflict, "still stored")
		root.does(revoking("user:zoe", "reader", "customer:t"))
		root.does(reuse)
		zoe.lacks("invoice.read", "invoice:t")
	})
}
