package entguard_test

import (
	"errors"
	"strings"
	"testing"

	"entgo.io/ent/schema/mixin"
	"github.com/vektah/gqlparser/v2/ast"

	"entgo.io/ent"
	"entgo.io/ent/entc/gen"
	"entgo.io/ent/entc/load"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/ent/entguard"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// annotated is an entity whose annotations a test chooses.
type annotated struct {
	ent.Schema
	annotations []schema.Annotation
	mixins      []ent.Mixin
}

func (a annotated) Mixin() []ent.Mixin { return a.mixins }

func (a annotated) Annotations() []schema.Annotation { return a.annotations }

type (
	Shelf struct{ annotated }
	Book  struct{ annotated }
	Loan  struct{ annotated }
)

func (Shelf) Fields() []ent.Field { return []ent.Field{field.Int("book_id")} }

func (Shelf) Edges() []ent.Edge {
	return []ent.Edge{edge.To("books", Book.Type), edge.To("borrowed", Book.Type).Through("loans", Loan.Type)}
}

func (Book) Fields() []ent.Field { return []ent.Field{field.String("title"), field.Float("price")} }

func (Book) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("shelf", Shelf.Type).Ref("books").Unique(), edge.From("borrowers", Shelf.Type).Ref("borrowed"),
		edge.To("twin", Book.Type).Unique(),
	}
}

func (Loan) Fields() []ent.Field { return []ent.Field{field.Int("shelf_id"), field.Int("book_id")} }

func (Loan) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("shelf", Shelf.Type).Field("shelf_id").Unique().Required(), edge.To("book", Book.Type).Field("book_id").Unique().Required(),
	}
}

func with(a schema.Annotation) annotated {
	if a == nil {
		return annotated{}
	}
	return annotated{annotations: []schema.Annotation{a}}
}

// generate fails with "generated" if the extension lets generation begin.
func generate(t *testing.T, entities ...ent.Interface) (*gen.Graph, error) {
	t.Helper()
	var schemas []*load.Schema
	for _, entity := range entities {
		data, err := load.MarshalSchema(entity)
		must(t, err)
		loaded, err := load.UnmarshalSchema(data)
		must(t, err)
		schemas = append(schemas, loaded)
	}
	storage, err := gen.NewStorage("sql")
	must(t, err)
	graph, err := gen.NewGraph(&gen.Config{Storage: storage, Package: "example.com/ent"}, schemas...)
	must(t, err)
	return graph, (entguard.Extension{}).Hooks()[0](gen.GenerateFunc(func(*gen.Graph) error { return errors.New("generated") })).Generate(graph)
}

type Card struct{ annotated }

func TestASchemasOwnAnnotationWinsAndAnyOtherConflictFails(t *testing.T) {
	card, other, open := entguard.Object("card"), entguard.Object("other"), entguard.Unguarded()
	type all = []schema.Annotation
	for _, c := range []struct {
		mixins, own all
		want        string
	}{
		{all{open}, all{card}, "card"}, {all{&open}, all{&card}, "card"}, {all{other}, all{card}, "card"}, {all{card}, all{open}, ""},
		{all{open, other}, all{card}, "card"}, {all{card}, nil, "card"}, {all{card, card}, nil, "card"}, {nil, all{card, &card}, "card"},
		{all{open, card}, nil, "conflict"}, {all{card, open, card}, nil, "conflict"}, {nil, all{card, open}, "conflict"},
		{all{card}, all{open, card}, "conflict"}, {nil, all{card, card.ReadWith("view")}, "conflict"},
	} {
		entity := Card{annotated{annotations: c.own}}
		for _, annotation := range c.mixins {
			entity.mixins = append(entity.mixins, annotatedMixin{annotation: annotation})
		}
		graph, err := generate(t, entity)
		got := "conflict"
		if !strings.Contains(err.Error(), "Card: its entguard annotations conflict") {
			types := &ast.Schema{Types: map[string]*ast.Definition{"Card": {Name: "Card"}}}
			must(t, entguard.SchemaHook(graph, types))
			got = ""
			if rule := types.Types["Card"].Directives.ForName("can"); rule != nil {
				got = rule.Arguments.ForName("obj").Value.Raw
			}
		}
		if got != c.want {
			t.Errorf("mixins %v and own %v give %q (%v), want %q", c.mixins, c.own, got, err, c.want)
		}
	}
}

type annotatedMixin struct {
	mixin.Schema
	annotation schema.Annotation
}

func (m annotatedMixin) Annotations() []schema.Annotation { return []schema.Annotation{m.annotation} }

func TestTheExtensionRefusesWhatItCannotGuard(t *testing.T) {
	shelf, book, open := entguard.Object("shelf"), entguard.Object("book"), entguard.Unguarded()
	for words, c := range map[string]struct{ shelf, book, loan schema.Annotation }{
		"generated":                               {shelf, book.Parent("shelf"), open},
		"Book: it has no annotation":              {shelf, nil, open},
		`unknown edge "shelv"`:                    {shelf, book.Parent("shelv"), open},
		"the edge books cannot be the parent":     {shelf.Parent("books"), book, open},
		"the edge borrowers cannot be the parent": {shelf, book.Parent("borrowers"), open},
		"the edge twin cannot be the parent":      {shelf, book.Parent("twin"), open},
		"the edge shelf cannot be the parent":     {open, book.Parent("shelf"), open},
		`unknown field "owner"`:                   {shelf, book.ParentField("owner", "user"), open},
		"the field price must be":                 {shelf, book.ParentField("price", "shelf"), open},
		"EmailFrom and Colleagues are for users":  {shelf, book.EmailFrom("title"), open},
		"Shelf: EmailFrom and Colleagues":         {shelf.Colleagues(), book, open},
		`unknown edge "boook"`:                    {shelf, book, entguard.Link("shelf", "boook")},
		"the edge book cannot be an end":          {shelf, open, entguard.Link("shelf", "book")},
		"two different edges":                     {shelf, book, entguard.Link("book", "book")},
		"a role needs Link":                       {shelf, book.Role("reader"), open},
		"its links give nothing":                  {shelf, book, entguard.Link("shelf", "book").RoleFrom("book_id", nil)},
		`is an integer, and "01" is none`:         {shelf, book, entguard.Link("shelf", "book").RoleFrom("book_id", map[string]string{"01": "reader"})},
		"goes through an edge schema":             {shelf, book.Holders("borrowers", "reader"), open},
		"would be a grant both ways":              {shelf, book.Holders("twin", "reader"), open},
		"only an entguard.Object has a parent":    {shelf, open.Holders("shelf", "reader"), open},
		"title cannot mark deleted rows":          {shelf, book.SoftDelete("title"), open},
		"SoftDelete is for":                       {shelf, open.SoftDelete("title"), open},
		"lie below each other":                    {shelf.ParentField("book_id", "book"), book.Parent("shelf"), open},
		"an edge schema cannot be an object":      {shelf, book, entguard.Object("loan")},
	} {
		if _, err := generate(t, Shelf{with(c.shelf)}, Book{with(c.book)}, Loan{with(c.loan)}); !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func TestOpenRefusesTablesThatDepartFromThePolicy(t *testing.T) {
	config := canis.Config{Policy: apitest.Policy(t, policyFile), Database: testdb.SQLite(t)}
	for words, change := range map[string]func(*rowguard.Table){
		`"memo"`:                       func(t *rowguard.Table) { t.Type = "memo" },
		`"note.read"`:                  func(t *rowguard.Table) { t.Read = "read" },
		"does not allow as the parent": func(t *rowguard.Table) { t.Parents[0].Type = "team" },
		"has uuid ids":                 func(t *rowguard.Table) { t.Parents[0].Kind = "string" },
		"also holds the type folder":   func(t *rowguard.Table) { t.Type, t.Read, t.Parents = "folder", "read", nil },
	} {
		config.Entities = entities("notes", change)
		if _, err := canis.Open(t.Context(), config); err == nil || !strings.Contains(err.Error(), "the table notes: ") || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}
