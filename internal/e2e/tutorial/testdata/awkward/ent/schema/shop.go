package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/privacy"
	"entgo.io/ent/schema/edge"
)

type Shop struct{ ent.Schema }

func (Shop) Policy() ent.Policy { return privacy.Policy{} }

type Shirt struct{ ent.Schema }

func (Shirt) Edges() []ent.Edge { return []ent.Edge{edge.To("shop", Shop.Type).Unique().Required()} }
