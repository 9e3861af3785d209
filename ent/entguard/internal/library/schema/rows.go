package schema

import (
	"time"

	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis/ent/entguard"
)

// Club is an organization, with an attribute in its settings.
type Club struct{ ent.Schema }

func (Club) Fields() []ent.Field { return []ent.Field{field.String("name").Default("")} }

func (Club) Edges() []ent.Edge {
	return []ent.Edge{edge.To("settings", Settings.Type).Unique().Annotations(cascades())}
}

func (Club) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("organization").NameFrom("name").Attribute("visibility", "settings.visibility")}
}

// Settings holds the key to its club. A shelf holds the key to its settings instead.
type Settings struct{ ent.Schema }

func (Settings) Fields() []ent.Field {
	return []ent.Field{field.Enum("visibility").Values("public", "private").Default("private"), field.String("colour").Optional()}
}

func (Settings) Edges() []ent.Edge {
	return []ent.Edge{edge.From("club", Club.Type).Ref("settings").Unique()}
}

func (Settings) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("settings").Parent("club")}
}

// Team is one of a club's.
type Team struct{ ent.Schema }

func (Team) Edges() []ent.Edge {
	return []ent.Edge{edge.To("club", Club.Type).Unique().Required().Annotations(cascades()), edge.To("users", User.Type)}
}

func (Team) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("team").Parent("club").Members("users")}
}

// Shelf is a user's own.
type Shelf struct{ ent.Schema }

func (Shelf) Fields() []ent.Field { return []ent.Field{field.String("name").Default("")} }

func (Shelf) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("user", User.Type).Unique().Required().Annotations(cascades()),
		edge.To("books", Book.Type),
		edge.To("borrowed", Book.Type).Through("loans", Loan.Type),
		edge.To("settings", Settings.Type).Unique(),
	}
}

func (Shelf) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("shelf").Parent("user").Attribute("visibility", "settings.visibility").Attribute("number", "id")}
}

// Book belongs to nobody.
type Book struct{ ent.Schema }

func (Book) Fields() []ent.Field {
	return []ent.Field{field.String("code").Optional().Unique(), field.String("title").Default(""), field.Int("price").Optional()}
}

func (Book) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("shelves", Shelf.Type).Ref("books"), edge.From("borrowers", Shelf.Type).Ref("borrowed"), edge.From("notes", Note.Type).Ref("book"),
	}
}

func (Book) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Object("book").ReferWith("shelves", "update").ReferWith("borrowers", "update").SetWith("price", "set_price").
			RemoveWith("shelves", "thin_out").RemoveWith("borrowers", "thin_out"),
	}
}

// Loan is an edge schema, so a link can be written in three ways.
type Loan struct{ ent.Schema }

func (Loan) Fields() []ent.Field {
	return []ent.Field{field.Int("shelf_id"), field.Int("book_id"), field.Bool("is_deleted").Default(false), field.String("remark").Optional()}
}

func (Loan) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("shelf", Shelf.Type).Field("shelf_id").Unique().Required().Annotations(cascades()),
		edge.To("book", Book.Type).Field("book_id").Unique().Required().Annotations(cascades()),
	}
}

func (Loan) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Link("shelf", "book").SoftDelete("is_deleted")}
}

// Note is a club's, and may be about a book.
type Note struct{ ent.Schema }

func (Note) Fields() []ent.Field {
	return []ent.Field{
		field.String("code").Optional().Unique(), field.String("text").Default(""), field.Bool("locked").Default(false),
		field.Bool("is_deleted").Default(false), field.Time("updated_at").Optional().UpdateDefault(time.Now),
	}
}

func (Note) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("club", Club.Type).Unique().Required().Annotations(cascades()),
		edge.To("author", User.Type).Unique(),
		edge.To("book", Book.Type).Unique(),
	}
}

func (Note) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Object("note").Parent("club").SoftDelete("is_deleted").Attribute("author").Attribute("locked").ReferWith("book", "cite"),
	}
}
