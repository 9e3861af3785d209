package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
)

// Role is a stored role, of the site or of an organization.
type Role struct{ ent.Schema }

func (Role) Annotations() []schema.Annotation { return table("roles") }

func (Role) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").StorageKey("key"),
		optionalRef("organization"),
		field.String("label"),
		field.String("description"),
		field.String("profile"),
		field.String("scope"),
		field.Strings("permissions"),
		field.Bool("membership"), // Whether permissions has team.member, for the queries that follow teams.
	}
}

func (Role) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("owner", Object.Type).Ref("roles").Field("organization").Unique(),
		edge.To("grants", Grant.Type),
	}
}
