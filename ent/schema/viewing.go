package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
)

// Viewing lets one user see an organization as another does.
type Viewing struct{ ent.Schema }

func (Viewing) Annotations() []schema.Annotation { return table("viewings") }

func (Viewing) Fields() []ent.Field {
	return []ent.Field{
		field.String("id"),
		ref("real_user"),
		field.String("real_profile"),
		ref("subject"),
		ref("organization"),
		field.String("profile"),
		field.Int64("expires"),
	}
}

func (Viewing) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("started_by", Object.Type).Field("real_user").Unique().Required(),
		edge.To("user", Object.Type).Field("subject").Unique().Required(),
		edge.To("limited_to", Object.Type).Field("organization").Unique().Required(),
	}
}
