package store_test

import (
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/stale"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func changed(t *testing.T, location string, oldAndNew ...string) *engine.Engine {
	t.Helper()
	return testdb.Engine(t, location, parse(strings.NewReplacer(oldAndNew...).Replace(policyFile)))
}

func TestStaleNamesWhatThePolicyHasLost(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		data := tenants()
		data.grant("user:root", "invoice.pay", "invoice:*")
		s := data.into(t, location)
		for _, c := range []struct{ change, notes []string }{
			{[]string{"member:", "members:"}, []string{`2 grants: unknown role "member" (did you mean "members"?)`}},
			{[]string{"pay]", "repay]"}, []string{
				`the role "a/payer": unknown permission "invoice.pay" (did you mean "invoice.repay"?)`,
				`1 grant: unknown permission "invoice.pay" (did you mean "invoice.repay"?)`,
			}},
			{[]string{"member: {", "member: {scope: site, "}, []string{"2 grants: the role member now has the scope site, and gives nothing on team:*"}},
			{[]string{"parent: customer, ", ""}, []string{"2 objects: the type invoice may no longer lie below customer, and inherits nothing from it"}},
			{[]string{"customer", "customers"}, []string{
				`1 grant: unknown type "customer" (did you mean "customers"?)`,
				`1 grant: unknown type "customer" (did you mean "customers"?)`,
				`4 objects: unknown type "customer" (did you mean "customers"?)`,
				"2 objects: the type invoice may no longer lie below customer, and inherits nothing from it",
			}},
		} {
			equal(t, c.change[0], must(stale.Notes(t.Context(), changed(t, location, c.change...))), c.notes...)
		}
		equal(t, "under the first policy again", must(stale.Notes(t.Context(), s)))
	})
}

func TestAGrantOnADroppedTypeGivesNothingAnywhere(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		for s, want := range map[*engine.Engine]bool{tenants().into(t, location): true, changed(t, location, "customer", "client"): false} {
			if must(s.Permissions(t.Context(), "user:élan")).Can("invoice.read", access.PathOf(access.Anywhere)) != want {
				t.Errorf("want %t", want)
			}
		}
	})
}

func TestAnOrganizationsRoleOutlivesADroppedParentLink(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		tenants().into(t, location)
		s := changed(t, location, "parent: customer, ", "")
		path := must(s.Path(t.Context(), "invoice:9"))
		equal(t, "the path", path, "invoice:9", "site")
		for permission, want := range map[string]access.Ref{"invoice.pay": "user:ana", "invoice.read": "user:root"} {
			equal(t, permission, must(must(s.Subjects(t.Context(), s, engine.Question{Type: "user", AnyOf: []string{permission}, Target: "invoice:9"})).Refs(t.Context())), want)
			if !must(s.Permissions(t.Context(), want)).Can(permission, path) {
				t.Errorf("%s lacks %s", want, permission)
			}
		}
	})
}

func TestABuiltInRoleCannotTakeAStoredRolesName(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		check(t, stale.Check(t.Context(), tenants().into(t, location)))
		check(t, stale.Check(t.Context(), changed(t, location, "reader:", "payer:")))
		wantError(t, "a site role's name", stale.Check(t.Context(), changed(t, location, "reader:", "auditor:")), `"auditor"`, "rename")
	})
}

// A server with the old policy can store such a role while one with the new policy is running.
func TestAGrantOfAStoredRoleNeverGivesTheBuiltInOneOfThatName(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		data := tenants()
		data.grant("user:gone", "auditor", "site")
		data.into(t, location)
		held := must(changed(t, location, "reader:", "auditor:").Permissions(t.Context(), "user:gone"))
		equal(t, "the permissions", held.On(access.PathOf(access.Site)), "audit.read")
	})
}
