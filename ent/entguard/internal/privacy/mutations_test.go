package privacy_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/library"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/membership"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/settings"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestATargetComesFromTheCaller(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		ana, bo, ours, theirs := a.user("Ana"), a.user("Bo"), a.club(), a.club()
		a.join(ana, ours, membership.RoleOwner)
		a.client(ana).OK(fmt.Sprintf(`mutation { forViewer a: forUser b: forUser(id: null) c: forUser(id: %d) }`, ana.ID))
		a.client(ana).Fails(fmt.Sprintf(`mutation { forUser(id: %d) }`, bo.ID), access.Forbidden, "shelf.create")
		a.client(nil).Fails(`mutation { forViewer }`, access.Unauthenticated, "sign in")

		a.client(ana).With("Club", strconv.Itoa(ours.ID)).OK(`mutation { inTenant }`)
		for _, club := range []string{strconv.Itoa(theirs.ID), "", "999", "*", "x"} {
			a.client(ana).With("Club", club).Fails(`mutation { inTenant }`, access.Forbidden, "note.create")
		}
	})
}

// feedback is a club with a member who may write notes there, and read none.
func (a *app) feedback() (*library.User, string) {
	ana, club := a.user("Ana"), a.club()
	a.join(ana, club, membership.RoleMember)
	a.give(ana, ref("organization", club.ID), "note.create")
	return ana, fmt.Sprintf(`createNote(club: %d)`, club.ID)
}

func TestAMutationReturnsTheRowThatItHasMade(t *testing.T) {
	onEach(t, setup{inTransactions: true}, func(t *testing.T, a *app) {
		ana, create := a.feedback()
		a.client(ana).Want(`mutation { `+create+` { text } }`, `{"createNote": {"text": "Hello"}}`)
		a.client(ana).Fails(`mutation { `+create+` { code } }`, access.Forbidden, "note.update")

		// That ends with the field, and covers no other row.
		var seen []int
		a.body = func(ctx context.Context) error {
			seen = append(seen, a.ent(ctx).Note.Query().CountX(ctx))
			made, err := a.ent(ctx).Note.Create().SetClubID(a.ent(ctx).Club.Query().OnlyIDX(ctx)).Save(ctx)
			if err != nil {
				return err
			}
			seen = append(seen, a.ent(ctx).Note.Query().CountX(ctx))
			return made.Update().SetText("More").Exec(ctx)
		}
		a.client(ana).OK(`mutation { a: unchecked b: unchecked }`)
		if fmt.Sprint(seen) != "[0 1 0 1]" {
			t.Errorf("she saw %v notes", seen)
		}
	})
}

func TestAHiddenResultSaysThatTheMutationHasRun(t *testing.T) {
	t.Parallel()
	for inTransactions, saved := range map[bool]int{false: 1, true: 0} {
		a := open(t, testdb.SQLite(t), setup{unchecked: true, inTransactions: inTransactions})
		ana, create := a.feedback()
		got := apitest.JSON(a.client(ana).Fails(`mutation { `+create+` { text } }`, access.Forbidden, "note.read"))
		if n := a.db.Note.Query().CountX(a.system); n != saved || strings.Count(got, `"completed":true`) != saved {
			t.Errorf("%d were saved, and the answer is %s", n, got)
		}
	}
}

func TestTheRestOfAnOperationIsTheNewUsers(t *testing.T) {
	for _, inTransactions := range []bool{false, true} {
		t.Run(fmt.Sprint(inTransactions), func(t *testing.T) {
			onEach(t, setup{inTransactions: inTransactions}, func(t *testing.T, a *app) {
				ana, op := a.user("Ana"), a.user("Op", "*")
				login := fmt.Sprintf(`login(id: %d) { user { name } }`, ana.ID)
				a.client(nil).Want(`mutation { `+login+` forViewer }`, `{"login": {"user": {"name": "Ana"}}, "forViewer": true}`)
				a.client(nil).Want(`mutation { login(id: 0) { user { name } } forViewer }`, `{"login": {"user": {"name": "New"}}, "forViewer": true}`)
				a.client(nil).Fails(`mutation { forViewer }`, access.Unauthenticated, "sign in")

				// Nothing of the earlier caller stays.
				a.client(op).OK(`mutation { onSite }`)
				a.client(op).Fails(`mutation { onSite `+login+` after: onSite }`, access.Forbidden, "book.read")
				a.client(op).Fails(fmt.Sprintf(`mutation { login(id: %d) { user { salary } } }`, ana.ID), access.Forbidden, "user.read_salary")
			})
		})
	}
}

func TestASignInIsRefusedAsARequestWouldBe(t *testing.T) {
	admit := func(_ *http.Request, caller canis.Caller) error {
		if caller.UserID == "1" {
			return errors.New("not from here")
		}
		return nil
	}
	onEach(t, setup{config: canis.Config{Admit: admit}}, func(t *testing.T, a *app) {
		keptOut, blocked, suspended, ana := a.user("Kept out"), a.user("Blocked"), a.user("Suspended"), a.user("Ana")
		blocked.Update().SetStatus("blocked").ExecX(a.system)
		must(t, a.Import(a.system, "a.jsonl", strings.NewReader(fmt.Sprintf(`{"kind": "object", "id": "user:%d", "suspended": true}`, suspended.ID))))
		for _, id := range []int{keptOut.ID, blocked.ID, suspended.ID, 999} {
			a.client(nil).Fails(fmt.Sprintf(`mutation { login(id: %d) { user { name } } }`, id), access.Unauthenticated, "")
		}

		// A resolver that fails afterwards hands nothing over.
		var late context.Context
		a.body = func(ctx context.Context) error {
			late = ctx
			_, err := canis.SignIn(ctx, canis.Identity{UserID: strconv.Itoa(ana.ID)})
			return errors.Join(err, access.Errorf(access.BadUserInput, "wrong password"))
		}
		if got := apitest.JSON(a.client(nil).Do(`mutation { unchecked forViewer }`)); !strings.Contains(got, "sign in first") {
			t.Errorf("got %s", got)
		}
		for _, ctx := range []context.Context{context.WithoutCancel(late), a.system} {
			wantRefusal(t, second(canis.SignIn(ctx, canis.Identity{UserID: strconv.Itoa(ana.ID)})), access.Internal, "a mutation's root field")
		}
	})
}

type bypassKey struct{}

// It is not parallel, since a context with no site needs the process to have only one.
func TestTheSystemActsFromAContextAlone(t *testing.T) {
	a := open(t, testdb.SQLite(t), setup{config: canis.Config{Bypass: func(ctx context.Context) bool { return ctx.Value(bypassKey{}) != nil }}})
	ana, club := a.user("Ana"), a.club()
	bypass := func(ctx context.Context) context.Context { return context.WithValue(ctx, bypassKey{}, true) }
	for _, asSystem := range []func(context.Context) context.Context{canis.AsSystem, bypass} {
		a.body = func(ctx context.Context) error {
			if a.db.Club.Query().CountX(ctx) != 0 || a.db.Club.Query().CountX(asSystem(ctx)) != 1 {
				t.Error("only the system should see the club")
			}
			if err := a.db.Membership.Create().SetClub(club).SetUser(ana).Exec(asSystem(ctx)); err != nil {
				return err
			}
			return second(a.db.Club.Get(ctx, club.ID))
		}
		a.client(ana).OK(`mutation { unchecked }`)
		if n := a.db.Membership.Delete().ExecX(asSystem(t.Context())); n != 1 {
			t.Errorf("a background job deleted %d", n)
		}
	}
	wantRefusal(t, second(a.db.Club.Query().Count(t.Context())), access.Internal, "no viewer")
	for _, asSystem := range []func(context.Context) context.Context{canis.AsSystem, bypass} {
		user := a.AsUser(asSystem(t.Context()), strconv.Itoa(ana.ID), "")
		if a.db.Club.Query().CountX(user) != 0 || a.db.Club.Query().CountX(canis.AsSystem(user)) != 1 {
			t.Error("AsUser should step down from the system, and AsSystem up again")
		}
		a.body = func(ctx context.Context) error {
			ctx, err := canis.SignIn(asSystem(ctx), canis.Identity{UserID: strconv.Itoa(ana.ID)})
			if err != nil || a.db.Club.Query().CountX(ctx) != 0 {
				t.Error("SignIn should step down from the system:", err)
			}
			return nil
		}
		a.client(ana).OK(`mutation { unchecked }`)
		seen := -1
		handler := a.Middleware(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { seen = a.db.Club.Query().CountX(r.Context()) }))
		if handler.ServeHTTP(httptest.NewRecorder(), httptest.NewRequestWithContext(asSystem(t.Context()), http.MethodGet, "/", nil)); seen != 0 {
			t.Errorf("a request of nobody's sees %d clubs", seen)
		}
	}
	must(t, a.Sync(canis.AsSystem(t.Context())))
	wantRefusal(t, a.Sync(t.Context()), access.Unauthenticated, "sign in")
	wantForbidden(t, second(a.Grant(a.AsUser(canis.AsSystem(t.Context()), strconv.Itoa(ana.ID), ""),
		canis.Grant{Subject: ref("user", ana.ID), Role: "operator", Target: access.Site})), "grant.create")

	open(t, testdb.SQLite(t), setup{})
	wantRefusal(t, second(a.db.Club.Query().Count(canis.AsSystem(t.Context()))), access.Internal, "no viewer")
}

func TestARuleThatHasFailedAndIsOnlyReportedStandsInForNothing(t *testing.T) {
	onEach(t, setup{config: canis.Config{ReportOnlyTypes: []string{"organization"}}}, func(t *testing.T, a *app) {
		r, stranger := a.reading(), a.user("Stranger")
		a.give(stranger, access.Site, "note.read")
		a.wantCan(stranger, "note.update", ref("note", r.another.ID), false)
		for name, body := range map[string]func(context.Context) error{
			"update": func(ctx context.Context) error { return r.another.Update().SetText("Mine").Exec(ctx) },
			"create": func(ctx context.Context) error { return a.db.Note.Create().SetClub(r.club).Exec(ctx) },
			"delete": func(ctx context.Context) error { return a.db.Note.DeleteOne(r.own).Exec(ctx) },
		} {
			a.body = body
			a.client(stranger).Fails(`mutation { unchecked }`, access.Forbidden, "note."+name)
			if got := a.client(stranger).Do(fmt.Sprintf(`mutation { inClub(id: %d) }`, r.club.ID)); got.Code() == "" {
				t.Errorf("a stranger who fails the rule may %s a note, which is enforced", name)
			}
		}
		a.body = func(ctx context.Context) error { return r.another.Update().SetText("Ours").Exec(ctx) }
		a.client(r.ana).OK(fmt.Sprintf(`mutation { inClub(id: %d) }`, r.club.ID))
	})
}

func TestARuleThatCannotBeJudgedAndIsOnlyReportedStandsInForNothing(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		var log strings.Builder
		logger := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelError}))
		a := open(t, location, setup{config: canis.Config{ReportOnlyTypes: []string{"organization"}, Logger: logger}})
		r, stranger := a.reading(), a.user("Stranger")
		a.give(stranger, access.Site, "note.read")
		a.db.Settings.Create().SetClub(r.club).SetVisibility(settings.VisibilityPublic).ExecX(a.system)
		mutation := fmt.Sprintf(`mutation { inClub(id: %d) }`, r.club.ID)
		a.body = func(ctx context.Context) error { return r.another.Update().SetText("Passed").Exec(ctx) }
		a.client(stranger).OK(mutation)

		// The stranger passes the rule by a condition that reads this table.
		a.exec(`ALTER TABLE settings RENAME TO lost_settings`)
		a.body = func(ctx context.Context) error { return r.another.Update().SetText("Not judged").Exec(ctx) }
		a.client(stranger).Fails(mutation, access.Forbidden, "note.update")
		if text := a.db.Note.GetX(a.system, r.another.ID).Text; text != "Passed" || !strings.Contains(log.String(), "a rule could not be judged") {
			t.Errorf("the note says %q, and the log %q", text, &log)
		}
	})
}

func TestARuleStandsInOnlyForWhoPassedIt(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		r, bo := a.reading(), a.user("Bo")
		a.give(bo, access.Site, "note.read")
		id := strconv.Itoa(bo.ID)
		a.wantCan(bo, "organization.read", ref("organization", r.club.ID), false)
		for name, asBo := range map[string]func(context.Context) context.Context{
			"AsUser": func(ctx context.Context) context.Context { return a.AsUser(ctx, id, "") },
			"SignIn": func(ctx context.Context) context.Context {
				ctx, _ = canis.SignIn(ctx, canis.Identity{UserID: id})
				return ctx
			},
		} {
			a.body = func(ctx context.Context) error { return r.another.Update().SetText("Bo's").Exec(asBo(ctx)) }
			if got := a.client(r.ana).Do(fmt.Sprintf(`mutation { inClub(id: %d) }`, r.club.ID)); got.Code() == "" {
				t.Errorf("after %s, Bo has updated a note by the rule that Ana passed", name)
			}
		}
	})
}

func TestWhatWasCreatedEndsWithTheField(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		ana, _ := a.feedback()
		var late context.Context
		var made *library.Note
		a.body = func(ctx context.Context) (err error) {
			late = context.WithoutCancel(ctx)
			made, err = a.db.Note.Create().SetClubID(a.db.Club.Query().OnlyIDX(ctx)).Save(ctx)
			return err
		}
		a.client(ana).OK(`mutation { unchecked }`)
		a.db.Membership.Delete().ExecX(a.system)
		if n, err := a.db.Note.Query().CountX(late), made.Update().SetText("Late").Exec(late); n != 0 || err == nil {
			t.Errorf("after the request, and out of the club, she sees %d notes, and her update gives %v", n, err)
		}
	})
}

func TestARuleStandsInOnlyUntilTheFieldEnds(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		r, kept := a.reading(), make(chan context.Context, 1)
		a.body = func(ctx context.Context) error {
			kept <- context.WithoutCancel(ctx)
			return r.another.Update().SetText("In time").Exec(ctx)
		}
		a.client(r.ana).OK(fmt.Sprintf(`mutation { onNote(id: %d) }`, r.another.ID))
		wantForbidden(t, r.another.Update().SetText("Late").Exec(<-kept), "note.update")
	})
}
