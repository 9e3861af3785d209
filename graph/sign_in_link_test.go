package graph_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func linking(user string) string { return fmt.Sprintf(`createSignInLink(user: %q) { secret }`, user) }

func usingLink(secret string) string {
	return fmt.Sprintf(`mutation { it: useSignInLink(secret: %q) { token } }`, secret)
}

func (w tenants) wantDeadLink(secret string) {
	w.T.Helper()
	w.Anonymous().Fails(usingLink(secret), access.Unauthenticated, "ask for a new one")
}

func TestASignInLinkWorksOnceAndIsAudited(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		replaced, secret := w.root.does(linking("user:ana")).One("it.secret"), w.root.does(linking("user:ana")).One("it.secret")
		w.wantDeadLink(replaced)
		w.wantDeadLink("")
		w.Anonymous().Bearer(secret).Fails(`{ viewer { id } }`, access.Unauthenticated, "")

		var group sync.WaitGroup
		var entered atomic.Int32
		for range 6 {
			group.Go(func() {
				if r := w.Anonymous().Do(usingLink(secret)); len(r.Errors) == 0 {
					entered.Add(1)
					w.Anonymous().Bearer(r.One("it.token")).Want(`{ viewer { id } }`, `{"viewer":{"id":"user:ana"}}`)
				}
			})
		}
		group.Wait()
		if entered.Load() != 1 {
			t.Errorf("the link has let %d in", entered.Load())
		}
		w.wantDeadLink(secret)
		log := w.root.OK(`{ auditLog(object: "user:ana", first: 4) { nodes { action actor before after } } }`)
		if got := log.One("auditLog.nodes.action"); got != "token.create,sign_in_link.use,sign_in_link.create,sign_in_link.create" || strings.Contains(log.Body, secret[12:]) {
			t.Errorf("the log has %s", log.Body)
		}
	})
}

func TestASignInLinkNeedsAllThatItsUserHolds(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		w.tom.cannot(linking("user:gus"), access.Forbidden, "")
		w.root.does(granting("user:mia", "user.update", "site"))
		w.root.cannot(linking("user:root"), access.BadUserInput, "somebody else")
		w.root.cannot(linking("team:crew"), access.BadUserInput, "user: ")
		w.root.cannot(linking("user:missing"), access.NotFound, "user: ")
		w.root.does(`createUser(id: "user:robot", service: true)`)
		w.root.cannot(linking("user:robot"), access.BadUserInput, "service account")
		for _, user := range []string{"user:tom", "user:ana", "user:bob", "user:root"} {
			w.mia.cannot(linking(user), access.Forbidden, "access that you could not give")
		}

		// Gus may read his own address, by the self role.
		w.mia.cannot(linking("user:gus"), access.Forbidden, "access that you could not give")
		w.mia.cannot(`changeUserId(id: "user:gus", to: "user:mine")`, access.Forbidden, "access that you could not give")
		w.root.does(granting("user:mia", "own_account", "user:gus"))

		// What counts is what both hold when the link is used.
		secret := w.mia.does(linking("user:gus")).One("it.secret")
		w.tom.does(granting("team:crew", "toms/payer", "customer:t"))
		w.tom.does(granting("user:gus", "teammate", "team:crew"))
		w.wantDeadLink(secret)
		w.tom.does(revoking("user:gus", "teammate", "team:crew"))
		w.root.does(revoking("user:mia", "user.update", "site"))
		w.wantDeadLink(secret)
		w.root.does(granting("user:mia", "user.update", "site"))
		w.Anonymous().OK(usingLink(secret))
	})
}

func TestASignInLinkEndsWithItsTimeAndItsMakersToken(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		secret := w.root.does(linking("user:ana")).One("it.secret")
		if _, err := w.Engine.Store.Database().Pools()["main"].ExecContext(t.Context(), "UPDATE canis_sign_in_links SET expires = 1"); err != nil {
			t.Fatal(err)
		}
		w.wantDeadLink(secret)

		made := w.root.does(`createToken(name: "brief") { secret token { id } }`)
		secret = person{w.Anonymous().Bearer(made.One("it.secret")), w.Site}.does(linking("user:ana")).One("it.secret")
		w.root.does(fmt.Sprintf(`revokeToken(id: %q)`, made.One("it.token.id")))
		w.wantDeadLink(secret)
	})
}

type lockedLog struct {
	sync.Mutex
	text bytes.Buffer
}

func (l *lockedLog) Write(line []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(line)
}

func TestSignInLinksStayOutOfLogsAndOffWhereSomethingElseSignsIn(t *testing.T) {
	log, location := &lockedLog{}, testdb.SQLite(t)
	config := canis.Config{Policy: apitest.Policy(t, tenantsPolicy), Logger: slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelDebug}))}
	plain := apitest.Start(t, location, config)
	plain.Import(tenantsData)
	secret := plain.As("root").OK(asMutation(linking("user:ana"))).One("it.secret")

	config.Authenticate = func(*http.Request) (*canis.Identity, error) { return nil, nil }
	app := apitest.Start(t, location, config)
	app.As("root").Fails(asMutation(linking("user:ana")), access.Forbidden, "has no sign-in links")
	app.Anonymous().Fails(usingLink(secret), access.Forbidden, "has no sign-in links")

	token := plain.Anonymous().OK(usingLink(secret)).One("it.token")
	plain.Anonymous().Do(usingLink(secret))
	log.Lock()
	defer log.Unlock()
	if text := log.text.String(); !strings.Contains(text, "/graphql") || strings.Contains(text, secret[12:]) || strings.Contains(text, token[12:]) {
		t.Errorf("the log is\n%s", text)
	}
}

func TestASignInLinkNeedsWhatConditionsAndInvitationsGiveItsUser(t *testing.T) {
	site, root := startReports(t)
	root.does(`createUser(id: "user:help")`)
	root.does(granting("user:help", "user.update", "site"))
	help := person{site.As("help"), site}
	help.cannot(linking("user:rita"), access.Forbidden, "access that you could not give")
	root.does(granting("user:help", "report.edit", "site"))
	help.does(linking("user:rita"))

	root.does(`updateUser(id: "user:rita", email: "rita@example.com")`)
	root.invites("rita@example.com", "operator", "site")
	help.cannot(linking("user:rita"), access.Forbidden, "access that you could not give")
}

func TestASessionEndsNoLaterThanTheTokenThatMadeItsLink(t *testing.T) {
	site, root := startReports(t)
	end := time.Now().Add(time.Hour).UTC().Format(time.RFC3339)
	brief := site.Anonymous().Bearer(root.does(fmt.Sprintf(`createToken(name: "brief", expires: %q) { secret }`, end)).One("it.secret"))
	secret := brief.OK(asMutation(linking("user:rita"))).One("it.secret")
	person{site.Anonymous(), site}.sees(fmt.Sprintf(`mutation { useSignInLink(secret: %q) { expires } }`, secret), "useSignInLink.expires", end)
}

func TestASignInLinkEndsWhenItsUsersAccountChanges(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		for _, changes := range [][]string{
			{`updateUser(id: "user:ana", email: "anna@example.com")`},
			{`updateUser(id: "user:ana", email: null)`},
			{`suspendUser(id: "user:ana")`, `restoreUser(id: "user:ana")`},
		} {
			secret := w.root.does(linking("user:ana")).One("it.secret")
			for _, change := range changes {
				w.root.does(change)
			}
			w.wantDeadLink(secret)
		}
		imported, others := w.root.does(linking("user:ana")).One("it.secret"), w.root.does(linking("user:gus")).One("it.secret")
		w.Import(`{"kind":"object","id":"user:ana","email":"ana@example.org"}
{"kind":"object","id":"user:gus","name":"Gus"}`)
		w.wantDeadLink(imported)
		w.Anonymous().OK(usingLink(others))
	})
}

func TestActingForAUserNeedsTheirUpstreamRole(t *testing.T) {
	t.Parallel()
	site := apitest.Start(t, testdb.SQLite(t), canis.Config{Policy: apitest.Policy(t, `
objects:
  project: {parent: organization, operations: [read], upstream: staff}
  payslip: {parent: organization, operations: [read], attributes: {owner: user}}
conditions:
  own: {type: payslip, label: that are theirs, where: {owner: $subject}}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  helpdesk: {scope: site, permissions: [user.update, grant.create, project.read]}
  reader: {scope: project, permissions: [project.read]}
  staff: {scope: organization, permissions: [payslip.read if own]}`)})
	site.Import(`{"kind":"object","id":"user:root"}
{"kind":"object","id":"user:help"}
{"kind":"object","id":"user:ana"}
{"kind":"object","id":"user:invited","email":"invited@example.com"}
{"kind":"object","id":"organization:toms"}
{"kind":"object","id":"project:p","parent":"organization:toms"}
{"kind":"grant","subject":"user:root","role":"operator","target":"site"}
{"kind":"grant","subject":"user:help","role":"helpdesk","target":"site"}
{"kind":"grant","subject":"user:ana","role":"reader","target":"project:p"}`)
	root, help := person{site.As("root"), site}, person{site.As("help"), site}
	root.invites("invited@example.com", "reader", "project:p")
	users := []string{"user:ana", "user:invited"}
	for _, user := range users {
		help.cannot(linking(user), access.Forbidden, "access that you could not give")
		help.cannot(fmt.Sprintf(`changeUserId(id: %q, to: "user:mine")`, user), access.Forbidden, "access that you could not give")
	}
	root.does(granting("user:help", "payslip.read", toms))
	for _, user := range users {
		help.does(linking(user))
	}
}
