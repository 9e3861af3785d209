package graph_test

import (
	"fmt"
	"testing"

	"github.com/canis-graphql/canis/access"
)

func TestCreatingNeedsCreateOnTheParent(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		for kind, typ := range map[string]string{"Organization": "organization", "Team": "team", "Resource": "folder"} {
			create := fmt.Sprintf(`create%s(id: "%s:new"`, kind, typ)
			w.tom.cannot(create+`)`, access.Forbidden, ".create")
			w.gus.cannot(create+`, parent: "organization:toms")`, access.Forbidden, ".create")
			w.tom.cannotTell(create+`, parent: "%s")`, bobs, "organization:none", access.Forbidden)
			w.root.cannot(create+`, parent: "organization:none")`, access.NotFound, "parent: ")
			w.root.cannot(create+`, parent: "")`, access.BadUserInput, "parent: ")
			w.tom.cannot(create+`, parent: "customer:t")`, access.BadUserInput, "cannot lie below")
			w.mia.does(create + `, parent: "organization:toms", name: "Old")`)
			w.root.cannot(create+`)`, access.Conflict, "already exists")

			update := fmt.Sprintf(`update%s(id: "%s:new", name: "New")`, kind, typ)
			w.bob.cannot(update, access.Forbidden, ".update")
			w.mia.does(update)
			w.mia.sees(fmt.Sprintf(`{ node(id: "%s:new") { ... on %s { name } } }`, typ, kind), "node.name", "New")

			remove := fmt.Sprintf(`delete%s(id: "%s:new")`, kind, typ)
			w.bob.cannot(remove, access.Forbidden, ".delete")
			w.mia.does(remove)
			w.root.cannot(remove, access.NotFound, "id: ")
		}
		w.tom.cannot(`createUser(id: "user:new")`, access.Forbidden, "user.create")
		w.root.sees(asMutation(`createUser(id: "user:new", service: true) { service }`), "it.service", "true")
	})
}

func TestARefOfTheWrongKindIsRefused(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		refs := map[string]string{"Organization": toms, "Team": "team:crew", "User": "user:zoe", "Resource": "invoice:t"}
		for _, verb := range []string{"create", "update", "move", "delete"} {
			for kind := range refs {
				if verb+kind == "moveUser" {
					continue
				}
				for other, ref := range refs {
					if other != kind {
						w.root.cannot(fmt.Sprintf(`%s%s(id: %q)`, verb, kind, ref), access.BadUserInput, "not a ref of the kind")
					}
				}
			}
			for _, ref := range []string{"site", "folder:*", "role:reader"} {
				w.root.cannot(fmt.Sprintf(`%sResource(id: %q)`, verb, ref), access.BadUserInput, "id: ")
			}
		}
	})
}

func TestTheCreatorsRoleIsExempt(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.mia.does(`createResource(id: "invoice:mine", parent: "customer:t")`)
		w.mia.has("invoice.pay", "invoice:mine")
		w.mia.does(`createResource(id: "invoice:his", parent: "customer:t", creator: "user:gus")`)
		w.wantGrants("invoice:his", "subject", "user:gus")
		w.wantGrants("invoice:his", "roleKey", "invoice_owner")
		w.mia.cannot(granting("user:ana", "invoice_owner", "invoice:his"), access.Forbidden, "invoice.pay")
	})
}

func TestAMoveNeedsEscalateAndDeletesTheGrantsItMakesInvalid(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		const north = "organization:north"
		move := func(kind, id, parent string) string {
			return fmt.Sprintf(`move%s(id: %q, parent: %q)`, kind, id, parent)
		}
		w.tom.does(`createOrganization(id: "organization:north", parent: "organization:toms")`)
		w.tom.does(`createOrganization(id: "organization:south", parent: "organization:toms")`)
		for kind, id := range map[string]string{"Organization": "organization:south", "Team": "team:crew", "Resource": "customer:t"} {
			w.mia.cannot(move(kind, id, north), access.Forbidden, "grant.escalate")
			w.bob.cannot(move(kind, id, bobs), access.Forbidden, "grant.escalate")
			w.tom.cannot(fmt.Sprintf(`move%s(id: %q)`, kind, id), access.Forbidden, ".create")
			w.tom.cannotTell(move(kind, id, "%s"), bobs, "organization:none", access.Forbidden)
			w.tom.does(move(kind, id, north))
		}
		w.tom.repeats(move("Resource", "customer:t", north))
		w.tom.cannot(move("Organization", toms, "organization:south"), access.Conflict, "below itself")
		w.ana.has("invoice.pay", "invoice:t")
		w.ana.has("organization.read", north)
		w.ana.lacks("organization.read", toms)

		// The role of the organization left behind goes, and so does one whose profile does not apply.
		w.root.does(`createRole(input: {name: "payer", profile: "client", permissions: ["invoice.pay"]})`)
		w.root.does(granting("user:ana", "payer", "customer:t"))
		w.root.does(granting("user:gus", "reader", "customer:t"))
		w.root.does(move("Organization", north, bobs))
		w.wantGrants("customer:t", "roleKey", "payer,reader")
		w.tom.lacks("invoice.read", "invoice:t")
		w.bob.has("invoice.read", "invoice:t")
		w.root.does(`createOrganization(id: "organization:bare")`)
		w.root.does(move("Resource", "customer:t", "organization:bare"))
		w.wantGrants("customer:t", "roleKey", "reader")
	})
}

func TestDeletingTakesTheGrantsAndALaterObjectInheritsNothing(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.root.does(granting("team:crew", "reader", bobs))
		w.tom.cannot(`deleteResource(id: "customer:t")`, access.Conflict, "cascade")
		w.tom.cannot(`deleteOrganization(id: "organization:toms")`, access.Conflict, "cascade")
		w.tom.cannotTell(`deleteResource(id: "%s")`, "customer:b", "customer:none", access.Forbidden)
		w.tom.does(`deleteOrganization(id: "organization:toms", cascade: true)`)
		w.root.does(`createOrganization(id: "organization:toms", profiles: ["admin", "client"])`)
		w.root.does(`createResource(id: "customer:t", parent: "organization:toms")`)
		w.root.Want(`{ organization(id: "organization:toms") { grants { totalCount } roles { totalCount } teams { totalCount } } }`,
			`{"organization":{"grants":{"totalCount":0},"roles":{"totalCount":0},"teams":{"totalCount":0}}}`)
		w.wantGrants(bobs, "subject", "user:bob")

		w.root.does(`deleteUser(id: "user:bob")`)
		w.root.does(`createUser(id: "user:bob")`)
		w.bob.Fails(`{ viewer { id } }`, access.Unauthenticated, "")
		w.wantGrants(bobs, "subject", "")
	})
}

func TestOnlyTheSiteSetsAnAddressAndMembershipGivesNoPowerOverAnAccount(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.tom.cannot(`updateUser(id: "user:ana", name: "x")`, access.Forbidden, "user.update")
		w.tom.cannot(`deleteUser(id: "user:ana")`, access.Forbidden, "user.delete")
		w.ana.cannot(`updateUser(id: "user:ana", email: "new@example.com")`, access.Forbidden, "user.update")
		w.ana.cannot(`updateUser(id: "user:ana", email: null)`, access.Forbidden, "user.update")
		w.ana.Want(`mutation($email: String) { updateUser(id: "user:ana", name: "Ana", email: $email) { name email } }`,
			`{"updateUser":{"name":"Ana","email":"ana@example.com"}}`)
		w.root.does(granting("user:gus", "user.create", "site"))
		w.gus.cannot(`createUser(id: "user:new", email: "new@example.com")`, access.Forbidden, "user.update")

		w.root.cannot(`createUser(id: "user:new", email: "ANA@example.com")`, access.Conflict, "email: ")
		w.root.cannot(`updateUser(id: "user:zoe", email: "Ana@Example.com")`, access.Conflict, "email: ")
		w.root.cannot(`updateUser(id: "user:zoe", email: "zoe")`, access.BadUserInput, "email: ")
		w.root.Want(`mutation { updateUser(id: "user:ana", email: null) { name email } }`, `{"updateUser":{"name":"Ana","email":null}}`)
		w.root.does(`updateUser(id: "user:zoe", email: "Ana@Example.com")`)
	})
}

func TestABatchIsAllOrNothing(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		batch := func(fields string) string { return "applyBatch(input: {" + fields + "})" }
		const resources = `{id: "invoice:new", parent: "customer:new", creator: "user:gus"}, {id: "customer:new", parent: "organization:toms"}`
		creating := func(more string) string { return "createResources: [" + resources + more + "] " }
		sound := gift("user:ana", "reader", "customer:new")

		w.mia.cannot(batch(creating(`{id: "folder:x", parent: "organization:bobs"}`)), access.Forbidden, "createResources[2]: parent: ")
		w.mia.cannot(batch(creating(`{id: "team:x", parent: "organization:toms"}`)), access.BadUserInput, "createResources[2]: id: ")
		w.mia.cannot(batch(creating(`{id: "invoice:new", parent: "customer:new"}`)), access.Conflict, "createResources[2]: id: ")
		w.mia.cannot(batch(creating(`{id: "folder:x", parent: "folder:x"}`)), access.Conflict, "createResources[2]: parent: ")
		w.mia.cannot(batch(creating(`{id: "folder:b", parent: "organization:toms"}, {id: "folder:x", parent: "folder:b"}`)),
			access.Forbidden, "createResources[3]: parent: ")
		w.mia.cannot(batch(creating("")+"grant: ["+sound+gift("user:ana", "invoice.pay", toms)+"]"), access.Forbidden, "grant[1]: ")
		w.mia.cannot(batch(creating("")+"revoke: ["+gift("user:tom", "owner", toms)+"]"), access.Forbidden, "revoke[0]: ")
		w.mia.cannot(batch(creating("")+`deleteResources: ["invoice:t", "customer:b"]`), access.Forbidden, "deleteResources[1]: ")
		w.mia.cannot(batch(`deleteResources: ["customer:t"]`), access.Conflict, "cascade")
		w.zoe.repeats(batch(""))

		// No directive guards a batch's items, so the rules alone keep hidden and missing alike.
		for _, fields := range []string{
			`createResources: [{id: "%s", parent: "%s"}]`, `createResources: [{id: "folder:x", parent: "%s"}]`, `deleteResources: ["%s"]`,
			"grant: [" + gift("user:zoe", "reader", "%s") + "]", "revoke: [" + gift("user:bob", "reader", "%s") + "]",
		} {
			w.zoe.cannotTell(batch(fields), "folder:b", "folder:none", access.Forbidden)
		}
		w.zoe.cannotTell(batch("revoke: ["+gift("%s", "owner", bobs)+"]"), "user:bob", "user:none", access.Forbidden)

		w.mia.does(batch(creating("") + "grant: [" + sound + "] revoke: [" + gift("user:gus", "guest", toms) + `] deleteResources: ["customer:t"] cascade: true`))
		w.ana.has("invoice.read", "invoice:new")
		w.gus.has("invoice.pay", "invoice:new")
		w.wantGrants(toms, "subject", "user:mia,user:tom")
		w.root.sees(`{ resources(type: "invoice") { nodes { id } } }`, "resources.nodes.id", "invoice:new")
	})
}
