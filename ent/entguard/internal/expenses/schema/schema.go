// Package schema is an app for expense reports. No field has a rule of its own, so only the policy's changes guard its inputs.
package schema

import (
	"crypto/rand"

	"entgo.io/contrib/entgql"
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis/ent/entguard"
)

// User has the attributes that conditions read of a subject.
type User struct{ ent.Schema }

func (User) Fields() []ent.Field {
	return []ent.Field{field.String("id"), field.Int("limit").Optional(), field.String("department").Optional(), field.Bool("verified").Optional()}
}

func (User) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("user").Attribute("limit").Attribute("department").Attribute("verified"), entgql.Mutations(entgql.MutationUpdate())}
}

// Organization may have an office.
type Organization struct{ ent.Schema }

func (Organization) Fields() []ent.Field {
	return []ent.Field{field.String("id"), field.String("office").Optional()}
}

func (Organization) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("organization").Attribute("office")}
}

// Folder is what a report can be filed in.
type Folder struct{ ent.Schema }

func (Folder) Fields() []ent.Field { return []ent.Field{field.String("id")} }

func (Folder) Edges() []ent.Edge {
	return []ent.Edge{edge.To("organization", Organization.Type).Unique().Required(), edge.From("reports", Report.Type).Ref("folders")}
}

func (Folder) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("folder").Parent("organization")}
}

// Report has one field, its title, that is no attribute.
type Report struct{ ent.Schema }

func (Report) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").DefaultFunc(rand.Text),
		field.String("title").Optional(),
		field.String("department").Optional(),
		field.Int("total").Optional(),
		field.Enum("status").Values("draft", "submitted", "approved", "paid").Default("draft"),
		field.Time("submitted_at").Optional().Nillable(),
	}
}

func (Report) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("organization", Organization.Type).Unique().Required(),
		edge.To("owner", User.Type).Unique(),
		edge.To("folders", Folder.Type),
	}
}

func (Report) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Object("report").Parent("organization").
			Attribute("owner").Attribute("department").Attribute("total").Attribute("status").Attribute("submitted_at").Attribute("folders"),
		entgql.Mutations(entgql.MutationCreate(), entgql.MutationUpdate()),
	}
}
