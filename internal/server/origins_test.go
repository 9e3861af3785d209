package server_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const friend, stranger = "https://app.example.com", "https://other.example.com"

func byCookie(r *http.Request) (*canis.Identity, error) {
	if id, ok := strings.CutPrefix(r.Header.Get("Cookie"), "user="); ok {
		return &canis.Identity{UserID: id}, nil
	}
	return nil, nil
}

func TestOrigins(t *testing.T) {
	for _, c := range []struct {
		allowed []string
		// These are the CORS headers, and the viewer on a websocket with Ana's cookie.
		origin, allowOrigin, credentials, viewer string
	}{
		{nil, friend, "", "", "refused"},
		{[]string{friend}, friend, friend, "true", "user:ana"},
		{[]string{friend}, stranger, "", "", "refused"},
		{[]string{friend}, friend + ":8443", "", "", "refused"},
		{[]string{friend}, "null", "", "", "refused"},
		{[]string{"*"}, stranger, "*", "", ""},
		{[]string{"*", friend}, stranger, "*", "", ""},
		{[]string{"*", friend}, friend, friend, "true", "user:ana"},
	} {
		site := onSQLite(t, canis.Config{AllowedOrigins: c.allowed, Authenticate: byCookie})
		page := site.Anonymous().With("Origin", c.origin)
		preflight := send(t, page.With("Access-Control-Request-Method", "POST").With("Access-Control-Request-Headers", "authorization,canis-profile"), "OPTIONS", "")
		preflight.Body.Close()
		if allowed := preflight.Header.Get("Access-Control-Allow-Headers") == "authorization,canis-profile"; allowed != (c.allowOrigin != "") {
			t.Errorf("%+v: the preflight gives %v", c, preflight.Header)
		}
		refused := page.Bearer("canis_wrong").Fails(whoAmI, access.Unauthenticated, "invalid")
		for _, h := range []http.Header{preflight.Header, page.OK(whoAmI).Header, refused.Header} {
			if h.Get("Access-Control-Allow-Origin") != c.allowOrigin || h.Get("Access-Control-Allow-Credentials") != c.credentials {
				t.Errorf("%+v: %v", c, h)
			}
		}

		page = page.With("Cookie", "user=ana")
		if c.viewer == "refused" {
			if r := upgrading(page).Send("GET", "", ""); r.Status != 403 || r.Code() != access.Forbidden {
				t.Errorf("%+v: a websocket gives %d %s", c, r.Status, r.Body)
			}
		} else if r := dial(t, page).init(nil).ask(whoAmI); r.One("viewer.id") != c.viewer || len(r.Errors) > 0 {
			t.Errorf("%+v: a websocket gives %s", c, r.Body)
		}
		if r := dial(t, page.With("Origin", site.URL)).init(nil).ask(whoAmI); r.One("viewer.id") != "user:ana" {
			t.Errorf("%+v: a websocket from the site's own page gives %s", c, r.Body)
		}
	}
}

func upgrading(c apitest.Client) apitest.Client {
	return c.With("Connection", "Upgrade").With("Upgrade", "websocket").With("Sec-WebSocket-Version", "13").
		With("Sec-WebSocket-Key", "AAAAAAAAAAAAAAAAAAAAAA==").With("Sec-WebSocket-Protocol", protocol)
}

func TestRefusedHandshakesHaveAJSONBody(t *testing.T) {
	client := upgrading(onSQLite(t, canis.Config{}).Anonymous())
	for header, status := range map[string]int{
		"Sec-WebSocket-Protocol: graphql-ws": 400, "Sec-WebSocket-Protocol: " + protocol + "2": 400,
		"Sec-WebSocket-Version: 8": 400, "Sec-WebSocket-Key: short": 400, "Connection: close": 426, "Authorization: Bearer wrong": 401,
	} {
		name, value, _ := strings.Cut(header, ": ")
		if r := client.With(name, value).Send("GET", "", ""); r.Status != status || len(r.Errors) != 1 || !strings.HasPrefix(r.Header.Get("Content-Type"), legacy) {
			t.Errorf("%s: %d %v %s", header, r.Status, r.Header, r.Body)
		}
	}
}

func TestForgeableRequestsAreBlocked(t *testing.T) {
	browser := onSQLite(t, canis.Config{Authenticate: byCookie}).Anonymous().With("Cookie", "user=ana")
	for header, passes := range map[string]bool{
		"Accept: */*":              false,
		"Content-Type: text/plain": false,
		"Content-Type: TEXT/Plain; x=application/json":    false,
		"Content-Type: text/plain; a=1; a=2":              false,
		"Content-Type: multipart/form-data; boundary=x":   false,
		"Content-Type: application/x-www-form-urlencoded": false,
		"Authorization: Basic YTpi":                       false,
		"Content-Type: application/json":                  true,
		"Authorization: Bearer x":                         true,
		"Apollo-Require-Preflight: true":                  true,
		"X-Apollo-Operation-Name: Me":                     true,
	} {
		name, value, _ := strings.Cut(header, ": ")
		client := browser.With(name, value)
		answers := []apitest.Response{client.Send("GET", inURL(whoAmI), "")}
		if !passes {
			answers = append(answers, client.Send("POST", "", body(toWorker)), client.With("Accept", "text/event-stream").Send("GET", inURL(whoAmI), ""))
		}
		for _, r := range answers {
			if passes && r.One("viewer.id") != "user:ana" || !passes && (r.Status != 400 || !strings.Contains(r.Body, "forgery")) {
				t.Errorf("%s: %d %s", header, r.Status, r.Body)
			}
		}
	}
}

func TestSettingsThatCannotWorkAreRefused(t *testing.T) {
	configs := map[string]canis.Config{"veiwer": {Introspection: "veiwer"}}
	for _, origin := range []string{"app.example.com", friend + "/", "https://*.example.com", "null"} {
		configs[origin] = canis.Config{AllowedOrigins: []string{origin}}
	}
	for word, config := range configs {
		config.Policy, config.Database = apitest.Policy(t, policy), testdb.SQLite(t)
		if _, err := canis.Open(t.Context(), config); err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("%s: %v", word, err)
		}
	}
}

func TestABrowserMayGETFromItsOwnOriginOrAListedOne(t *testing.T) {
	c := onSQLite(t, canis.Config{AllowedOrigins: []string{"https://app.example.com", "*"}}).Anonymous()
	for _, try := range []struct {
		site, origin string
		status       int
	}{
		{"same-origin", "", 200}, {"cross-site", "https://app.example.com", 200},
		{"same-site", "", 400}, {"cross-site", "https://other.example.com", 400}, {"none", "", 400},
	} {
		if r := c.With("Sec-Fetch-Site", try.site).With("Origin", try.origin).Send("GET", "?query=%7B__typename%7D", ""); r.Status != try.status {
			t.Errorf("%+v gives %d %s", try, r.Status, r.Body)
		}
	}
}
