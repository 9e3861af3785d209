package tracker_test

import (
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/examples/tracker/ent/membership"
	"github.com/canis-graphql/canis/examples/tracker/ent/predicate"
)

func membershipOf(user, workspace string) []predicate.Membership {
	return []predicate.Membership{membership.WorkspaceID(tracker.Key(workspace)), membership.UserID(tracker.Key(user))}
}

// With the workspace's end left out, the filter on memberships is an OR.
func TestTheFilterOnGrantsOnlyTakesRowsAway(t *testing.T) {
	onEach(t, canis.Config{ReportOnlyTypes: []string{"organization"}}, func(t *testing.T, s *site) {
		ana := s.Canis.AsUser(t.Context(), tracker.Key("Ana").String(), "")
		rows, isOwner := s.Client.Membership, membership.RoleEQ(membership.RoleOwner)
		if rows.Query().Where(membershipOf("Ana", "Birch")...).Where(isOwner).ExistX(ana) {
			t.Error("Ana is said to own Birch")
		}
		updated := rows.Update().Where(membershipOf("Bob", "Acme")...).SetRole(membership.RoleOwner).SaveX(ana)
		if owners := rows.Query().Where(isOwner).CountX(s.system()); updated != 1 || owners != 3 {
			t.Errorf("to make Bob an owner has changed %d rows, and left %d owners", updated, owners)
		}
		deleted := rows.Delete().Where(membershipOf("Cy", "Acme")...).ExecX(ana)
		if left := rows.Query().CountX(s.system()); deleted != 1 || left != 6 {
			t.Errorf("to remove Cy has deleted %d rows, and left %d", deleted, left)
		}
	})
}
