package together_test

import (
	"context"
	"database/sql"
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/canistest"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const (
	canisPath = "/canis/graphql"
	appPath   = "/graphql"
)

// openedSite is Canis with a world loaded.
type openedSite struct {
	*canistest.Site
	t       *testing.T
	world   *world
	db      *sql.DB
	dialect string
	url     string
	log     *siteLog
	// ent is nil for a site that stands alone.
	ent *tables.Client
	// entities is the guard's description of the app. The engine has a copy.
	entities *rowguard.Schema
	// headers has those of each of the world's callers.
	headers []map[string]string
}

func openSite(t *testing.T, location string, w *world) *openedSite {
	s := &openedSite{t: t, world: w, log: &siteLog{t: t, denials: map[string][]logLine{}}}
	var err error
	s.db, s.dialect, err = testdb.Connect(location)
	must(t, err)
	t.Cleanup(func() { must(t, s.db.Close()) })
	config := canis.Config{
		Policy: apitest.Policy(t, w.policy.String()), DB: s.db, Dialect: s.dialect, ReportOnlyTypes: w.reportOnly, Authenticate: userInHeader,
		// One request asks many questions, which takes long under the race detector.
		Limits: canis.Limits{Timeout: 5 * time.Minute, QueryCost: 100_000_000},
		Logger: slog.New(slog.NewJSONHandler(s.log, &slog.HandlerOptions{Level: slog.LevelWarn})), LogDenials: w.logsDenials,
	}
	if w.inApp {
		s.entities = entitiesFor(w)
		config.Entities, config.Admit = s.entities, admit
	}
	s.Site = canistest.Open(t, config)
	mux := http.NewServeMux()
	mux.Handle("/canis/", http.StripPrefix("/canis", s.Handler()))
	if w.inApp {
		s.ent = tables.NewClient(tables.Driver(s.Driver))
		mux.Handle(appPath, s.Serve(appSchema(s)).Handler)
		s.insertRows()
	}
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	s.url = server.URL
	s.importRecords()
	s.suspendUsers()
	s.deleteRows()
	s.headers = each(w.callers, s.credentials)
	return s
}

func attributesIn(values map[string][]string) access.Attributes {
	attributes := access.Attributes{}
	for name, value := range values {
		attributes[name] = value
	}
	return attributes
}

type record = map[string]any

func (s *openedSite) load(records []record) {
	lines := strings.Join(each(records, func(r record) string { return apitest.JSON(r) }), "\n")
	must(s.t, s.Import(s.System(), "world.jsonl", strings.NewReader(lines)))
}

// importRecords stores all that is not in the app's tables.
func (s *openedSite) importRecords() {
	var records []record
	for _, o := range s.world.objects {
		r := record{"kind": "object", "id": o.ref}
		if o.profile != "" {
			r["profile"] = o.profile
		}
		if typeOf(o.ref) == "organization" {
			r["profiles"] = profiles
		}
		if !s.world.inApp {
			describeRecord(r, o)
		}
		if len(r) > 2 {
			records = append(records, r)
		}
	}
	stored := filter(s.world.grants, func(g grant) bool { return g.table == "" })
	s.load(append(records, each(stored, grant.record)...))
}

func (g grant) record() record {
	r := record{"kind": "grant", "subject": g.subject, "target": g.target, g.givesKey(): g.gives}
	if g.expired {
		r["expires"] = "2020-01-01T00:00:00Z"
	}
	return r
}

// describeRecord adds what an app would have in its own row.
func describeRecord(r record, o object) {
	r["name"] = idOf(o.ref)
	if o.parent != "" {
		r["parent"] = o.parent
	}
	if typeOf(o.ref) == "user" {
		r["email"] = emailOf(o.ref)
	}
	attributes := record{}
	for name, values := range o.attributes {
		attributes[name] = jsonValue(name, values)
	}
	if len(attributes) > 0 {
		r["attributes"] = attributes
	}
}

// jsonValue is an attribute as data files and AuthZEN take it.
func jsonValue(attribute string, values []string) any {
	switch {
	case attribute == "tags", attribute == "readers" && len(values) > 0:
		return values
	case len(values) == 0:
		return nil
	case attribute == "size":
		return json.Number(values[0])
	}
	return values[0]
}

// givesKey is the name under which files and the API take what a grant gives.
func (g grant) givesKey() string {
	if strings.Contains(g.gives, ".") {
		return "permission"
	}
	return "role"
}

func (s *openedSite) suspendUsers() {
	suspended := filter(s.world.objects, func(o object) bool { return o.suspended })
	s.load(each(suspended, func(o object) record { return record{"kind": "object", "id": o.ref, "suspended": true} }))
}

func (s *openedSite) client(caller int, path string) apitest.Client {
	return apitest.Client{T: s.t, URL: s.url + path, Headers: s.headers[caller]}
}

// call calls a handler in process, with a caller's credentials.
func (s *openedSite) call(caller int, method, path string, body any, handler http.Handler) *httptest.ResponseRecorder {
	request := httptest.NewRequestWithContext(s.t.Context(), method, path, strings.NewReader(apitest.JSON(body)))
	request.Header.Set("Content-Type", "application/json")
	for name, value := range s.headers[caller] {
		request.Header.Set(name, value)
	}
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, request)
	return response
}

// inRequest runs Go code with the context of a caller's request.
func (s *openedSite) inRequest(caller int, run func(context.Context)) {
	handler := s.Middleware(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { run(r.Context()) }))
	if response := s.call(caller, http.MethodGet, "/", nil, handler); response.Code != http.StatusOK {
		s.t.Fatalf("%s could not sign in: %s", s.world.callers[caller], response.Body)
	}
}

// decode returns nil for a text that is not JSON.
func decode(text string) (value any) {
	if json.Unmarshal([]byte(text), &value) != nil {
		return nil
	}
	return value
}
