package server_test

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/coder/websocket"
	"github.com/vektah/gqlparser/v2/ast"
	"go.uber.org/goleak"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const accessChanged = `subscription { accessChanged { profile { name } permissions { anywhere } } }`

// watched serves a site's API, and knows when a subscription has begun: the websocket protocol does not say.
type watched struct {
	*apitest.Site
	t     *testing.T
	url   string
	begun chan struct{}
}

func serveWatched(t *testing.T, site *apitest.Site) watched {
	t.Helper()
	w := watched{Site: site, t: t, begun: make(chan struct{}, 1)}
	api, err := site.Canis.GraphQL(graph.Schema(), handler.OperationFunc(func(ctx context.Context, next graphql.OperationHandler) graphql.ResponseHandler {
		responses := next(ctx)
		if graphql.GetOperationContext(ctx).Operation.Operation == ast.Subscription {
			w.begun <- struct{}{}
		}
		return responses
	}))
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(api)
	t.Cleanup(server.Close)
	w.url = server.URL
	return w
}

// subscribe follows accessChanged over a websocket, and over server-sent events.
func (w watched) subscribe(c apitest.Client) [2]subscription {
	w.t.Helper()
	c.URL = w.url
	overSocket := connect(w.t, c).start(vars{"query": accessChanged})
	<-w.begun
	overEvents := listen(w.t, c, accessChanged)
	<-w.begun
	return [2]subscription{overSocket, overEvents}
}

func (w watched) expect(both [2]subscription, after, want string) {
	w.t.Helper()
	for _, s := range both {
		r := s.next()
		if got := r.One("accessChanged.profile.name") + " " + r.One("accessChanged.permissions.anywhere"); got != want || len(r.Errors) > 0 {
			w.t.Fatalf("%T after %s: %s\nwant %s", s, after, r.Body, want)
		}
	}
}

func (w watched) expectEnd(both [2]subscription, closeCode string, code access.Code, words string) {
	w.t.Helper()
	for i, start := range []string{closeCode, string(code)} {
		if why := both[i].end(); !strings.HasPrefix(why, start) || !strings.Contains(why, words) {
			w.t.Errorf("%T ended with %q, want %s and %q", both[i], why, start, words)
		}
	}
}

func onEach(t *testing.T, test func(t *testing.T, here watched, there *apitest.Site)) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		t.Parallel()
		there := start(t, location, canis.Config{})
		test(t, serveWatched(t, apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, policy)})), there)
	})
}

// grant gives a permission, for a time unless that is zero.
func grant(site *apitest.Site, subject access.Ref, permission string, target access.Ref, life time.Duration) {
	site.T.Helper()
	site.Change(func(c *change.Change) error {
		g := model.Grant{Subject: subject, Permission: permission, Target: target}
		if life != 0 {
			g.Expires = time.Now().Add(life)
		}
		return c.Grant(site.T.Context(), change.At[model.Grant]{Record: g})
	})
}

func takeRole(site *apitest.Site, role string) {
	site.T.Helper()
	site.Change(func(c *change.Change) error {
		return c.Revoke(site.T.Context(), change.At[model.Grant]{Record: model.Grant{Subject: "user:ana", Role: role, Target: "organization:acme"}})
	})
}

func revokeToken(c apitest.Client) {
	c.T.Helper()
	c.OK(`mutation($id: ID!) { revokeToken(id: $id) { changed } }`, vars{"id": c.OK(`{ viewer { tokens { id } } }`).One("viewer.tokens.id")})
}

func TestAccessChangedFollowsAnotherServer(t *testing.T) {
	onEach(t, func(t *testing.T, here watched, there *apitest.Site) {
		client := there.As("ana")
		ana, ben := here.subscribe(client), here.subscribe(there.As("ben"))

		// Once Ben has heard of this, Ana would have too, and her next event would not be the one below.
		grant(there, "user:ben", "job.assign", "organization:acme", 0)
		here.expect(ben, "a grant", "worker job.assign,job.read")

		there.Change(func(c *change.Change) error {
			return c.UpdateRole(t.Context(), "acme/clerk", change.RoleUpdate{Permissions: []string{"user.read"}})
		})
		here.expect(ana, "a role edit", "admin user.read")

		grant(there, "user:ana", "team.member", "team:crew", 0)
		here.expect(ana, "joining a team", "admin job.complete,team.member,user.read")

		// A new expiry is no change yet, and nothing is written when it comes.
		grant(there, "user:ana", "team.member", "team:crew", 600*time.Millisecond)
		here.expect(ana, "an expiry", "admin user.read")

		client.OK(toWorker)
		here.expect(ana, "a profile switch", "worker job.read")
	})
}

func TestALostProfileEndsItsSubscription(t *testing.T) {
	onEach(t, func(t *testing.T, here watched, there *apitest.Site) {
		both := here.subscribe(there.As("ana").With("Canis-Profile", "worker"))
		takeRole(there, "acme/hand")
		for _, s := range both {
			if r := s.next(); r.Code() != access.Forbidden || r.Data != nil {
				t.Errorf("%T: %s", s, r.Body)
			}
		}
	})
}

func TestAConnectionEndsWithItsToken(t *testing.T) {
	onEach(t, func(t *testing.T, here watched, there *apitest.Site) {
		var brief string
		there.Change(func(c *change.Change) (err error) {
			_, brief, err = c.CreateToken(t.Context(), "user:ben", "brief", time.Now().Add(2*time.Second), model.Limit{})
			return err
		})
		expiring := here.subscribe(there.Anonymous().Bearer(brief))
		ana := there.As("ana")
		revoked, idle := here.subscribe(ana), connect(t, here.Anonymous().With("Authorization", ana.Headers["Authorization"]))
		revokeToken(ana)
		here.expectEnd(revoked, "4403", access.Unauthenticated, "revoked")
		if why := idle.end(); !strings.HasPrefix(why, "4403") {
			t.Errorf("a websocket with no operation ended with %q", why)
		}
		here.expectEnd(expiring, "4403", access.Unauthenticated, "expired")
	})
}

func TestQueriesOnAWebsocketSeeCurrentPermissions(t *testing.T) {
	onEach(t, func(t *testing.T, here watched, there *apitest.Site) {
		const query = `{ organization(id: "organization:acme") { id } }`
		s := connect(t, here.As("ana"))
		if r := s.ask(query); r.One("organization.id") != "organization:acme" {
			t.Errorf("at first: %s", r.Body)
		}
		takeRole(there, "acme/clerk")
		if r := s.ask(query); r.Code() != access.Forbidden || !r.Has(`{"organization":null}`) {
			t.Errorf("without the role: %s", r.Body)
		}
	})
}

// An app's own sign-out changes nothing in the database, so only the check before each operation can see it.
func TestQueriesOnAWebsocketSeeCurrentCredentials(t *testing.T) {
	var signedOut atomic.Bool
	site := onSQLite(t, canis.Config{Authenticate: func(r *http.Request) (*canis.Identity, error) {
		if signedOut.Load() {
			return nil, nil
		}
		return byCookie(r)
	}})
	s := dial(t, site.Anonymous().With("Cookie", "user=ana")).init(nil)
	if r := s.ask(whoAmI); r.One("viewer.id") != "user:ana" {
		t.Errorf("at first: %s", r.Body)
	}
	signedOut.Store(true)
	// The connection's first check of its own may come late, and close it.
	if m, err := s.start(vars{"query": whoAmI}).result(); !strings.Contains(string(m.Payload), "UNAUTHENTICATED") && websocket.CloseStatus(err) != 4403 {
		t.Errorf("signed out: %s %v", m.Payload, err)
	}
}

func TestWebsocketSignIn(t *testing.T) {
	site := onSQLite(t, canis.Config{})
	bearer := site.As("ana").Headers["Authorization"]
	nested := vars{"headers": vars{"authorization": bearer, "canis-profile": "worker"}}
	s := dial(t, site.Anonymous()).init(nested)
	if r := s.ask(`{ viewer { profile { name } } }`); r.One("viewer.profile.name") != "worker" {
		t.Errorf("nested headers: %s", r.Body)
	}
	if r := s.start(vars{"query": whoAmI, "extensions": persisted("other")}).next(); r.Code() != access.BadUserInput {
		t.Errorf("a wrong hash: %s", r.Body)
	}
	for want, payload := range map[string]vars{
		"4403 the credentials": {"Authorization": "Bearer wrong"},
		"4403 the profile":     {"Authorization": bearer, "Canis-Profile": strings.Repeat("é", 200)},
		"4400 Canis-Denied":    {"Canis-Denied": "never"},
	} {
		s := dial(t, site.Anonymous())
		if s.write("connection_init", "", payload); !strings.HasPrefix(s.end(), want) {
			t.Errorf("%v did not end with %s", payload, want)
		}
	}
	for _, s := range []subscription{connect(t, site.Anonymous()).start(vars{"query": accessChanged}), listen(t, site.Anonymous(), accessChanged)} {
		if r := s.next(); r.Code() != access.Unauthenticated {
			t.Errorf("%T for nobody: %s", s, r.Body)
		}
	}
}

func TestAStreamAlsoServesSingleResults(t *testing.T) {
	site := onSQLite(t, canis.Config{})
	ana := site.As("ana")
	for query, want := range map[string]string{whoAmI: `"user:ana"`, `{ nope }`: "GRAPHQL_VALIDATION_FAILED"} {
		if e := listen(t, ana, query); !strings.Contains(e.next().Body, want) || e.end() != "" {
			t.Errorf("%s did not give %s alone", query, want)
		}
	}
	if r := ana.With("Accept", "text/event-stream").Send("GET", inURL(toWorker), ""); r.Status != 405 || len(r.Errors) != 1 {
		t.Errorf("a mutation by GET: %d %s", r.Status, r.Body)
	}
	// Some clients send one Accept header with all operations.
	e := listen(t, ana.With("Accept", modern+", text/event-stream"), accessChanged)
	ana.OK(toWorker)
	if r := e.next(); r.One("accessChanged.profile.name") != "worker" {
		t.Error(r.Body)
	}
}

// logged hands on each error that a site logs.
type logged chan string

func (l logged) Write(line []byte) (int, error) {
	select {
	case l <- string(line):
	default:
	}
	return len(line), nil
}

func TestDrain(t *testing.T) {
	lines := make(logged, 1)
	here := serveWatched(t, onSQLite(t, canis.Config{Logger: slog.New(slog.NewTextHandler(lines, &slog.HandlerOptions{Level: slog.LevelWarn}))}))
	ana := here.As("ana")
	both := here.subscribe(ana)
	here.Canis.Drain()
	here.expectEnd(both, "1001", access.Unavailable, "connect again")
	if why := listen(t, ana, accessChanged).end(); !strings.Contains(why, "connect again") {
		t.Errorf("a later subscription ended with %q", why)
	}
	ana.OK(whoAmI)
	if r := listen(t, ana, whoAmI).next(); r.One("viewer.id") != "user:ana" {
		t.Errorf("a query as a stream: %s", r.Body)
	}
	if len(lines) > 0 {
		t.Errorf("logged: %s", <-lines)
	}
}

// stumbling fails its second read.
type stumbling struct {
	request.Source
	reads atomic.Int32
}

func (s *stumbling) Standing(ctx context.Context, subject access.Ref) (engine.Standing, error) {
	switch s.reads.Add(1) {
	case 1:
		return engine.Standing{}, nil
	case 2:
		return engine.Standing{}, errors.New("the database is away")
	}
	return s.Source.Standing(ctx, subject)
}

func TestAccessChangedWaitsOutAFailedRead(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	ctx = onSQLite(t, canis.Config{}).Canis.AsUser(ctx, "ben", "")
	ctx = request.WithViewer(ctx, request.NewViewer(request.Caller{Subject: "user:ben"}, &stumbling{Source: request.Engine(ctx)}))
	changes, err := viewerapi.AccessChanged(ctx)
	if err != nil {
		t.Fatal(err)
	}
	if event := <-changes; event == nil || !slices.Equal(event.Permissions().Anywhere(), []string{"job.read"}) {
		t.Errorf("the first event is %+v", event)
	}
}

func TestNoGoroutineOutlivesItsClient(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		here := serveWatched(t, start(t, location, canis.Config{}))
		ana, ben := here.As("ana"), here.As("ben")
		before := goleak.IgnoreCurrent()
		leaving, silent := here.subscribe(ben), dial(t, ana)
		grant(here.Site, "user:ben", "job.assign", "organization:acme", time.Hour)
		here.expect(leaving, "a grant", "worker job.assign,job.read")

		// gqlgen loses track of an operation whose id is used again.
		ana.URL = here.url
		repeating := connect(t, ana)
		for range 2 {
			repeating.write("subscribe", "same", vars{"query": accessChanged})
			<-here.begun
		}
		repeating.write("complete", "same", nil)
		for _, s := range []subscription{leaving[0], leaving[1], silent, repeating} {
			s.leave()
		}
		goleak.VerifyNone(t, before)
	})
}

func TestAPassingFaultClosesWithACodeThatClientsRetry(t *testing.T) {
	t.Parallel()
	site := onSQLite(t, canis.Config{Limits: canis.Limits{SubscriptionsPerCaller: 1, Timeout: time.Second}})
	ana := site.As("ana")
	connect(t, ana)
	second := dial(t, site.Anonymous())
	second.write("connection_init", "", ana.Headers)
	if why := second.end(); !strings.HasPrefix(why, "1013") {
		t.Errorf("at a limit: %s", why)
	}
	if why := dial(t, site.Anonymous()).end(); !strings.HasPrefix(why, "4408") {
		t.Errorf("with no connection_init: %s", why)
	}
}

func (*stumbling) InAppTransaction(context.Context) bool { return false }

func (*stumbling) NewEvaluator(...access.Path) *engine.Evaluator { return nil }

func (*stumbling) DeletedOn(context.Context, []access.Ref) (map[access.Ref][]access.Ref, error) {
	return nil, nil
}

func (*stumbling) Anybody() *access.Permissions { return nil }

func TestAStoredAttributeThatChangesWhatIsHeldOnAnOrganizationIsAnEvent(t *testing.T) {
	t.Parallel()
	site := apitest.Start(t, testdb.SQLite(t), canis.Config{Policy: apitest.Policy(t, `
objects:
  organization: {attributes: {plan: string}}
  report: {parent: organization, operations: [read]}
conditions: {paid: {type: organization, label: on a paid plan, where: {plan: pro}}}
restrictions: [{permissions: [report.read], only_if: paid}]
`)})
	site.Import(`{"kind":"object","id":"user:ana"}
		{"kind":"object","id":"organization:toms"}
		{"kind":"grant","subject":"user:ana","permission":"report.read","target":"organization:toms"}`)
	here, ana := serveWatched(t, site), site.As("ana")
	ana.URL = here.url
	events := listen(t, ana, `subscription { accessChanged { permissions { organizations { permissions } } } }`)
	<-here.begun
	for _, step := range [][2]string{{"pro", "report.read"}, {"free", ""}} {
		site.Import(`{"kind":"object","id":"organization:toms","attributes":{"plan":"` + step[0] + `"}}`)
		if r := events.next(); r.One("accessChanged.permissions.organizations.permissions") != step[1] || len(r.Errors) > 0 {
			t.Errorf("on the plan %s: %s", step[0], r.Body)
		}
	}
}

func TestASuspensionEndsSubscriptions(t *testing.T) {
	onEach(t, func(t *testing.T, here watched, there *apitest.Site) {
		both := here.subscribe(there.As("ana"))
		there.Change(func(c *change.Change) error { return c.Suspend(t.Context(), "user:ana", true) })
		here.expectEnd(both, "4403", access.Unauthenticated, "")
	})
}

func TestANarrowTokenStaysNarrowInASubscription(t *testing.T) {
	onEach(t, func(t *testing.T, here watched, there *apitest.Site) {
		secret := there.As("ana").OK(`mutation { createToken(name: "n", permissions: ["user.read", "job.assign"]) { secret } }`).One("createToken.secret")
		narrow := here.Anonymous().Bearer(secret)
		if r := connect(t, narrow).ask(`{ organization(id: "organization:acme") { id } }`); r.Code() != access.Forbidden {
			t.Errorf("on a websocket: %s", r.Body)
		}
		both := here.subscribe(narrow)
		grant(there, "user:ana", "job.assign", "organization:acme", 0)
		here.expect(both, "a grant", "admin job.assign,user.read")
	})
}

func TestAnOpenSocketDoesNotBecomeAServiceAccount(t *testing.T) {
	site := onSQLite(t, canis.Config{Authenticate: func(*http.Request) (*canis.Identity, error) { return &canis.Identity{UserID: "bot"}, nil }})
	s := connect(t, site.Anonymous())
	if r := s.ask(whoAmI); r.One("viewer.id") != "user:bot" {
		t.Fatal(r.Body)
	}
	site.Import(`{"kind":"object","id":"user:bot","service":true}`)
	if got := s.end(); !strings.HasPrefix(got, "4403") || !strings.Contains(got, "service account") {
		t.Errorf("it ended with %q", got)
	}
}
