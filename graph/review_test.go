package graph_test

import (
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
)

func TestAnOwnerGetsAReviewOfTheirOwnOrganization(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		w.root.does(`updateUser(id: "user:gus", name: "=1+1")`)
		w.tom.does(`updateTeam(id: "team:crew", name: "Crew, north")`)
		w.tom.does(granting("user:gus", "teammate", "team:crew"))
		w.tom.does(granting("team:crew", "invoice.read", toms, 2099))
		w.root.does(`removeMember(organization: "organization:toms", user: "user:mia")`)
		w.root.does(`suspendUser(id: "user:ana")`)
		const query = `{ accessReview(organization: "organization:toms") }`
		got := w.tom.OK(query).One("accessReview")
		others, _, _ := strings.Cut(got, "user:tom,Tom,,,owner,Owner,admin,")
		// Tom may not read addresses, nor the grants on the site.
		if want := `who,name,email,suspended,role,role_name,profile,can,restricted_by,on,on_name,through_team,through_team_name,comes_with_grant_on,until
team:crew,"Crew, north",,,,,,invoice.read,,organization:toms,Toms,,,,2099-01-01T00:00:00Z
user:ana,,,true,toms/payer,Payer,client,"invoice.pay, invoice.read",,customer:t,,,,,
user:ana,,,true,guest,Guest,client,organization.read,,organization:toms,Toms,,,customer:t,
user:gus,'=1+1,,,,,,invoice.read,,organization:toms,Toms,team:crew,"Crew, north",,2099-01-01T00:00:00Z
user:gus,'=1+1,,,guest,Guest,,organization.read,,organization:toms,Toms,,,,
user:gus,'=1+1,,,teammate,Teammate,,team.member,,team:crew,"Crew, north",,,,
`; others != want {
			t.Errorf("got\n%s", got)
		}
		if whole := w.root.OK(query).One("accessReview"); !strings.Contains(whole, "user:root,,,,operator") || !strings.Contains(whole, "ana@example.com") {
			t.Errorf("the operator gets\n%s", whole)
		}
		w.bob.Fails(query, access.Forbidden, "grant.read")
		w.root.Fails(`{ accessReview(organization: "organization:missing") }`, access.NotFound, "")
		w.root.Fails(`{ accessReview(organization: "team:crew") }`, access.BadUserInput, "organization: ")
	})
}
