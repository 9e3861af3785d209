// Package schema has documents in nested folders, to time conditions on a large table.
package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"

	"github.com/canis-graphql/canis/ent/entguard"
)

// User has a clearance.
type User struct{ ent.Schema }

// Annotations implements ent.Interface.
func (User) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("user").Attribute("clearance")}
}

// Fields implements ent.Interface.
func (User) Fields() []ent.Field { return []ent.Field{field.String("id"), field.Int("clearance")} }

// Folder lies in a folder, or else in an organization.
type Folder struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Folder) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Object("folder").ParentField("parent_id", "folder").ParentField("organization_id", "organization").
			Attribute("private").Attribute("reader", "reader_id"),
	}
}

// Fields implements ent.Interface.
func (Folder) Fields() []ent.Field {
	return []ent.Field{
		field.Int("parent_id").Optional(), field.Int("organization_id").Optional(), field.Bool("private"), field.String("reader_id").Optional(),
	}
}

// Indexes implements ent.Interface.
func (Folder) Indexes() []ent.Index {
	return []ent.Index{index.Fields("parent_id"), index.Fields("organization_id")}
}

// Doc lies in a folder.
type Doc struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Doc) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Object("doc").ParentField("folder_id", "folder").Attribute("status").Attribute("owner", "owner_id").Attribute("level").Attribute("released_at"),
	}
}

// Fields implements ent.Interface.
func (Doc) Fields() []ent.Field {
	return []ent.Field{
		field.Int("folder_id"), field.String("title"), field.String("status"), field.String("owner_id"), field.Int("level"), field.Time("released_at"),
	}
}

// Indexes implements ent.Interface.
func (Doc) Indexes() []ent.Index {
	return []ent.Index{index.Fields("folder_id"), index.Fields("owner_id", "id")}
}
