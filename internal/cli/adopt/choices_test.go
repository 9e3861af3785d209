package adopt_test

import (
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/cli/adopt"
)

func TestAHeadersTenantIsTheTargetOfFieldsThatNameNone(t *testing.T) {
	a := families(`type Sum { total: Int } extend type Query { paymentTotals: Sum }
		type Mutation { createPayment: Payment updatePayment(id: ID): Payment createFamily: Family createGroup: Group reindex: Int }`)
	a.choices.TenantHeader = "X-Family"
	g := guess(t, a)
	g.has("request: {tenant: organization} # From the header X-Family.")
	g.asks("createPayment", `@can(op: "create", obj: "payment", target: "request.tenant")`)
	g.asks("paymentTotals", `@can(op: "read_totals", obj: "payment", target: "request.tenant")`)
	g.asks("updatePayment", `@can(op: "update", obj: "payment", target: "payment:$id")`)
	// What lies in no tenant is not for one that the client has chosen.
	g.asks("createFamily", `@can(op: "create", obj: "organization") #`)
	g.asks("createGroup", `@can(op: "create", obj: "group") #`)
	g.asks("reindex", `@can(op: "reindex", obj: "app") #`)
	g.lacks("--tenant-header")

	a.choices.Tenant = adopt.NoTenant
	if _, err := adopt.Guess(a.load()); err == nil || !strings.Contains(err.Error(), "--tenant-header needs a tenant") {
		t.Error(err)
	}
}

func TestAnybodyOpensOnlyWhatThePolicyThenDecides(t *testing.T) {
	a := library(`directive @auth on FIELD_DEFINITION | OBJECT type Sum { total: Int } type Own @auth { total: Int }
		extend type Query { books: [Book] racks: [Rack] @auth me: User stats: Sum }
		type Mutation { createBook: Book } type Subscription { arrived: Book }`)
	a.choices.Anybody = true
	g := guess(t, a)
	g.has("anybody: visitor", "entguard.Public()")
	g.gives("visitor", "")
	g.asks("Query.books", "@public")
	g.asks("type Sum", "@public")
	for _, closed := range []string{"type Own", "Query.racks", "Query.me", "Subscription.arrived"} {
		g.asks(closed, "@signedIn")
	}
	g.asks("Query.stats", `@can(op: "stats", obj: "app")`)
	g.asks("createBook", `@can(op: "create", obj: "book")`)
}

func TestADirectiveIsDroppedOnlyWhereCanisHasTakenOver(t *testing.T) {
	const declared = `directive @scope(name: String) on FIELD_DEFINITION directive @auth on FIELD_DEFINITION directive @other on FIELD_DEFINITION
		directive @signedIn on FIELD_DEFINITION | OBJECT directive @public on FIELD_DEFINITION
		directive @can(op: String, obj: String) on FIELD_DEFINITION`
	a := library(declared + `
		extend type Query {
			books: [Book] @scope(name: "books") @signedIn
			count: Int @scope(name: "count") @signedIn
			own: Int @auth @signedIn
			open: Int @auth @public
			fresh: Int @auth
			stats: Sum @scope(name: "stats") @other @can(op: "read", obj: "book")
		}
		type Sum @signedIn { total: Int @scope(name: "total") }`)
	a.choices.Drop = []string{"scope", "auth"}
	plan := must(adopt.Guess(a.load()))
	g := guessed{T: t, text: plan.DirectivesText() + strings.Join(plan.Notes(), "\n")}
	g.asks("Query.books", "remove @scope")
	g.asks("Query.own", "remove @auth")
	g.asks("Query.stats", "remove @scope")
	if removed := strings.Count(g.text, "remove @"); removed != 3 {
		t.Errorf("it removes %d:\n%s", removed, g.text)
	}
	g.has("@auth on Query.open, Query.fresh\n", "@other on Query.stats", `@scope(name: "count") on Query.count`, `@scope(name: "total") on Sum.total`)
	g.lacks(`name: "books"`, `name: "stats"`)

	for name, words := range map[string]string{"scpe": `did you mean "scope"`, "can": `unknown directive "can"`, "deprecated": "a check of the app's own"} {
		a.choices.Drop = []string{name}
		if _, err := adopt.Guess(a.load()); err == nil || !strings.Contains(err.Error(), words) {
			t.Error(name, err)
		}
	}
}
