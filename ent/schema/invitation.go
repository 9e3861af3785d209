package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
)

// Invitation offers roles on a target to an email address.
type Invitation struct{ ent.Schema }

func (Invitation) Annotations() []schema.Annotation { return table("invitations") }

func (Invitation) Fields() []ent.Field {
	return []ent.Field{
		field.String("id"),
		field.String("email"),
		field.String("email_key"),
		ref("target"),
		optionalRef("organization"),
		field.Strings("roles"),
		optionalTime("expires"), // Of the grants that it becomes.
		ref("inviter"),
		field.String("inviter_profile"),
		field.Int64("created"),
		field.Int64("lapses"),
	}
}

func (Invitation) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("tenant", Object.Type).Field("organization").Unique(),
		edge.To("sender", Object.Type).Field("inviter").Unique().Required(),
	}
}
