// Package schema has each way in which an app can keep its own roles, and the rules on writes.
package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis/ent/entguard"
)

// The app's own names, and what each gives on the site and on a club.
var (
	onSite = map[string]string{"books:read": "book.read", "books:write": "librarian", "people": "registrar", "it's": "note.read", "*": "operator"}
	onClub = map[string]string{"notes:read": "note.read", "notes:write": "writer", "people": "steward"}
)

func cascades() schema.Annotation { return entsql.OnDelete(entsql.Cascade) }

// User has roles on the site in five ways.
type User struct{ ent.Schema }

func (User) Fields() []ent.Field {
	return []ent.Field{
		field.String("name").Default(""),
		field.Int("deleted_at").Default(0),
		field.Enum("status").Values("new", "active", "blocked").Default("active"),
		field.Bool("is_owner").Default(false),
		field.Strings("scopes").Optional(),
		field.Float("salary").Default(100),
	}
}

func (User) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("roles", Role.Type),
		edge.To("group", Group.Type).Unique(),
		edge.To("flags", Flags.Type).Unique().Annotations(cascades()),
		edge.From("teams", Team.Type).Ref("users"),
		edge.From("offices", Office.Type).Ref("holders"),
	}
}

func (User) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Object("user").NameFrom("name").Colleagues().SoftDelete("deleted_at").ActiveWhile("status", "new", "active").
			SiteRolesFrom("is_owner", map[string]string{"true": "operator"}).
			SiteRolesFrom("scopes", onSite).
			SiteRolesFrom("roles.scopes", onSite).
			SiteRolesFrom("group.rights.name", onSite).
			SiteRolesFrom("flags.librarian", map[string]string{"true": "librarian"}).
			SetWith("salary", "set_salary"),
	}
}

// Role has a list of names.
type Role struct{ ent.Schema }

func (Role) Fields() []ent.Field {
	return []ent.Field{field.String("name").Unique(), field.Strings("scopes").Optional(), field.Int("deleted_at").Default(0)}
}

func (Role) Edges() []ent.Edge { return []ent.Edge{edge.From("users", User.Type).Ref("roles")} }

func (Role) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("app_role").NameFrom("name").SoftDelete("deleted_at")}
}

// Group has its names in a join table.
type Group struct{ ent.Schema }

func (Group) Fields() []ent.Field {
	return []ent.Field{field.String("name"), field.Bool("deleted").Default(false)}
}

func (Group) Edges() []ent.Edge {
	return []ent.Edge{edge.To("rights", Right.Type), edge.From("users", User.Type).Ref("group")}
}

func (Group) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("group").NameFrom("name").SoftDelete("deleted")}
}

// Right is one name.
type Right struct{ ent.Schema }

func (Right) Fields() []ent.Field { return []ent.Field{field.String("name")} }

func (Right) Edges() []ent.Edge { return []ent.Edge{edge.From("groups", Group.Type).Ref("rights")} }

func (Right) Annotations() []schema.Annotation { return []schema.Annotation{entguard.Object("right")} }

// Flags is a row of bools for one user.
type Flags struct{ ent.Schema }

func (Flags) Fields() []ent.Field { return []ent.Field{field.Bool("librarian").Default(false)} }

func (Flags) Edges() []ent.Edge {
	return []ent.Edge{edge.From("user", User.Type).Ref("flags").Unique()}
}

func (Flags) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("flags").Parent("user")}
}

// Membership is required. It has a role, a list of names, and perhaps an office.
type Membership struct{ ent.Schema }

func (Membership) Fields() []ent.Field {
	return []ent.Field{
		field.Enum("role").Values("owner", "member", "suspended").Default("member"),
		field.Strings("scopes").Optional(),
		field.Bool("active").Default(true),
		field.String("nickname").Optional(),
	}
}

func (Membership) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("user", User.Type).Unique().Required().Annotations(cascades()),
		edge.To("club", Club.Type).Unique().Required().Annotations(cascades()),
		edge.To("office", Office.Type).Unique(),
	}
}

func (Membership) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entguard.Link("user", "club").RoleFrom("role", map[string]string{"owner": "owner", "member": "member"}).Required().
			ActiveWhile("active", "true").RolesFrom("scopes", onClub).RolesFrom("office.scopes", onClub),
	}
}

// Office is a role that a club has made. It also has holders of its own.
type Office struct{ ent.Schema }

func (Office) Fields() []ent.Field {
	return []ent.Field{field.String("name"), field.Strings("scopes").Optional()}
}

func (Office) Edges() []ent.Edge {
	return []ent.Edge{edge.To("club", Club.Type).Unique().Required().Annotations(cascades()), edge.To("holders", User.Type)}
}

func (Office) Annotations() []schema.Annotation {
	return []schema.Annotation{entguard.Object("office").Parent("club").NameFrom("name").Link("holders", "club").RolesFrom("scopes", onClub)}
}
