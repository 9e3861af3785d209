package canis_test

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func limitedSite(t *testing.T, config canis.Config) (*apitest.Site, apitest.Client) {
	config.Policy = apitest.Policy(t, `roles: {operator: {permissions: ["*", grant.escalate]}}`)
	site := apitest.Start(t, testdb.SQLite(t), config)
	site.Import(`{"kind":"object","id":"user:op"}
		{"kind":"object","id":"user:ana"}
		{"kind":"grant","subject":"user:op","role":"operator","target":"site"}`)
	return site, site.As("op")
}

func numbered(n int, format string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(strings.NewReplacer("#", fmt.Sprint(i), "+", fmt.Sprint(i+1)).Replace(format))
	}
	return text.String()
}

func TestEachLimitOnAQueryNamesItself(t *testing.T) {
	site, ready := limitedSite(t, canis.Config{})
	// An app's own gqlgen server gets the same from Guard.
	schema := graph.Schema()
	extension, err := site.Canis.Guard(schema)
	if err != nil {
		t.Fatal(err)
	}
	own := handler.New(schema)
	own.AddTransport(transport.POST{})
	own.Use(extension)
	server := httptest.NewServer(site.Canis.Middleware(own))
	defer server.Close()
	embedded := ready
	embedded.URL = server.URL

	nested := func(depth int) string {
		return "{ organizations { nodes {" + strings.Repeat("parent {", depth-3) + "id" + strings.Repeat("}", depth)
	}
	const pages = `query($n: Int) { organizations(first: $n) { nodes { teams(first: $n) { edges { node { ...f } } } } } }
		fragment f on Team { id name organization { id name } viewerAccess { permissions } }`
	questions := func(n int) apitest.Vars {
		list := make([]apitest.Vars, n)
		for i := range list {
			list[i] = apitest.Vars{"subject": "user:op", "anyOf": "user.read", "target": "site"}
		}
		return apitest.Vars{"q": list}
	}
	const canEach = `query($q: [Question!]!) { canEach(questions: $q) }`
	for _, c := range []apitest.Client{ready, embedded} {
		c.OK(nested(30))
		c.OK("{" + numbered(500, "a#: __typename ") + "}")
		c.OK(pages, apitest.Vars{"n": 500})
		c.OK(canEach, questions(10_000))
		for _, over := range []struct{ query, limit string }{
			{nested(31), "30 on the depth"},
			{"{" + numbered(501, "a#: __typename ") + "}", "500 on aliases"},
			{"{" + strings.Repeat("__typename ", 501) + "}", "repeats"},
			{"{" + strings.Repeat("__typename ", 20_000) + "}", "15000 on tokens"},
			{"{ viewer { ...f0 } }" + numbered(40, "fragment f# on Viewer { ...f+ ...f+ } ") + "fragment f40 on Viewer { id }", "repeats"},
			{"{ __schema { types { ...f0 } } }" + numbered(25, "fragment f# on __Type { ofType { ...f+ } interfaces { ...f+ } } ") +
				"fragment f25 on __Type { name }", "5000000 on the cost"},
		} {
			c.Fails(over.query, access.LimitExceeded, over.limit)
		}
		c.Fails(pages, access.LimitExceeded, "page sizes multiply", apitest.Vars{"n": 1000})
		c.Fails(pages, access.LimitExceeded, "page sizes multiply", apitest.Vars{"n": "1000"})
		c.Fails(canEach, access.LimitExceeded, "10000 on the length of a batch", questions(10_001))
		deep := apitest.Vars{}
		for range 40 {
			deep = apitest.Vars{"q": deep}
		}
		c.Fails(canEach, access.LimitExceeded, "inputs", deep)
	}
	if r := ready.Fails(strings.Repeat(" ", 4<<20)+"{ __typename }", access.LimitExceeded, "4194304 bytes"); r.Status != http.StatusRequestEntityTooLarge {
		t.Errorf("a large body gives %d", r.Status)
	}
}

func TestLimitsCanBeSet(t *testing.T) {
	_, op := limitedSite(t, canis.Config{Limits: canis.Limits{Batch: 2, TreeDepth: 1, QueryTokens: 60}})
	op.Fails(`{ viewer { can(anyOf: ["user.read", "user.read", "user.read"], target: "site") } }`, access.LimitExceeded, "2 on the length")
	op.Fails("{"+strings.Repeat("__typename ", 60)+"}", access.LimitExceeded, "60 on tokens")
	op.OK(`mutation { createOrganization(id: "organization:a") { id } }`)
	op.Fails(`mutation { createOrganization(id: "organization:b", parent: "organization:a") { id } }`, access.LimitExceeded, "1 on tree depth")
	if _, err := canis.Open(t.Context(), canis.Config{Policy: apitest.Policy(t, ""), Database: testdb.SQLite(t), Limits: canis.Limits{Aliases: -1}}); err == nil {
		t.Error("a negative limit was taken")
	}
}

// firstRefusal repeats a request until a rate limit refuses it, and returns how many came before.
func firstRefusal(t *testing.T, c apitest.Client, words string) int {
	t.Helper()
	for sent := range 2000 {
		if r := c.Do(`{ __typename }`); r.Status == http.StatusTooManyRequests {
			if r.Code() != access.LimitExceeded || !strings.Contains(r.Body, words) || r.Header.Get("Retry-After") == "" {
				t.Errorf("got %s", r.Body)
			}
			return sent
		}
	}
	t.Fatal("nothing was refused")
	return 0
}

func TestFailedSignInsAreLimitedForEachAddress(t *testing.T) {
	limits := canis.Limits{FailedSignInsPerMinute: 3}
	_, op := limitedSite(t, canis.Config{Limits: limits, TrustedProxies: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}})
	from := func(c apitest.Client, address string) apitest.Client { return c.With("X-Forwarded-For", address) }
	from(op, "192.0.2.1").OK(`{ viewer { id } }`)
	if before := firstRefusal(t, from(op.Bearer("canis_wrong"), "192.0.2.1"), "failed sign-ins"); before < 3 {
		t.Errorf("refused after %d", before)
	}
	from(op, "192.0.2.1").OK(`{ viewer { id } }`)
	from(op.Bearer("canis_wrong"), "192.0.2.99, 192.0.2.1").Fails(`{ __typename }`, access.LimitExceeded, "")
	from(op.Bearer("canis_wrong"), "192.0.2.2").Fails(`{ __typename }`, access.Unauthenticated, "")

	_, direct := limitedSite(t, canis.Config{Limits: limits})
	firstRefusal(t, direct.Bearer("canis_wrong"), "failed sign-ins")
	from(direct.Bearer("canis_wrong"), "192.0.2.2").Fails(`{ __typename }`, access.LimitExceeded, "")
}

func TestRequestsCanBeLimitedForEachCaller(t *testing.T) {
	site, op := limitedSite(t, canis.Config{Limits: canis.Limits{RequestsPerSecond: 2}})
	firstRefusal(t, op, "2 on requests a second")
	site.As("ana").OK(`{ viewer { id } }`)
}

func TestOpenSubscriptionsAreLimited(t *testing.T) {
	site, op := limitedSite(t, canis.Config{Limits: canis.Limits{Subscriptions: 3, SubscriptionsPerCaller: 2}})
	open := func(c apitest.Client) *http.Response {
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, c.URL, strings.NewReader(`{"query": "subscription { accessChanged { id } }"}`))
		request.Header = http.Header{"Content-Type": {"application/json"}, "Accept": {"text/event-stream"}, "Authorization": {c.Headers["Authorization"]}}
		r, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = r.Body.Close() })
		return r
	}
	refused := func(c apitest.Client, words string) {
		t.Helper()
		if told, _ := io.ReadAll(open(c).Body); !strings.Contains(string(told), words) { //nolint:bodyclose // Closed at clean-up.
			t.Errorf("got %s", told)
		}
	}
	ana := site.As("ana")
	open(op) //nolint:bodyclose // As above.
	open(op) //nolint:bodyclose // As above.
	refused(op, "2 on open subscriptions for one caller")
	open(ana) //nolint:bodyclose // As above.
	refused(ana, "3 on open subscriptions on a server")
}

type panicking struct{}

func (panicking) ExtensionName() string                   { return "Panicking" }
func (panicking) Validate(graphql.ExecutableSchema) error { return nil }

func (panicking) InterceptField(ctx context.Context, next graphql.Resolver) (any, error) {
	if graphql.GetFieldContext(ctx).Field.Name == "can" {
		panic("in a resolver")
	}
	return next(ctx)
}

func TestAPanicDeniesAndIsLogged(t *testing.T) {
	var log strings.Builder
	site, op := limitedSite(t, canis.Config{
		Logger:       slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelError})),
		Authenticate: func(*http.Request) (*canis.Identity, error) { panic("in a sign-in") },
	})
	api, err := site.Canis.GraphQL(graph.Schema(), panicking{})
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(api)
	op.URL = server.URL
	const can = `{ can(subject: "user:op", anyOf: ["user.read"], target: "site") }`
	answers := map[string]apitest.Response{
		"in a resolver": op.Fails(can, access.Internal, "internal error"),
		"in a sign-in":  op.Bearer("other").Fails(can, access.Internal, "internal error"),
	}
	server.Close()
	for cause, r := range answers {
		if r.One("can") == "true" || strings.Contains(r.Body, cause) || !strings.Contains(log.String(), cause) ||
			!strings.Contains(log.String(), "request_id="+r.Header.Get("X-Request-Id")) {
			t.Errorf("a panic %s gave %s, and the log is\n%s", cause, r.Body, &log)
		}
	}
}

func TestArgumentsCountAtEachUse(t *testing.T) {
	site, op := limitedSite(t, canis.Config{Limits: canis.Limits{QueryCost: 50_000}})
	ids, questions := make([]string, 1000), make([]apitest.Vars, 1000)
	for i := range ids {
		ids[i], questions[i] = "user:op", apitest.Vars{"subject": "user:op", "anyOf": "user.read", "target": "site"}
	}
	canEach := func(n int) string {
		return "query($q: [Question!]!) {" + numbered(n, "a#: canEach(questions: $q) ") + "}"
	}
	op.OK(canEach(5), apitest.Vars{"q": questions})
	for _, c := range []apitest.Client{op, site.Anonymous()} {
		c.Fails(canEach(20), access.LimitExceeded, "arguments count", apitest.Vars{"q": questions})
	}
	op.Fails("query($q: Question!) { canEach(questions: ["+strings.Repeat("$q ", 100)+"]) }", access.LimitExceeded, "arguments count",
		apitest.Vars{"q": apitest.Vars{"subject": "user:op", "anyOf": slices.Repeat([]string{"user.read"}, 1000), "target": "site"}})
	op.Fails("query($id: ID!) {"+numbered(100, "a#: node(id: $id) { id } ")+"}", access.LimitExceeded, "arguments count",
		apitest.Vars{"id": strings.Repeat("x", 100_000)})

	nodes := func(fields int) string {
		return "query($ids: [ID!]!) { nodes(ids: $ids) {" + numbered(fields, "a#: id ") + "} }"
	}
	op.OK(nodes(20), apitest.Vars{"ids": ids})
	op.OK(nodes(200), apitest.Vars{"ids": ids[:100]})
	op.Fails(nodes(200), access.LimitExceeded, "50000 on the cost", apitest.Vars{"ids": ids})
}

func TestAForwardedAddressMayHaveAPort(t *testing.T) {
	site, _ := limitedSite(t, canis.Config{
		Limits: canis.Limits{FailedSignInsPerMinute: 1}, TrustedProxies: []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")},
	})
	stranger := site.Anonymous().Bearer("canis_wrong")
	for first, again := range map[string]string{
		"192.0.2.1:4711": "192.0.2.1", "192.0.2.2:1, 127.0.0.9:80": "192.0.2.2:2", "[2001:db8:1::1]:443": "2001:db8:1::2", "[2001:db8:2::1]": "2001:db8:2::1",
		"2001:db8:3::1:54321": "2001:db8:3::1", "2001:db8:4:0:0:0:0:1:443": "2001:db8:4::1", "::ffff:192.0.2.3:4711": "192.0.2.3",
		"192.0.2.4,": "192.0.2.4", "192.0.2.5:1, , 127.0.0.9": "192.0.2.5", "192.0.2.6, unknown": "192.0.2.7, unknown",
	} {
		stranger.With("X-Forwarded-For", first).Fails("{ __typename }", access.Unauthenticated, "")
		stranger.With("X-Forwarded-For", again).Fails("{ __typename }", access.LimitExceeded, "failed sign-ins")
	}
}
