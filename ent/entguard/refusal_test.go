package entguard_test

import (
	"errors"
	"strings"
	"testing"

	"entgo.io/ent"
	"entgo.io/ent/entc/gen"
	"entgo.io/ent/entc/load"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/ent/entguard"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/apitest"
	"github.com/canis-graphql/canis/internal/testdb"
)

// annotated is an entity whose annotations a test chooses.
type annotated struct {
	ent.Schema
	annotations []schema.Annotation
}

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
		"NameFrom is for users":                   {shelf, book.NameFrom("title"), open},
		"lie below each other":                    {shelf.ParentField("book_id", "book"), book.Parent("shelf"), open},
		"an edge schema cannot be an object":      {shelf, book, entguard.Object("loan")},
	} {
		var schemas []*load.Schema
		for _, entity := range []ent.Interface{Shelf{with(c.shelf)}, Book{with(c.book)}, Loan{with(c.loan)}} {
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
		generate := gen.GenerateFunc(func(*gen.Graph) error { return errors.New("generated") })
		if err := (entguard.Extension{}).Hooks()[0](generate).Generate(graph); err == nil || !strings.Contains(err.Error(), words) {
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
