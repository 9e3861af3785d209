package privacy_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/library"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/membership"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

var writing = []string{"books:write"}

func TestEachKindOfRoleIsReadInPlace(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		role := a.db.Role.Create().SetName("Editors").SetScopes([]string{"unknown", "books:write"}).SaveX(a.system)
		group := a.db.Group.Create().SetName("Staff").AddRights(a.db.Right.Create().SetName("books:write").SaveX(a.system)).SaveX(a.system)
		for _, c := range []struct {
			user *library.UserCreate
			// ends is plain SQL that takes it away.
			ends string
		}{
			{a.db.User.Create().SetIsOwner(true), `UPDATE users SET is_owner = FALSE`},
			{a.db.User.Create().SetScopes(writing), `UPDATE users SET scopes = '["BOOKS:WRITE", "books:write "]'`},
			{a.db.User.Create().SetScopes(writing), `UPDATE users SET scopes = '{"books:write": "books:write"}'`},
			{a.db.User.Create().SetScopes(writing), `UPDATE users SET scopes = '"books:write"'`},
			{a.db.User.Create().SetScopes(writing), `UPDATE users SET scopes = 'null'`},
			{a.db.User.Create().AddRoles(role), `UPDATE roles SET deleted_at = 1700000000`},
			{a.db.User.Create().SetGroup(group), `UPDATE groups SET deleted = TRUE`},
			{a.db.User.Create().SetFlags(a.db.Flags.Create().SetLibrarian(true).SaveX(a.system)), `UPDATE flags SET librarian = FALSE`},
		} {
			user := c.user.SetName(c.ends).SaveX(a.system)
			a.wantCan(user, "book.update", access.Site, true)
			a.exec("%s", c.ends)
			a.wantCan(user, "book.update", access.Site, false)
		}
	})
}

func TestAListThatIsNoJSONGivesNothing(t *testing.T) {
	t.Parallel()
	a := open(t, testdb.SQLite(t), setup{})
	ana := a.user("Ana", "books:write")
	a.exec(`UPDATE users SET scopes = '["books:write"'`)
	a.wantCan(ana, "book.update", access.Site, false)
}

func TestATenantsRoleHoldsOnlyThere(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		ours, theirs := a.club(), a.club()
		office := a.db.Office.Create().SetName("Scribe").SetClub(ours).SetScopes([]string{"notes:write"}).SaveX(a.system)
		byList, byOffice, byEdge := a.user("List"), a.user("Office"), a.user("Edge")
		a.join(byList, ours, membership.RoleMember, "notes:write")
		a.join(byOffice, ours, membership.RoleMember).Update().SetOffice(office).ExecX(a.system)
		a.join(byEdge, ours, membership.RoleMember)
		office.Update().AddHolders(byEdge).ExecX(a.system)
		for _, user := range []*library.User{byList, byOffice, byEdge} {
			a.join(user, theirs, membership.RoleMember)
			a.wantCan(user, "note.create", ref("organization", ours.ID), true)
			a.wantCan(user, "note.create", ref("organization", theirs.ID), false)
			a.wantCan(user, "note.create", access.Site, false)
		}
	})
}

func TestRolesShowAsTheApps(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		op, ana := a.user("Op", "*"), a.user("Ana")
		role := a.db.Role.Create().SetName(`The "editors"`).SetScopes(writing).SaveX(a.system)
		must(t, ana.Update().AddRoles(role).Exec(a.as(op)))

		why := a.console(op).OK(fmt.Sprintf(`{ explain(subject: "user:%d", permission: "book.update", target: "site") {
			chains { steps { managed appRole text } } } }`, ana.ID))
		want := fmt.Sprintf(`user:%d has the role librarian on site, through the app's role "The \"editors\""`, ana.ID)
		if got := why.One("explain.chains.steps.text"); got != want || why.One("explain.chains.steps.appRole") != role.Name || why.One("explain.chains.steps.managed") != "true" {
			t.Errorf("got %s", apitest.JSON(why))
		}
		a.console(op).Want(`{ grants(target: "site", role: "librarian") { totalCount nodes { managed appRole } } }`,
			`{"grants": {"totalCount": 1, "nodes": [{"managed": true, "appRole": "The \"editors\""}]}}`)

		_, err := a.Revoke(a.as(op), canis.Grant{Subject: ref("user", ana.ID), Role: "librarian", Target: access.Site})
		if err == nil {
			t.Error("the API has revoked a grant that is the app's")
		}
		var actor string
		must(t, a.pool.QueryRowContext(t.Context(), `SELECT actor FROM canis_audit WHERE action = 'grant.create' AND new_value LIKE '%editors%'`).Scan(&actor))
		if actor != string(ref("user", op.ID)) {
			t.Errorf("the log says that %s gave it", actor)
		}
	})
}

// staff has one of each kind of role that gives book.update, with a holder, and an empty one.
type staff struct {
	ana, holder     *library.User
	role, emptyRole *library.Role
	group, noGroup  *library.Group
	right, noRight  *library.Right
	flags           *library.Flags
}

func (a *app) staff() (s staff) {
	s.right, s.noRight = a.db.Right.Create().SetName("books:write").SaveX(a.system), a.db.Right.Create().SetName("nothing").SaveX(a.system)
	s.group, s.noGroup = a.db.Group.Create().SetName("Staff").AddRights(s.right).SaveX(a.system), a.db.Group.Create().SetName("None").SaveX(a.system)
	s.role = a.db.Role.Create().SetName(fmt.Sprint("Editors ", s.right.ID)).SetScopes(writing).SaveX(a.system)
	s.emptyRole = a.db.Role.Create().SetName(fmt.Sprint("Empty ", s.right.ID)).SaveX(a.system)
	s.ana = a.user("Ana")
	s.holder = a.db.User.Create().SetName("Holder").SetScopes(writing).AddRoles(s.role).SetGroup(s.group).SaveX(a.system)
	s.flags = a.db.Flags.Create().SetUser(s.holder).SetLibrarian(true).SaveX(a.system)
	return s
}

func TestEveryWriteOfARoleObeysTheRulesForGiving(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		db := a.db
		lacking, holding := a.user("Lacking", "people"), a.user("Holding", "people", "books:write")
		for name, write := range map[string]func(context.Context, staff) error{
			"set a list":                 func(ctx context.Context, s staff) error { return s.ana.Update().SetScopes(writing).Exec(ctx) },
			"append to a list":           func(ctx context.Context, s staff) error { return s.ana.Update().AppendScopes(writing).Exec(ctx) },
			"clear a list":               func(ctx context.Context, s staff) error { return s.holder.Update().ClearScopes().Exec(ctx) },
			"create a user with a list":  func(ctx context.Context, _ staff) error { return db.User.Create().SetScopes(writing).Exec(ctx) },
			"create a user with a role":  func(ctx context.Context, s staff) error { return db.User.Create().AddRoles(s.role).Exec(ctx) },
			"create a user with a group": func(ctx context.Context, s staff) error { return db.User.Create().SetGroup(s.group).Exec(ctx) },
			"add a role":                 func(ctx context.Context, s staff) error { return s.ana.Update().AddRoles(s.role).Exec(ctx) },
			"add a role's user":          func(ctx context.Context, s staff) error { return s.role.Update().AddUsers(s.ana).Exec(ctx) },
			"remove a role":              func(ctx context.Context, s staff) error { return s.holder.Update().RemoveRoles(s.role).Exec(ctx) },
			"clear the roles":            func(ctx context.Context, s staff) error { return s.holder.Update().ClearRoles().Exec(ctx) },
			"clear a role's users":       func(ctx context.Context, s staff) error { return s.role.Update().ClearUsers().Exec(ctx) },
			"empty a role":               func(ctx context.Context, s staff) error { return s.role.Update().SetScopes(nil).Exec(ctx) },
			"fill a role with no holder": func(ctx context.Context, s staff) error { return s.emptyRole.Update().SetScopes(writing).Exec(ctx) },
			"create a role": func(ctx context.Context, s staff) error {
				return db.Role.Create().SetName(s.role.Name + "!").SetScopes(writing).Exec(ctx)
			},
			"delete a role":      func(ctx context.Context, s staff) error { return db.Role.DeleteOne(s.role).Exec(ctx) },
			"soft-delete a role": func(ctx context.Context, s staff) error { return s.role.Update().SetDeletedAt(5).Exec(ctx) },
			"restore a role": func(ctx context.Context, s staff) error {
				a.exec(`UPDATE roles SET deleted_at = 5 WHERE id = %d`, s.role.ID)
				return s.role.Update().SetDeletedAt(0).Exec(ctx)
			},
			"fill roles in bulk": func(ctx context.Context, s staff) error {
				return db.Role.Update().Where(sql.FieldEQ("id", s.emptyRole.ID)).SetScopes(writing).Exec(ctx)
			},
			"set a group":                 func(ctx context.Context, s staff) error { return s.ana.Update().SetGroup(s.group).Exec(ctx) },
			"replace a group":             func(ctx context.Context, s staff) error { return s.holder.Update().SetGroup(s.noGroup).Exec(ctx) },
			"add a group's user":          func(ctx context.Context, s staff) error { return s.group.Update().AddUsers(s.ana).Exec(ctx) },
			"clear a group's users":       func(ctx context.Context, s staff) error { return s.group.Update().ClearUsers().Exec(ctx) },
			"add an unused group's right": func(ctx context.Context, s staff) error { return s.noGroup.Update().AddRights(s.right).Exec(ctx) },
			"add a right's group":         func(ctx context.Context, s staff) error { return s.right.Update().AddGroups(s.noGroup).Exec(ctx) },
			"clear a right's groups":      func(ctx context.Context, s staff) error { return s.right.Update().ClearGroups().Exec(ctx) },
			"rename a right":              func(ctx context.Context, s staff) error { return s.noRight.Update().SetName("books:write").Exec(ctx) },
			"delete a right":              func(ctx context.Context, s staff) error { return db.Right.DeleteOne(s.right).Exec(ctx) },
			"delete a group":              func(ctx context.Context, s staff) error { return db.Group.DeleteOne(s.group).Exec(ctx) },
			"create a flag": func(ctx context.Context, s staff) error {
				return db.Flags.Create().SetUser(s.ana).SetLibrarian(true).Exec(ctx)
			},
			"unset a flag":  func(ctx context.Context, s staff) error { return s.flags.Update().SetLibrarian(false).Exec(ctx) },
			"delete a flag": func(ctx context.Context, s staff) error { return db.Flags.DeleteOne(s.flags).Exec(ctx) },
			"give a role to one who holds its contents": func(ctx context.Context, s staff) error {
				a.exec(`UPDATE users SET scopes = '["books:write"]' WHERE id = %d`, s.ana.ID)
				return s.ana.Update().AddRoles(s.role).Exec(ctx)
			},
		} {
			s := a.staff()
			if err := write(a.as(lacking), s); access.CodeOf(err) != access.Forbidden {
				t.Errorf("%s, by one who lacks it: got %v", name, err)
			}
			if err := write(a.as(holding), s); err != nil {
				t.Errorf("%s, by one who holds it: %v", name, err)
			}
		}
	})
}

func TestNobodyGivesThemselvesARoleByTheirOwnRow(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		ana := a.user("Ana")
		wantForbidden(t, ana.Update().SetIsOwner(true).Exec(a.as(ana)), "grant.create")
		wantForbidden(t, ana.Update().AppendScopes([]string{"*"}).Exec(a.as(ana)), "grant.create")
		wantForbidden(t, ana.Update().Modify(func(u *sql.UpdateBuilder) { u.Set("is_owner", true) }).Exec(a.as(ana)), "modifier")
		must(t, ana.Update().SetName("Anna").SetIsOwner(false).SetScopes([]string{"unknown"}).Exec(a.as(ana)))
		a.wantCan(ana, "book.read", access.Site, false)

		registrar := a.user("Registrar", "people")
		err := a.db.Role.Create().SetName("Editors").SetScopes(writing).OnConflictColumns("name").UpdateNewValues().Exec(a.as(registrar))
		wantForbidden(t, err, "who has which role")
	})
}

func TestTheLastOperatorStays(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		role := a.db.Role.Create().SetName("Admins").SetScopes([]string{"*"}).SaveX(a.system)
		op := a.db.User.Create().AddRoles(role).SaveX(a.system)
		for _, err := range []error{
			op.Update().ClearRoles().Exec(a.as(op)), role.Update().SetScopes(writing).Exec(a.as(op)),
			a.db.Role.DeleteOne(role).Exec(a.as(op)), op.Update().SetStatus("blocked").Exec(a.as(op)),
		} {
			wantRefusal(t, err, access.Conflict, "leave the site with nobody")
		}
		must(t, a.user("Next").Update().SetIsOwner(true).Exec(a.as(op)))
		must(t, op.Update().ClearRoles().Exec(a.as(op)))
	})
}

func TestATenantEditsItsRolesWithinWhatItHolds(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		club, steward, owner, ana := a.club(), a.user("Steward"), a.user("Owner"), a.user("Ana")
		a.join(owner, club, membership.RoleOwner)
		a.join(steward, club, membership.RoleMember, "people", "notes:read")
		seat := a.join(ana, club, membership.RoleMember)
		reading, notes := []string{"notes:read"}, []string{"notes:write"}

		office, err := a.db.Office.Create().SetName("Reader").SetClub(club).SetScopes(reading).Save(a.as(steward))
		must(t, err)
		must(t, seat.Update().SetOffice(office).Exec(a.as(steward)))
		a.wantCan(ana, "note.read", ref("organization", club.ID), true)
		wantForbidden(t, office.Update().SetScopes(notes).Exec(a.as(steward)), "you do not hold it")
		wantForbidden(t, seat.Update().SetScopes(notes).Exec(a.as(steward)), "you do not hold it")

		must(t, office.Update().SetScopes(notes).Exec(a.as(owner)))
		wantForbidden(t, office.Update().AddHolders(steward).Exec(a.as(steward)), "you do not hold it")
		wantForbidden(t, steward.Update().AddOffices(office).Exec(a.as(steward)), "you do not hold it")
		wantForbidden(t, a.db.Office.DeleteOne(office).Exec(a.as(steward)), "you do not hold it")

		must(t, a.db.Club.DeleteOne(club).Exec(a.as(owner)))
	})
}

func TestAChangeOfARoleReachesItsHoldersLog(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		s, bo := a.staff(), a.user("Bo")
		bo.Update().SetGroup(s.group).ExecX(a.system)
		s.noRight.Update().SetName("it's").AddGroups(s.group).ExecX(a.as(a.user("Op", "*")))
		rows, err := a.pool.QueryContext(t.Context(), `SELECT subject FROM canis_audit WHERE action = 'grant.create' AND new_value LIKE '%note.read%' ORDER BY subject`)
		must(t, err)
		defer rows.Close()
		var got []access.Ref
		must(t, sql.ScanSlice(rows, &got))
		must(t, rows.Err())
		if want := []access.Ref{ref("user", s.holder.ID), ref("user", bo.ID)}; !slices.Equal(got, want) {
			t.Errorf("the log has %v, want %v", got, want)
		}
	})
}

func TestTheSystemsUpsertOfARoleIsAudited(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		ana := a.user("Ana")
		a.db.Role.Create().SetName("Staff").AddUsers(ana).ExecX(a.system)
		a.db.Role.Create().SetName("Staff").SetScopes(writing).OnConflictColumns("name").UpdateNewValues().ExecX(a.system)
		a.wantCan(ana, "book.update", access.Site, true)
		var n int
		must(t, a.pool.QueryRowContext(t.Context(), `SELECT count(*) FROM canis_audit WHERE action = 'grant.create' AND new_value LIKE '%librarian%'`).Scan(&n))
		if n != 1 {
			t.Errorf("the log has %d entries for her new role", n)
		}
	})
}

func TestALostRoleEndsAtOnce(t *testing.T) {
	for _, inTx := range []bool{false, true} {
		t.Run(fmt.Sprint(inTx), func(t *testing.T) {
			onEach(t, setup{inTransactions: inTx}, func(t *testing.T, a *app) {
				dune := a.db.Book.Create().SaveX(a.system)
				for name, take := range map[string]func(ctx context.Context, r *library.Role) error{
					"empty": func(ctx context.Context, r *library.Role) error {
						return a.ent(ctx).Role.UpdateOne(r).ClearScopes().Exec(ctx)
					},
					"delete": func(ctx context.Context, r *library.Role) error { return a.ent(ctx).Role.DeleteOne(r).Exec(ctx) },
					"soft": func(ctx context.Context, r *library.Role) error {
						return a.ent(ctx).Role.UpdateOne(r).SetDeletedAt(1).Exec(ctx)
					},
					"upsert": func(ctx context.Context, r *library.Role) error {
						return a.ent(ctx).Role.Create().SetName(r.Name).SetScopes([]string{}).OnConflictColumns("name").UpdateNewValues().Exec(ctx)
					},
				} {
					ana := a.user("Ana", "books:read")
					role := a.db.Role.Create().SetName(name).SetScopes(writing).AddUsers(ana).SaveX(a.system)
					a.body = func(ctx context.Context) error {
						if err := take(canis.AsSystem(ctx), role); err != nil {
							return err
						}
						return a.ent(ctx).Book.UpdateOne(dune).SetTitle("x").Exec(ctx)
					}
					a.client(ana).Fails(`mutation { unchecked }`, access.Forbidden, "book.update")
				}
			})
		})
	}
}

func TestARolledBackRoleGivesNothing(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		dune, ana := a.db.Book.Create().SaveX(a.system), a.user("Ana", "books:read")
		a.body = func(ctx context.Context) error {
			tx, err := a.db.Tx(ctx)
			must(t, err)
			must(t, tx.User.UpdateOne(ana).SetIsOwner(true).Exec(canis.AsSystem(ctx)))
			must(t, tx.Rollback())
			return dune.Update().SetTitle("y").Exec(ctx)
		}
		a.client(ana).Fails(`mutation { unchecked }`, access.Forbidden, "book.update")
	})
}

func TestAMovedRoleBringsOnlyWhatItsMoverHolds(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		club, own, steward := a.club(), a.club(), a.user("Steward")
		a.join(steward, club, membership.RoleMember, "people")
		a.join(steward, own, membership.RoleOwner)
		a.give(steward, ref("organization", own.ID), "grant.escalate")
		ctx, notes := a.as(steward), []string{"notes:write"}
		wantForbidden(t, a.db.Office.Create().SetName("x").SetClub(club).SetScopes(notes).Exec(ctx), "you do not hold it")
		held := a.db.Office.Create().SetName("x").SetClub(own).SetScopes(notes).AddHolders(steward).SaveX(ctx)
		wantForbidden(t, held.Update().SetClub(club).Exec(ctx), "you do not hold it")
		empty := a.db.Office.Create().SetName("x").SetClub(own).SetScopes(notes).SaveX(ctx)
		wantForbidden(t, empty.Update().SetClub(club).Exec(ctx), "you do not hold it")
	})
}
