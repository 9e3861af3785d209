package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis/access"
)

// AuditEntry records one change. It outlives what it describes.
type AuditEntry struct{ ent.Schema }

func (AuditEntry) Annotations() []schema.Annotation { return table("audit") }

func (AuditEntry) Fields() []ent.Field {
	return []ent.Field{
		field.Int64("id"),
		field.Int64("at"),
		ref("actor"),
		field.String("profile"),
		field.String("key_id").Default(""),
		field.String("key_name").Default(""),
		field.String("action"),
		ref("object"),
		ref("subject"),
		field.String("organization").GoType(access.Ref("")).StorageKey("happened_in"),
		field.String("old_value"),
		field.String("new_value"),
		optionalRef("place"),  // The object concerned, until it is deleted or leaves the organization.
		optionalRef("keeper"), // The organization, or once that is deleted, the nearest one above it.
	}
}

func (AuditEntry) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("tenant", Object.Type).Field("keeper").Unique(),
	}
}
