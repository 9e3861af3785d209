package adopt_test

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
)

// An app with names that Canis has too, and with entities that lead to each other.
type (
	Account    struct{ ent.Schema }
	Role       struct{ ent.Schema }
	APIKey     struct{ ent.Schema }
	Hen        struct{ ent.Schema }
	Egg        struct{ ent.Schema }
	HenShare   struct{ ent.Schema }
	Friendship struct{ ent.Schema }
)

func (Account) Fields() []ent.Field {
	return []ent.Field{field.String("email"), field.Bool("is_deleted")}
}

func (Account) Edges() []ent.Edge {
	return []ent.Edge{edge.To("friends", Account.Type).Through("friendships", Friendship.Type)}
}

func (APIKey) Fields() []ent.Field {
	return []ent.Field{field.Int("tenant_id"), field.String("key")}
}

func (APIKey) Edges() []ent.Edge {
	return []ent.Edge{edge.To("createdBy", Account.Type).Unique()}
}

func (Hen) Edges() []ent.Edge {
	return []ent.Edge{edge.To("egg", Egg.Type).Unique(), edge.To("chicks", Hen.Type).From("parent").Unique(), edge.To("fedBy", Account.Type).Unique()}
}

func (Egg) Edges() []ent.Edge {
	return []ent.Edge{edge.To("hen", Hen.Type).Unique(), edge.To("laidBy", Account.Type).Unique().Required()}
}

func (HenShare) Fields() []ent.Field {
	return []ent.Field{field.Enum("level").NamedValues("Edit", "CAN-EDIT", "Admin", "Admin", "Invited", "INVITED", "Other", "non_admin", "Was", "ex_owner")}
}

func (HenShare) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("invited_by", Account.Type).Unique().Required(), edge.To("egg", Egg.Type).Unique().Required(),
		edge.To("hen", Hen.Type).Unique().Required(), edge.To("account", Account.Type).Unique().Required(),
	}
}

func (Friendship) Fields() []ent.Field {
	return []ent.Field{field.Int("account_id"), field.Int("friend_id")}
}

func (Friendship) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("account", Account.Type).Field("account_id").Unique().Required(), edge.To("friend", Account.Type).Field("friend_id").Unique().Required(),
	}
}

func (Friendship) Annotations() []schema.Annotation {
	return []schema.Annotation{field.ID("account_id", "friend_id")}
}
