package lawncare_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"entgo.io/contrib/entgql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

func TestPagingByAnEdgeReachesEveryRowOnce(t *testing.T) {
	t.Parallel()
	seeded.Each(t, func(t *testing.T, location string) {
		s := start(t, location)
		// Ana sees one customer's name and some line items, so each ordering has both values and NULLs.
		customers := s.Client.Invoice.Query().IDsX(s.Canis.AsUser(t.Context(), "ana", ""))
		owner := s.Client.Invoice.GetX(s.Canis.AsSystem(t.Context()), customers[0]).CustomerID
		s.grant("ana", "customer.read customer:"+owner)
		for _, field := range []string{"LINE_ITEMS_COUNT", "CUSTOMER_NAME"} {
			for _, direction := range []string{"ASC", "DESC"} {
				order := "orderBy: {field: " + field + ", direction: " + direction + "}"
				all := s.as("ana").OK("{ invoices(" + order + ") { edges { node { id } } } }").At("invoices.edges.node.id")
				for _, way := range [][2]string{{"first: 3, after", "endCursor"}, {"last: 3, before", "startCursor"}} {
					var got []string
					vars := apitest.Vars{}
					for range 5 {
						r := s.as("ana").OK("query($c: Cursor) { invoices("+order+", "+way[0]+": $c) { edges { node { id } } pageInfo { "+way[1]+" } } }", vars)
						page := r.At("invoices.edges.node.id")
						if len(page) == 0 {
							break
						}
						vars["c"] = r.One("invoices.pageInfo." + way[1])
						if way[1] == "endCursor" {
							got = append(got, page...)
						} else {
							got = append(page, got...)
						}
					}
					if len(all) != 8 || !slices.Equal(got, all) {
						t.Errorf("%s, %s:\n got %v\nwant %v", order, way[0], got, all)
					}
				}
			}
		}
	})
}

func TestAForgedCursorIsBadInput(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s *site) {
		for _, value := range []any{[]any{1, 2}, map[string]any{"a": 1}} {
			var cursor strings.Builder
			entgql.Cursor[string]{ID: "t11", Value: value}.MarshalGQL(&cursor)
			for _, field := range []string{"TOTAL", "LINE_ITEMS_COUNT"} {
				query := "{ invoices(first: 1, after: " + cursor.String() + ", orderBy: {field: " + field + "}) { edges { cursor } } }"
				s.as("ana").Fails(query, access.BadUserInput, "not a cursor of this ordering")
			}
		}
	})
}

func TestNestedPagesPutHiddenEdgesWhereTheRootDoes(t *testing.T) {
	t.Parallel()
	seeded.Each(t, func(t *testing.T, location string) {
		s := start(t, location)
		s.grant("wes", "customer.read organization:toms", "invoice.read organization:toms")
		wes := s.as("wes")
		ids := wes.OK(`{ customers(first: 1) { edges { node { invoices { edges { node { id } } } } } } }`).At("customers.edges.node.invoices.edges.node.id")
		s.grant("wes", "line_item.read invoice:"+ids[0])
		for direction, want := range map[string][]string{"ASC": append(slices.Clone(ids[1:]), ids[0]), "DESC": {ids[0], ids[len(ids)-1]}} {
			var got []string
			vars := apitest.Vars{}
			for range want {
				r := wes.OK(`query($c: Cursor) { customers(first: 2) { edges { node {
					invoices(first: 1, after: $c, orderBy: {field: LINE_ITEMS_COUNT, direction: `+direction+`}) { edges { cursor node { id } } } } } } }`, vars)
				got, vars["c"] = append(got, r.One("customers.edges.0.node.invoices.edges.node.id")), r.One("customers.edges.0.node.invoices.edges.cursor")
			}
			if len(ids) < 3 || !slices.Equal(got, want) {
				t.Errorf("%s: got %v, want %v", direction, got, want)
			}
		}
	})
}

func TestAnInstantIsTheSameInEveryZone(t *testing.T) {
	t.Parallel()
	seeded.Each(t, func(t *testing.T, location string) {
		tom := start(t, location).as("tom")
		issued, err := time.Parse(time.RFC3339, tom.OK(`{ invoices(orderBy: {field: ISSUED_AT}) { edges { node { issuedAt } } } }`).At("invoices.edges.node.issuedAt")[10])
		if err != nil {
			t.Fatal(err)
		}
		for _, operator := range []string{"", "GTE", "LT"} {
			count := func(hours int) string {
				at := issued.In(time.FixedZone("", hours*3600)).Format(time.RFC3339)
				return tom.OK(`{ invoices(where: {issuedAt` + operator + `: "` + at + `"}) { totalCount } }`).One("invoices.totalCount")
			}
			if utc := count(0); utc == "0" || count(2) != utc || count(-7) != utc {
				t.Errorf("issuedAt%s finds %s in UTC, %s at +02:00 and %s at -07:00", operator, utc, count(2), count(-7))
			}
		}
	})
}

func TestAFilterThatCannotRunSaysWhy(t *testing.T) {
	t.Parallel()
	seeded.Each(t, func(t *testing.T, location string) {
		s := start(t, location)
		tom := s.as("tom")
		for _, where := range []string{"{not: {}}", "{or: [{}]}", "{and: [{}, {total: 1}]}", "{hasLineItemsWith: [{}]}"} {
			tom.Fails("{ invoices(where: "+where+") { totalCount } }", access.BadUserInput, "is empty")
			tom.Fails("{ customers { edges { node { invoices(where: "+where+") { totalCount } } } } }", access.BadUserInput, "is empty")
		}
		ids, lists := make([]apitest.Vars, 2000), make([]apitest.Vars, 7)
		for i := range ids {
			ids[i] = apitest.Vars{"id": strconv.Itoa(i)}
		}
		for i := range lists {
			lists[i] = apitest.Vars{"idIn": slices.Repeat([]string{"x"}, 10_000)}
		}
		const search = `query($w: InvoiceWhereInput) { invoices(where: $w) { totalCount } }`
		tom.Fails(search, access.LimitExceeded, "size of a statement", apitest.Vars{"w": apitest.Vars{"or": lists}})
		// What only one of the databases can take finds nothing there.
		for code, where := range map[access.Code]apitest.Vars{access.LimitExceeded: {"or": ids}, access.BadUserInput: {"number": "a\x00b"}} {
			if r := tom.Do(search, apitest.Vars{"w": where}); r.Code() != code && !r.Has(`{"invoices": {"totalCount": 0}}`) {
				t.Errorf("got %s, want %s or no rows", r.Body, code)
			}
		}
		if r := s.anonymous().Fails(`{ __typename nodes(ids: ["x"]) { id } }`, access.Unauthenticated, ""); !r.Has(`{"__typename": "Query", "nodes": null}`) {
			t.Errorf("a denied nodes gives %s", r.Body)
		}
	})
}

func TestOtherSearchesThatCannotRunSayWhy(t *testing.T) {
	t.Parallel()
	tom := start(t, seeded.SQLite(t)).as("tom")
	tom.Fails("{ invoices(first: 1, last: 1) { totalCount } }", access.BadUserInput, "both")
	tom.Fails("{ customers { edges { node { invoices(first: 1, last: 1) { totalCount } } } } }", access.BadUserInput, "both")
	byEdge := apitest.Vars{"hasCustomerWith": apitest.Vars{"id": "x"}}
	tom.Fails(`query($w: InvoiceWhereInput) { invoices(where: $w) { totalCount } }`, access.LimitExceeded, "size of a statement",
		apitest.Vars{"w": apitest.Vars{"or": slices.Repeat([]apitest.Vars{byEdge}, 1500)}})
}
