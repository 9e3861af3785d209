package schema

import (
	"entgo.io/contrib/entgql"
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"

	"github.com/canis-graphql/canis/ent/entguard"
)

// User is a person, who may be in several workspaces.
type User struct{ ent.Schema }

func (User) Mixin() []ent.Mixin { return []ent.Mixin{UUID{}, SoftDelete{}} }

func (User) Fields() []ent.Field {
	return []ent.Field{
		field.String("name").Annotations(entgql.OrderField("NAME")),
		field.String("email").Unique().Annotations(entgql.Directives(entguard.Can("read_email", "user"))),
	}
}

func (User) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("profile", Profile.Type).Unique(),
		edge.From("workspaces", Workspace.Type).Ref("users").Through("memberships", Membership.Type),
		edge.From("teams", Team.Type).Ref("users"),
	}
}

func (User) Annotations() []schema.Annotation {
	return []schema.Annotation{
		federated,
		entguard.Object("user").NameFrom("name").EmailFrom("email").SoftDelete("deleted_at").Colleagues(),
	}
}

// Profile is a user's own settings.
type Profile struct{ ent.Schema }

func (Profile) Mixin() []ent.Mixin { return []ent.Mixin{UUID{}} }

func (Profile) Fields() []ent.Field { return []ent.Field{key("user_id"), field.String("timezone")} }

func (Profile) Edges() []ent.Edge {
	return []ent.Edge{edge.From("user", User.Type).Ref("profile").Field("user_id").Unique().Required()}
}

func (Profile) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entsql.Table("user_profiles"),
		entguard.Object("profile").Parent("user"),
	}
}

// Workspace is a customer of the tracker.
type Workspace struct{ ent.Schema }

func (Workspace) Mixin() []ent.Mixin { return []ent.Mixin{UUID{}, SoftDelete{}} }

func (Workspace) Fields() []ent.Field {
	return []ent.Field{field.String("name").Annotations(entgql.OrderField("NAME"))}
}

func (Workspace) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("users", User.Type).Through("memberships", Membership.Type),
		edge.To("teams", Team.Type),
		edge.To("projects", Project.Type),
	}
}

func (Workspace) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entgql.RelayConnection(),
		entgql.QueryField().Directives(entguard.SignedIn()),
		entguard.Object("organization").NameFrom("name").SoftDelete("deleted_at"),
	}
}

// Membership is a user's place in a workspace.
type Membership struct{ ent.Schema }

func (Membership) Mixin() []ent.Mixin { return []ent.Mixin{UUID{}} }

func (Membership) Fields() []ent.Field {
	return []ent.Field{
		key("workspace_id"),
		key("user_id"),
		field.Enum("role").Values("owner", "member", "guest", "contractor", "suspended").Default("member"),
	}
}

func (Membership) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("workspace", Workspace.Type).Field("workspace_id").Unique().Required(),
		edge.To("user", User.Type).Field("user_id").Unique().Required(),
	}
}

func (Membership) Indexes() []ent.Index { return []ent.Index{index.Fields("user_id")} }

func (Membership) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Link("user", "workspace").RoleFrom("role", map[string]string{"owner": "owner", "member": "member", "guest": "guest", "contractor": "visitor"}).Required()}
}

// Team is some people of one workspace.
type Team struct{ ent.Schema }

func (Team) Mixin() []ent.Mixin { return []ent.Mixin{UUID{}, SoftDelete{}} }

func (Team) Fields() []ent.Field { return []ent.Field{key("workspace_id"), field.String("name")} }

func (Team) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("workspace", Workspace.Type).Ref("teams").Field("workspace_id").Unique().Required(),
		edge.To("users", User.Type),
		edge.From("projects", Project.Type).Ref("teams"),
	}
}

func (Team) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entgql.Mutations(entgql.MutationUpdate()),
		entguard.Object("team").Parent("workspace").NameFrom("name").SoftDelete("deleted_at").Members("users"),
	}
}
