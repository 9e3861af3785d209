package pages_test

import (
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/server/pages"
)

var both = pages.Site{Console: true, GraphiQL: true}

// ask calls a site that is mounted under /a. What it passes on is answered with 418.
func ask(t *testing.T, site pages.Site, method, path, encoding string) *httptest.ResponseRecorder {
	t.Helper()
	passedOn := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusTeapot) })
	r, w := httptest.NewRequestWithContext(t.Context(), method, "/a"+path, nil), httptest.NewRecorder()
	r.Header.Set("Accept-Encoding", encoding)
	http.StripPrefix("/a", site.Handler(passedOn)).ServeHTTP(w, r)
	return w
}

func get(t *testing.T, site pages.Site, path string) *httptest.ResponseRecorder {
	t.Helper()
	return ask(t, site, http.MethodGet, path, "")
}

func TestRoutes(t *testing.T) {
	for _, c := range []struct {
		site   pages.Site
		status int
		paths  string
	}{
		{both, http.StatusOK, "/ /settings.json /licenses.txt /graphiql/ /graphiql/settings.json /graphiql/licenses.txt"},
		{both, http.StatusTeapot, "/roles /assets /assets/ /assets/missing.js /graphiqlx /graphiql/assets/ /graphiql/../console/index.html /console/"},
		{pages.Site{GraphiQL: true}, http.StatusTeapot, "/ /index.html /settings.json /licenses.txt /graphiql/../console/licenses.txt"},
		{pages.Site{GraphiQL: true}, http.StatusOK, "/graphiql/ /graphiql/settings.json"},
		{pages.Site{Console: true}, http.StatusTeapot, "/graphiql /graphiql/ /graphiql/settings.json /../graphiql/licenses.txt"},
		{pages.Site{Console: true}, http.StatusOK, "/ /settings.json"},
	} {
		for path := range strings.FieldsSeq(c.paths) {
			if got := get(t, c.site, path).Code; got != c.status {
				t.Errorf("%+v %s: status %d, want %d", c.site, path, got, c.status)
			}
		}
	}
	if got := ask(t, both, http.MethodPost, "/", "").Code; got != http.StatusTeapot {
		t.Errorf("POST /: status %d", got)
	}
	if got := get(t, both, "/graphiql").Header().Get("Location"); got != "graphiql/" {
		t.Errorf("/graphiql leads to %q", got)
	}
}

func TestScriptsAreCompressedAndCached(t *testing.T) {
	for _, page := range []string{"/", "/graphiql/"} {
		index := get(t, both, page)
		script := regexp.MustCompile(`src="\./(assets/[^"]+\.js)"`).FindStringSubmatch(index.Body.String())
		if script == nil || index.Header().Get("Cache-Control") != "no-cache" {
			t.Fatalf("%s: %v\n%s", page, index.Header(), index.Body)
		}
		w := ask(t, both, http.MethodGet, page+script[1], "gzip")
		if !strings.Contains(w.Header().Get("Cache-Control"), "immutable") || !strings.Contains(w.Header().Get("Content-Type"), "javascript") {
			t.Errorf("%s: %v", script[1], w.Header())
		}
		unzipped, err := gzip.NewReader(w.Body)
		if err != nil {
			t.Fatal(err)
		}
		if body, err := io.ReadAll(unzipped); err != nil || string(body) != get(t, both, page+script[1]).Body.String() {
			t.Errorf("%s differs when compressed: %v", script[1], err)
		}
	}
}

func TestPolicy(t *testing.T) {
	for page, styles := range map[string]string{"/": "style-src 'self';", "/graphiql/": "style-src 'self' 'unsafe-inline';"} {
		policy := get(t, both, page).Header().Get("Content-Security-Policy") + ";"
		for _, want := range []string{"default-src 'none';", "script-src 'self';", "frame-ancestors 'none';", "connect-src 'self';", styles} {
			if !strings.Contains(policy, want) {
				t.Errorf("%s: %q lacks %q", page, policy, want)
			}
		}
	}
}

func TestTheConsoleMayCallItsProvider(t *testing.T) {
	for tokenEndpoint, want := range map[string]string{
		"/token":                                "",
		"https://tokens.example.com:8443/token": " https://tokens.example.com:8443",
		"https://example.com; script-src *":     "",
		"down":                                  "",
	} {
		provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if tokenEndpoint == "down" {
				w.WriteHeader(http.StatusServiceUnavailable)
			}
			fmt.Fprintf(w, `{"issuer": "http://%s/realm", "token_endpoint": %q}`, r.Host, tokenEndpoint)
		}))
		t.Cleanup(provider.Close)
		site := both
		site.Settings.OIDC = &pages.OIDC{Issuer: provider.URL + "/realm", Audience: "api", ClientID: "console"}
		if got := get(t, site, "/").Header().Get("Content-Security-Policy"); !strings.HasSuffix(got, "connect-src 'self' "+provider.URL+want) {
			t.Errorf("%s: %s", tokenEndpoint, got)
		}
		settings := `{"oidc":{"issuer":"` + provider.URL + `/realm","audience":"api","clientId":"console"}}` + "\n"
		if got := get(t, site, "/settings.json").Body.String(); got != settings {
			t.Errorf("settings: %s", got)
		}
	}
}

func TestSettingsAreEmptyByDefault(t *testing.T) {
	if got := get(t, both, "/settings.json").Body.String(); got != "{}\n" {
		t.Errorf("settings: %s", got)
	}
}
