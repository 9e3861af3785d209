package graph_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// serveWith starts another server on the same database.
func (w tenants) serveWith(config canis.Config) *apitest.Site {
	config.Policy = w.Engine.Policy
	return apitest.Start(w.T, w.location, config)
}

// at is the same person on another server.
func (p person) at(site *apitest.Site) person {
	p.URL, p.site = site.URL+"/graphql", site
	return p
}

// newToken returns the person with a token that they have made, and its id.
func (p person) newToken(arguments string) (person, string) {
	p.T.Helper()
	made := p.does("createToken(" + arguments + ") { secret token { id } }")
	return person{p.site.Anonymous().Bearer(made.One("it.secret")), p.site}, made.One("it.token.id")
}

// byLink returns a user who has signed in by a link, and the id of that sign-in.
func (p person) byLink(user string) (person, string) {
	p.T.Helper()
	secret := p.does(linking(user)).One("it.secret")
	session := p.site.Anonymous().OK(fmt.Sprintf(`mutation { it: useSignInLink(secret: %q) { token tokenId } }`, secret))
	return person{p.site.Anonymous().Bearer(session.One("it.token")), p.site}, session.One("it.tokenId")
}

func (p person) isOut() { p.T.Helper(); p.Fails(whoAmI, access.Unauthenticated, "") }

func (w tenants) exec(statement string) {
	w.T.Helper()
	if _, err := w.Engine.Store.Database().Pools()["main"].ExecContext(w.T.Context(), statement); err != nil {
		w.T.Fatal(err)
	}
}

func revokingToken(id string) string { return fmt.Sprintf(`revokeToken(id: %q)`, id) }

func TestWithTokensOffOnlyTheCommandLinesAndLinksWork(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		made, _ := w.tom.newToken(`name: "script"`)
		session, _ := w.root.byLink("user:ana")
		rootsOwn, _ := w.root.newToken(`name: "script"`)
		link := rootsOwn.does(linking("user:gus")).One("it.secret")

		off := w.serveWith(canis.Config{DisableTokens: true})
		made.at(off).isOut()
		off.Anonymous().Fails(usingLink(link), access.Unauthenticated, "ask for a new one")
		for _, p := range []person{w.tom.at(off), session.at(off)} {
			p.sees(`{ viewer { mayCreateToken } }`, "viewer.mayCreateToken", "false")
			p.cannot(`createToken(name: "more")`, access.Forbidden, "turned off")
		}
		w.tom.at(off).sees(`{ viewer { tokens { disabled } } }`, "viewer.tokens.disabled", "false,true")
		w.root.at(off).byLink("user:gus")
		made.OK(whoAmI)
	})
}

func TestTheLongestLifetimeBoundsOldTokensAndTheirChains(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		const day = 24 * time.Hour
		age := func(user string, by time.Duration) {
			w.exec(fmt.Sprintf(`UPDATE canis_tokens SET created = created - %d, chain_start = chain_start - %[1]d WHERE subject = '%s'`, by.Microseconds(), user))
		}
		age("user:tom", 11*day)
		age("user:mia", 9*day)
		// This one is new, but its maker is too old.
		renewed, _ := w.tom.newToken(`name: "renewed"`)

		bounded := w.serveWith(canis.Config{MaxTokenLifetime: 10 * day})
		w.tom.at(bounded).isOut()
		renewed.at(bounded).isOut()
		wantEnds := func(p person, in time.Duration) {
			t.Helper()
			for _, text := range p.OK(`{ viewer { tokens { expires } } }`).At("viewer.tokens.expires") {
				if end, err := time.Parse(time.RFC3339, text); err != nil || (time.Until(end)-in).Abs() > time.Hour {
					t.Errorf("a token ends at %s, and not in %s", text, in)
				}
			}
		}
		mia := w.mia.at(bounded)
		mia.newToken(`name: "next"`)
		wantEnds(mia, day)
		mia.cannot(fmt.Sprintf(`createToken(name: "long", expires: %q)`, time.Now().Add(2*day).Format(time.RFC3339)), access.BadUserInput, "cannot outlive")
		session, _ := w.root.at(bounded).byLink("user:ana")
		wantEnds(session, 10*day)

		app := w.serveWith(canis.Config{MaxTokenLifetime: 10 * day, Authenticate: identityInHeader})
		gus := signedIn(app, canis.Identity{UserID: "gus"})
		gus.cannot(`createToken(name: "long", expires: "2099-01-01T00:00:00Z")`, access.BadUserInput, "this site limits how long a token lasts")
		made, _ := gus.newToken(`name: "bounded"`)
		// The end is stored, so it holds on a server with no limit too.
		if ends := made.at(w.Site).OK(`{ viewer { tokens { expires } } }`).At("viewer.tokens.expires"); ends[len(ends)-1] == "null" {
			t.Errorf("the tokens end at %s", ends)
		}
	})
}

func identityInHeader(r *http.Request) (identity *canis.Identity, err error) {
	if text := r.Header.Get("Identity"); text != "" {
		err = json.Unmarshal([]byte(text), &identity)
	}
	return identity, err
}

func signedIn(site *apitest.Site, identity canis.Identity) person {
	return person{site.Anonymous().With("Identity", apitest.JSON(identity)), site}
}

func TestInVersion2ATokenNeedsItsOwnPermission(t *testing.T) {
	withTenantsUnder(t, "version: 2"+tenantsPolicy, func(t *testing.T, w tenants) {
		for _, p := range []person{w.root, w.tom} {
			p.sees(`{ viewer { mayCreateToken } }`, "viewer.mayCreateToken", "false")
			p.cannot(`createToken(name: "t")`, access.Forbidden, "user.create_token")
		}
		w.root.does(granting("user:tom", "user.create_token", toms))
		w.root.does(granting("user:tom", "user.create_token", "user:mia"))
		w.tom.cannot(`createToken(name: "t")`, access.Forbidden, "user.create_token")
		w.root.does(granting("user:tom", "user.create_token", "user:tom"))
		w.tom.sees(`{ viewer { mayCreateToken } }`, "viewer.mayCreateToken", "true")
		narrow, _ := w.tom.newToken(`name: "t", permissions: ["invoice.read"]`)
		narrow.cannot(`createToken(name: "t")`, access.Forbidden, "user.create_token")
		// A link's sign-in needs none.
		session, _ := w.root.byLink("user:ana")
		session.cannot(`createToken(name: "t")`, access.Forbidden, "user.create_token")
	})
}

func TestASiteIsWarnedOfTokensThatSkipItsSignIn(t *testing.T) {
	t.Parallel()
	admit := func(*http.Request, canis.Caller) error { return nil }
	for name, c := range map[string]struct {
		version string
		config  canis.Config
		warns   bool
	}{
		"an app":       {"1", canis.Config{Authenticate: identityInHeader}, true},
		"no sign-in":   {"1", canis.Config{}, false},
		"a hook":       {"1", canis.Config{Authenticate: identityInHeader, Admit: admit}, false},
		"a lifetime":   {"1", canis.Config{Authenticate: identityInHeader, MaxTokenLifetime: time.Hour}, false},
		"no tokens":    {"1", canis.Config{Authenticate: identityInHeader, DisableTokens: true}, false},
		"a permission": {"2", canis.Config{Authenticate: identityInHeader}, false},
	} {
		log := &lockedLog{}
		c.config.Policy, c.config.Logger = apitest.Policy(t, "version: "+c.version+tenantsPolicy), slog.New(slog.NewTextHandler(log, nil))
		apitest.Start(t, testdb.SQLite(t), c.config)
		if strings.Contains(log.text.String(), "skips Authenticate") != c.warns {
			t.Errorf("with %s the log has %s", name, &log.text)
		}
	}
}

func TestWhoeverMaySuspendAUserListsAndEndsTheirCredentials(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		session, sessionID := w.root.byLink("user:ana")
		script, _ := session.newToken(`name: "script"`)
		link := w.root.does(linking("user:ana")).One("it.secret")
		const list = `{ credentials(user: "user:ana") { tokens { name signIn lastUsed madeWith } link { madeBy } } }`
		today := time.Now().UTC().Format(time.DateOnly) + "T00:00:00Z"
		w.root.Want(list, fmt.Sprintf(`{"credentials": {"link": {"madeBy": "user:root"}, "tokens": [
			{"name": "test", "signIn": false, "lastUsed": null, "madeWith": null},
			{"name": "Sign-in link", "signIn": true, "lastUsed": %q, "madeWith": null},
			{"name": "script", "signIn": false, "lastUsed": null, "madeWith": %q}]}}`, today, sessionID))

		// Ana may update her own account, and Tom owns her organization.
		for _, p := range []person{w.tom, w.ana} {
			p.Fails(list, access.Forbidden, "user.update")
			p.cannot(`revokeSignInLink(user: "user:ana")`, access.Forbidden, "user.update")
		}
		w.tom.cannotTell(`revokeToken(id: "%s")`, sessionID, "aaaaaaaaaaaaaaaa", access.NotFound)
		w.root.Fails(`{ credentials(user: "user:missing") { link { madeBy } } }`, access.NotFound, "")

		w.root.does(granting("user:mia", "user.update", "site"))
		w.mia.does(revokingToken(sessionID))
		session.isOut()
		script.isOut()
		w.mia.does(`revokeSignInLink(user: "user:ana")`)
		w.mia.repeats(`revokeSignInLink(user: "user:ana")`)
		w.wantDeadLink(link)
		w.mia.sees(list, "credentials.tokens.name", "test")
		w.root.sees(`{ auditLog(actor: "user:mia") { nodes { action } } }`, "auditLog.nodes.action", "sign_in_link.revoke,token.revoke,token.revoke")

		// A narrow token cannot suspend its own user, and so cannot end their other tokens.
		_, wideID := w.mia.newToken(`name: "wide"`)
		narrow, _ := w.mia.newToken(`name: "narrow", permissions: ["user.update"]`)
		narrow.sees(`{ credentials(user: "user:mia") { tokens { name } } }`, "credentials.tokens.name", "narrow")
		narrow.cannot(revokingToken(wideID), access.NotFound, "")
	})
}

func TestATokensUseIsWrittenOnceADay(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		w.exec(`UPDATE canis_tokens SET last_used = 0 WHERE subject = 'user:ana'`)
		w.Statements()
		for range 3 {
			w.ana.OK(whoAmI)
		}
		if run := strings.Join(w.Statements(), "\n"); strings.Count(run, "UPDATE") != 1 {
			t.Errorf("three requests have run\n%s", run)
		}
		w.ana.sees(`{ viewer { tokens { lastUsed } } }`, "viewer.tokens.lastUsed", time.Now().UTC().Format(time.DateOnly)+"T00:00:00Z")
	})
}

func TestSigningOutKeepsWhatWasMadeInTheSignIn(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		w.root.does(granting("user:mia", "operator", "site"))
		session, id := w.root.byLink("user:mia")
		script, scriptID := session.newToken(`name: "script"`)
		child, _ := script.newToken(`name: "child"`)
		link := session.does(linking("user:gus")).One("it.secret")
		end := session.OK(`{ viewer { tokens { expires } } }`).At("viewer.tokens.expires")[1]
		session.does(revokingToken(id))
		session.isOut()
		// Otherwise two operators could renew each other's sign-ins for ever.
		child.sees(`{ viewer { tokens { expires } } }`, "viewer.tokens.expires", "null,"+end+","+end)
		if got := w.Anonymous().OK(fmt.Sprintf(`mutation { useSignInLink(secret: %q) { expires } }`, link)).One("useSignInLink.expires"); got != end {
			t.Errorf("the link's sign-in ends at %s, and its maker's would have at %s", got, end)
		}
		// Any other token still takes its own along.
		script.does(revokingToken(scriptID))
		child.isOut()
	})
}

func TestAnEntryNamesTheTokenOrTheKeyThatWasUsed(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		const last = `{ auditLog(first: 1) { nodes { actor tokenId tokenName } } }`
		script, id := w.tom.newToken(`name: "deploy"`)
		script.does(`updateTeam(id: "team:crew", name: "Crew")`)
		w.tom.does(revokingToken(id))
		w.tom.Want(last, fmt.Sprintf(`{"auditLog": {"nodes": [{"actor": "user:tom", "tokenId": %q, "tokenName": "deploy"}]}}`, id))

		app := w.serveWith(canis.Config{Authenticate: identityInHeader})
		signedIn(app, canis.Identity{UserID: "tom", Key: &canis.Key{ID: "7", Name: "C\x00I", AllPermissions: true}}).does(`updateTeam(id: "team:crew", name: "A")`)
		w.tom.Want(last, `{"auditLog": {"nodes": [{"actor": "user:tom", "tokenId": "7", "tokenName": "C I"}]}}`)
		signedIn(app, canis.Identity{UserID: "tom"}).does(`updateTeam(id: "team:crew", name: "B")`)
		w.tom.Want(last, `{"auditLog": {"nodes": [{"actor": "user:tom", "tokenId": null, "tokenName": null}]}}`)
	})
}

func TestAnAppsKeyFailsClosed(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		app := w.serveWith(canis.Config{Authenticate: identityInHeader})
		with := func(key canis.Key) person { return signedIn(app, canis.Identity{UserID: "root", Key: &key}) }
		const held = `{ viewer { permissions { anywhere } } }`
		with(canis.Key{}).sees(held, "viewer.permissions.anywhere", "")
		with(canis.Key{Organization: toms}).sees(held, "viewer.permissions.anywhere", "")
		with(canis.Key{Permissions: []string{"invoice.read", "invoice.*", "*"}}).sees(held, "viewer.permissions.anywhere", "invoice.read")
		with(canis.Key{AllPermissions: true, Organization: "organization:gone"}).sees(held, "viewer.permissions.anywhere", "")
		with(canis.Key{AllPermissions: true, Profile: "staff"}).Fails(held, access.Forbidden, "not available")
		for _, organization := range []access.Ref{"site", "organization:*", "toms", "team:crew"} {
			with(canis.Key{AllPermissions: true, Organization: organization}).Fails(held, access.Internal, "internal error")
		}
		with(canis.Key{AllPermissions: true, Permissions: []string{"invoice.read"}}).Fails(held, access.Internal, "internal error")
		with(canis.Key{AllPermissions: true}).cannot(`createToken(name: "t")`, access.Forbidden, "outlive the key")
		with(canis.Key{Permissions: []string{"user.read"}}).sees(`{ viewer { tokens { id } } }`, "viewer.tokens.id", "")
	})
}

func TestANewTokenSaysWhatItsConditionsLack(t *testing.T) {
	t.Parallel()
	site := apitest.Start(t, testdb.SQLite(t), canis.Config{Policy: apitest.Policy(t, `
objects:
  folder: {parent: organization, operations: [read, unlock]}
  doc: {parent: organization, operations: [read, edit, sign], attributes: {folder: folder, locked: bool}}
conditions:
  filed: {type: doc, label: in a folder that they read, where: {folder: {can: folder.read}}}
  open: {type: doc, label: that are open, where: {locked: false}}
restrictions:
  - {permissions: [doc.edit], only_if: open, unless: folder.unlock}
  - {permissions: [doc.sign], only_if: filed}
roles:
  clerk: {permissions: [doc.read if filed, doc.edit, doc.sign, folder.read]}
  chief: {permissions: [doc.*, folder.read, folder.unlock]}`)})
	site.Import(`{"kind":"object","id":"user:clerk"}
		{"kind":"object","id":"user:chief"}
		{"kind":"grant","subject":"user:clerk","role":"clerk","target":"site"}
		{"kind":"grant","subject":"user:chief","role":"chief","target":"site"}`)
	for _, c := range [][3]string{
		{"clerk", `"doc.read"`, "doc.read depends on folder.read, by the condition filed, and the token lacks that: list both"},
		{"clerk", `"doc.read", "folder.read", "doc.edit"`, ""},
		{"chief", `"doc.read"`, ""},
		{"chief", `"doc.edit"`, "doc.edit depends on folder.unlock, by the condition open, and the token lacks that: list both"},
		{"chief", `"doc.sign"`, "doc.sign depends on folder.read, by the condition filed, and the token lacks that: list both"},
	} {
		if got := site.As(c[0]).OK(`mutation { createToken(name: "t", permissions: [` + c[1] + `]) { warnings } }`).One("createToken.warnings"); got != c[2] {
			t.Errorf("%s with %s is told %q", c[0], c[1], got)
		}
	}
}
