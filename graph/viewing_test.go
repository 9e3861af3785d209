package graph_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// withSupport lets Zoe view as others in Tom's. Ana is also a client of Bob's.
func withSupport(t *testing.T, test func(*testing.T, tenants)) {
	withTenantsUnder(t, "version: 2"+tenantsPolicy, func(t *testing.T, w tenants) {
		w.root.does(`updateUser(id: "user:zoe", name: "Zoe")`)
		w.root.does(granting("user:zoe", "user.view_as", toms))
		w.root.does(granting("user:ana", "bobs/payer", "customer:b"))
		test(t, w)
	})
}

func viewingAs(user, organization string) string {
	return fmt.Sprintf(`viewAs(user: %q, organization: %q, reason: "ticket 7") { id }`, user, organization)
}

func (p person) viewAs(user, organization string) person {
	p.T.Helper()
	return person{p.With("Canis-View-As", p.does(viewingAs(user, organization)).One("it.id")), p.site}
}

func TestAViewingShowsOneOrganizationAndWhoReallyLooks(t *testing.T) {
	withSupport(t, func(t *testing.T, w tenants) {
		ana := w.zoe.viewAs("user:ana", toms)
		ana.Want(`{ viewer { id viewingAs { realUser realUserName organization organizationName } tokens { id } invitations { id } mayCreateToken } }`,
			`{"viewer": {"id": "user:ana", "tokens": [], "invitations": [], "mayCreateToken": false,
			"viewingAs": {"realUser": "user:zoe", "realUserName": "Zoe", "organization": "organization:toms", "organizationName": "Toms"}}}`)
		w.ana.sees(`{ viewer { viewingAs { realUser } } }`, "viewer.viewingAs", "null")
		ana.has("invoice.pay", "invoice:t")
		w.ana.has("invoice.pay", "customer:b")
		ana.lacks("invoice.pay", "customer:b")

		const log = `{ auditLog(actor: "user:zoe") { nodes { action subject after names { name } } } }`
		if r := w.tom.OK(log); r.One("auditLog.nodes.action") != "viewing.start" || r.One("auditLog.nodes.subject") != "user:ana" ||
			!strings.Contains(r.One("auditLog.nodes.after"), "ticket 7") || !strings.Contains(r.One("auditLog.nodes.names.name"), "Zoe") {
			t.Errorf("Tom's log has %s", r.Body)
		}
		w.bob.sees(log, "auditLog.nodes.action", "")
	})
}

func TestAViewingChangesNothing(t *testing.T) {
	withSupport(t, func(t *testing.T, w tenants) {
		w.root.does(granting("user:tom", "user.view_as", toms))
		w.root.does(granting("user:tom", "user.create_token", "user:tom"))
		tom := w.zoe.viewAs("user:tom", toms)
		id := tom.Headers["Canis-View-As"]
		for _, field := range []string{
			granting("user:gus", "reader", toms), `createToken(name: "t")`, viewingAs("user:ana", toms), `switchProfile(profile: "admin")`,
			`useSignInLink(secret: "x")`, fmt.Sprintf(`stopViewing(id: %q)`, id),
		} {
			tom.cannot(field, access.Forbidden, "can change nothing")
		}
		tom.Fails(`{ preview(change: {grant: [`+gift("user:gus", "reader", toms)+`]}) { truncated } }`, access.Forbidden, "can change nothing")
		if unavailable := tom.OK(`{ viewer { unavailableFields } }`).One("viewer.unavailableFields"); !strings.Contains(unavailable, "Mutation.grant,") {
			t.Errorf("only these are unavailable: %s", unavailable)
		}

		// An app's own handler could act on a yes by SQL.
		handler := w.Canis.Middleware(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
			// To go on in the background changes nothing.
			ctx := w.Canis.AsUser(r.Context(), "tom", "")
			if r.URL.Path == "/plain" {
				ctx = r.Context()
			}
			_, granting := w.Canis.Grant(ctx, canis.Grant{Subject: "user:gus", Role: "reader", Target: toms})
			_, chaining := w.Canis.ViewAs(ctx, "user:ana", toms, "", "again")
			permissions, _ := canis.Permissions(ctx)
			fmt.Fprintln(out, canis.ViewedBy(ctx), permissions.Subject(), canis.Can(ctx, "team.read", "team:crew"), canis.Can(ctx, "team.delete", "team:crew"),
				permissions.Can("team.delete", access.Path{"team:crew", toms, access.Site}), access.CodeOf(granting), access.CodeOf(chaining))
		}))
		for method, want := range map[string]string{
			http.MethodGet:  "user:zoe user:tom true false false FORBIDDEN FORBIDDEN\n",
			http.MethodPost: "user:zoe  false false false FORBIDDEN FORBIDDEN\n",
		} {
			for _, path := range []string{"/plain", "/as-user"} {
				request, response := httptest.NewRequestWithContext(t.Context(), method, path, nil), httptest.NewRecorder()
				for name, value := range tom.Headers {
					request.Header.Set(name, value)
				}
				handler.ServeHTTP(response, request)
				if response.Body.String() != want {
					t.Errorf("%s %s gives %q", method, path, response.Body)
				}
			}
		}
	})
}

func TestWhoMayViewAsWhom(t *testing.T) {
	withSupport(t, func(t *testing.T, w tenants) {
		w.root.cannot(viewingAs("user:ana", toms), access.Forbidden, "user.view_as")
		w.tom.cannot(viewingAs("user:ana", toms), access.Forbidden, "user.view_as")
		w.zoe.cannotTell(viewingAs("user:ana", "%s"), bobs, "organization:missing", access.Forbidden)
		w.zoe.cannotTell(viewingAs("%s", toms), "user:bob", "user:missing", access.Forbidden)
		w.zoe.cannot(viewingAs("user:zoe", toms), access.BadUserInput, "somebody else")
		w.zoe.cannot(viewingAs("team:crew", toms), access.BadUserInput, "user: ")
		w.zoe.cannot(viewingAs("user:ana", "site"), access.BadUserInput, "organization: ")
		for _, reason := range []string{"", " \u200b", "a\u0000", strings.Repeat("a", 256)} {
			w.zoe.cannot(strings.Replace(viewingAs("user:ana", toms), `"ticket 7"`, apitest.JSON(reason), 1), access.BadUserInput, "reason: ")
		}
		w.zoe.cannot(strings.Replace(viewingAs("user:ana", toms), "reason", `profile: "admin", reason`, 1), access.BadUserInput, "profile: ")

		// What the site has given its operator is not the tenant's to see.
		w.root.does(granting("user:root", "guest", toms))
		w.zoe.cannot(viewingAs("user:root", toms), access.Forbidden, "from above")
		w.root.does(granting("user:zoe", "user.view_as", "site"))
		w.zoe.viewAs("user:root", toms).lacks("invoice.read", "customer:b")

		// A profile from elsewhere would pass @is.
		w.root.does(granting("user:gus", "analyst", "site"))
		w.zoe.viewAs("user:gus", toms).sees(`{ viewer { profile { name } } }`, "viewer.profile.name", "staff")
		w.root.does(revoking("user:gus", "analyst", "site"))
		w.root.does(granting("user:gus", "manager", bobs))
		gus := w.zoe.viewAs("user:gus", toms)
		gus.Want(`{ viewer { profile { name } profiles { name } } }`, `{"viewer": {"profile": null, "profiles": []}}`)
		gus.With("Canis-Profile", "admin").Fails(whoAmI, access.Forbidden, "not available")

		w.root.does(granting("user:zoe", "user.create_token", "user:zoe"))
		narrow, _ := w.zoe.newToken(`name: "t", permissions: ["user.view_as"]`)
		narrow.cannot(viewingAs("user:ana", toms), access.Forbidden, "narrow")
		narrow.With("Canis-View-As", gus.Headers["Canis-View-As"]).Fails(whoAmI, access.Forbidden, "narrow")
		w.tom.With("Canis-View-As", gus.Headers["Canis-View-As"]).Fails(whoAmI, access.Forbidden, "not yours")
		w.tom.repeats(fmt.Sprintf(`stopViewing(id: %q)`, gus.Headers["Canis-View-As"]))
		w.Anonymous().Bearer(gus.Headers["Canis-View-As"]).Fails(whoAmI, access.Unauthenticated, "")
	})
}

func TestAViewingEndsWithWhatAllowedIt(t *testing.T) {
	endings := map[string]func(w tenants, id string){
		"stopping":           func(w tenants, id string) { w.zoe.does(fmt.Sprintf(`stopViewing(id: %q)`, id)) },
		"time":               func(w tenants, _ string) { w.exec("UPDATE canis_viewings SET expires = expires - 1800000000") },
		"the permission":     func(w tenants, _ string) { w.root.does(revoking("user:zoe", "user.view_as", toms)) },
		"the real user":      func(w tenants, _ string) { w.root.does(`suspendUser(id: "user:zoe")`) },
		"the user":           func(w tenants, _ string) { w.root.does(`suspendUser(id: "user:ana")`) },
		"the membership":     func(w tenants, _ string) { w.tom.does(revoking("user:ana", "toms/payer", "customer:t")) },
		"a grant from above": func(w tenants, _ string) { w.root.does(granting("user:ana", "reader", "organization:*")) },
		"the user's id": func(w tenants, _ string) {
			w.root.does(`changeUserId(id: "user:ana", to: "user:ann")`)
			w.root.does(`changeUserId(id: "user:gus", to: "user:ana")`)
		},
	}
	for name, end := range endings {
		t.Run(name, func(t *testing.T) {
			withSupport(t, func(t *testing.T, w tenants) {
				ana := w.zoe.viewAs("user:ana", toms)
				ana.OK(whoAmI)
				end(w, ana.Headers["Canis-View-As"])
				if r := ana.Do(whoAmI); r.Status != http.StatusForbidden && r.Status != http.StatusUnauthorized {
					t.Errorf("it goes on: %s", r.Body)
				}
			})
		})
	}
}

func TestInVersion1AnAppsOwnPermissionStartsNoViewing(t *testing.T) {
	own := strings.Replace(tenantsPolicy, "objects:", "objects:\n  user: {operations: [view_as]}", 1)
	withTenantsUnder(t, own, func(t *testing.T, w tenants) {
		w.root.has("user.view_as", toms)
		w.root.cannot(viewingAs("user:ana", toms), access.Forbidden, "version 2")
	})
}

func TestAViewingFromAboveHeedsAnInnerOrganization(t *testing.T) {
	const consent = `
conditions: {agreed: {type: organization, label: that have agreed, where: {consent: true}}}
restrictions: [{permissions: [user.view_as], only_if: agreed}]
objects:
  organization: {attributes: {consent: bool}}`
	withTenantsUnder(t, "version: 2"+strings.Replace(tenantsPolicy, "objects:", consent, 1), func(t *testing.T, w tenants) {
		agree := func(organization string, consent bool) {
			w.root.does(fmt.Sprintf(`setAttributes(id: %q, attributes: [{name: "consent", values: "%t"}])`, organization, consent))
		}
		w.root.does(granting("user:zoe", "user.view_as", "site"))
		w.root.does(`createOrganization(id: "organization:north", parent: "organization:toms")`)
		w.root.does(granting("user:bob", "owner", "organization:north"))
		w.zoe.cannot(viewingAs("user:bob", toms), access.Forbidden, "user.view_as")
		agree(toms, true)
		w.zoe.cannot(viewingAs("user:bob", toms), access.Forbidden, "inside this one")
		agree("organization:north", true)
		bob := w.zoe.viewAs("user:bob", toms)
		bob.has("organization.read", "organization:north")
		w.bob.sees(`{ auditLog(actor: "user:zoe") { nodes { object } } }`, "auditLog.nodes.object", "organization:north")
		agree("organization:north", false)
		bob.Fails(whoAmI, access.Forbidden, "inside this one")
	})
}
