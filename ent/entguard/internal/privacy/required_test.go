package privacy_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/library"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/membership"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

func TestWithoutALiveMembershipNothingInTheClubCounts(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		op, club, other := a.user("Op", "*"), a.club(), a.club()
		place, note := ref("organization", club.ID), a.db.Note.Create().SetClub(club).SaveX(a.system)
		team := func(in *library.Club, member *library.User, on access.Ref) {
			made := a.db.Team.Create().SetClub(in).AddUsers(member).SaveX(a.system)
			a.Give(canis.Grant{Subject: ref("team", made.ID), Permission: "note.update", Target: on},
				canis.Grant{Subject: ref("team", made.ID), Permission: "note.create", Target: ref("organization", other.ID)})
		}
		for way, give := range map[string]func(*library.User, *library.Membership){
			"a stored grant": func(u *library.User, _ *library.Membership) { a.give(u, ref("note", note.ID), "note.update") },
			"its list": func(_ *library.User, m *library.Membership) {
				m.Update().SetScopes([]string{"notes:write"}).ExecX(a.system)
			},
			"one of its teams":      func(u *library.User, _ *library.Membership) { team(club, u, place) },
			"a team from elsewhere": func(u *library.User, _ *library.Membership) { team(other, u, place) },
		} {
			for _, ending := range []string{`UPDATE memberships SET role = 'suspended'`, `UPDATE memberships SET active = FALSE`, `DELETE FROM memberships`} {
				ana := a.user(way + ", " + ending)
				a.join(ana, other, membership.RoleMember)
				seat := a.join(ana, club, membership.RoleMember)
				give(ana, seat)
				wantListed := func(want bool) {
					t.Helper()
					a.wantCan(ana, "note.update", ref("note", note.ID), want)
					answer := a.console(op).OK(fmt.Sprintf(`{
						subjects(anyOf: ["note.update"], target: "note:%[1]d", type: "user") { nodes { id } }
						explain(subject: "user:%[2]d", permission: "note.update", target: "note:%[1]d") { chains { steps { text } } }
						organization(id: %[3]q) { members { nodes { userId } } }
						accessReview(organization: %[3]q)
					}`, note.ID, ana.ID, place))
					me := string(ref("user", ana.ID))
					for where, got := range map[string]bool{
						"subjects": slices.Contains(answer.At("subjects.nodes.id"), me), "explain": len(answer.At("explain.chains")) > 0,
						"members": slices.Contains(answer.At("organization.members.nodes.userId"), me), "review": strings.Contains(answer.One("accessReview"), ana.Name),
					} {
						if got != want {
							t.Errorf("%s: %s says %t: %s", ana.Name, where, got, apitest.JSON(answer))
						}
					}
				}
				wantListed(true)
				a.exec("%s WHERE id = %d", ending, seat.ID)
				wantListed(false)
				// What a team gives elsewhere stays only if she is still in that team.
				a.wantCan(ana, "note.create", ref("organization", other.ID), way == "a team from elsewhere")
			}
		}
		a.wantCan(op, "note.update", ref("note", note.ID), true)
	})
}

func TestAFounderMayAddTheirOwnMembership(t *testing.T) {
	onEach(t, setup{unchecked: true}, func(t *testing.T, a *app) {
		ana, bo := a.user("Ana"), a.user("Bo")
		join := func(ctx context.Context, club *library.Club, user *library.User) error {
			return a.db.Membership.Create().SetClub(club).SetUser(user).SetRole(membership.RoleOwner).Exec(ctx)
		}
		founding := a.as(ana)
		club := a.db.Club.Create().SaveX(founding)
		a.wantCan(ana, "organization.update", ref("organization", club.ID), false)
		wantRefusal(t, join(a.as(bo), club, bo), access.NotFound, "not yours to see")
		must(t, join(founding, club, ana))
		a.wantCan(ana, "organization.update", ref("organization", club.ID), true)

		// The row has replaced the creator's grant, so that lets her in no second time.
		a.db.Membership.Delete().ExecX(a.system)
		wantForbidden(t, join(founding, club, ana), "grant.create")
	})
}

func TestAMembershipBringsBackOnlyWhatItsGiverCouldGive(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		club, owner, steward, ana := a.club(), a.user("Owner"), a.user("Steward"), a.user("Ana")
		place := ref("organization", club.ID)
		a.join(owner, club, membership.RoleOwner)
		a.join(steward, club, membership.RoleMember, "people", "notes:write")
		a.give(steward, access.Site, "user.read")
		a.give(owner, access.Site, "user.read")
		seat := a.join(ana, club, membership.RoleSuspended)

		_, err := a.Grant(a.as(owner), canis.Grant{Subject: ref("user", ana.ID), Permission: "organization.delete", Target: place})
		wantRefusal(t, err, access.Conflict, "is no member")
		a.give(ana, place, "organization.delete")
		wantForbidden(t, seat.Update().SetRole(membership.RoleMember).Exec(a.as(steward)), "would bring back a grant")
		must(t, seat.Update().SetRole(membership.RoleMember).Exec(a.as(owner)))
		a.wantCan(ana, "organization.delete", place, true)
	})
}

func TestTheLastOwnerKeepsTheirMembership(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		club, ana, bo := a.club(), a.user("Ana"), a.user("Bo")
		seat := a.join(ana, club, membership.RoleMember)
		for _, user := range []*library.User{ana, bo} {
			a.Give(canis.Grant{Subject: ref("user", user.ID), Role: "owner", Target: ref("organization", club.ID)})
		}
		wantRefusal(t, a.db.Membership.DeleteOne(seat).Exec(a.as(ana)), access.Conflict, "no owner")
		a.join(bo, club, membership.RoleMember)
		must(t, a.db.Membership.DeleteOne(seat).Exec(a.as(ana)))
	})
}

func TestARestoredMembershipRevivesOnlyWhatTheRestorerCouldGive(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		club, steward := a.club(), a.user("Steward")
		a.join(steward, club, membership.RoleMember, "people", "notes:read")
		a.give(steward, access.Site, "user.read")
		a.give(steward, ref("organization", club.ID), "note.update")
		for name, give := range map[string]func(*library.User, *library.Membership){
			"nothing": func(*library.User, *library.Membership) {},
			"team": func(u *library.User, _ *library.Membership) {
				a.db.Team.Create().SetClub(club).AddUsers(u).ExecX(a.system)
			},
			"list": func(_ *library.User, m *library.Membership) {
				m.Update().SetScopes([]string{"notes:write"}).ExecX(a.system)
			},
			"office": func(u *library.User, _ *library.Membership) {
				a.db.Office.Create().SetName("x").SetClub(club).SetScopes([]string{"notes:write"}).AddHolders(u).ExecX(a.system)
			},
			"deleted note": func(u *library.User, _ *library.Membership) {
				n := a.db.Note.Create().SetClub(club).SaveX(a.system)
				a.give(u, ref("note", n.ID), "note.delete")
				n.Update().SetIsDeleted(true).ExecX(a.system)
			},
		} {
			for _, how := range []string{"role", "active", "create", "hand over"} {
				ana := a.user("Ana")
				seat := a.join(ana, club, membership.RoleMember)
				give(ana, seat)
				var err error
				switch how {
				case "role":
					seat.Update().SetRole(membership.RoleSuspended).ExecX(a.system)
					err = seat.Update().SetRole(membership.RoleMember).Exec(a.as(steward))
				case "active":
					seat.Update().SetActive(false).ExecX(a.system)
					err = seat.Update().SetActive(true).Exec(a.as(steward))
				case "create":
					seat.Update().SetActive(false).ExecX(a.system)
					err = a.db.Membership.Create().SetUser(ana).SetClub(club).Exec(a.as(steward))
				default:
					seat.Update().SetRole(membership.RoleSuspended).ExecX(a.system)
					err = a.join(a.user("Bo"), club, membership.RoleMember).Update().SetUser(ana).Exec(a.as(steward))
				}
				if (err == nil) != (name == "nothing" || name == "list" && how == "create") {
					t.Errorf("%s by %s: %v", name, how, err)
				}
			}
		}
	})
}

func TestARestoredMembershipCountsWhatATeamFromElsewhereHas(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		club, other, steward, ana := a.club(), a.club(), a.user("Steward"), a.user("Ana")
		place := ref("organization", club.ID)
		a.join(steward, club, membership.RoleMember, "people", "notes:write")
		a.give(steward, access.Site, "user.read")
		a.join(ana, other, membership.RoleMember)
		seat := a.join(ana, club, membership.RoleSuspended)
		team := a.db.Team.Create().SetClub(other).AddUsers(ana).SaveX(a.system)
		a.Give(canis.Grant{Subject: ref("team", team.ID), Permission: "organization.delete", Target: place})
		a.wantCan(ana, "organization.delete", place, false)
		wantForbidden(t, seat.Update().SetRole(membership.RoleMember).Exec(a.as(steward)), "would bring back a grant")
		a.wantCan(ana, "organization.delete", place, false)
	})
}

func TestTheLastOwnerByATeamKeepsHerMembership(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		for _, own := range []bool{true, false} {
			club, other, ana := a.club(), a.club(), a.user("Ana")
			a.join(ana, other, membership.RoleMember)
			seat := a.join(ana, club, membership.RoleMember)
			home := map[bool]*library.Club{true: club, false: other}[own]
			team := a.db.Team.Create().SetClub(home).AddUsers(ana).SaveX(a.system)
			a.Give(canis.Grant{Subject: ref("team", team.ID), Role: "owner", Target: ref("organization", club.ID)})
			t.Run(fmt.Sprint("own team ", own), func(t *testing.T) {
				wantRefusal(t, a.db.Membership.DeleteOne(seat).Exec(a.as(ana)), access.Conflict, "no owner")
			})
		}
	})
}

func TestANestedTeamNeedsTheMembership(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		club, other, ana := a.club(), a.club(), a.user("Ana")
		a.join(ana, other, membership.RoleMember)
		a.join(ana, club, membership.RoleSuspended)
		outer, inner := a.db.Team.Create().SetClub(other).AddUsers(ana).SaveX(a.system), a.db.Team.Create().SetClub(club).SaveX(a.system)
		a.Give(canis.Grant{Subject: ref("team", outer.ID), Permission: "team.member", Target: ref("team", inner.ID)},
			canis.Grant{Subject: ref("team", inner.ID), Permission: "book.update", Target: access.Site})
		a.wantCan(ana, "team.member", ref("team", inner.ID), false)
		a.wantCan(ana, "book.update", access.Site, false)
	})
}

func TestASuspendedMemberIsNoColleague(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		club, ana, bo := a.club(), a.user("Ana"), a.user("Bo")
		a.join(bo, club, membership.RoleMember)
		seat := a.join(ana, club, membership.RoleMember, "notes:read")
		a.give(ana, ref("organization", club.ID), "user.read")
		a.db.Team.Create().SetClub(club).AddUsers(ana).ExecX(a.system)
		seat.Update().SetRole(membership.RoleSuspended).ExecX(a.system)
		for _, u := range []*library.User{ana, bo} {
			if n := a.db.User.Query().CountX(a.as(u)); n != 1 {
				t.Errorf("%s sees %d", u.Name, n)
			}
		}
		a.wantCan(bo, "user.read", ref("user", ana.ID), false)
		if n := a.db.Membership.Query().CountX(a.as(ana)); n != 0 {
			t.Errorf("%d memberships", n)
		}
	})
}

func TestASuspensionTakesOnlyWhatItsMakerHolds(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		club, steward, owner, ana, bo := a.club(), a.user("Steward"), a.user("Owner"), a.user("Ana"), a.user("Bo")
		place := ref("organization", club.ID)
		a.join(owner, club, membership.RoleOwner)
		a.join(steward, club, membership.RoleMember, "people", "notes:read")
		a.give(steward, place, "note.update")
		plain := a.join(a.user("Plain"), club, membership.RoleMember)
		must(t, plain.Update().SetRole(membership.RoleSuspended).Exec(a.as(steward)))

		seat := a.join(ana, club, membership.RoleMember, "notes:write")
		wantForbidden(t, a.db.Membership.DeleteOne(seat).Exec(a.as(steward)), "you do not hold it")
		wantForbidden(t, seat.Update().SetRole(membership.RoleSuspended).Exec(a.as(steward)), "you do not hold it")

		seat = a.join(bo, club, membership.RoleMember)
		a.Give(canis.Grant{Subject: ref("user", bo.ID), Role: "owner", Target: place})
		wantForbidden(t, second(a.Revoke(a.as(steward), canis.Grant{Subject: ref("user", bo.ID), Role: "owner", Target: place})), "give or take away")
		wantForbidden(t, a.db.Membership.DeleteOne(seat).Exec(a.as(steward)), "would take with it a grant")
		must(t, a.db.Membership.DeleteOne(seat).Exec(a.as(bo)))
	})
}
