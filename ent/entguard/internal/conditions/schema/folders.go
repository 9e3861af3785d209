package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis/ent/entguard"
)

// Folder nests, and has the sets. Its people go through an edge schema, its crews are an inverse many-to-many edge, its
// sources are a many-to-many edge to its own type, and its jobs are a one-to-many edge.
type Folder struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Folder) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Object("folder").Parent("parent").ParentField("company_id", "organization").
			Attribute("private").Attribute("readers", "people", "crews").Attribute("sources").Attribute("jobs"),
	}
}

// Fields implements ent.Interface.
func (Folder) Fields() []ent.Field {
	return []ent.Field{field.Int("id"), field.Int("company_id").Optional(), field.Bool("private").Optional().Nillable()}
}

// Edges implements ent.Interface.
func (Folder) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("children", Folder.Type).From("parent").Unique(),
		edge.To("people", Person.Type).Through("shares", Share.Type),
		edge.From("crews", Crew.Type).Ref("folders"),
		edge.To("sources", Folder.Type).From("copies"),
		edge.To("jobs", Job.Type),
	}
}

// Share is the edge schema between folders and people.
type Share struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Share) Annotations() []schema.Annotation { return []schema.Annotation{entguard.Unguarded()} }

// Fields implements ent.Interface.
func (Share) Fields() []ent.Field {
	return []ent.Field{field.String("person_id"), field.Int("folder_id")}
}

// Edges implements ent.Interface.
func (Share) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("person", Person.Type).Field("person_id").Unique().Required().Annotations(cascade),
		edge.To("folder", Folder.Type).Field("folder_id").Unique().Required().Annotations(cascade),
	}
}
