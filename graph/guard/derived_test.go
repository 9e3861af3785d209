package guard_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/graph/guard"
)

// In a schema as entgql writes one, each input that a rule must reach has a comment that lists what it needs.
const derivedSchema = `
directive @goField(name: String) on FIELD_DEFINITION
type Customer @can(op: "read", obj: "customer") {
	name: String
	rating: Int @can(op: "audit", obj: "invoice")
	invoices: [Invoice!] @can(op: "read", obj: "invoice")
}
type Invoice @can(op: "read", obj: "invoice") {
	id: ID!
	total: Int
	cost: Int @can(op: "audit", obj: "invoice")
	tags: [String!] @is(profile: "client")
	price: Int @goField(name: "ListPrice") @can(op: "pay", obj: "invoice")
	customerID: ID
	customer: Customer @can(op: "read", obj: "customer")
	reviewerID: ID @can(op: "pay", obj: "invoice")
	reviewer: Person
	salesPeople: [Person!] @can(op: "audit", obj: "invoice")
	lineItems: [LineItem!] @can(op: "read", obj: "line_item")
	note: Note
}
type LineItem @can(op: "read", obj: "line_item") { amount: Int }
type Person @signedIn { name: String }
type Note @is(profile: "staff") { text: String }
type Ledger @can(op: "read", obj: "invoice") @can(op: "pay", obj: "invoice") { cost: Int @can(op: "audit", obj: "invoice") }

input InvoiceWhereInput {
	not: InvoiceWhereInput
	or: [InvoiceWhereInput!]
	id: ID
	totalGT: Int
	cost: Int # audit
	costNEQ: Int # audit
	costIn: [Int!] # audit
	costNotIn: [Int!] # audit
	costGT: Int # audit
	costLTE: Int # audit
	costIsNil: Boolean # audit
	costNotNil: Boolean # audit
	listPriceLT: Int # pay
	customerID: ID # customer
	customerIDHasPrefix: ID # customer
	hasCustomer: Boolean # customer
	hasCustomerWith: [CustomerWhereInput!] # customer
	hasReviewer: Boolean # pay signedIn
	hasLineItems: Boolean
	hasNote: Boolean # staff
	renamed: Int # audit client pay customer signedIn staff
}
input CustomerWhereInput {
	nameContainsFold: String
	ratingGTE: Int # audit
	hasInvoicesWith: [InvoiceWhereInput!]
	hasMemos: Boolean # audit staff
	hasMemosWith: [NoteWhereInput!] # audit staff
}
input NoteWhereInput { text: String }
input LedgerWhereInput {
	cost: Int # audit
}
enum InvoiceOrderField {
	TOTAL
	COST # audit
	LIST_PRICE # pay
	LINE_ITEMS_COUNT
	SALES_PEOPLE_COUNT # audit signedIn
	CUSTOMER_NAME # customer
	CUSTOMER_RATING # customer audit
	NOTE_TEXT # staff
	MARGIN # audit client pay customer signedIn staff
	LINE_ITEMS_MARGIN # audit client pay customer signedIn staff
}
input InvoiceOrder { field: InvoiceOrderField! = COST }
input CreateInvoiceInput {
	total: Int
	cost: Int = 1 # audit
	listPrice: Int # pay
	customerID: ID # customer
	lineItemIDs: [ID!] # line_item
	salesPersonIDs: [ID!] # audit
}
input UpdateInvoiceInput {
	total: Int
	cost: Int # audit
	clearCost: Boolean # audit
	appendTags: [String!] # client
	clearCustomer: Boolean # customer
	clearReviewer: Boolean # pay
	addLineItemIDs: [ID!] # line_item
	removeLineItemIDs: [ID!] # line_item
	clearLineItems: Boolean # line_item
	removeSalesPersonIDs: [ID!] # audit
}
type Query {
	invoices(where: InvoiceWhereInput, orderBy: [InvoiceOrder!]): Int @signedIn
	byCost(orderBy: InvoiceOrder = {field: COST}): Int @signedIn
	customers(where: CustomerWhereInput): Int @signedIn
	ledgers(where: LedgerWhereInput): Int @signedIn
}
type Mutation {
	create(input: CreateInvoiceInput!): Int @signedIn
	update(id: ID!, input: UpdateInvoiceInput!): Int @can(op: "read", obj: "invoice", target: "invoice:$id")
}`

func TestFieldRuleReachesDerivedInputs(t *testing.T) {
	g, err := compile(t, derivedSchema)
	if err != nil {
		t.Fatal(err)
	}
	written := map[string]string{
		"audit": `@can(op: "audit", obj: "invoice")`, "pay": `@can(op: "pay", obj: "invoice")`,
		"customer": `@can(op: "read", obj: "customer")`, "line_item": `@can(op: "read", obj: "line_item")`,
		"client": `@is(profile: ["client"])`, "staff": `@is(profile: ["staff"])`, "signedIn": `@signedIn`,
	}
	table, input := g.Rules(), ""
	for line := range strings.Lines(derivedSchema) {
		declaration, comment, _ := strings.Cut(line, "#")
		words := strings.Fields(declaration)
		if !strings.HasPrefix(line, "\t") {
			if input = ""; len(words) > 1 && (words[0] == "input" || words[0] == "enum") {
				input = words[1]
			}
		} else if input != "" {
			var want []string
			for name := range strings.FieldsSeq(comment) {
				want = append(want, written[name])
			}
			if coordinate := input + "." + strings.TrimSuffix(words[0], ":"); fmt.Sprint(table[coordinate]) != fmt.Sprint(want) {
				t.Errorf("%s has the rules %v, want %v", coordinate, table[coordinate], want)
			}
		}
	}
}

// With two edges to the same type, a readable row does not say which of them leads to it.
func TestOnlyTheTreeIsLeftToTheRowFilter(t *testing.T) {
	for edges, want := range map[string]int{
		`items: [LineItem!] %s`:                       0,
		`items: LineItem %s`:                          1,
		`items: [LineItem!] %s disputed: [LineItem!]`: 1,
	} {
		g, err := compile(t, `type LineItem @can(op: "read", obj: "line_item") { amount: Int }
			input InvoiceWhereInput { hasItems: Boolean }
			type Invoice @can(op: "read", obj: "invoice") {`+fmt.Sprintf(edges, `@can(op: "read", obj: "line_item")`)+`}`)
		if err != nil {
			t.Fatal(err)
		}
		if got := g.Rules()["InvoiceWhereInput.hasItems"]; len(got) != want {
			t.Errorf("with %s, hasItems has the rules %v", edges, got)
		}
	}
}

// serveRootField serves derivedSchema with no generated code. The one root field answers "ran", or its denial.
func serveRootField(t *testing.T, grants ...string) *app {
	t.Helper()
	a, schema := newApp(t, grants...), gqlparser.MustLoadSchema(&ast.Source{Input: directives + derivedSchema})
	g, err := guard.New(schema, a.policy)
	if err != nil {
		t.Fatal(err)
	}
	a.server = handler.New(&graphql.ExecutableSchemaMock{
		SchemaFunc: func() *ast.Schema { return schema },
		ExecFunc: func(context.Context) graphql.ResponseHandler {
			return func(ctx context.Context) *graphql.Response {
				oc := graphql.GetOperationContext(ctx)
				field := graphql.CollectFields(oc, oc.Operation.SelectionSet, nil)[0]
				ctx = graphql.WithFieldContext(ctx, &graphql.FieldContext{Object: field.ObjectDefinition.Name, Field: field})
				result, err := oc.ResolverMiddleware(ctx, func(context.Context) (any, error) { return "ran", nil })
				if err != nil {
					graphql.AddError(ctx, err)
					return &graphql.Response{}
				}
				return &graphql.Response{Data: fmt.Appendf(nil, "%q", result)}
			}
		},
	})
	a.server.AddTransport(transport.POST{})
	a.server.Use(g)
	return a
}

func TestDerivedRulesAreEnforced(t *testing.T) {
	const auditAcme, readRival = "invoice.audit organization:acme", "invoice.read organization:rival"
	holders := map[string][]string{
		"reader":    {readAcme},
		"auditor":   {readAcme, auditAcme},
		"part":      {readAcme, auditAcme, readRival},
		"above":     {"invoice.read invoice:1", auditAcme},
		"below":     {readAcme, "invoice.audit invoice:1"},
		"class":     {"invoice.read invoice:*", auditAcme},
		"classes":   {"invoice.read invoice:*", "invoice.audit invoice:*"},
		"wide":      {readSite, auditAcme},
		"site":      {readSite, "invoice.audit site"},
		"payer":     {readAcme, auditAcme, "invoice.pay organization:rival"},
		"customers": {readAcme, auditAcme, "customer.read organization:rival"},
	}
	const (
		all       = "reader auditor part above below class classes wide site payer customers"
		searchers = "auditor above classes site payer customers"
		writers   = "auditor part above below class classes wide site payer customers"
	)
	for _, test := range []struct{ query, variables, passes string }{
		{query: `{invoices(where: {totalGT: 1}, orderBy: {field: TOTAL})}`, passes: all},
		{query: `{invoices(where: {costGT: 1})}`, passes: searchers},
		{query: `{invoices(where: {not: {or: [{id: 1}, {costIsNil: false}]}})}`, passes: searchers},
		{query: `query($w: InvoiceWhereInput) {invoices(where: $w)}`, variables: `{"w": {"or": {"costIn": []}}}`, passes: searchers},
		{query: `{customers(where: {hasInvoicesWith: {cost: 1}})}`, passes: searchers},
		{query: `{customers(where: {ratingGTE: 1})}`, passes: strings.TrimSuffix(all, " customers")},
		{query: `{ledgers(where: {cost: 1})}`, passes: "auditor above classes site customers"},

		{query: `{invoices(orderBy: [{field: TOTAL}, {field: COST}])}`, passes: searchers},
		{query: `query($f: InvoiceOrderField!) {invoices(orderBy: {field: $f})}`, variables: `{"f": "cost"}`, passes: searchers},
		{query: `query($f: InvoiceOrderField = COST) {invoices(orderBy: {field: $f})}`, passes: searchers},
		{query: `{invoices(orderBy: {})}`, passes: searchers},
		{query: `{byCost}`, passes: searchers},
		{query: `query($o: InvoiceOrder) {byCost(orderBy: $o)}`, passes: searchers},
		{query: `{byCost(orderBy: {field: TOTAL})}`, passes: all},

		{query: `mutation {create(input: {total: 1})}`, passes: all},
		{query: `mutation {create(input: {cost: 1})}`, passes: "site"},
		{query: `mutation {update(id: 1, input: {total: 1})}`, passes: all},
		{query: `mutation {update(id: 1, input: {cost: null})}`, passes: writers},
		{query: `mutation {update(id: 1, input: {clearCost: true})}`, passes: writers},
	} {
		for name, grants := range holders {
			a := serveRootField(t, grants...)
			got := summary(a.askIn(a.context(), test.query, test.variables))
			if passes := strings.Contains(" "+test.passes+" ", " "+name+" "); passes && got != "ran" ||
				!passes && !strings.HasSuffix(got, "FORBIDDEN invoice.audit") {
				t.Errorf("%s %s with %q: %s", test.query, test.variables, grants, got)
			}
		}
	}
	serveRootField(t, readAcme, asClient).expect(`{invoices(where: {hasNote: true})}`, "null ! invoices FORBIDDEN staff")
	serveRootField(t, readAcme, asStaff).expect(`{invoices(where: {hasNote: true})}`, "ran")
}
