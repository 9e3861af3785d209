package guard_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

func TestRules(t *testing.T) {
	g, err := compile(t, `
		interface Costly { cost: Int @can(op: "audit", obj: "invoice") }
		type Invoice implements Costly @can(op: "read", obj: "invoice") { id: ID! cost: Int }
		type InvoiceEdge { node: Invoice cursor: String! }
		input Payment { amount: Int discount: Int @is(profile: ["staff", "client"]) }
		type Query {
			invoices(drafts: Boolean @can(op: "audit", obj: "invoice", target: "site"), first: Int): [InvoiceEdge] @can(op: "read", obj: "invoice")
			version: String @public
		}
		type Mutation { pay(id: ID!, payment: Payment): Int @can(op: "pay", obj: "invoice", target: "invoice:$id") }`)
	if err != nil {
		t.Fatal(err)
	}
	const read = `@can(op: "read", obj: "invoice")`
	want := map[string][]string{
		"Invoice.id":              {read},
		"Invoice.cost":            {read, `@can(op: "audit", obj: "invoice")`},
		"InvoiceEdge.node":        {},
		"InvoiceEdge.cursor":      {},
		"Payment.discount":        {`@is(profile: ["staff", "client"])`},
		"Query.invoices":          {`@can(op: "read", obj: "invoice", target: "anywhere")`},
		"Query.invoices(drafts:)": {`@can(op: "audit", obj: "invoice", target: "site")`},
		"Query.version":           {"@public"},
		"Mutation.pay":            {`@can(op: "pay", obj: "invoice", target: "invoice:$id")`},
	}
	if got := g.Rules(); !maps.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

// Each line that must get a warning names the rule in a comment.
func TestWarnings(t *testing.T) {
	const schema = `
		type Invoice @can(op: "read", obj: "invoice") { id: ID! margin: Int @is(profile: "staff") }
		type Metrics @signedIn { total: Int }
		type Secret @is(profile: "staff") { text: String }
		type Page @public {
			next: Page
			visits: Int @is(profile: "staff") # @is
		}
		type Post @public {
			draft: String @is(profile: "staff") # @is
		}
		type Hub @public { post: Open }
		union Open = Post
		union Mixed = Invoice | Metrics
		type Query {
			invoices: [Invoice] @can(op: "read", obj: "invoice")
			routed: [Invoice] @is(profile: "client")
			page: Page @public
			hub: Hub @public
			own: Metrics @signedIn
			onSite: Metrics @is(profile: "staff") @can(op: "read", obj: "metrics")
			metrics: Metrics @is(profile: "staff") # @is
			count: Int @can(op: "read", obj: "metrics", target: "anywhere") # @can
			secrets: [Secret!]! @signedIn # @is
			mixed: [Mixed] @is(profile: "staff") # @is
		}
		type Mutation {
			pay(id: ID!): Invoice @is(profile: "client") @can(op: "pay", obj: "invoice", target: "invoice:$id")
			send(id: ID! @can(op: "pay", obj: "invoice", target: "invoice:$id")): Invoice @is(profile: "client")
			maybe(id: ID @can(op: "pay", obj: "invoice", target: "invoice:$id")): Invoice @is(profile: "client") # @is
			void(id: ID!): Invoice @is(profile: "staff") # @is
		}`
	g, err := compile(t, schema)
	if err != nil {
		t.Fatal(err)
	}
	var want []string
	for n, line := range strings.Split(schema, "\n") {
		if _, rule, marked := strings.Cut(line, "# "); marked {
			want = append(want, fmt.Sprintf("0.graphql:%d: only %s(", n+1, rule))
		}
	}
	if got := g.Warnings(); !slices.EqualFunc(got, want, strings.HasPrefix) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
