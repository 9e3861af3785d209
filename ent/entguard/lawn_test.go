package entguard_test

import (
	"context"
	"database/sql"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/api"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/migrate"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	tables "github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// lawnTypes starts a policy for fixture.LawnApp. Referrals have no table, so Canis stores their attributes.
const lawnTypes = `
objects:
  organization: {attributes: {plan: string}}
  team:      {attributes: {locked: bool}}
  job:       {parent: organization, operations: [read, edit], attributes: {assignee: user | team, bill: invoice}}
  customer:  {parent: organization, operations: [read, edit], attributes: {association: organization, contact: user | team}}
  invoice:   {parent: customer, operations: [read, pay], attributes: {status: string, total: int}}
  line_item: {parent: invoice, operations: [read]}
  referral:  {parent: organization, operations: [read], attributes: {about: customer}}
  report:    {parent: organization, operations: [read]}
  campaign:  {parent: organization, operations: [read], attributes: {live: bool}}
  folder:
    parent: [organization, folder]
    operations: [read, create, see_private]
    attributes: {private: bool, readers: [user | team], sources: [folder], jobs: [job]}
`

// lawn is fixture.LawnApp, open on one database.
type lawn struct {
	*fixture.Client
	t                 *testing.T
	db                *sql.DB
	dialect, location string
	statements        func() []string

	canis  *canis.Canis
	server *httptest.Server
	// mutate is what every mutation does.
	mutate func(context.Context) error
	events chan *fixture.Invoice
	// extensions are added to the app's handler at its first use.
	extensions []graphql.HandlerExtension
}

// newLawn makes the app's tables. It has no site until open is called.
func newLawn(t *testing.T, location string) *lawn {
	t.Helper()
	l := &lawn{t: t, location: location}
	l.db, l.dialect, l.statements = testdb.Counted(t, location)
	l.Client = fixture.NewClient(fixture.Driver(entsql.OpenDB(l.dialect, l.db)))
	must(t, migrate.Create(t.Context(), l.Schema, testdb.CopyTables(t, migrate.Tables)))
	return l
}

// open opens a site under lawnTypes and the rest of a policy.
func (l *lawn) open(rest string) {
	l.t.Helper()
	l.openWith(apitest.Policy(l.t, lawnTypes+rest), fixture.LawnApp)
}

func (l *lawn) config(policy *access.Policy, entities *rowguard.Schema) canis.Config {
	return canis.Config{
		Policy: policy, DB: l.db, Dialect: l.dialect, Entities: entities,
		Logger: slog.New(slog.NewTextHandler(l.t.Output(), &slog.HandlerOptions{Level: slog.LevelError})),
		Authenticate: func(r *http.Request) (*canis.Identity, error) {
			if user := r.Header.Get("User"); user != "" {
				return &canis.Identity{UserID: user}, nil
			}
			return nil, nil
		},
	}
}

func (l *lawn) openWith(policy *access.Policy, entities *rowguard.Schema) {
	l.t.Helper()
	site, err := canis.Open(l.t.Context(), l.config(policy, entities))
	must(l.t, err)
	server := httptest.NewServer(http.NewServeMux())
	l.t.Cleanup(func() {
		_ = site.Close()
		server.Close()
	})
	l.canis, l.server = site, server
	l.mux().Handle("/", site.Handler())
}

func (l *lawn) mux() *http.ServeMux { return l.server.Config.Handler.(*http.ServeMux) }

// rebound copies the app's description, and lets a test change each table and choose its bindings.
func rebound(change func(*rowguard.Table, []tables.Binding) []tables.Binding) *rowguard.Schema {
	from := fixture.LawnApp
	schema := &rowguard.Schema{ForeignKeys: from.ForeignKeys, Transaction: from.Transaction}
	for _, old := range from.Tables {
		table := rowguard.Table{Name: old.Name, Type: old.Type, Read: old.Read, ID: old.ID, Parents: old.Parents}
		for _, b := range change(&table, slices.Clone(tables.Bindings(&old))) {
			tables.Bind(&table, b)
		}
		schema.Tables = append(schema.Tables, table)
	}
	return schema
}

func (l *lawn) system() context.Context { return l.canis.AsSystem(l.t.Context()) }

// as returns the context of a user or, for "", of a request with no credentials.
func (l *lawn) as(user string) (ctx context.Context) {
	if user != "" {
		return l.canis.AsUser(l.t.Context(), user, "")
	}
	keep := http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { ctx = context.WithoutCancel(r.Context()) })
	l.canis.Middleware(keep).ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/", nil))
	return ctx
}

// api is a client of Canis's own API.
func (l *lawn) api(user string) apitest.Client {
	return apitest.Client{T: l.t, URL: l.server.URL + "/graphql"}.With("User", user)
}

// graph is a client of the app's API.
func (l *lawn) graph(user string) apitest.Client { return l.probe(user, "referral.read", "referral") }

// probe is a client of the app's API, in which Row, OpenRow and target ask for a permission on a type.
func (l *lawn) probe(user, permission, typ string) apitest.Client {
	l.t.Helper()
	path := "/app/" + permission + "/" + typ
	if _, pattern := l.mux().Handler(httptest.NewRequest(http.MethodPost, path, nil)); pattern != path {
		obj, op, _ := strings.Cut(permission, ".")
		text := strings.NewReplacer(`op: "read", obj: "referral"`, `op: "`+op+`", obj: "`+obj+`"`, "referral:$id", typ+":$id").Replace(api.SDL)
		schema := gqlparser.MustLoadSchema(&ast.Source{Name: "schema.graphql", Input: text})
		handler, err := l.canis.GraphQL(api.NewExecutableSchema(api.Config{Schema: schema, Resolvers: resolvers{l}}), l.extensions...)
		must(l.t, err)
		l.mux().Handle(path, handler)
	}
	return apitest.Client{T: l.t, URL: l.server.URL + path}.With("User", user)
}

func (l *lawn) grant(subject access.Ref, gives string, target access.Ref) {
	l.t.Helper()
	_, err := l.canis.Grant(l.system(), grantOf(subject, gives, target))
	must(l.t, err)
}

// exec runs SQL behind ent's back.
func (l *lawn) exec(statement string) {
	l.t.Helper()
	_, err := l.db.ExecContext(l.t.Context(), statement)
	must(l.t, err)
}

// ways says, for each way of asking, on which of a type's objects a user has a permission. The user "" has no credentials.
func (l *lawn) ways(user, profile, permission string, objects []access.Ref) map[string][]string {
	l.t.Helper()
	typ, ctx := objects[0].Type(), l.as(user)
	client := l.probe(user, permission, typ)
	if profile != "" {
		client, ctx = client.With("Canis-Profile", profile), l.canis.AsUser(l.t.Context(), user, profile)
	}
	ask := func(query string) apitest.Response {
		r := client.Do(query, apitest.Vars{"type": typ})
		for _, e := range r.Errors {
			if code := e.Extensions["code"]; user != "" && code != string(access.Forbidden) || user == "" && code != string(access.Unauthenticated) {
				l.t.Fatalf("%s as %q: %s", query, user, r.Body)
			}
		}
		return r
	}
	found := map[string][]string{"canis.Can": nil, "the type's rule": nil, "a field's rule": nil, "a target": nil, "viewerAccess": nil, "hiddenFields": nil}
	note := func(way string, object access.Ref, yes bool) {
		if yes {
			found[way] = sorted(append(found[way], string(object)))
		}
	}
	targets := ""
	for i, object := range objects {
		targets += " t" + itoa(i) + `: target(id: "` + object.ID() + `")`
	}
	// Each has a request of its own, so that none lives on what another has loaded.
	rows := ask(`query($type: String!) { rows(type: $type) { id } }`)
	fields := ask(`query($type: String!) { openRows(type: $type) { id guarded viewerAccess { permissions hiddenFields } } }`)
	named := ask("{" + targets + "}")
	for i, object := range objects {
		open := "openRows." + itoa(slices.Index(fields.At("openRows.id"), string(object)))
		note("canis.Can", object, canis.Can(ctx, permission, object))
		note("the type's rule", object, slices.Contains(rows.At("rows.id"), string(object)))
		note("a field's rule", object, fields.One(open+".guarded") == "true")
		note("viewerAccess", object, slices.Contains(fields.At(open+".viewerAccess.permissions"), permission))
		note("hiddenFields", object, fields.One(open+".viewerAccess.hiddenFields") == "")
		note("a target", object, named.One("t"+itoa(i)) == "true")
	}
	if table := fixture.LawnApp.Of(typ); table != nil && permission == typ+".read" {
		found["the row filter"] = l.visible(ctx, typ)
	}
	return found
}

// agree requires that every way of asking gives some objects, and no others of those named.
func (l *lawn) agree(user, permission string, objects []access.Ref, allowed ...string) {
	l.t.Helper()
	for way, got := range l.ways(user, "", permission, objects) {
		got = slices.DeleteFunc(got, func(ref string) bool { return !slices.Contains(objects, access.Ref(ref)) })
		if !slices.Equal(got, sorted(allowed)) {
			l.t.Errorf("%q has %s by %s on %v, want %v", user, permission, way, got, sorted(allowed))
		}
	}
}
