package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
)

// SignInLink signs a user in once. Its id is the hash of its secret.
type SignInLink struct{ ent.Schema }

func (SignInLink) Annotations() []schema.Annotation { return table("sign_in_links") }

func (SignInLink) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").StorageKey("hash"),
		ref("subject"),
		ref("maker"),
		field.String("maker_profile"),
		field.String("maker_token").Optional(), // The token that it never outlives.
		optionalTime("maker_end"),              // Once its maker has signed out, when their sign-in would have ended.
		field.Int64("expires"),
	}
}

func (SignInLink) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("user", Object.Type).Field("subject").Unique().Required(),
		edge.To("made_by", Object.Type).Field("maker").Unique().Required(),
		edge.To("made_with", Token.Type).Field("maker_token").Unique(),
	}
}
