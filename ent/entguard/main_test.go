package entguard_test

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/migrate"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

const policyFile = `
version: 1
objects:
  folder: {parent: [folder, organization], operations: [read, create], upstream: guest}
  doc:    {parent: [folder, team], operations: [read, create], creator: author}
  note:   {parent: doc, operations: [view]}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  owner:    {scope: organization, permissions: ["*", grant.escalate]}
  guest:    {scope: organization, permissions: [organization.read]}
  author:   {scope: doc, permissions: [doc.read, note.view]}
  reader:   {permissions: [folder.read, doc.read, note.view]}
`

// app is fixture.DocsApp, open on one database.
type app struct {
	*fixture.Client
	t        *testing.T
	canis    *canis.Canis
	db       *sql.DB
	location string
	url      string
}

func open(t *testing.T, location string, entities *rowguard.Schema) *app {
	t.Helper()
	db, dialect, err := testdb.Connect(location)
	if err == nil && database.IsPostgres(location) {
		// An app's pool is plain lib/pq.
		_ = db.Close()
		db, err = sql.Open("postgres", location+"&jit=off")
	}
	must(t, err)
	return openOn(t, db, dialect, location, entities)
}

func openOn(t *testing.T, db *sql.DB, dialect, location string, entities *rowguard.Schema) *app {
	t.Helper()
	t.Cleanup(func() { _ = db.Close() })
	// By default a pool keeps two, and PostgreSQL would start a process for nearly every concurrent statement.
	db.SetMaxOpenConns(8)
	db.SetMaxIdleConns(8)
	var err error
	a := &app{Client: fixture.NewClient(fixture.Driver(entsql.OpenDB(dialect, db))), t: t, db: db, location: location}
	if _, err := db.ExecContext(t.Context(), "SELECT 1 FROM persons"); err != nil {
		must(t, migrate.Create(t.Context(), a.Schema, testdb.CopyTables(t, migrate.Tables)))
	}
	a.canis, err = canis.Open(t.Context(), canis.Config{
		Policy: apitest.Policy(t, policyFile), DB: db, Dialect: dialect, Entities: entities, Logger: slog.New(slog.DiscardHandler),
		Authenticate: func(r *http.Request) (*canis.Identity, error) {
			return &canis.Identity{UserID: r.Header.Get("User")}, nil
		},
	})
	must(t, err)
	server := httptest.NewServer(a.canis.Handler())
	t.Cleanup(server.Close)
	a.url = server.URL
	return a
}

// onEach runs a test on both databases, in the world that populate makes.
func onEach(t *testing.T, test func(*testing.T, *app)) {
	t.Helper()
	t.Parallel()
	populated.Each(t, func(t *testing.T, location string) { test(t, open(t, location, fixture.DocsApp)) })
}

var populated = testdb.Template{Fill: func(t *testing.T, location string) { open(t, location, fixture.DocsApp).populate() }}

// populate makes two tenants. Ana owns the first and Bo the second, Root has the site, and Cy has nothing.
//
//	organization:101  folder:111  doc 1 (10 pages)  notes a, b
//	                              folder:112        doc 2 (20 pages)
//	                  folder:113
//	organization:102  folder:121  doc 3 (300 pages) note c
//	                              doc 4 (400 pages)
func (a *app) populate() {
	ctx := a.system()
	for _, name := range []string{"ana", "bo", "cy", "root"} {
		a.Person.Create().SetID(name).ExecX(ctx)
	}
	a.Company.CreateBulk(a.Company.Create().SetID(101), a.Company.Create().SetID(102)).ExecX(ctx)
	a.Folder.CreateBulk(
		a.Folder.Create().SetID(111).SetName("m").SetTenant(101), a.Folder.Create().SetID(112).SetName("n").SetParentID(111),
		a.Folder.Create().SetID(113).SetName("o").SetTenant(101), a.Folder.Create().SetID(121).SetName("z").SetTenant(102),
	).ExecX(ctx)
	for i, d := range []struct{ folder, pages int }{{111, 10}, {112, 20}, {121, 300}, {121, 400}} {
		a.Doc.Create().SetID(id(i + 1)).SetTitle(fmt.Sprint("d", i+1)).SetFolderID(d.folder).SetPages(d.pages).ExecX(ctx)
	}
	for name, doc := range map[string]int{"a": 1, "b": 1, "c": 3} {
		a.Note.Create().SetID(name).SetText(name).SetDocID(id(doc)).ExecX(ctx)
	}
	a.grant("user:ana", "owner", "organization:101")
	a.grant("user:bo", "owner", "organization:102")
	a.grant("user:root", "operator", access.Site)
}

// id is the nth UUID, which has letters in it.
func id(n int) uuid.UUID { return uuid.MustParse(fmt.Sprintf("abcdef00-0000-4000-8000-%012d", n)) }

func docRef(n int) access.Ref { return access.Ref("doc:" + id(n).String()) }

func (a *app) system() context.Context { return a.canis.AsSystem(a.t.Context()) }

func (a *app) as(user string) context.Context { return a.canis.AsUser(a.t.Context(), user, "") }

func (a *app) api(user string) apitest.Client {
	return apitest.Client{T: a.t, URL: a.url + "/graphql"}.With("User", user)
}

func grantOf(subject access.Ref, gives string, target access.Ref) canis.Grant {
	if strings.Contains(gives, ".") {
		return canis.Grant{Subject: subject, Permission: gives, Target: target}
	}
	return canis.Grant{Subject: subject, Role: gives, Target: target}
}

func (a *app) grant(subject access.Ref, gives string, target access.Ref) {
	a.t.Helper()
	_, err := a.canis.Grant(a.system(), grantOf(subject, gives, target))
	must(a.t, err)
}

// load imports JSON Lines.
func (a *app) load(lines string) {
	a.t.Helper()
	must(a.t, a.canis.Import(a.system(), "data.jsonl", strings.NewReader(lines)))
}

// exec runs SQL behind ent's back.
func (a *app) exec(statement string) {
	a.t.Helper()
	_, err := a.db.ExecContext(a.t.Context(), statement)
	must(a.t, err)
}

// stored reads one column from the database itself, sorted.
func (a *app) stored(query string) (values []string) {
	a.t.Helper()
	rows, err := a.db.QueryContext(a.t.Context(), query)
	must(a.t, err)
	defer rows.Close()
	must(a.t, entsql.ScanSlice(rows, &values))
	must(a.t, rows.Err())
	return sorted(values)
}

// grantsTo lists the targets of a subject's stored grants.
func (a *app) grantsTo(subject string) []string {
	a.t.Helper()
	return a.stored("SELECT target FROM canis_grants WHERE subject = '" + subject + "'")
}

func (a *app) begin(ctx context.Context) *fixture.Tx {
	a.t.Helper()
	tx, err := a.Tx(ctx)
	must(a.t, err)
	return tx
}

func sorted[T int | string](values []T) []T { return slices.Sorted(slices.Values(values)) }

func titles(docs []*fixture.Doc) (all []string) {
	for _, d := range docs {
		all = append(all, d.Title)
	}
	return sorted(all)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// want compares a value, as fmt prints it.
func want[T any](t *testing.T, what string, got T, printed string) {
	t.Helper()
	if fmt.Sprint(got) != printed {
		t.Errorf("%s: got %v, want %s", what, got, printed)
	}
}

func fails(t *testing.T, err error, code access.Code, words string) {
	t.Helper()
	if err == nil || access.CodeOf(err) != code || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v (%s), want %s with %q", err, access.CodeOf(err), code, words)
	}
}
