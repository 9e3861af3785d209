package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
)

// Token is an API token. Only the hash of its secret is kept.
type Token struct{ ent.Schema }

func (Token) Annotations() []schema.Annotation { return table("tokens") }

func (Token) Fields() []ent.Field {
	return []ent.Field{
		field.String("id"),
		field.String("hash").Sensitive(),
		ref("subject"),
		field.String("name"),
		field.Int64("created"),
		optionalTime("expires"),
		field.String("made_by").Optional(), // The token that it never outlives.
		field.Strings("permissions").Optional(),
		optionalRef("organization"),
		field.String("profile").Default(""),
		field.String("origin").Default(""),
		optionalTime("chain_start"), // When the first of the tokens that led to it was made.
		optionalTime("last_used"),
	}
}

func (Token) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("user", Object.Type).Ref("tokens").Field("subject").Unique().Required(),
		edge.To("offspring", Token.Type).From("maker").Field("made_by").Unique(),
		edge.To("limited_to", Object.Type).Field("organization").Unique(),
	}
}
