package entguard_test

import (
	"strings"
	"testing"

	"entgo.io/contrib/entgql"
	"entgo.io/ent"
	"entgo.io/ent/entc/gen"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/ent/entguard"
)

type Chore struct{ annotated }

func (Chore) Fields() []ent.Field {
	rule := entgql.Directives(entguard.Can("assign", "chore"))
	return []ent.Field{
		field.Int("cost").Annotations(rule), field.String("free").Sensitive(), field.String("pin_code").Sensitive().Annotations(rule),
		field.Int("rank").Annotations(rule, entgql.Skip(entgql.SkipType), entgql.OrderField("PLACE")),
	}
}

func (Chore) Edges() []ent.Edge {
	rule := entgql.Directives(entguard.Can("assign", "chore"))
	return []ent.Edge{edge.To("card", Card.Type).Unique().Annotations(rule), edge.To("spare_cards", Card.Type).Annotations(rule)}
}

func TestARuleThatWouldNotReachItsInputFailsGeneration(t *testing.T) {
	graph, _ := generate(t, Chore{with(entguard.Object("chore"))}, Card{with(entguard.Unguarded())})
	for inputs, want := range map[string]string{
		`input UpdateChoreInput { cost: Int, free: String }`:          "",
		`input UpdateChoreInput { cardID: ID } type Card { id: ID! }`: "",
		`input UpdateChoreInput { cardID: ID }`:                       "UpdateChoreInput.cardID",
		`input UpdateChoreInput { addSpareCardIDs: [ID!] }`:           "Chore.spare_cards has a rule",
		`input CreateChoreInput { spareCardIDs: [ID!] }`:              "Chore.spare_cards has a rule",
		`input CreateChoreInput { pinCode: String }`:                  "Chore.pin_code has a rule",
		`input ChoreWhereInput { rank: Int }`:                         "ChoreWhereInput.rank",
		`enum ChoreOrderField { PLACE }`:                              "ChoreOrderField.PLACE",
	} {
		err := entguard.SchemaHook(graph, gqlparser.MustLoadSchema(&ast.Source{Input: "type Chore { cost: Int } " + inputs}))
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", inputs, err, want)
		}
	}
}

func TestNodeIsPublicOnlyOnRequest(t *testing.T) {
	graph, _ := generate(t, Card{with(entguard.Object("card"))})
	for want, extension := range map[string]entguard.Extension{"signedIn": {}, "public": {PublicNodes: true}} {
		settings := extension.Annotations()[0]
		graph.Annotations = gen.Annotations{settings.Name(): settings}
		schema := gqlparser.MustLoadSchema(&ast.Source{Input: "type Card { id: ID } type Query { node: Card nodes: [Card]! }"})
		must(t, entguard.SchemaHook(graph, schema))
		for _, name := range []string{"node", "nodes"} {
			if rules := schema.Query.Fields.ForName(name).Directives; len(rules) != 1 || rules[0].Name != want {
				t.Errorf("%s has %v, want @%s", name, rules, want)
			}
		}
		if schema.Types["Card"].Directives.ForName("can") == nil {
			t.Error("the type has lost its rule")
		}
	}
}
