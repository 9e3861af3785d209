package main

import (
	"bytes"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/executor"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/bench/rows"
	"github.com/canis-graphql/canis/examples/lawncare"
	lawngraph "github.com/canis-graphql/canis/examples/lawncare/graph"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// guardOverhead runs one schema with and without the guard. The viewers hold their roles on the organization.
func guardOverhead(l *lab) {
	progress("timing the guard")
	c := must(canis.Open(background, canis.Config{Policy: must(access.ParsePolicy("canis.yaml", []byte(policy))), Database: l.path("rows.db")}))
	defer c.Close()
	data := `{"kind":"object","id":"organization:0"}` + "\n"
	for _, role := range []string{"viewer", "editor"} {
		data += fmt.Sprintf(`{"kind":"object","id":"user:%[1]s"}`+"\n"+`{"kind":"grant","subject":"user:%[1]s","role":%[1]q,"target":"organization:0"}`+"\n", role)
	}
	for p := range projectsEach {
		data += fmt.Sprintf(`{"kind":"object","id":"project:%d","parent":"organization:0"}`+"\n", p)
	}
	check(c.Import(c.AsSystem(background), "rows.jsonl", strings.NewReader(data)))
	table := make(rows.Table, documentsEach)
	for n := range table {
		table[n] = &rows.Row{
			ID: fmt.Sprint(n), Title: "Quarterly plan", Author: "A. Writer", Status: "draft", Summary: "What we will do next.", Language: "en",
			Notes: "Check the figures.", Pages: 12, Words: 3400, Ref: access.Ref(ref("document", n)), Project: access.Ref(ref("project", projectOf(n))),
		}
	}
	schema := rows.NewExecutableSchema(rows.Config{Resolvers: table})
	run := func(user string, denials int, extensions ...graphql.HandlerExtension) func() {
		exec := executor.New(schema)
		exec.SetQueryCache(lru.New[*ast.QueryDocument](1))
		for _, extension := range extensions {
			exec.Use(extension)
		}
		return func() {
			ctx := graphql.StartOperationTrace(c.AsUser(background, user, ""))
			oc, _ := exec.CreateOperationContext(ctx, &graphql.RawParams{Query: `{ rows { id title author status summary language pages words public notes } }`})
			next, ctx := exec.DispatchOperation(ctx, oc)
			if response := next(ctx); len(response.Errors) != denials || len(response.Data) < 150*len(table) {
				panic(fmt.Sprint("unexpected response: ", response.Errors))
			}
		}
	}
	g := must(c.Guard(schema))
	times := alternate(500, run("editor", 0), run("editor", 0, g), run("viewer", 1, g))
	compare("1,000 rows of 10 guarded fields", times[1].average(), "no guard "+times[0].average(), times[0].rate()/times[1].rate())
	compare("the same, one field denied on every row", times[2].average(), "no guard "+times[0].average(), times[0].rate()/times[2].rate())
}

// invoicePage runs the example's API, beside the same resolvers with a tenant filter and no guard or sign-in.
func invoicePage(l *lab) {
	progress("timing a page of invoices")
	db, dialect, err := testdb.Connect(l.database("lawncare"))
	check(err)
	defer db.Close()
	app := must(lawncare.Open(background, canis.Config{DB: db, Dialect: dialect, Logger: slog.New(slog.DiscardHandler), Authenticate: func(*http.Request) (*canis.Identity, error) {
		return &canis.Identity{UserID: "tom"}, nil
	}}))
	defer app.Canis.Close()
	check(app.Seed(background))
	// 100 businesses, each with 100 customers, 1,000 invoices and 3,000 line items.
	l.exec("lawncare", `
		INSERT INTO organizations (id, name) SELECT 'o' || n, 'Business' FROM generate_series(1, 99) n;
		INSERT INTO customers (id, organization_id, name, address)
			SELECT 'c' || n, CASE n % 100 WHEN 0 THEN 'toms' ELSE 'o' || n % 100 END, 'Name', 'Address' FROM generate_series(0, 9999) n;
		INSERT INTO invoices (id, customer_id, number, biller, status, total, issued_at)
			SELECT md5(n::text), 'c' || n % 10000, n, 'Business', 'SENT', 300, now() FROM generate_series(0, 99999) n;
		INSERT INTO line_items (id, invoice_id, description, amount)
			SELECT 'l' || n, md5((n / 3)::text), 'Mowing', 100 FROM generate_series(0, 299999) n`)
	check(app.Canis.Sync(app.Canis.AsSystem(background)))
	l.settle("lawncare")

	bare := handler.New(lawngraph.Schema(app.Client, app.Canis))
	bare.AddTransport(transport.POST{})
	bare.SetQueryCache(lru.New[*ast.QueryDocument](1))
	serve := func(h http.Handler) client {
		server := httptest.NewServer(h)
		l.later(server.Close)
		return client{url: server.URL + "/lawncare/graphql"}
	}
	guarded := serve(app)
	// For the system, entguard adds nothing to a query.
	unguarded := serve(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		bare.ServeHTTP(w, r.WithContext(app.Canis.AsSystem(r.Context())))
	}))
	const query = `query($where: InvoiceWhereInput) { invoices(first: 100, where: $where) {
		edges { node { id number status total issuedAt lineItems { id description amount } } } } }`
	tenant := vars{"where": vars{"hasCustomerWith": []vars{{"organizationID": "toms"}}}}
	if ours, theirs := guarded.post(query, nil), unguarded.post(query, tenant); bytes.Count(ours, []byte("Mowing")) != bytes.Count(theirs, []byte("Mowing")) || len(ours) != len(theirs) {
		panic("the two pages differ")
	}
	times := alternate(300, func() { unguarded.post(query, tenant) }, func() { guarded.post(query, nil) })
	compare("100 invoices with line items", times[1].latency(), "tenant filter, no guard "+times[0].latency(), times[1].median()/times[0].median())
}
