package server_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
	"github.com/canis-graphql/canis/internal/testkit/testoidc"
)

const supportPolicy = `
version: 2
objects:
  job: {parent: organization, operations: [read, assign, complete]}
profiles:
  admin: {permissions: [organization.read, user.read, job.*]}
  worker: {permissions: [job.*]}
roles:
  support: {scope: site, permissions: ["*", grant.escalate, user.view_as]}
`

// door is an app's Admit.
type door struct {
	sync.Mutex
	refused map[string]error
	asked   []canis.Credential
}

func (d *door) admit(_ *http.Request, caller canis.Caller) error {
	d.Lock()
	defer d.Unlock()
	if !slices.Contains(d.asked, caller.Credential) {
		d.asked = append(d.asked, caller.Credential)
	}
	return d.refused[caller.UserID]
}

func (d *door) refuse(user string, err error) {
	d.Lock()
	defer d.Unlock()
	d.refused = map[string]error{user: err}
}

func byKeyOrCookie(r *http.Request) (*canis.Identity, error) {
	if id := r.Header.Get("User"); id != "" {
		return &canis.Identity{UserID: id, Key: &canis.Key{Permissions: []string{"job.read"}}}, nil
	}
	if cookie, err := r.Cookie("user"); err == nil {
		return &canis.Identity{UserID: cookie.Value}, nil
	}
	return nil, nil
}

func startWithSupport(t *testing.T, location string, config canis.Config) *apitest.Site {
	config.Policy = apitest.Policy(t, supportPolicy)
	site := apitest.Start(t, location, config)
	site.Import(world + `{"kind":"object","id":"user:sue"}
		{"kind":"grant","subject":"user:sue","role":"support","target":"site"}`)
	return site
}

func viewingAsBen(sue apitest.Client) apitest.Client {
	return sue.With("Canis-View-As", sue.OK(`mutation { viewAs(user: "user:ben", organization: "organization:acme", reason: "a call") { id } }`).One("viewAs.id"))
}

// wantShutOut refuses a user, and then tries each way in with each of some credentials that have worked until then.
func wantShutOut(t *testing.T, site *apitest.Site, d *door, user string, refusal error, credentials map[string]apitest.Client) {
	t.Helper()
	plain := httptest.NewServer(site.Canis.Middleware(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "{}") })))
	defer plain.Close()
	ways := map[string]func(apitest.Client) apitest.Response{
		"GraphQL": func(c apitest.Client) apitest.Response { return c.Do(whoAmI) },
		"AuthZEN": func(c apitest.Client) apitest.Response {
			c.URL = site.URL + "/access/v1/evaluation"
			response := send(t, c.With("Content-Type", "application/json"), http.MethodPost,
				`{"subject": {"type": "user", "id": "ben"}, "action": {"name": "read"}, "resource": {"type": "organization", "id": "acme"}}`)
			defer response.Body.Close()
			text, _ := io.ReadAll(response.Body)
			return apitest.Response{Status: response.StatusCode, Body: string(text)}
		},
		"a plain handler": func(c apitest.Client) apitest.Response {
			c.URL = plain.URL
			return c.Send(http.MethodGet, "", "")
		},
	}
	subscriptions, idle, before := map[string]subscription{}, map[string]*socket{}, map[string]string{}
	for name, c := range credentials {
		c.Want(whoAmI, `{"viewer": {"id": "user:ben"}}`)
		// Ben may not ask AuthZEN, so that would be refused anyway, but with other words.
		for way, try := range ways {
			before[name+way] = try(c).Body
		}
		// A cookie comes with a websocket's handshake.
		watching := dial(t, c).init(nil).start(vars{"query": accessChanged})
		subscriptions[name+" on a websocket"], subscriptions[name+" on a stream"] = watching, listen(t, c, accessChanged)
		idle[name] = dial(t, c).init(nil)
		if r := idle[name].ask(whoAmI); r.One("viewer.id") != "user:ben" {
			t.Fatalf("%s on a websocket: %s", name, r.Body)
		}
	}
	d.refuse(user, refusal)
	defer d.refuse("", nil)
	for name, c := range credentials {
		for way, try := range ways {
			r := try(c)
			isRefused := (r.Status == http.StatusUnauthorized || r.Status == http.StatusForbidden) && r.Body != before[name+way]
			if !isRefused || strings.Contains(r.Body, "secret") {
				t.Errorf("%s by %s: %d %s", name, way, r.Status, r.Body)
			}
		}
		if m, err := idle[name].start(vars{"query": whoAmI}).result(); err == nil && strings.Contains(string(m.Payload), "user:ben") {
			t.Errorf("%s on an open websocket: %s", name, m.Payload)
		}
		if c.Headers["Authorization"] != "" {
			opening := dial(t, apitest.Client{URL: c.URL})
			opening.write("connection_init", "", c.Headers)
			if why := opening.end(); !strings.HasPrefix(why, "4403") {
				t.Errorf("%s on a new websocket: %s", name, why)
			}
		}
	}
	// Each would tell of this, and end fails on an event.
	site.Import(`{"kind":"grant","subject":"user:ben","permission":"job.assign","target":"organization:acme"}`)
	for name, s := range subscriptions {
		if why := s.end(); !strings.HasPrefix(why, "4403") && !strings.HasPrefix(why, "UNAUTHENTICATED") && !strings.HasPrefix(why, "FORBIDDEN") {
			t.Errorf("%s has ended with %s", name, why)
		}
	}
	site.As("ana").Want(whoAmI, `{"viewer": {"id": "user:ana"}}`)
}

var refusals = map[string]error{"plain": errors.New("a secret reason"), "coded": access.Errorf(access.Forbidden, "not from there")}

func TestAUserWhomTheAppRefusesHasNoWayIn(t *testing.T) {
	t.Parallel()
	for kind, refusal := range refusals {
		t.Run(kind, func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, location string) {
				d, provider := &door{}, testoidc.Start(t)
				site := startWithSupport(t, location, canis.Config{
					Admit: d.admit, Authenticate: byKeyOrCookie, OIDC: canis.OIDC{Issuer: provider.Issuer, Audience: testoidc.Audience},
				})
				nobody := site.Anonymous()
				wantShutOut(t, site, d, "ben", refusal, map[string]apitest.Client{
					"a cookie": nobody.With("Cookie", "user=ben"), "a key": nobody.With("User", "ben"), "a token": site.As("ben"),
					"a JWT": nobody.Bearer(provider.Token(testoidc.Claims{"sub": "ben"})), "a viewing": viewingAsBen(site.As("sue")),
				})
				if want := []canis.Credential{"identity", "token", "viewing"}; !slices.Equal(slices.Sorted(slices.Values(d.asked)), want) {
					t.Errorf("the app was asked about %s", d.asked)
				}

				d.refuse("eve", refusal)
				if r := nobody.With("Cookie", "user=eve").Do(whoAmI); r.Data != nil {
					t.Errorf("Eve got %s", r.Body)
				}
				site.As("sue").Want(`{ node(id: "user:eve") { id } }`, `{"node": null}`)
			})
		})
	}
}

func TestAViewingEndsWhenItsRealUserIsRefused(t *testing.T) {
	t.Parallel()
	d := &door{}
	site := startWithSupport(t, testdb.SQLite(t), canis.Config{Admit: d.admit})
	wantShutOut(t, site, d, "sue", refusals["plain"], map[string]apitest.Client{"a viewing": viewingAsBen(site.As("sue"))})
}

func TestARefusedUserCannotUseALinkNorItsSignIn(t *testing.T) {
	t.Parallel()
	d := &door{}
	site := startWithSupport(t, testdb.SQLite(t), canis.Config{Admit: d.admit})
	link := site.As("sue").OK(`mutation { createSignInLink(user: "user:ben") { secret } }`).One("createSignInLink.secret")
	using := fmt.Sprintf(`mutation { useSignInLink(secret: %q) { token } }`, link)
	d.refuse("ben", refusals["coded"])
	site.Anonymous().Fails(using, access.Forbidden, "not from there")
	d.refuse("", nil)
	session := site.Anonymous().Bearer(site.Anonymous().OK(using).One("useSignInLink.token"))
	wantShutOut(t, site, d, "ben", refusals["plain"], map[string]apitest.Client{"a link's sign-in": session})
	if !slices.Contains(d.asked, canis.CredentialLink) {
		t.Errorf("the app was asked about %s", d.asked)
	}
}

func TestReportOnlyLiftsNeitherTheAppsRefusalNorAViewingsLimits(t *testing.T) {
	t.Parallel()
	d := &door{}
	reporting := func(config canis.Config) (*apitest.Site, func(apitest.Client) apitest.Client) {
		config.Authenticate, config.ReportOnly = byKeyOrCookie, true
		site := startWithSupport(t, testdb.SQLite(t), config)
		handler, err := site.Canis.GraphQL(graph.Schema())
		if err != nil {
			t.Fatal(err)
		}
		server := httptest.NewServer(handler)
		t.Cleanup(server.Close)
		return site, func(c apitest.Client) apitest.Client {
			c.URL = server.URL
			return c
		}
	}
	site, inApp := reporting(canis.Config{})
	inApp(viewingAsBen(site.As("sue"))).Fails(`mutation { __typename }`, access.Forbidden, "can change nothing")
	inApp(site.As("sue")).With("Canis-View-As", "gone").Fails(`mutation { __typename }`, access.Forbidden, "has ended")
	inApp(site.Anonymous()).With("Canis-View-As", "gone").Fails(`mutation { __typename }`, access.Unauthenticated, "")
	inApp(viewingAsBen(site.As("sue"))).With("Canis-Denied", "typo").Fails(`mutation { __typename }`, access.BadUserInput, "Canis-Denied")
	inApp(site.Anonymous().Bearer("canis_old")).OK(`{ __typename }`)

	// The app's own session would still serve Ben, so no other fault may spare him the hook.
	d.refuse("ben", refusals["plain"])
	site, inApp = reporting(canis.Config{Admit: d.admit, Limits: canis.Limits{FailedSignInsPerMinute: 2}})
	ben := inApp(site.Anonymous().With("Cookie", "user=ben"))
	for _, c := range []apitest.Client{ben.Bearer("canis_old"), ben, ben, ben} {
		if r := c.Do(`{ __typename }`); r.Data != nil {
			t.Errorf("%v got %s", c.Headers, r.Body)
		}
	}
}

func TestAStoppedViewingEndsItsSubscription(t *testing.T) {
	t.Parallel()
	site := startWithSupport(t, testdb.SQLite(t), canis.Config{})
	sue := site.As("sue")
	viewing := viewingAsBen(sue)
	open := connect(t, viewing)
	if r := open.ask(toWorker); r.Code() != access.Forbidden {
		t.Errorf("a mutation on a websocket gave %s", r.Body)
	}
	open.start(vars{"query": accessChanged})
	sue.Want(fmt.Sprintf(`mutation { stopViewing(id: %q) { changed } }`, viewing.Headers["Canis-View-As"]), `{"stopViewing": {"changed": true}}`)
	if why := open.end(); !strings.HasPrefix(why, "4403 this viewing") {
		t.Errorf("it has ended with %s", why)
	}
}
