package privacy_test

import (
	"net/http"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/library"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/membership"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/user"
)

func TestAUserIsDeletedByAnyOfTheirMarks(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		op, ana := a.user("Op", "*"), a.user("Ana", "books:read")
		for change, isLive := range map[string]bool{
			`status = 'new'`: true, `status = 'blocked'`: false, `status = 'ACTIVE'`: false, `deleted_at = 1`: false, `deleted_at = -1`: false,
		} {
			a.exec(`UPDATE users SET status = 'active', deleted_at = 0`)
			a.wantCan(ana, "book.read", access.Site, true)
			a.exec(`UPDATE users SET %s WHERE id = %d`, change, ana.ID)
			signsIn := a.console(ana).Do(`{ viewer { id } }`).Status == http.StatusOK
			holds, shows := canis.Can(a.as(ana), "book.read", access.Site), a.db.User.Query().Where(user.ID(ana.ID)).ExistX(a.as(op))
			if signsIn != isLive || holds != isLive || shows != isLive {
				t.Errorf("%s: signs in %t, holds %t, shows %t", change, signsIn, holds, shows)
			}
			if !a.db.User.Query().Where(user.ID(ana.ID)).ExistX(canis.WithDeleted(a.as(op))) {
				t.Errorf("%s: she is not among the deleted rows", change)
			}
		}
	})
}

func TestToChangeAMarkNeedsDelete(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		registrar, editor, ana := a.user("Registrar", "people"), a.user("Editor"), a.user("Ana")
		a.give(editor, access.Site, "user.read", "user.update")
		must(t, ana.Update().SetStatus(user.StatusNew).Exec(a.as(editor)))
		wantForbidden(t, ana.Update().SetStatus(user.StatusBlocked).Exec(a.as(editor)), "user.delete")
		wantForbidden(t, ana.Update().AddDeletedAt(1).Exec(a.as(editor)), "user.delete")

		must(t, ana.Update().SetStatus(user.StatusBlocked).Exec(a.as(registrar)))
		wantForbidden(t, ana.Update().SetStatus(user.StatusActive).Exec(a.as(editor)), "user.delete")
		must(t, ana.Update().SetStatus(user.StatusActive).Exec(a.as(registrar)))

		// To set one mark reaches no row that another calls deleted.
		must(t, ana.Update().SetDeletedAt(7).SetStatus(user.StatusBlocked).Exec(a.as(registrar)))
		if err := ana.Update().SetStatus(user.StatusActive).Exec(a.as(registrar)); !library.IsNotFound(err) {
			t.Errorf("got %v", err)
		}
		must(t, ana.Update().SetDeletedAt(0).SetStatus(user.StatusActive).Exec(a.as(registrar)))
		a.wantCan(ana, "user.read", ref("user", ana.ID), true)
	})
}

func TestTheGuardDropsALinkThatIsNotActive(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		club, owner := a.club(), a.user("Owner")
		a.join(owner, club, membership.RoleOwner).Update().SetNickname("here").ExecX(a.system)
		a.join(a.user("Ana"), club, membership.RoleMember).Update().SetNickname("gone").SetActive(false).ExecX(a.system)
		a.client(owner).Want(`{ memberships { nickname } }`, `{"memberships": [{"nickname": "here"}]}`)
		if n := a.db.Membership.Query().CountX(a.as(owner)); n != 1 {
			t.Errorf("the filter passes %d", n)
		}
	})
}
