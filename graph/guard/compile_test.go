package guard_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/guard/internal/fixture"
	"github.com/canis-graphql/canis/internal/source"
)

// The definitions are looser than Canis's own, as a team's copy of them may be.
const (
	everywhere = ` repeatable on SCHEMA | SCALAR | OBJECT | FIELD_DEFINITION | ARGUMENT_DEFINITION | INTERFACE | UNION
		| ENUM | ENUM_VALUE | INPUT_OBJECT | INPUT_FIELD_DEFINITION `
	directives = `directive @can(op: String, obj: String, target: String, on: String)` + everywhere +
		`directive @is(profile: [String!])` + everywhere + `directive @signedIn` + everywhere + `directive @public` + everywhere
)

func compile(t *testing.T, files ...string) (*guard.Guard, error) {
	t.Helper()
	sources := []*ast.Source{{Name: "directives.graphql", Input: directives}}
	for i, text := range files {
		sources = append(sources, &ast.Source{Name: fmt.Sprintf("%d.graphql", i), Input: text})
	}
	schema, err := gqlparser.LoadSchema(sources...)
	if err != nil {
		t.Fatal(err)
	}
	return guard.New(schema, parsePolicy(t))
}

// expectFaults wants one fault for each line that ends with a comment, holding the comment's text, and no other.
func expectFaults(t *testing.T, files ...string) {
	t.Helper()
	g, err := compile(t, files...)
	faults, _ := errors.AsType[source.Faults](err)
	if (g == nil) != (len(faults) > 0) {
		t.Errorf("got the guard %v with the error %v", g, err)
	}
	got := map[string]string{}
	for _, fault := range faults {
		got[fault.String()] += fault.Message + "; "
	}
	for i, text := range files {
		for n, line := range strings.Split(text, "\n") {
			at := fmt.Sprintf("%d.graphql:%d", i, n+1)
			if _, want, marked := strings.Cut(line, "# "); marked {
				if !strings.Contains(got[at], want) || !strings.Contains(err.Error(), at+": ") {
					t.Errorf("%s: got %q, want %q", at, got[at], want)
				}
				delete(got, at)
			}
		}
	}
	for at, message := range got {
		t.Errorf("%s: unexpected %s", at, message)
	}
}

var refusals = map[string]string{
	"no directive": `
		extend type Query {
			bare: Int # the root field Query.bare has no directive
			onlyArgument(a: Int @signedIn): Int # the root field Query.onlyArgument has no directive
			onlyResult: Guarded # the root field Query.onlyResult has no directive
		}
		extend type Mutation { bare: Int } # the root field Mutation.bare has no directive
		type Subscription { bare: Int } # the root field Subscription.bare has no directive
		type Guarded @signedIn { id: ID }
		type Bare { id: ID @signedIn } # the type Bare has no directive
		type FakeEdge { node: Guarded } # the type FakeEdge has no directive
		type FakeConnection { nodes: [Guarded] } # the type FakeConnection has no directive`,
	"public interface": `
		interface Open @public { open: Int @public }
		type Opened implements Open { open: Int } # the type Opened has no directive
		extend type Query implements Open { open: Int } # the root field Query.open has no directive`,
	"unknown names": `
		input Where { id: ID, ok: Boolean }
		input Loose { x: Int @can(op: "read", obj: "invoice", target: "$id") } # the target "$id" on Query.loose
		interface Lonely @is(profile: "staf") { # "staf"
			a: Int @can(op: "reed", obj: "invoice") # invoice.reed
			b(x: Int @can(op: "raed", obj: "invoice")): Int # invoice.raed
		}
		extend type Query {
			a: Int @can(op: "reed", obj: "invoice") # invoice.reed
			b: Int @can(op: "read", obj: "invoyce") # invoyce
			c: Int @is(profile: ["staff", "boss"]) # "boss"
			d: Int @is(profile: []) # at least one profile
			e(id: ID): Int @can(op: "read", obj: "invoice", target: "$di") # "di"
			f(w: Where): Int @can(op: "read", obj: "invoice", target: "$w.di") # "di"
			g(w: Where): Int @can(op: "read", obj: "invoice", target: "$w.id.more") # "more"
			h(w: Where): Int @can(op: "read", obj: "invoice", target: "$w") # holds no id
			i(w: Where): Int @can(op: "read", obj: "invoice", target: "$w.ok") # holds no id
			j(id: ID): Int @can(op: "read", obj: "invoice", target: "invoyce:$id") # "invoyce"
			k: Int @can(op: "read", obj: "invoice", target: "$") # names no argument
			l: Int @can(op: "read", obj: "invoice", target: "") # is not a target
			m: Int @can(op: "read", obj: "invoice", target: null) # target must be a string
			n: Int @can(op: read, obj: "invoice") # op must be a string
			o: Int @can(op: "read", obj: "invoice", on: "site") # "on"
			p: Int @can(op: "read", obj: "invoice", target: "request.tenant") # "tenant"
			q(id: ID): Int @can(op: "read", obj: "invoice", target: "viewer | $id") # last
			r(id: ID): Int @can(op: "read", obj: "invoice", target: "$id | viewer")
			loose(input: Loose): Int @signedIn
		}`,
	"non-null": `
		interface Counted { n: Int @signedIn }
		type Strict implements Counted @public {
			n: Int! # Strict.n has a rule of its own, so it must be nullable
			list: [Int]! @is(profile: "staff") # Strict.list has a rule of its own
			fine: Int! @public
		}`,
	"no object": `
		type Totals @signedIn {
			sum: Int @can(op: "read", obj: "invoice") # Totals.sum has no object
			by(x: Int @can(op: "pay", obj: "invoice")): Int # Totals.by has no object
		}
		type Argued @can(op: "read", obj: "invoice", target: "$id") { id: ID } # which has no arguments
		type TotalsEdge @can(op: "read", obj: "invoice") { cursor: String, node: Totals } # is no object`,
	"anywhere alone": `
		extend type Mutation {
			a: Int @can(op: "pay", obj: "invoice", target: "anywhere") # "anywhere" alone
			b: Int @is(profile: "staff") @can(op: "pay", obj: "invoice", target: "anywhere") # "anywhere" alone
			c: Int @can(op: "read", obj: "invoice", target: "anywhere") @can(op: "pay", obj: "invoice")
		}`,
	"would not run": `
		extend schema @signedIn # would not run on the schema
		extend type Mutation @signedIn # would not run on the root type Mutation
		scalar Money @signedIn # would not run on the type Money
		union Any @signedIn = Payload # would not run on the type Any
		input Whole @signedIn { a: Int } # would not run on the type Whole
		enum Colour @signedIn { # would not run on the type Colour
			RED @signedIn # the enum value Colour.RED
		}
		input Part { a: Int @signedIn }
		directive @a(x: Int @signedIn) on FIELD # an argument of the directive @a
		directive @b(x: Part) on FIELD # the rules in Part would not run
		type Payload @public {
			query: Query @signedIn # would not run on Payload.query
			open: Query
		}`,
}

const roots = `type Query { ok: Int @public } type Mutation { ok: Int @public }`

func TestRefusals(t *testing.T) {
	all := []string{roots}
	for name, schema := range refusals {
		t.Run(name, func(t *testing.T) { expectFaults(t, roots, schema) })
		all = append(all, schema)
	}
	t.Run("all at once", func(t *testing.T) { expectFaults(t, all...) })
}

func TestConnectionsFollowTheirNode(t *testing.T) {
	expectFaults(t, `
		type Query { page: RowConnection! @signedIn }
		interface Owned @can(op: "read", obj: "invoice") { id: ID! }
		type Row implements Owned { id: ID! }
		type RowConnection { edges: [RowEdge], pageInfo: PageInfo!, totalCount: Int! }
		type RowEdge { cursor: String!, node: Row! }
		type PageInfo { hasNextPage: Boolean! }`)
}

func TestGuardRefusesAnotherSchema(t *testing.T) {
	g, err := compile(t, roots)
	if err != nil {
		t.Fatal(err)
	}
	if g.Validate(fixture.NewExecutableSchema(fixture.Config{})) == nil {
		t.Error("a guard accepted a schema that it was not compiled for")
	}
}
