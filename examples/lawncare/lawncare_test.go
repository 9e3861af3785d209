package lawncare_test

import (
	"database/sql"
	"go/parser"
	"go/token"
	"io/fs"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/examples/lawncare"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// site is the seeded app behind a server. A bearer token is the id of its user.
type site struct {
	*lawncare.App
	t          *testing.T
	db         *sql.DB
	url        string
	statements func() []string
}

var seeded = testdb.Template{Fill: func(t *testing.T, location string) { start(t, location).seed() }}

func (s *site) seed() *site {
	if err := s.Seed(s.t.Context()); err != nil {
		s.t.Fatal(err)
	}
	return s
}

// start takes a copy of seeded.
func start(t *testing.T, location string) *site {
	t.Helper()
	db, dialect, statements := testdb.Counted(t, location)
	s := startOn(t, db, dialect)
	s.statements = statements
	return s
}

func startOn(t *testing.T, db *sql.DB, dialect string, changes ...func(*canis.Config)) *site {
	t.Helper()
	db.SetMaxOpenConns(4)
	db.SetMaxIdleConns(4)
	config := canis.Config{
		DB: db, Dialect: dialect, Logger: slog.New(slog.NewTextHandler(t.Output(), nil)),
		Authenticate: func(r *http.Request) (identity *canis.Identity, err error) {
			if id, ok := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer "); ok {
				identity = &canis.Identity{UserID: id}
			}
			return identity, nil
		},
	}
	for _, change := range changes {
		change(&config)
	}
	app, err := lawncare.Open(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = app.Canis.Close() })
	s := &site{App: app, t: t, db: db}
	s.serve(app)
	return s
}

func (s *site) serve(handler http.Handler) {
	server := httptest.NewServer(handler)
	s.t.Cleanup(server.Close)
	s.url = server.URL + "/lawncare/graphql"
}

func (s *site) anonymous() apitest.Client { return apitest.Client{T: s.t, URL: s.url} }

func (s *site) as(user string) apitest.Client { return s.anonymous().Bearer(user) }

// manager calls Canis's own API.
func (s *site) manager(user string) apitest.Client {
	client := s.as(user)
	client.URL = strings.Replace(s.url, "/lawncare", "", 1)
	return client
}

// grant gives a user single permissions, each written with a space and its target.
func (s *site) grant(user string, permissions ...string) {
	s.t.Helper()
	var grants []canis.Grant
	for _, text := range permissions {
		permission, target, _ := strings.Cut(text, " ")
		grants = append(grants, canis.Grant{Subject: access.Ref("user:" + user), Permission: permission, Target: access.Ref(target)})
	}
	if _, err := s.Canis.Grant(s.Canis.AsSystem(s.t.Context()), grants...); err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) exec(statement string, args ...any) {
	s.t.Helper()
	if _, err := s.db.ExecContext(s.t.Context(), statement, args...); err != nil {
		s.t.Fatalf("%s %v: %v", statement, args, err)
	}
}

func expect(t *testing.T, r apitest.Response, path, want string) {
	t.Helper()
	if got := r.One(path); got != want {
		t.Errorf("%s is %q, want %q, in %s", path, got, want, r.Body)
	}
}

func TestAnaAsClientAndAsStaff(t *testing.T) {
	seeded.Each(t, func(t *testing.T, location string) {
		s := start(t, location)
		ana := s.as("ana")
		const invoices = `{invoices(first: 50, orderBy: {field: NUMBER}) {totalCount edges {node {id customer {name} lineItems {invoiceID}}}}}`
		const metrics = `{metrics {organizations invoices}}`

		r := ana.Fails(invoices, access.Forbidden, "line_item.read")
		expect(t, r, "invoices.totalCount", "8")
		expect(t, r, "invoices.edges.node.id", "j1,j5,j9,j13,t1,t6,t11,t16")
		expect(t, r, "invoices.edges.node.lineItems.invoiceID", "j1,j1,j5,j5,j9,j9,j13,j13")
		expect(t, r, "invoices.edges.4.node.lineItems", "null")
		expect(t, r, "invoices.edges.0.node.customer", "null")
		if quiet := ana.With("Canis-Denied", "extensions").OK(invoices); !quiet.Has(apitest.JSON(r.Data)) ||
			strings.Count(apitest.JSON(quiet.Extensions["denied"]), "lineItems") != 4 {
			t.Errorf("with quiet denials: %s", quiet.Body)
		}
		ana.Want(`{own: node(id: "t1") {... on Invoice {number}} bens: node(id: "t2") {id} item: node(id: "t1-mowing") {id}}`,
			`{"own": {"number": "T-1001"}, "bens": null, "item": null}`)
		ana.Fails(metrics, access.Forbidden, "staff")

		asStaff := func(staff apitest.Client) {
			staff.Want(metrics, `{"metrics": {"organizations": 5, "invoices": 38}}`)
			staff.Want(invoices, `{"invoices": {"totalCount": 0, "edges": []}}`)
			staff.Want(`{node(id: "t1") {id}}`, `{"node": null}`)
		}
		asStaff(ana.With("Canis-Profile", "staff"))
		ana.Want(`mutation {switchProfile(profile: "staff") {profile {name}}}`, `{"switchProfile": {"profile": {"name": "staff"}}}`)
		asStaff(ana)
		s.anonymous().Fails(invoices, access.Unauthenticated, "")
	})
}

func TestSearchByGuardedField(t *testing.T) {
	seeded.Each(t, func(t *testing.T, location string) {
		s := start(t, location)
		const dear = `{jobs(where: {costGT: 3000}, orderBy: {field: COST}) {edges {node {id}}}}`
		expect(t, s.as("tom").OK(dear), "jobs.edges.node.id", "feed,aerate")
		s.as("wes").Fails(dear, access.Forbidden, "job.read_cost")

		// One job whose cost is withheld ends the searches by cost, though the other costs stay readable.
		s.grant("tom", "job.read job:hedge")
		s.as("tom").Fails(dear, access.Forbidden, "job.read_cost")
		s.grant("tom", "job.read_cost organization:jacks")
		expect(t, s.as("tom").OK(dear), "jobs.edges.node.id", "feed,aerate,hedge")

		expect(t, s.as("ana").OK(`{invoices(where: {hasLineItems: true}) {totalCount}}`), "invoices.totalCount", "4")
	})
}

// entgql would answer the first selection with the rows that the second has asked for.
func TestRefusedSearchDoesNotReachItsNamesake(t *testing.T) {
	s := start(t, seeded.SQLite(t))
	s.grant("wes", "organization.read organization:toms")
	const query = `query($skip: Boolean!) {node(id: "mow") {... on Job {
		plain: organization {jobs {totalCount}}
		other: organization {all: jobs {totalCount}}
		...search @skip(if: $skip)
	}}}
	fragment search on Job {searched: organization {jobs(where: {costGT: 3000}) {totalCount}}}`
	r := s.as("wes").Do(query, apitest.Vars{"skip": false})
	expect(t, r, "node.plain", "null")
	expect(t, r, "node.searched", "null")
	expect(t, r, "node.other.all.totalCount", "2")
	expect(t, s.as("wes").OK(query, apitest.Vars{"skip": true}), "node.plain.jobs.totalCount", "2")
}

func TestAppIsPublicAndHoldsNoCheck(t *testing.T) {
	check := regexp.MustCompile(`\b(Can|CanAny|Is|Permissions|RowFilter|Forbidden|Unauthenticated)\b`)
	resolvers, folder := 0, os.DirFS(".")
	err := fs.WalkDir(folder, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		text, err := fs.ReadFile(folder, path)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, text, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, imported := range file.Imports {
			if strings.Contains(imported.Path.Value, "/internal") {
				t.Errorf("%s imports %s", path, imported.Path.Value)
			}
		}
		if strings.HasSuffix(path, "resolvers.go") {
			if resolvers++; check.Match(text) {
				t.Errorf("%s holds a check: %s", path, check.Find(text))
			}
		}
		return nil
	})
	if err != nil || resolvers == 0 {
		t.Fatalf("read %d files of resolvers: %v", resolvers, err)
	}
}
