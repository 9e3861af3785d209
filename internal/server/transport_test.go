package server_test

import (
	"cmp"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

const (
	legacy = "application/json"
	modern = "application/graphql-response+json"
)

func body(query string) string { return apitest.JSON(vars{"query": query}) }

func inURL(query string) string { return "?query=" + url.QueryEscape(query) }

func TestStatusUnderBothMediaTypes(t *testing.T) {
	ana := onSQLite(t, canis.Config{}).As("ana").With("Content-Type", legacy)
	const bad, invalid = access.BadUserInput, "GRAPHQL_VALIDATION_FAILED"
	const named = `query A { __typename } query B($p: String!) { viewer { is(profile: $p) } }`
	for _, c := range []struct {
		name, method, suffix, body, header string
		// lenient is the status under application/json, if that differs.
		status, lenient int
		code            access.Code
		data            string
	}{
		{name: "POST", body: body(whoAmI), status: 200, data: `{"viewer":{"id":"user:ana"}}`},
		{name: "nulls", body: `{"query":"{__typename}","variables":null,"operationName":null,"extensions":null}`, status: 200, data: `{"__typename":"Query"}`},
		{name: "GET", method: "GET", suffix: inURL(named) + `&operationName=B&variables={"p":"admin"}`, status: 200, data: `{"viewer":{"is":true}}`},
		{name: "a denied root field", body: body(`{ auditLog { totalCount } }`), status: 200, code: access.Forbidden, data: `{"auditLog":null}`},
		{name: "syntax", body: body(`{`), status: 400, lenient: 200, code: "GRAPHQL_PARSE_FAILED"},
		{name: "validation", body: body(`{ nope }`), status: 400, lenient: 200, code: invalid},
		{name: "no operation chosen", body: body(named), status: 400, lenient: 200, code: invalid},
		{name: "a missing variable", method: "GET", suffix: inURL(named) + "&operationName=B", status: 400, lenient: 200, code: invalid},
		{name: "no body", status: 400, code: bad},
		{name: "no query", body: `{}`, status: 400, code: bad},
		{name: "no query in the URL", method: "GET", status: 400, code: bad},
		{name: "not JSON", body: `{"query"`, status: 400, code: bad},
		{name: "two values", body: body(whoAmI) + "{}", status: 400, code: bad},
		{name: "a batch", body: "[" + body(whoAmI) + "]", status: 400, code: bad},
		{name: "not UTF-8", body: "{\"query\":\"{__typename} #\xff\"}", status: 400, code: bad},
		{name: "variables as a list", body: `{"query":"{__typename}","variables":[]}`, status: 400, code: bad},
		{name: "bad variables in the URL", method: "GET", suffix: inURL(whoAmI) + "&variables=1", status: 400, code: bad},
		{name: "a subscription", body: body(`subscription { accessChanged { id } }`), status: 400, code: bad},
		{name: "a mutation by GET", method: "GET", suffix: inURL(toWorker), status: 405, code: bad},
		{name: "PUT", method: "PUT", body: body(whoAmI), status: 405, code: bad},
		{name: "too large", body: body(whoAmI + strings.Repeat(" ", 4<<20)), status: 413, code: access.LimitExceeded},
		{name: "another content type", body: whoAmI, header: "Content-Type: application/graphql", status: 415, code: bad},
		{name: "another charset", body: body(whoAmI), header: "Content-Type: application/json; charset=latin1", status: 415, code: bad},
		{name: "a profile of somebody else", body: body(whoAmI), header: "Canis-Profile: staff", status: 403, code: access.Forbidden},
	} {
		for accept, status := range map[string]int{modern: c.status, legacy: cmp.Or(c.lenient, c.status)} {
			client := ana.With("Accept", accept)
			if name, value, ok := strings.Cut(c.header, ": "); ok {
				client = client.With(name, value)
			}
			r := client.Send(cmp.Or(c.method, "POST"), c.suffix, c.body)
			if r.Status != status || r.Code() != c.code || !r.Has(cmp.Or(c.data, "null")) || strings.Contains(r.Body, `"data"`) != (c.data != "") {
				t.Errorf("%s under %s: %d %s\nwant %d %s %s", c.name, accept, r.Status, r.Body, status, c.code, c.data)
			}
			if h := r.Header; h.Get("Content-Type") != accept+"; charset=utf-8" || h.Get("Cache-Control") != "no-store" || (h.Get("Allow") != "") != (status == 405) {
				t.Errorf("%s under %s: %v", c.name, accept, h)
			}
		}
	}
	ana.Want(`{ viewer { profile { name } } }`, `{"viewer":{"profile":{"name":"admin"}}}`)
	r := ana.Bearer("wrong").Fails(whoAmI, access.Unauthenticated, "invalid")
	if r.Status != 401 || r.Header.Get("WWW-Authenticate") != "Bearer" {
		t.Errorf("bad credentials: %d %v", r.Status, r.Header)
	}
}

func TestAnOperationThatRanHasData(t *testing.T) {
	site := onSQLite(t, canis.Config{})
	rollBack := handler.ResponseFunc(func(ctx context.Context, next graphql.ResponseHandler) *graphql.Response {
		return &graphql.Response{Errors: next(ctx).Errors}
	})
	api, err := site.Canis.GraphQL(graph.Schema(), rollBack)
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(api)
	defer server.Close()
	ana := site.As("ana").With("Accept", modern)
	ana.URL = server.URL
	if r := ana.Fails(`mutation { deleteTeam(id: "team:crew") { changed } }`, access.Forbidden, "team.delete"); r.Status != 200 || !strings.Contains(r.Body, `"data":null`) {
		t.Errorf("%d %s", r.Status, r.Body)
	}
}

func TestAccept(t *testing.T) {
	nobody := onSQLite(t, canis.Config{}).Anonymous()
	for accept, want := range map[string]string{
		"":                                    legacy,
		"*/*":                                 legacy,
		"text/html, application/*;q=0.8":      legacy,
		"*/*, " + modern:                      modern,
		modern + ", " + legacy:                modern,
		modern + ";q=0.5, " + legacy:          legacy,
		legacy + ";q=0, */*":                  modern,
		modern + ", text/event-stream":        modern,
		"text/event-stream;q=0, " + legacy:    legacy,
		"multipart/mixed;a=1, " + legacy:      legacy,
		"text/html":                           "",
		"text/*":                              "",
		legacy + ";q=0":                       "",
		legacy + ";charset=utf-16, image/png": "",
	} {
		r := nobody.With("Accept", accept).Do(whoAmI)
		if want == "" && (r.Status != 406 || len(r.Errors) != 1) || want != "" && (r.Status != 200 || !strings.HasPrefix(r.Header.Get("Content-Type"), want)) {
			t.Errorf("Accept: %s gives %d %s, want %q", accept, r.Status, r.Header.Get("Content-Type"), want)
		}
	}
}

func persisted(query string) vars {
	return vars{"persistedQuery": vars{"version": 1, "sha256Hash": fmt.Sprintf("%x", sha256.Sum256([]byte(query)))}}
}

func TestPersistedQueries(t *testing.T) {
	site := onSQLite(t, canis.Config{})
	nobody := site.Anonymous().With("Content-Type", legacy).With("Accept", modern)
	register := func(query, hashed string) apitest.Response {
		return nobody.Send("POST", "", apitest.JSON(vars{"query": query, "extensions": persisted(hashed)}))
	}
	byHash := func(c apitest.Client, query string) apitest.Response {
		return c.Send("GET", "?extensions="+url.QueryEscape(apitest.JSON(persisted(query))), "")
	}
	unknown := func(why, query string) {
		t.Helper()
		if r := byHash(nobody, query); r.Status != 200 || r.Code() != "PERSISTED_QUERY_NOT_FOUND" || r.Errors[0].Message != "PersistedQueryNotFound" {
			t.Errorf("%s: %d %s", why, r.Status, r.Body)
		}
	}
	unknown("at first", whoAmI)
	if r := register(`{ __typename }`, whoAmI); r.Status != 400 || r.Code() != access.BadUserInput {
		t.Errorf("a wrong hash: %d %s", r.Status, r.Body)
	}
	unknown("after a wrong hash", whoAmI)

	register(whoAmI, whoAmI)
	register(toWorker, toWorker)
	ana := site.As("ana")
	if r := byHash(ana, whoAmI); r.One("viewer.id") != "user:ana" {
		t.Errorf("by its hash: %s", r.Body)
	}
	if r := byHash(ana, toWorker); r.Status != 405 {
		t.Errorf("a mutation by GET and its hash: %d %s", r.Status, r.Body)
	}

	long := whoAmI + strings.Repeat(" ", 32<<10)
	if r := register(long, long); !r.Has(`{"viewer":null}`) {
		t.Errorf("a long query: %s", r.Body)
	}
	unknown("too long to keep", long)
	for i := range 1000 {
		query := fmt.Sprintf("{ a%d: __typename }", i)
		register(query, query)
	}
	unknown("after a thousand others", whoAmI)
}

func TestLargeRepliesAreCompressed(t *testing.T) {
	nobody := onSQLite(t, canis.Config{}).Anonymous()
	for query, encoding := range map[string]string{whoAmI: "", `{ __schema { types { name description } } }`: "gzip"} {
		response := send(t, nobody.With("Content-Type", legacy).With("Accept-Encoding", "gzip"), "POST", body(query))
		if got := response.Header.Get("Content-Encoding"); got != encoding {
			t.Fatalf("%s: the encoding is %q, want %q", query, got, encoding)
		}
		reader, err := io.Reader(response.Body), error(nil)
		if encoding != "" {
			if reader, err = gzip.NewReader(reader); err != nil {
				t.Fatal(err)
			}
		}
		if text, err := io.ReadAll(reader); err != nil || string(text) != nobody.With("Accept-Encoding", "identity").OK(query).Body {
			t.Errorf("%s: %s (%v)", query, text, err)
		}
		response.Body.Close()
	}
}

// send returns a response as it came, for the caller to read and close.
func send(t *testing.T, c apitest.Client, method, body string) *http.Response {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, c.URL, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	request.Header, request.Close = headerOf(c), true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	return response
}

func headerOf(c apitest.Client) http.Header {
	header := http.Header{}
	for name, value := range c.Headers {
		header.Set(name, value)
	}
	return header
}

func TestDeferIsIgnored(t *testing.T) {
	ana := onSQLite(t, canis.Config{}).As("ana")
	const query = `query($d: Boolean! = true) { viewer { id ... @defer(if: $d) { tokens { current } } ...F @defer } }
		fragment F on Viewer { ... @defer(label: "x") { profile { name } } }`
	// The second comes from the cache, and the third is too long for it.
	for _, query := range []string{query, query, query + strings.Repeat(" ", 9<<10)} {
		ana.Want(query, `{"viewer":{"id":"user:ana","tokens":[{"current":true}],"profile":{"name":"admin"}}}`)
	}
}

func TestQuietDenials(t *testing.T) {
	for _, byDefault := range []bool{false, true} {
		ana := onSQLite(t, canis.Config{QuietDenials: byDefault}).As("ana")
		for header, quiet := range map[string]bool{"": byDefault, "errors": false, "extensions": true} {
			client := ana.With("Canis-Denied", header)
			overSocket := connect(t, client).ask(emails)
			for _, r := range []apitest.Response{client.Do(emails), overSocket} {
				wantErrors, wantDenied := 1, "null"
				if quiet {
					wantErrors, wantDenied = 0, `[["organization","members","nodes",0,"email"],["organization","members","nodes",1,"email"]]`
				}
				if r.One("organization.members.nodes.email") != "null,null" || len(r.Errors) != wantErrors || apitest.JSON(r.Extensions["denied"]) != wantDenied {
					t.Errorf("quiet by default: %t, Canis-Denied: %q: %s", byDefault, header, r.Body)
				}
			}
			client.Fails(`{ auditLog { totalCount } }`, access.Forbidden, "audit.read")
		}
		if r := ana.With("Canis-Denied", "quiet").Fails(whoAmI, access.BadUserInput, "Canis-Denied"); r.Status != 400 {
			t.Errorf("an unknown value gives %d", r.Status)
		}
	}
}
