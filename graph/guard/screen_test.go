package guard_test

import (
	"context"
	"reflect"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/guard/internal/fixture"
)

func TestTypeRuleHoldsHoweverReached(t *testing.T) {
	for _, test := range []struct{ name, selection, tenant, siteWide string }{
		{"edge", `first{id} last{id}`, `first:{id:1},last:null`, `first:{id:1},last:{id:2}`},
		{"pointers", `pointers{id}`, `pointers:[{id:1},{id:3}]`, `pointers:[{id:1},{id:2},{id:3}]`},
		{"values", `values{id}`, `values:[{id:1},{id:3}]`, `values:[{id:1},{id:2},{id:3}]`},
		{"pointer to slice", `indirect{id}`, `indirect:[{id:1},{id:3}]`, `indirect:[{id:1},{id:2},{id:3}]`},
		{"nested list", `grid{id}`, `grid:[[{id:1}],[],[{id:3}]]`, `grid:[[{id:2},{id:1}],[{id:2}],[{id:3}]]`},
		{
			"union", `results{... on Invoice{id} ... on Notice{id}}`,
			`results:[{id:1},{id:n},{id:3}]`, `results:[{id:2},{id:1},{id:2},{id:n},{id:3}]`,
		},
		{
			"union as Node", `results{... on Node{id}}`,
			`results:[{id:1},{id:n},{id:3}]`, `results:[{id:2},{id:1},{id:2},{id:n},{id:3}]`,
		},
		{"interface", `nodes{id}`, `nodes:[{id:1}]`, `nodes:[{id:1},{id:2}]`},
		{
			"connection edges", `connection{edges{cursor}}`,
			`connection:{edges:[{cursor:c1},{cursor:c3}]}`, `connection:{edges:[{cursor:c1},{cursor:c2},{cursor:c3}]}`,
		},
		{
			"connection nodes", `connection{nodes{id}}`,
			`connection:{nodes:[{id:1},{id:3}]}`, `connection:{nodes:[{id:1},{id:2},{id:3}]}`,
		},
		{"alias", `first:last{id}`, `first:null`, `first:{id:2}`},
		{
			"typename only", `last{__typename} nodes{__typename}`, `last:null,nodes:[{__typename:Invoice}]`,
			`last:{__typename:Invoice},nodes:[{__typename:Invoice},{__typename:Invoice}]`,
		},
		{"nothing selected", `nodes{... on Notice{id}}`, `nodes:[{}]`, `nodes:[{},{}]`},
	} {
		t.Run(test.name, func(t *testing.T) {
			a := newApp(t, readAcme)
			a.expect("{shelf{"+test.selection+"}}", "{shelf:{"+test.tenant+"}}")
			if !reflect.DeepEqual(a.shelf, newShelf()) {
				t.Error("the guard changed the resolver's own value")
			}
			newApp(t, readSite).expect("{shelf{"+test.selection+"}}", "{shelf:{"+test.siteWide+"}}")
		})
	}
}

func TestHiddenNodeLooksMissing(t *testing.T) {
	a := newApp(t, readAcme)
	const query = `query($id:ID!){node(id:$id){...F}} fragment F on Node{id}`
	a.expectWith(query, `{"id":"1"}`, `{node:{id:1}}`)
	a.expectWith(query, `{"id":"2"}`, `{node:null}`)
	a.expectWith(query, `{"id":"99"}`, `{node:null}`)
}

func TestHiddenObjectInNonNullFieldIsAnError(t *testing.T) {
	newApp(t, readAcme).expect(`{shelf{required{id}}}`, `{shelf:null} ! shelf.required FORBIDDEN invoice.read`)
}

func TestNullsPassThrough(t *testing.T) {
	a := newApp(t, readAcme)
	a.shelf = &fixture.Shelf{Pointers: []*fixture.Invoice{nil, invoice("2"), invoice("1")}}
	a.expect(`{shelf{first{id} pointers{id} indirect{id} grid{id} values{id} connection{nodes{id}}}}`,
		`{shelf:{first:null,pointers:[null,{id:1}],indirect:null,grid:null,values:[],connection:null}}`)
}

func TestMutationPayloadIsScreened(t *testing.T) {
	a := newApp(t, readAcme, "invoice.pay site")
	a.expect(`mutation{a:pay(id:1){id} b:pay(id:2){id}}`, `{a:{id:1},b:null}`)
	a.expectRan("pay 1", "pay 2")
}

func TestTypeRuleWithFixedTarget(t *testing.T) {
	a := newApp(t, "metrics.read organization:acme")
	a.expect(`{metrics{load}}`, `{metrics:null} ! metrics FORBIDDEN metrics.read`)
	a.expectRan()
	a.expect(`{shelf{metrics{load}}}`, `{shelf:{metrics:null}} ! shelf.metrics FORBIDDEN metrics.read`)
	newApp(t, "metrics.read site").expect(`{metrics{load} shelf{metrics{load}}}`, `{metrics:{load:7},shelf:{metrics:{load:7}}}`)
}

func TestInterfaceRulesHoldForImplementers(t *testing.T) {
	t.Run("type", func(t *testing.T) {
		const query = `{memos{id} node(id:"memo"){id}}`
		newApp(t, readAcme, asStaff).expect(query, `{memos:[{id:m1}],node:{id:memo}}`)
		newApp(t, readAcme, asClient).expect(query, `{memos:[],node:null}`)
		newApp(t, asStaff).expect(query, `{memos:[],node:null}`)
	})
	t.Run("field", func(t *testing.T) {
		a := newApp(t, readAcme, "invoice.audit invoice:1")
		for _, selection := range []string{`x:margin`, `... on Invoice{x:margin}`, `... on Node{... on Priced{x:margin}}`} {
			a.expect(`{shelf{priced{`+selection+`}}}`,
				`{shelf:{priced:[{x:5},{x:null}]}} ! shelf.priced[1].x FORBIDDEN invoice.audit`)
		}
	})
	t.Run("argument", func(t *testing.T) {
		a := newApp(t, readAcme, "invoice.audit invoice:1")
		a.expect(`{shelf{values{price}}}`, `{shelf:{values:[{price:100 EUR},{price:100 EUR}]}}`)
		for _, list := range []string{"values", "priced"} {
			a.expect(`{shelf{l:`+list+`{price(currency:"USD")}}}`,
				`{shelf:{l:[{price:100 USD},{price:null}]}} ! shelf.l[1].price FORBIDDEN invoice.audit`)
		}
	})
}

func TestGoTypeNames(t *testing.T) {
	a := newApp(t)
	a.expect(`{node(id:"notice"){__typename id}}`, `{node:{__typename:Notice,id:notice}}`)

	a.expect(`{node(id:"secret"){id}}`, `{node:null} ! node.id INTERNAL_SERVER_ERROR`)
	a.expectLogged("a Secret was judged as a Notice")
	a.shelf.Results = []fixture.Result{fixture.Notice{ID: "hunter2"}}
	a.expect(`{shelf{results{... on Secret{id}}}}`, `{shelf:null} ! shelf.results[0].id INTERNAL_SERVER_ERROR`)

	a.expect(`{node(id:"draft"){id}}`, `{node:null} ! node INTERNAL_SERVER_ERROR`)
	a.expectLogged("cannot tell the GraphQL type of a *fixture.Sketch")
}

func TestRowFilter(t *testing.T) {
	acme := access.Filter{Objects: []access.Ref{"organization:acme"}}
	for _, test := range []struct {
		name, query string
		grants      []string
		want        access.Filter
		fails       bool
	}{
		{name: "connection", query: `{invoices{__typename}}`, grants: []string{readAcme, "invoice.pay site"}, want: acme},
		{name: "site", query: `{invoices{__typename}}`, grants: []string{readSite}, want: access.Filter{All: true}},
		{
			name: "class", query: `{invoices{__typename}}`, grants: []string{"invoice.read customer:*"},
			want: access.Filter{Types: []string{"customer"}},
		},
		{name: "list", query: `{memos{id}}`, grants: []string{readAcme, asStaff}, want: acme},
		{name: "another rule hides every row", query: `{memos{id}}`, grants: []string{readSite, asClient}},
		{name: "no rule for rows", query: `{shelf{__typename}}`, grants: []string{readSite}, fails: true},
		{name: "rows of many types", query: `{node(id:1){id}}`, grants: []string{readSite}, fails: true},
	} {
		t.Run(test.name, func(t *testing.T) {
			a := newApp(t, test.grants...)
			a.during = func(ctx context.Context) error {
				if got, err := guard.RowFilter(ctx); (err != nil) != test.fails || !reflect.DeepEqual(got, test.want) {
					t.Errorf("got %+v, %v; want %+v", got, err, test.want)
				}
				return nil
			}
			if a.askIn(a.context(), test.query, ""); len(a.ran) != 1 {
				t.Errorf("the resolvers that ran are %q, want one", a.ran)
			}
		})
	}
	if got, err := guard.RowFilter(t.Context()); err == nil {
		t.Errorf("outside a resolver, got %+v and no error", got)
	}
}
