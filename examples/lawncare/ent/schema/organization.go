package schema

import (
	"entgo.io/contrib/entgql"
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis/ent/entguard"
)

// Organization is a business, an association, a brand, or the app's own staff.
type Organization struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Organization) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Object("organization").NameFrom("name"),
		entgql.QueryField().Directives(entguard.SignedIn()),
		entgql.RelayConnection(),
	}
}

// Fields implements ent.Interface.
func (Organization) Fields() []ent.Field {
	return []ent.Field{
		id(),
		field.String("name").Annotations(entgql.OrderField("NAME")),
	}
}

// Edges implements ent.Interface.
func (Organization) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("customers", Customer.Type).Annotations(entgql.RelayConnection()),
		edge.To("jobs", Job.Type).Annotations(entgql.RelayConnection()),
		edge.To("newsletters", Newsletter.Type).Annotations(entgql.RelayConnection()),
		edge.To("referrals", Referral.Type).Annotations(entgql.RelayConnection()),
		edge.To("campaigns", Campaign.Type).Annotations(entgql.RelayConnection()),
	}
}
