package graph_test

import (
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

const (
	inviteTo = `mutation($email: String!, $target: ID!) { invite(input: {email: $email, roles: ["giver"], target: $target}) { id } }`
	received = `{ viewer { invitations { id target } } }`
	accept   = `mutation($id: ID!) { acceptInvitation(id: $id) { changed } }`
)

func TestARemovedMemberCannotAcceptTheirWayBackIn(t *testing.T) {
	onOwners(t, func(t *testing.T, site *apitest.Site) {
		site.Import(objects("organization:sub organization:a", "doc:1 organization:sub") + grants("user:ana owner organization:a", "user:bo doc.read doc:1") +
			`{"kind":"object","id":"user:bo","email":"bo@example.com"}`)
		op, bo := site.As("op"), site.As("bo")
		for _, target := range []string{"organization:a", "organization:sub", "doc:1", "organization:b"} {
			op.OK(inviteTo, vars{"email": "Bo@example.com", "target": target})
		}
		op.OK(inviteTo, vars{"email": "other@example.com", "target": "organization:a"})
		ids := bo.OK(received).At("viewer.invitations.id")
		site.As("ana").OK(`mutation { removeMember(organization: "organization:a", user: "user:bo") { changed } }`)
		if got := bo.OK(received).One("viewer.invitations.target"); got != "organization:b" {
			t.Errorf("invitations to %s are left", got)
		}
		bo.Fails(accept, access.NotFound, "", vars{"id": ids[2]})
		op.Want(`{ invitations(target: "organization:a") { email } }`, `{"invitations": [{"email": "other@example.com"}]}`)
	})
}

func TestAnInvitationReachesItsAddressHoweverThatWasPasted(t *testing.T) {
	const composed, decomposed = "ren\u00e9e@example.com", "rene\u0301e@example.com"
	onOwners(t, func(t *testing.T, site *apitest.Site) {
		op, bo := site.As("op"), site.As("bo")
		for _, c := range []struct {
			stored, invited string
			reaches         bool
		}{
			{composed, decomposed, true}, {decomposed, composed, true}, {composed, "RENE\u0301E@example.com", true},
			{composed, composed + "\u200b", true}, {composed, "\ufeff\u202a " + decomposed + "\u202c\u00a0", true}, {composed + "\u200b", composed, true},
			{composed, composed + "\u2800", true}, {composed, "\u3164" + composed + "\u00ad\ufe0f\u2060\u3000", true},
			{composed, "renee@example.com", false}, {"\u212aim@example.com", "kim@example.com", false}, {"kim@example.com", "\u212aim@example.com", false},
		} {
			op.OK(`mutation($email: String) { updateUser(id: "user:bo", email: $email) { id } }`, vars{"email": c.stored})
			id := op.OK(inviteTo, vars{"email": c.invited, "target": "organization:a"}).One("invite.id")
			listed, answer := bo.OK(received).One("viewer.invitations.id"), bo.Do(accept, vars{"id": id})
			if (listed == id) != c.reaches || (answer.Code() == "") != c.reaches {
				t.Errorf("%+q to %+q: listed %q, and accepting gives %s", c.invited, c.stored, listed, answer.Body)
			}
			op.Do(`mutation($id: ID!) { withdrawInvitation(id: $id) { changed } }`, vars{"id": id})
		}
		op.Fails(inviteTo, access.BadUserInput, "U+200B", vars{"email": "bo\u200b@example.com", "target": "organization:a"})

		// Where both spellings have a user, each keeps their own.
		site.Import(apitest.JSON(vars{"kind": "object", "id": "user:ana", "email": composed}) + "\n" + apitest.JSON(vars{"kind": "object", "id": "user:bo", "email": decomposed}))
		id := op.OK(inviteTo, vars{"email": composed, "target": "organization:b"}).One("invite.id")
		bo.Want(received, `{"viewer": {"invitations": []}}`)
		bo.Fails(accept, access.NotFound, "", vars{"id": id})
		site.As("ana").OK(accept, vars{"id": id})
	})
}
