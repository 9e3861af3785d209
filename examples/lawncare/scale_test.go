package lawncare_test

import (
	"fmt"
	"slices"
	"strconv"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// numbers starts a statement with a table of that name, whose column n counts from 0.
func numbers(count int) string {
	return fmt.Sprintf(`WITH RECURSIVE numbers(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n < %d) `, count-1)
}

var manyInvoices = testdb.Size(10_000, 100_000)

// addInvoices adds that many to Jack's. Invoice n has the id in, the total n, and the customer c(n mod 1000).
func (s *site) addInvoices() {
	s.exec(numbers(1000) + `INSERT INTO customers (id, organization_id, name, address) SELECT 'c' || n, 'jacks', 'Customer ' || n, '' FROM numbers`)
	s.exec(numbers(manyInvoices) + `INSERT INTO invoices (id, customer_id, number, biller, status, total, issued_at)
		SELECT 'i' || n, 'c' || (n % 1000), 'N' || n, '', 'SENT', n, '2026-01-01 00:00:00+00:00' FROM numbers`)
	s.exec(numbers(manyInvoices/100) + `INSERT INTO line_items (id, invoice_id, description, amount) SELECT 'l' || n, 'i' || (n * 100), '', n FROM numbers`)
	s.exec(`ANALYZE`)
}

const invoicePage = `query($first: Int, $after: Cursor) {invoices(first: $first, after: $after, orderBy: {field: TOTAL}) {
	totalCount pageInfo {hasNextPage endCursor} edges {node {id customer {name} lineItems {amount}}}
}}`

// checkPages reads the first pages at one size, and returns how many statements each took.
func (s *site) checkPages(user string, size, pages int, want []string) (statements []int) {
	s.t.Helper()
	vars := apitest.Vars{"first": size}
	// The first request after a change also fills the cache.
	s.statements()
	s.as(user).OK(invoicePage, vars)
	if cold := len(s.statements()); cold > 11 {
		s.t.Errorf("%s: the first page of size %d took %d statements", user, size, cold)
	}
	for page := range pages {
		s.statements()
		r := s.as(user).OK(invoicePage, vars)
		statements = append(statements, len(s.statements()))
		if got := r.At("invoices.edges.node.id"); !slices.Equal(got, want[page*size:(page+1)*size]) {
			s.t.Fatalf("%s: page %d of size %d is %v", user, page, size, got)
		}
		expect(s.t, r, "invoices.totalCount", strconv.Itoa(len(want)))
		expect(s.t, r, "invoices.pageInfo.hasNextPage", strconv.FormatBool((page+1)*size < len(want)))
		vars["after"] = r.One("invoices.pageInfo.endCursor")
	}
	return statements
}

func every(step int) (ids []string) {
	for n := 0; n < manyInvoices; n += step {
		ids = append(ids, fmt.Sprint("i", n))
	}
	return ids
}

func TestManyInvoices(t *testing.T) {
	t.Parallel()
	seeded.Each(t, func(t *testing.T, location string) {
		t.Parallel()
		s := start(t, location)
		s.addInvoices()

		// The rules on the customer and the line items come from further up, so that ancestors are looked up too.
		s.grant("nobody", "customer.read organization:jacks", "line_item.read organization:jacks")
		for n := 0; n < 1000; n += 100 {
			s.grant("nobody", fmt.Sprint("invoice.read customer:c", n))
		}
		small := s.checkPages("nobody", 1, 3, every(100))
		counts := slices.Concat(small, s.checkPages("nobody", manyInvoices/1000, 10, every(100)), s.checkPages("nobody", manyInvoices/100, 1, every(100)))
		if slices.Min(counts) != slices.Max(counts) || counts[0] == 0 {
			t.Errorf("small, middling and whole pages took %v statements", counts)
		}

		var grants []string
		for _, id := range every(2) {
			grants = append(grants, "invoice.read invoice:"+id)
		}
		s.grant("wes", "line_item.read organization:jacks")
		s.grant("wes", grants[:200]...)
		few := s.checkPages("wes", 100, 2, every(2)[:200])
		s.grant("wes", grants[200:]...)
		if many := s.checkPages("wes", 100, 2, every(2)); !slices.Equal(many, few) {
			t.Errorf("with %d grants the pages took %v statements, and with 200 they took %v", len(grants), many, few)
		}
		s.grant("wes", "customer.read organization:jacks")
		s.as("wes").Want(`{
			customers(first: 1, where: {hasInvoicesWith: {totalLT: 10}}, orderBy: {field: INVOICES_COUNT}) {totalCount edges {node {invoices {totalCount}}}}
			nodes(ids: ["i9998", "i9999"]) {id}
		}`, fmt.Sprintf(`{"customers": {"totalCount": 5, "edges": [{"node": {"invoices": {"totalCount": %d}}}]}, "nodes": [{"id": "i9998"}, null]}`, manyInvoices/1000))
	})
}

// addRowsForConditions adds 2,000 rows to each table that has a condition. Those with an even number meet it.
func (s *site) addRowsForConditions() {
	const when = `'2026-01-01 00:00:00+00:00'`
	for _, insert := range []string{
		`jobs (id, organization_id, title, due_at, assignee, cost)
			SELECT 'job' || n, 'toms', '', ` + when + `, CASE n % 2 WHEN 0 THEN 'wes' ELSE 'kim' END, n`,
		`invoices (id, customer_id, number, biller, status, total, issued_at)
			SELECT 'i' || n, 'jacks-ana', 'N' || n, '', CASE n % 2 WHEN 0 THEN 'SENT' ELSE 'DRAFT' END, n, ` + when,
		`line_items (id, invoice_id, description, amount) SELECT 'l' || n, 'i' || n, '', n`,
		`customers (id, organization_id, name, address, association_id) SELECT 'c' || n, 'jacks', '', '', CASE n % 2 WHEN 0 THEN 'meadows' END`,
		`campaigns (id, organization_id, headline, running) SELECT 'ad' || n, 'greenseed', '', n % 2 = 0`,
	} {
		s.exec(numbers(2000) + "INSERT INTO " + insert + " FROM numbers")
	}
	s.exec(`ANALYZE`)
}

func TestStatementsDoNotGrowWithThePageUnderConditions(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s *site) {
		s.addRowsForConditions()
		for _, c := range []struct {
			client       apitest.Client
			root, fields string
			// added leaves out the seeded rows, so that pages of every size have rows of the same kind.
			added string
		}{
			{s.as("wes"), "jobs", "cost", `{title: ""}`},
			{s.as("ana"), "invoices", "customer {name} lineItems {amount viewerAccess {permissions}}", `{biller: ""}`},
			{s.as("hal"), "customers", "association {name} invoices {totalCount}", `{name: ""}`},
			{s.anonymous(), "campaigns", "budget organization {name}", `{headline: ""}`},
		} {
			client := c.client.With("Canis-Denied", "extensions")
			query := fmt.Sprintf(`query($first: Int) {rows: %s(first: $first, where: %s) {
				totalCount edges {node {id %s viewerAccess {permissions hiddenFields}}}
			}}`, c.root, c.added, c.fields)
			// The first request also fills the cache.
			client.OK(query, apitest.Vars{"first": 1})
			var counts []int
			for _, size := range []int{2, 50, 500} {
				s.statements()
				r := client.OK(query, apitest.Vars{"first": size})
				counts = append(counts, len(s.statements()))
				expect(t, r, "rows.totalCount", "1000")
				if got := len(r.At("rows.edges.node.id")); got != size {
					t.Errorf("%s: a page of size %d has %d rows", c.root, size, got)
				}
			}
			if slices.Min(counts) != slices.Max(counts) || counts[0] == 0 {
				t.Errorf("pages of 2, 50 and 500 %s took %v statements", c.root, counts)
			}
			t.Logf("%s: %v statements", c.root, counts)
		}
	})
}
