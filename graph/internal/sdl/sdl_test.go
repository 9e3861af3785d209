package sdl_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"

	"github.com/canis-graphql/canis/graph/internal/sdl"
)

const zoo = `
directive @sorted(by: Order = {key: AGE}) on FIELD
scalar Time
interface Node { id: ID! }
interface Animal implements Node { id: ID!, mate(alive: Boolean): Node, home: Place }
interface Flier implements Node { id: ID!, wings: Int }
interface Parent implements Animal & Node { id: ID!, mate(alive: Boolean): Flier, home: Nest }
type Dog implements Animal & Node { id: ID!, mate(alive: Boolean, since: Time): Dog, home: Kennel, tricks(first: Int! = 3): [String!] }
type Bird implements Parent & Animal & Flier & Node { id: ID!, mate(alive: Boolean): Bird!, home: Nest, wings: Int }
type Keeper implements Node { id: ID!, animals(order: Order = {key: NAME, then: {key: SIZE}}): [Animal!]! }
union Place = Kennel | Nest
type Kennel { size: Int }
type Nest { tree: Tree }
type Tree { height: Int }
enum Key { NAME, AGE, SIZE, SIZ, COST }
enum Diet { MEAT, SEED }
input Order { key: Key!, then: Order, hen: Int, reverse: Boolean }
input Filter { name: String, diets: [Diet!] = [SEED], not: Filter, born: Time }
type Query { node(id: ID!): Node, animals(where: Filter, order: Order): [Animal], places: [Place!], keeper: Keeper }
type Mutation { feed(id: ID!, diet: Diet): Dog!, build: Place, close: Boolean }
type Subscription { born: Parent }
`

func load(t *testing.T, text string) *ast.Schema {
	t.Helper()
	schema, err := gqlparser.LoadSchema(&ast.Source{Input: text})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return schema
}

func printed(schema *ast.Schema) string {
	var text strings.Builder
	formatter.NewFormatter(&text).FormatSchema(schema)
	return text.String()
}

func coordinates(schema *ast.Schema) (all []string) {
	for _, name := range slices.Sorted(maps.Keys(schema.Types)) {
		for _, f := range schema.Types[name].Fields {
			all = append(all, name+"."+f.Name)
			for _, arg := range f.Arguments {
				all = append(all, name+"."+f.Name+"("+arg.Name+":)")
			}
		}
		for _, value := range schema.Types[name].EnumValues {
			all = append(all, name+"."+value.Name)
		}
	}
	return slices.DeleteFunc(all, func(coordinate string) bool { return strings.Contains(coordinate, "__") })
}

func without(schema *ast.Schema, dropped []string) *ast.Schema {
	return sdl.Without(schema, func(coordinate string) bool { return slices.Contains(dropped, coordinate) })
}

func TestWithoutTakesWhatFollowsAndNoMore(t *testing.T) {
	schema := load(t, zoo)
	for _, c := range []struct{ name, drop, alsoGone, stays string }{
		{name: "nothing"},
		{"an emptied implementer costs its interface nothing", "Keeper.id Keeper.animals", "Keeper.animals(order:) Query.keeper", ""},
		{"a field of one implementer", "Dog.home", "Animal.home", ""},
		{"a chain of types", "Tree.height", "Nest.tree Bird.home Parent.home Animal.home", ""},
		{"a covariant field", "Bird.mate", "Bird.mate(alive:) Parent.mate Parent.mate(alive:) Animal.mate Animal.mate(alive:)", ""},
		{"a root", "Subscription.born", "", ""},
		{"optional inputs", "Dog.mate(since:) Filter.name Key.COST", "", ""},
		{"names that are only part of a default's", "Key.SIZ Order.hen", "", ""},
		{"what defaults name", "", "", "Key.NAME Key.SIZE Key.AGE Order.then Diet.SEED"},
		{"required and inherited inputs", "", "", "Order.key Query.node(id:) Dog.mate(alive:)"},
		{"a mutation outlives its result", "Kennel.size Tree.height",
			"Nest.tree Query.places Dog.home Bird.home Parent.home Animal.home", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			left := coordinates(load(t, printed(without(schema, strings.Fields(c.drop+" "+c.stays)))))
			gone := slices.DeleteFunc(coordinates(schema), func(coordinate string) bool { return slices.Contains(left, coordinate) })
			if want := slices.Sorted(strings.FieldsSeq(c.drop + " " + c.alsoGone)); !slices.Equal(slices.Sorted(slices.Values(gone)), want) {
				t.Errorf("gone: %v\nwant: %v", gone, want)
			}
		})
	}
}

func TestWithoutAlwaysGivesAValidSchema(t *testing.T) {
	schema := load(t, zoo)
	before := printed(schema)
	for seed := range uint64(1000) {
		random := rand.New(rand.NewPCG(seed, 0))
		share := float64(seed%11) / 10
		dropped := slices.DeleteFunc(coordinates(schema), func(string) bool { return random.Float64() >= share })
		text := printed(without(schema, dropped))
		if again := printed(without(schema, dropped)); again != text {
			t.Fatalf("seed %d gives two schemas:\n%s\n%s", seed, text, again)
		}
		cut := load(t, text)
		left := coordinates(cut)
		for _, coordinate := range coordinates(schema) {
			typ, field, _ := strings.Cut(coordinate, ".")
			isField := schema.Types[typ].Kind == ast.Object && !strings.Contains(field, "(")
			stays, drop := slices.Contains(left, coordinate), slices.Contains(dropped, coordinate)
			if isField && (stays && drop || typ == "Mutation" && !stays && !drop) {
				t.Fatalf("seed %d: %s was dropped: %t, and stays: %t", seed, coordinate, drop, stays)
			}
		}
		// Loading does not check default values.
		for user, names := range map[string]string{"Keeper.animals(order:)": "Order.then Key.NAME Key.SIZE", "Filter.diets": "Diet.SEED", "Order.key": "Key.AGE"} {
			for name := range strings.FieldsSeq(names) {
				if slices.Contains(left, user) && !slices.Contains(left, name) {
					t.Fatalf("seed %d: a default names %s, which is gone", seed, name)
				}
			}
		}
	}
	if printed(schema) != before {
		t.Error("the original has changed")
	}
}
