package schema

import (
	"entgo.io/contrib/entgql"
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"

	"github.com/canis-graphql/canis/ent/entguard"
)

// Project has tickets, and the teams that work on them.
type Project struct{ ent.Schema }

func (Project) Mixin() []ent.Mixin { return []ent.Mixin{UUID{}, SoftDelete{}} }

func (Project) Fields() []ent.Field { return []ent.Field{key("workspace_id"), field.String("name")} }

func (Project) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("workspace", Workspace.Type).Ref("projects").Field("workspace_id").Unique().Required(),
		edge.To("teams", Team.Type),
		edge.To("tickets", Ticket.Type).Annotations(entgql.RelayConnection()),
	}
}

func (Project) Indexes() []ent.Index { return []ent.Index{index.Fields("workspace_id")} }

func (Project) Annotations() []schema.Annotation {
	return []schema.Annotation{
		federated,
		entguard.Object("project").Parent("workspace").NameFrom("name").SoftDelete("deleted_at").Holders("teams", "contributor"),
	}
}

// Ticket is a piece of work.
type Ticket struct{ ent.Schema }

func (Ticket) Mixin() []ent.Mixin { return []ent.Mixin{UUID{}, SoftDelete{}} }

func (Ticket) Fields() []ent.Field {
	return []ent.Field{
		key("project_id"),
		key("owner_id"),
		field.UUID("assignee_id", uuid.UUID{}).Optional().Annotations(entgql.Skip(entgql.SkipType)),
		field.String("key").Immutable().Annotations(entgql.OrderField("KEY")),
		field.String("title"),
		field.Int("estimate").Optional().Annotations(entgql.OrderField("ESTIMATE"), entgql.Directives(entguard.Can("read_estimate", "ticket"))),
	}
}

func (Ticket) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("project", Project.Type).Ref("tickets").Field("project_id").Unique().Required(),
		edge.To("owner", User.Type).Field("owner_id").Unique().Required().Annotations(entgql.Skip(entgql.SkipMutationCreateInput, entgql.SkipMutationUpdateInput)),
		edge.To("assignee", User.Type).Field("assignee_id").Unique().Annotations(entgql.OrderField("ASSIGNEE_NAME")),
	}
}

func (Ticket) Indexes() []ent.Index {
	return []ent.Index{index.Fields("project_id"), index.Fields("owner_id"), index.Fields("assignee_id")}
}

func (Ticket) Annotations() []schema.Annotation {
	return []schema.Annotation{
		federated,
		entgql.RelayConnection(),
		entgql.QueryField().Directives(entguard.SignedIn()),
		entgql.Mutations(entgql.MutationCreate(), entgql.MutationUpdate()),
		entguard.Object("ticket").Parent("project").NameFrom("key").SoftDelete("deleted_at").Attribute("owner").Attribute("assignee"),
	}
}
