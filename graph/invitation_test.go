package graph_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

func inviting(email, role, target string) string {
	return fmt.Sprintf(`invite(input: {email: %q, roles: [%q], target: %q})`, email, role, target)
}

// invites returns the invitation's id.
func (p person) invites(email, role, target string) string {
	p.T.Helper()
	return p.does(inviting(email, role, target) + " { id }").One("it.id")
}

func (p person) isInvited(ids string) {
	p.T.Helper()
	p.sees(`{ viewer { invitations { id } } }`, "viewer.invitations.id", ids)
}

func answering(verb, id string) string { return fmt.Sprintf(`%sInvitation(id: %q)`, verb, id) }

const tomsInvitations = `{ organization(id: "organization:toms") { invitations { nodes { id } } } }`

func TestAnInvitationBecomesAGrantWhenItsAddresseeAccepts(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		answer := func(email string) string {
			return w.tom.does(inviting(email, "toms/payer", "customer:t") + " { target roles inviter expires }").Body
		}
		if known, unknown := answer("ZOE@example.com"), answer("new@example.com"); known != unknown {
			t.Errorf("the answers differ:\n%s%s", known, unknown)
		}
		w.zoe.lacks("invoice.pay", "invoice:t")
		w.zoe.Want(`{ viewer { invitations { target organizationName inviterName roleLabels } } }`,
			`{"viewer":{"invitations":[{"target":"customer:t","organizationName":"Toms","inviterName":"Tom","roleLabels":["Payer"]}]}}`)
		id := w.zoe.OK(`{ viewer { invitations { id } } }`).One("viewer.invitations.id")
		for _, other := range []person{w.ana, w.gus, w.tom} {
			other.isInvited("")
			other.cannotTell(answering("accept", "%s"), id, model.NewID(), access.NotFound)
			other.cannotTell(answering("decline", "%s"), id, model.NewID(), access.NotFound)
		}
		w.zoe.does(answering("accept", id))
		w.zoe.has("invoice.pay", "invoice:t")
		w.zoe.cannot(answering("accept", id), access.NotFound, "id: ")

		w.root.does(`createUser(id: "user:new", email: "new@example.com")`)
		newcomer := person{w.As("new"), w.Site}
		newcomer.does(answering("decline", newcomer.OK(`{ viewer { invitations { id } } }`).One("viewer.invitations.id")))
		newcomer.lacks("invoice.pay", "invoice:t")
		w.tom.sees(tomsInvitations, "organization.invitations.nodes.id", "")

		// Accepting gives the offered expiry, but never shortens a grant.
		id = w.tom.does(`invite(input: {email: "ana@example.com", roles: ["reader", "toms/payer"], target: "customer:t",
			expires: "2200-01-01T00:00:00Z"}) { id }`).One("it.id")
		w.ana.does(answering("accept", id))
		w.wantGrants("customer:t", "expires", "2200-01-01T00:00:00Z,null,null")
	})
}

func TestAnInvitationNeedsAnInviterWhoCouldStillGiveIt(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.mia.cannot(inviting("zoe@example.com", "toms/payer", toms), access.Forbidden, "invoice.pay")
		w.bob.cannot(inviting("zoe@example.com", "reader", toms), access.Forbidden, "grant.create")
		w.mia.cannot(inviting("zoe", "reader", toms), access.BadUserInput, "email: ")
		w.mia.cannot(`invite(input: {email: "zoe@example.com", roles: [], target: "customer:t"})`, access.BadUserInput, "roles: ")

		w.mia.does(makingRole(toms, "viewer", "client", "invoice.read"))
		widened := w.mia.invites("zoe@example.com", "toms/viewer", "customer:t")
		w.tom.does(`updateRole(key: "toms/viewer", permissions: ["invoice.pay"])`)
		w.zoe.cannot(answering("accept", widened), access.Forbidden, "can no longer give")

		id := w.mia.invites("zoe@example.com", "reader", toms)
		w.tom.does(revoking("user:mia", "manager", toms))
		w.zoe.cannot(answering("accept", id), access.Forbidden, "can no longer give")
		w.root.does(granting("user:mia", "manager", toms))
		w.zoe.does(answering("accept", id))
	})
}

func TestInvitationsAreListedWithdrawnAndLapse(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		w.mia.invites("zoe@example.com", "reader", "customer:t")
		id := w.mia.invites("Zoe@example.com", "reader", "customer:t")
		w.tom.sees(tomsInvitations, "organization.invitations.nodes.id", id)
		const direct = `{ invitations(target: "customer:t") { created lapses } }`
		r := w.tom.OK(direct)
		created, _ := time.Parse(time.RFC3339, r.One("invitations.created"))
		if lapses, _ := time.Parse(time.RFC3339, r.One("invitations.lapses")); lapses.Sub(created) != 14*24*time.Hour {
			t.Error(r.Body)
		}
		w.bob.Fails(direct, access.Forbidden, "grant.read")
		w.root.Fails(`{ invitations(target: "customer:none") { id } }`, access.NotFound, "target: ")
		w.bob.cannotTell(answering("withdraw", "%s"), id, model.NewID(), access.NotFound)
		w.root.does(granting("user:gus", "grant.read", toms))
		w.gus.cannot(answering("withdraw", id), access.Forbidden, "grant.delete")
		w.tom.does(answering("withdraw", id))
		w.zoe.cannot(answering("accept", id), access.NotFound, "id: ")

		lapsed := model.Invitation{
			ID: model.NewID(), Email: "zoe@example.com", Target: toms, Organization: toms, Roles: []string{"reader"},
			Inviter: "user:root", Created: created.AddDate(0, 0, -15), Lapses: created.AddDate(0, 0, -1),
		}
		if err := w.Engine.Store.PutInvitation(t.Context(), lapsed); err != nil {
			t.Fatal(err)
		}
		w.zoe.cannot(answering("accept", lapsed.ID), access.NotFound, "lapsed")
		w.tom.sees(tomsInvitations, "organization.invitations.nodes.id", "")

		// An invitation does not wait for a later role, target or inviter of the same name.
		for _, c := range []struct {
			inviter             person
			role, target, ended string
		}{
			{w.tom, "toms/payer", toms, `deleteRole(key: "toms/payer", cascade: true)`},
			{w.tom, "reader", "invoice:t", `deleteResource(id: "invoice:t")`},
			{w.tom, "reader", "customer:t", `moveResource(id: "customer:t", parent: "organization:bobs")`},
			{w.mia, "reader", toms, `deleteUser(id: "user:mia")`},
		} {
			w.zoe.isInvited(c.inviter.invites("zoe@example.com", c.role, c.target))
			w.root.does(c.ended)
			w.zoe.isInvited("")
		}
	})
}
