package privacy_test

import (
	"context"
	"testing"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/membership"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/settings"
)

func TestAnAttributeIsReadFromAChildRow(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		ana, stranger := a.user("Ana"), a.user("Stranger")
		public := func() int { return a.db.Settings.Create().SetVisibility(settings.VisibilityPublic).SaveX(a.system).ID }
		club := a.db.Club.Create().SetSettingsID(public()).SaveX(a.system)
		shelf := a.db.Shelf.Create().SetUser(ana).SetSettingsID(public()).SaveX(a.system)
		a.club()
		a.db.Shelf.Create().SetUser(ana).ExecX(a.system)
		for _, want := range []int{1, 0} {
			a.wantCan(stranger, "organization.read", ref("organization", club.ID), want == 1)
			a.wantCan(stranger, "shelf.read", ref("shelf", shelf.ID), want == 1)
			if clubs, shelves := a.db.Club.Query().CountX(a.as(stranger)), a.db.Shelf.Query().CountX(a.as(stranger)); clubs != want || shelves != want {
				t.Errorf("got %d clubs and %d shelves, want %d", clubs, shelves, want)
			}
			a.exec(`UPDATE settings SET visibility = 'private'`)
		}
	})
}

func TestAnAttributeIsReadFromTheID(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		ana, bo := a.user("Ana"), a.user("Bo")
		first, other := a.db.Shelf.Create().SetUser(ana).SaveX(a.as(ana)), a.db.Shelf.Create().SetUser(ana).SaveX(a.as(ana))
		a.Give(canis.Grant{Subject: ref("user", bo.ID), Role: "inspector", Target: access.Site})
		a.wantCan(bo, "shelf.read", ref("shelf", first.ID), true)
		a.wantCan(bo, "shelf.read", ref("shelf", other.ID), false)
		if seen := a.db.Shelf.Query().OnlyIDX(a.as(bo)); seen != first.ID {
			t.Errorf("Bo sees the shelf %d", seen)
		}
	})
}

func TestAWriteOfTheChildIsAChangeOfItsOwner(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		owner, painter := a.user("Owner"), a.user("Painter")
		a.give(painter, access.Site, "settings.read", "settings.create", "settings.update", "settings.delete", "organization.read")
		a.give(owner, access.Site, "settings.read", "settings.update")
		club, bare := a.club(), a.club()
		a.join(owner, club, membership.RoleOwner)
		ofClub, ofShelf := a.db.Settings.Create().SetClub(club).SaveX(a.system), a.db.Settings.Create().SaveX(a.system)
		a.db.Shelf.Create().SetUser(owner).SetSettings(ofShelf).ExecX(a.system)

		ctx, public := a.as(painter), settings.VisibilityPublic
		must(t, ofClub.Update().SetColour("red").SetVisibility(settings.VisibilityPrivate).Exec(ctx))
		wantForbidden(t, ofClub.Update().SetVisibility(public).Exec(ctx), "organization.update")
		wantForbidden(t, ofShelf.Update().SetVisibility(public).Exec(ctx), "shelf.update")
		wantForbidden(t, a.db.Settings.Update().SetVisibility(public).Exec(ctx), ".update")
		wantForbidden(t, a.db.Settings.DeleteOne(ofClub).Exec(ctx), "organization.update")
		wantForbidden(t, a.db.Settings.Create().SetClub(bare).SetVisibility(public).Exec(ctx), "organization.update")
		wantForbidden(t, ofClub.Update().Modify(func(u *sql.UpdateBuilder) { u.Set("visibility", "public") }).Exec(ctx), "modifier")
		if n := a.db.Settings.Query().Where(settings.VisibilityEQ(public)).CountX(a.system); n != 0 {
			t.Errorf("%d refused writes were kept", n)
		}
		must(t, a.db.Settings.Update().SetVisibility(public).Exec(a.as(owner)))
		a.wantCan(a.user("Stranger"), "organization.read", ref("organization", club.ID), true)
	})
}

func TestAMutationMayMakeTheChildFirst(t *testing.T) {
	onEach(t, setup{inTransactions: true}, func(t *testing.T, a *app) {
		ana := a.user("Ana")
		a.give(ana, access.Site, "settings.create")
		a.body = func(ctx context.Context) error {
			child, err := a.ent(ctx).Settings.Create().Save(ctx)
			if err != nil {
				return err
			}
			club, err := a.ent(ctx).Club.Create().SetSettings(child).Save(ctx)
			if err != nil {
				return err
			}
			return a.ent(ctx).Membership.Create().SetClub(club).SetUser(ana).SetRole(membership.RoleOwner).Exec(ctx)
		}
		a.client(ana).OK(`mutation { unchecked }`)
		if n := a.db.Settings.Query().Where(settings.HasClub()).CountX(a.as(ana)); n != 1 {
			t.Errorf("she sees %d", n)
		}
	})
}
