package schema

import (
	"entgo.io/contrib/entgql"
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
)

type OrganizationMember struct{ ent.Schema }

func (OrganizationMember) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entgql.Skip(),
	}
}

func (OrganizationMember) Fields() []ent.Field {
	return []ent.Field{
		field.Enum("role").Values("owner", "member"),
	}
}

func (OrganizationMember) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("user", User.Type).Unique().Required(),
		edge.To("organization", Organization.Type).Unique().Required(),
	}
}
