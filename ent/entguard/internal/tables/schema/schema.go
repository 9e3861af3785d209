// Package schema has each way in which a table can hold grants.
package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis/ent/entguard"
)

func deleted() ent.Field { return field.Time("deleted").Optional().Nillable() }

// described adds the fields that a test may bind to attributes. No annotation binds them, so a policy need not have any.
func described(fields ...ent.Field) []ent.Field {
	return append(fields, field.String("tag").Optional(), field.Int("size").Optional(), field.String("owner").Optional(), field.Time("due").Optional())
}

func cascades() schema.Annotation { return entsql.OnDelete(entsql.Cascade) }

// Person is a user.
type Person struct{ ent.Schema }

func (Person) Fields() []ent.Field {
	return described(field.String("id"), field.String("email").Optional(), deleted())
}

func (Person) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("companies", Company.Type).Ref("people").Through("seats", Seat.Type),
		edge.From("crews", Crew.Type).Ref("people"),
		edge.From("kept", Folder.Type).Ref("keeper"),
		// This edge gives nothing.
		edge.To("starred", Folder.Type),
	}
}

func (Person) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("user").EmailFrom("email").SoftDelete("deleted").Colleagues()}
}

// Company is an organization.
type Company struct{ ent.Schema }

func (Company) Fields() []ent.Field { return described(field.Int("id"), deleted()) }

func (Company) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("branches", Company.Type).From("parent").Unique(),
		edge.To("people", Person.Type).Through("seats", Seat.Type),
		edge.To("settings", Settings.Type).Unique().Annotations(cascades()),
	}
}

func (Company) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("organization").Parent("parent").SoftDelete("deleted")}
}

// Settings is a company's one-to-one child, whose size a test may bind to an attribute of the company.
type Settings struct{ ent.Schema }

func (Settings) Fields() []ent.Field {
	return []ent.Field{field.Int("id"), field.Int("size").Optional()}
}

func (Settings) Edges() []ent.Edge {
	return []ent.Edge{edge.From("company", Company.Type).Ref("settings").Unique()}
}

func (Settings) Annotations() []schema.Annotation { return []schema.Annotation{entguard.Unguarded()} }

// Seat is an edge schema with a key of two columns, and a role as text.
type Seat struct{ ent.Schema }

func (Seat) Fields() []ent.Field {
	return []ent.Field{field.Int("company_id"), field.String("person_id"), field.String("role").Default("staff"), deleted()}
}

func (Seat) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("company", Company.Type).Field("company_id").Unique().Required().Annotations(cascades()),
		edge.To("person", Person.Type).Field("person_id").Unique().Required().Annotations(cascades()),
	}
}

func (Seat) Annotations() []schema.Annotation {
	roles := map[string]string{"boss": "owner", "staff": "staff", "it's": "client", "everywhere": "team.member"}
	return []schema.Annotation{field.ID("company_id", "person_id"), entguard.Link("person", "company").RoleFrom("role", roles).SoftDelete("deleted")}
}

// Crew is a team, of people and of other crews.
type Crew struct{ ent.Schema }

func (Crew) Fields() []ent.Field { return described(field.Int("id"), deleted()) }

func (Crew) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("company", Company.Type).Unique(),
		edge.To("people", Person.Type),
		edge.To("inner", Crew.Type).From("outer"),
		edge.To("folders", Folder.Type),
	}
}

func (Crew) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("team").Parent("company").SoftDelete("deleted").Members("people").Members("inner")}
}

// Folder nests, and has holders by an inverse edge and by a column.
type Folder struct{ ent.Schema }

func (Folder) Fields() []ent.Field {
	return described(field.Int("id"), field.String("name").Default(""), field.String("code").Optional().Unique(), deleted())
}

func (Folder) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("children", Folder.Type).From("parent").Unique(),
		edge.To("company", Company.Type).Unique(),
		edge.From("readers", Crew.Type).Ref("folders"),
		edge.To("keeper", Person.Type).Unique(),
		edge.From("fans", Person.Type).Ref("starred"),
	}
}

func (Folder) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Object("folder").Parent("parent").Parent("company").NameFrom("name").SoftDelete("deleted").
			Holders("readers", "folder.read").Holders("keeper", "keeper"),
	}
}

// Share is an object and a grant, with a role as a number. Its column removed_at is not declared.
type Share struct{ ent.Schema }

func (Share) Fields() []ent.Field {
	return []ent.Field{field.Int("id"), field.Int("level"), field.Time("removed_at").Optional()}
}

func (Share) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("person", Person.Type).Unique().Required().Annotations(cascades()),
		edge.To("folder", Folder.Type).Unique().Required().Annotations(cascades()),
	}
}

func (Share) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Object("share").Parent("folder").Link("person", "folder").RoleFrom("level", map[string]string{"1": "folder.read", "2": "keeper"}),
	}
}
