// Package schema binds attributes to each kind of field and edge. Every bound edge can be written from both ends.
package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"github.com/google/uuid"

	"github.com/canis-graphql/canis/ent/entguard"
)

var cascade = entsql.OnDelete(entsql.Cascade)

// Person is a user, with a string id.
type Person struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Person) Annotations() []schema.Annotation { return []schema.Annotation{entguard.Object("user")} }

// Fields implements ent.Interface.
func (Person) Fields() []ent.Field { return []ent.Field{field.String("id")} }

// Edges implements ent.Interface.
func (Person) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("jobs", Job.Type),
		edge.From("shared", Folder.Type).Ref("people").Through("shares", Share.Type),
	}
}

// Company is an organization, with an integer id.
type Company struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Company) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("organization").Parent("parent").Attribute("plan")}
}

// Fields implements ent.Interface.
func (Company) Fields() []ent.Field {
	return []ent.Field{field.Int("id"), field.String("plan").Optional()}
}

// Edges implements ent.Interface.
func (Company) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("children", Company.Type).From("parent").Unique(),
		edge.To("crews", Crew.Type).Annotations(cascade),
	}
}

// Crew is a team, with a UUID.
type Crew struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Crew) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("team").Parent("company").Attribute("locked")}
}

// Fields implements ent.Interface.
func (Crew) Fields() []ent.Field {
	return []ent.Field{field.UUID("id", uuid.UUID{}), field.Bool("locked").Optional()}
}

// Edges implements ent.Interface.
func (Crew) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("company", Company.Type).Ref("crews").Unique(),
		edge.To("jobs", Job.Type),
		edge.To("folders", Folder.Type),
	}
}
