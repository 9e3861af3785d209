package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"github.com/google/uuid"

	"github.com/canis-graphql/canis/ent/entguard"
)

// Job has an attribute in two edges that hold their keys, one of them in a field. Its bill is a one-to-one edge whose
// key the invoice holds.
type Job struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Job) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Object("job").ParentField("company_id", "organization").Attribute("assignee", "person", "crew_id").Attribute("bill"),
	}
}

// Fields implements ent.Interface.
func (Job) Fields() []ent.Field {
	return []ent.Field{
		field.Int("id"), field.Int("company_id").Optional(), field.UUID("crew_id", uuid.UUID{}).Optional(), field.Int("folder_id").Optional(),
	}
}

// Edges implements ent.Interface.
func (Job) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("person", Person.Type).Ref("jobs").Unique(),
		edge.From("crew", Crew.Type).Ref("jobs").Field("crew_id").Unique(),
		edge.From("folder", Folder.Type).Ref("jobs").Field("folder_id").Unique(),
		edge.To("bill", Invoice.Type).Unique(),
	}
}

// Customer has refs in plain fields, with no foreign key.
type Customer struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Customer) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Object("customer").ParentField("company_id", "organization").Attribute("association", "association_id").
			AttributeField("contact", "person_id", "user").AttributeField("contact", "crew_id", "team"),
	}
}

// Fields implements ent.Interface.
func (Customer) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("id", uuid.UUID{}), field.Int("company_id").Optional(), field.Int("association_id").Optional(),
		field.String("person_id").Optional(), field.UUID("crew_id", uuid.UUID{}).Optional(),
	}
}

// Edges implements ent.Interface.
func (Customer) Edges() []ent.Edge { return []ent.Edge{edge.To("invoices", Invoice.Type)} }

// Invoice has an enum, and an integer whose column has another name.
type Invoice struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Invoice) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("invoice").Parent("customer").Attribute("status").Attribute("total")}
}

// Fields implements ent.Interface.
func (Invoice) Fields() []ent.Field {
	return []ent.Field{
		field.String("id"), field.Enum("status").Values("draft", "sent", "paid").Optional(),
		field.Int64("total").StorageKey("cents").Optional().Nillable(),
	}
}

// Edges implements ent.Interface.
func (Invoice) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("customer", Customer.Type).Ref("invoices").Unique(),
		edge.From("job", Job.Type).Ref("bill").Unique(),
		edge.To("items", Item.Type).Annotations(cascade),
	}
}

// Item has no attributes, and follows its invoice.
type Item struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Item) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("line_item").Parent("invoice")}
}

// Fields implements ent.Interface.
func (Item) Fields() []ent.Field { return []ent.Field{field.Int("id")} }

// Edges implements ent.Interface.
func (Item) Edges() []ent.Edge {
	return []ent.Edge{edge.From("invoice", Invoice.Type).Ref("items").Unique()}
}

// Report has no attributes, and follows its organization.
type Report struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Report) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("report").ParentField("company_id", "organization")}
}

// Fields implements ent.Interface.
func (Report) Fields() []ent.Field {
	return []ent.Field{field.Int("id"), field.Int("company_id").Optional()}
}

// Campaign has a bool.
type Campaign struct{ ent.Schema }

// Annotations implements ent.Interface.
func (Campaign) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("campaign").ParentField("company_id", "organization").Attribute("live")}
}

// Fields implements ent.Interface.
func (Campaign) Fields() []ent.Field {
	return []ent.Field{field.Int("id"), field.Int("company_id").Optional(), field.Bool("live").Optional()}
}
