package graph_test

import (
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestNobodyGivesWhatTheyDoNotHold(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.mia.does(granting("user:gus", "reader", "customer:t"))
		w.gus.has("invoice.read", "invoice:t")
		w.mia.cannot(granting("user:gus", "invoice.pay", "customer:t"), access.Forbidden, "invoice.pay: you do not hold it")
		w.mia.cannot(granting("user:gus", "toms/payer", "customer:t"), access.Forbidden, "invoice.pay")
		w.mia.cannot(granting("user:mia", "owner", toms), access.Forbidden, "grant.escalate")
		w.ana.cannot(granting("user:gus", "invoice.pay", "customer:t"), access.Forbidden, "grant.create")
		for _, target := range []string{"site", "customer:*", bobs} {
			w.tom.cannot(granting("user:tom", "reader", target), access.Forbidden, "grant.create")
		}
		w.tom.cannotTell(granting("user:tom", "reader", "%s"), "customer:b", "customer:none", access.Forbidden)
		w.tom.cannotTell(granting("user:tom", "%s", toms), "bobs/payer", "bobs/none", access.BadUserInput)

		// What is held lower down, or under another profile, is not held here.
		w.root.does(granting("user:mia", "invoice.pay", "invoice:t"))
		w.root.does(granting("user:mia", "toms/payer", toms))
		w.mia.cannot(granting("user:gus", "invoice.pay", "customer:t"), access.Forbidden, "invoice.pay")
		w.mia.does(granting("user:gus", "invoice.pay", "invoice:t"))
	})
}

func TestNobodyGivesForLongerThanTheyHold(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.root.does(granting("user:mia", "invoice.pay", toms, 2200))
		w.mia.cannot(granting("user:gus", "invoice.pay", toms), access.Forbidden, "expires sooner")
		w.mia.cannot(granting("user:gus", "invoice.pay", toms, 2201), access.Forbidden, "expires sooner")
		w.mia.cannot(granting("user:mia", "invoice.pay", toms, 2201), access.Forbidden, "expires sooner")
		w.mia.cannot(makingRole(toms, "lasting", "client", "invoice.pay"), access.Forbidden, "expires sooner")
		w.mia.does(granting("user:gus", "invoice.pay", toms, 2200))

		// What comes through a team lasts only as long as the membership.
		w.root.does(granting("team:crew", "metrics.read", toms))
		w.root.does(granting("user:mia", "teammate", "team:crew", 2200))
		w.mia.cannot(granting("user:gus", "metrics.read", toms), access.Forbidden, "expires sooner")
		w.mia.does(granting("user:gus", "metrics.read", toms, 2199))
	})
}

func TestRevokingAndShorteningFollowTheSameRule(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.mia.cannot(revoking("user:tom", "owner", toms), access.Forbidden, "grant.escalate")
		w.mia.cannot(revoking("user:ana", "toms/payer", "customer:t"), access.Forbidden, "invoice.pay")
		w.bob.cannot(revoking("user:gus", "guest", toms), access.Forbidden, "grant.delete")
		w.mia.does(revoking("user:gus", "guest", toms))
		w.gus.lacks("organization.read", toms)

		w.root.does(granting("user:mia", "invoice.pay", toms, 2200))
		w.mia.cannot(granting("user:ana", "toms/payer", "customer:t", 2100), access.Forbidden, "to shorten a grant is to revoke it")
		w.root.does(granting("user:ana", "grant.create", "customer:t"))
		w.root.does(granting("user:mia", "reader", "customer:t", 2200))
		w.ana.cannot(granting("user:mia", "reader", "customer:t", 2100), access.Forbidden, "grant.delete")
		w.ana.does(granting("user:mia", "reader", "customer:t", 2300))
		w.tom.does(granting("user:mia", "reader", "customer:t", 2100))
	})
}

func TestAnyoneMayGiveUpAGrantOfTheirOwn(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.gus.repeats(`leave(role: "toms/payer", target: "customer:t")`)
		w.ana.cannot(`leave(target: "customer:t")`, access.BadUserInput, "exactly one of role and permission")
		w.ana.does(`leave(role: "toms/payer", target: "customer:t")`)
		w.ana.lacks("invoice.pay", "invoice:t")
		w.ana.repeats(`leave(role: "bobs/payer", target: "customer:b")`)
		w.ana.repeats(`leave(role: "bobs/none", target: "customer:none")`)

		// A team's grant is not its members' own.
		w.root.does(granting("team:crew", "reader", toms))
		w.root.does(granting("user:gus", "teammate", "team:crew"))
		w.gus.repeats(`leave(role: "reader", target: "organization:toms")`)
		w.gus.cannot(`applyBatch(input: {revoke: [`+gift("team:crew", "reader", toms)+`]})`, access.Forbidden, "grant.delete")
	})
}

func TestEscalateLiftsTheRuleWithinTheApplicableProfiles(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.tom.lacks("invoice.pay", toms)
		w.tom.does(granting("user:gus", "toms/payer", "customer:t"))
		w.tom.does(makingRole(toms, "other", "client", "invoice.pay"))
		w.mia.cannot(granting("user:gus", "teammate", "team:crew"), access.Forbidden, "team.member")
		w.tom.does(granting("user:gus", "teammate", "team:crew"))
		w.tom.cannot(granting("user:tom", "metrics.read", toms), access.Forbidden, "none of the applicable profiles")
		w.tom.cannot(granting("user:tom", "user.update", toms), access.Forbidden, "none of the applicable profiles")
		w.root.does(granting("user:tom", "teammate", "team:crew"))
	})
}

func TestGrantingToATeamTrustsWhoeverManagesIt(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.bob.cannot(granting("team:crew", "folder.read", "folder:b"), access.Forbidden, "you can name only")
		w.root.does(granting("user:bob", "team.read", "team:crew"))
		w.bob.does(granting("team:crew", "folder.read", "folder:b"))
		w.gus.lacks("folder.read", "folder:b")
		w.tom.does(granting("user:gus", "teammate", "team:crew"))
		w.gus.has("folder.read", "folder:b")
		w.bob.cannot(revoking("user:gus", "teammate", "team:crew"), access.Forbidden, "grant.delete")
	})
}

func TestACallerNamesOnlyWhatTheyMayReadOrAMember(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.tom.does(granting("user:ana", "reader", toms))
		w.tom.does(granting("team:crew", "reader", toms))
		for _, format := range []string{
			granting("%s", "reader", toms),
			`createResource(id: "invoice:new", parent: "customer:t", creator: "%s")`,
			`createTeam(id: "team:new", parent: "organization:toms", creator: "%s")`,
			`setHolders(role: "reader", target: "customer:t", subjects: ["%s"])`,
		} {
			w.tom.cannotTell(format, "user:zoe", "user:none", access.Forbidden)
			w.tom.cannotTell(format, "customer:b", "customer:none", access.Forbidden)
		}
		w.root.cannot(granting("user:none", "reader", toms), access.NotFound, "subject: user:none does not exist")

		// An expired grant makes no member, and cannot be renewed by name.
		w.Import(`{"kind":"grant","subject":"user:zoe","role":"reader","target":"organization:toms","expires":"2001-01-01T00:00:00Z"}`)
		w.tom.cannot(granting("user:zoe", "reader", toms), access.Forbidden, "invite anybody else")
	})
}

func TestRepeatsChangeNothingAndExpiriesAreReplaced(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.tom.repeats(granting("user:ana", "toms/payer", "customer:t"))
		w.tom.repeats(revoking("user:gus", "toms/payer", "customer:t"))
		w.tom.repeats(revoking("user:none", "toms/payer", "customer:t"))
		w.tom.cannot(revoking("user:ana", "toms/payor", "customer:t"), access.NotFound, `"toms/payer"`)
		w.tom.does(granting("user:ana", "toms/payer", "customer:t", 2200))
		w.tom.repeats(granting("user:ana", "toms/payer", "customer:t", 2200))
		w.wantGrants("customer:t", "expires", "2200-01-01T00:00:00Z")
		w.tom.cannot(granting("user:ana", "toms/payer", "customer:t", 2001), access.BadUserInput, "expires: 2001-01-01T00:00:00Z is in the past")
		w.tom.does(granting("user:ana", "toms/payer", "customer:t"))
		w.wantGrants("customer:t", "expires", "null")

		for field, words := range map[string]string{
			granting("ana", "reader", toms):                                      "subject: ",
			granting("user:*", "reader", toms):                                   "subject: ",
			granting("user:ana", "reader", "anywhere"):                           "target: ",
			granting("user:ana", "reader", "role:reader"):                        "target: ",
			granting("user:ana", "invoice.raed", toms):                           `"invoice.read"`,
			granting("user:ana", "guest", "customer:t"):                          "has the scope organization",
			granting("user:ana", "toms/payer", bobs):                             "only at or below organization:toms",
			`grant(input: {subject: "user:ana", target: "site"})`:                "exactly one",
			`revoke(input: {subject: "user:\u0000", role: "x", target: "site"})`: "subject: ",
		} {
			w.root.cannot(field, access.BadUserInput, words)
		}
	})
}

func TestSetHolders(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		set := func(rest string) string { return `setHolders(role: "reader", target: "invoice:t", ` + rest + `)` }
		w.tom.does(granting("user:ana", "reader", "invoice:t", 2200))
		w.tom.does(granting("user:mia", "reader", "invoice:t"))
		w.mia.cannot(set(`subjects: [], expected: []`), access.Conflict, "expected: ")
		w.mia.cannot(set(`subjects: [], expected: ["user:ana"]`), access.Conflict, "expected: ")
		w.mia.cannot(set(`subjects: ["user:zoe", "user:gus"]`), access.Forbidden, "subjects[0]: ")
		w.mia.does(set(`subjects: ["user:gus", "user:ana", "user:gus"], expected: ["user:mia", "user:ana"]`))
		w.wantGrants("invoice:t", "subject", "user:ana,user:gus")
		w.wantGrants("invoice:t", "expires", "2200-01-01T00:00:00Z,null")
		w.mia.repeats(set(`subjects: ["user:ana", "user:gus"]`))
		w.bob.cannot(set(`subjects: []`), access.Forbidden, "grant.create")
		w.mia.does(set(`subjects: []`))
		w.wantGrants("invoice:t", "subject", "")

		w.mia.cannot(`setHolders(role: "toms/payer", target: "customer:t", subjects: [])`, access.Forbidden, "invoice.pay")
		w.mia.cannot(`setHolders(role: "", target: "customer:t", subjects: [])`, access.BadUserInput, "role: ")
		w.tom.does(`setHolders(role: "owner", target: "organization:toms", subjects: ["user:gus"])`)
		w.gus.has("grant.escalate", toms)
		w.tom.lacks("grant.escalate", toms)
	})
}

func TestRemoveMember(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		const remove = `removeMember(organization: "organization:toms", user: "user:ana")`
		w.tom.does(`createOrganization(id: "organization:north", parent: "organization:toms")`)
		for _, target := range []string{toms, "organization:north", bobs, "site"} {
			w.root.does(granting("user:ana", "reader", target))
		}
		w.mia.cannot(remove, access.Forbidden, "invoice.pay")
		w.bob.cannot(remove, access.Forbidden, "grant.delete")
		w.tom.does(remove)
		w.root.sees(`{ user(id: "user:ana") { holdings { nodes { target } } } }`, "user.holdings.nodes.target", bobs+",site")
		w.tom.repeats(remove)
		w.tom.repeats(`removeMember(organization: "organization:toms", user: "user:none")`)
		w.tom.cannot(`removeMember(organization: "customer:t", user: "user:ana")`, access.BadUserInput, "organization: ")
		w.tom.cannot(`removeMember(organization: "organization:toms", user: "team:crew")`, access.BadUserInput, "user: ")
	})
}

func TestAnAcknowledgedChangeIsSeenByTheNextFieldAndEveryServer(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		config := canis.Config{Policy: apitest.Policy(t, tenantsPolicy)}
		one, two := apitest.Start(t, location, config), apitest.Start(t, location, config)
		one.Import(tenantsData)
		tom, elsewhere := one.As("tom"), person{two.As("tom"), two}
		elsewhere.has("grant.create", toms)
		r := tom.Fails(`mutation {
			a: createTeam(id: "team:new", parent: "organization:toms") { id }
			b: updateTeam(id: "team:new", name: "New") { name }
			c: leave(role: "owner", target: "organization:toms") { changed }
			d: deleteTeam(id: "team:new") { changed }
		}`, access.Forbidden, "team.delete")
		if !r.Has(`{"a":{"id":"team:new"},"b":{"name":"New"},"c":{"changed":true},"d":null}`) {
			t.Error(r.Body)
		}
		elsewhere.lacks("grant.create", toms)
	})
}
