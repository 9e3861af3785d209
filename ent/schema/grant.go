package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
)

// Grant gives a subject one role or permission on a target.
type Grant struct{ ent.Schema }

func (Grant) Annotations() []schema.Annotation { return table("grants") }

func (Grant) Fields() []ent.Field {
	return []ent.Field{
		field.Int64("id"),
		ref("subject"),
		ref("target"),
		field.String("gives"),       // A role key or a permission: only a permission has a dot and no slash.
		field.String("target_type"), // Empty for the site.
		optionalTime("expires"),
		optionalRef("organization"),   // The nearest at or above the target.
		optionalRef("subject_object"), // The subject again, unless it is a row of an app.
		optionalRef("target_object"),  // The target again, if it is an object and not a row of an app.
		field.String("stored_role").Optional(),
	}
}

func (Grant) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("holder", Object.Type).Ref("holdings").Field("subject_object").Unique(),
		edge.From("object", Object.Type).Ref("grants").Field("target_object").Unique(),
		edge.From("role", Role.Type).Ref("grants").Field("stored_role").Unique(),
		edge.To("tenant", Object.Type).Field("organization").Unique(),
	}
}
