package entguard_test

import (
	"strings"
	"testing"

	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis/ent/entguard"
)

type (
	Human struct{ annotated }
	Firm  struct{ annotated }
	Post  struct{ annotated }
	Rank  struct{ annotated }
)

func (Human) Fields() []ent.Field {
	return []ent.Field{field.Bool("admin"), field.Bool("is_active"), field.Enum("status").Values("on", "off"), field.Float("weight")}
}

func (Human) Edges() []ent.Edge {
	return []ent.Edge{edge.To("ranks", Rank.Type), edge.From("posts", Post.Type).Ref("human"), edge.To("partner", Human.Type).Unique()}
}

func (Post) Fields() []ent.Field { return []ent.Field{field.Strings("scopes")} }

func (Post) Edges() []ent.Edge {
	return []ent.Edge{edge.To("human", Human.Type).Unique(), edge.To("firm", Firm.Type).Unique(), edge.To("rank", Rank.Type).Unique()}
}

func (Rank) Fields() []ent.Field {
	return []ent.Field{field.Strings("scopes"), field.Int("deleted_at").Default(0)}
}

func (Rank) Edges() []ent.Edge { return []ent.Edge{edge.To("firm", Firm.Type).Unique()} }

func TestTheExtensionRefusesRolesAndRulesThatCouldNotHold(t *testing.T) {
	names, yes := map[string]string{"read": "reader"}, map[string]string{"true": "operator"}
	user, link, open := entguard.Object("user"), entguard.Link("human", "firm"), entguard.Unguarded()
	rank := entguard.Object("rank").SoftDelete("deleted_at")
	for _, c := range []struct {
		words             string
		human, post, rank schema.Annotation
	}{
		{"generated", user.SiteRolesFrom("admin", yes).SiteRolesFrom("ranks.scopes", names), link.Role("member").Required().RolesFrom("rank.scopes", names), rank},

		{"Post belongs to a tenant", user.SiteRolesFrom("posts.scopes", names), link, rank},
		{"Post belongs to a tenant", user.SiteRolesFrom("posts.rank.scopes", names), link, rank},
		{"Rank belongs to a tenant", user.SiteRolesFrom("ranks.scopes", names), link, rank.Parent("firm")},
		{"Rank.deleted_at looks as if it marked deleted rows", user.SiteRolesFrom("ranks.scopes", names), link, entguard.Object("rank")},
		{"Rank.deleted_at looks as if it marked deleted rows", user, link.RolesFrom("rank.scopes", names), entguard.Object("rank")},
		{"Rank holds roles, so it must be", user.SiteRolesFrom("ranks.scopes", names), link, open},
		{"SiteRolesFrom is for users", user, link, rank.SiteRolesFrom("scopes", names)},
		{"RolesFrom needs Link", user, link, rank.RolesFrom("scopes", names)},
		{"the edge partner is its own inverse", user.SiteRolesFrom("partner.admin", yes), link, rank},
		{`"rank" (did you mean "ranks"?)`, user.SiteRolesFrom("rank.scopes", names), link, rank},
		{"no value of the field admin gives anything", user.SiteRolesFrom("admin", nil), link, rank},
		{`the field admin is a bool, so its values are "true" and "false", and not "read"`, user.SiteRolesFrom("admin", names), link, rank},
		{`the field status: unknown value "read"`, user.SiteRolesFrom("status", names), link, rank},
		{"the field weight must be a plain enum, string, integer or bool", user.SiteRolesFrom("weight", names), link, rank},

		{"a link that is Required needs Role or RoleFrom", user, link.Required(), rank},
		{"only a link from a user to an organization can be Required", user, entguard.Link("human", "rank").Role("member").Required(), rank},

		{"is_active cannot mark deleted rows", user.SoftDelete("is_active"), link, rank},
		{"ActiveWhile needs at least one value", user.ActiveWhile("status"), link, rank},
		{`the field status: unknown value "onn"`, user.ActiveWhile("status", "onn"), link, rank},

		{"ReferWith is for an edge, and admin is none", user.ReferWith("admin", "update"), link, rank},
		{"RemoveWith is for a many-to-many edge, and admin is none", user.RemoveWith("admin", "update"), link, rank},
		{"RemoveWith is for a many-to-many edge, and posts is none", user.RemoveWith("posts", "update"), link, rank},
		{"the rule of posts is asked on Post", user.ReferWith("posts", "update"), link, rank},
		{`unknown field or edge "admn"`, user.SetWith("admn", "promote"), link, rank},
		{"an entity that is Unguarded has no roles", user, link, open.SetWith("scopes", "update")},

		{"the edge ranks must be unique", user.Attribute("scopes", "ranks.scopes"), link, rank},
	} {
		_, err := generate(t, Human{with(c.human)}, Firm{with(entguard.Object("organization"))}, Post{with(c.post)}, Rank{with(c.rank)})
		if !strings.Contains(err.Error(), c.words) {
			t.Errorf("got %v, want %q", err, c.words)
		}
	}
}

type (
	Reader  struct{ annotated }
	Paper   struct{ annotated }
	Reading struct{ annotated }
)

func (Reader) Edges() []ent.Edge {
	return []ent.Edge{edge.To("papers", Paper.Type).Through("readings", Reading.Type)}
}

func (Paper) Edges() []ent.Edge { return []ent.Edge{edge.From("readers", Reader.Type).Ref("papers")} }

func (Reading) Fields() []ent.Field {
	return []ent.Field{field.Int("reader_id"), field.Int("paper_id")}
}

func (Reading) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("reader", Reader.Type).Field("reader_id").Unique().Required(), edge.To("paper", Paper.Type).Field("paper_id").Unique().Required(),
		edge.To("adviser", Reader.Type).Unique(),
	}
}

func TestTheRuleOfAnEdgeNeedsItsEdgeSchemaToBeItsLink(t *testing.T) {
	user := entguard.Object("user")
	for _, reader := range []entguard.Annotation{user.ReferWith("papers", "cite"), user.RemoveWith("papers", "drop"), user.SetWith("papers", "choose")} {
		for _, c := range []struct {
			words   string
			reading schema.Annotation
		}{
			{"generated", entguard.Link("reader", "paper")},
			{"the rule of papers would not hold for the rows of Reading", entguard.Unguarded()},
			{"the rule of papers would not hold for the rows of Reading", entguard.Link("adviser", "paper")},
		} {
			_, err := generate(t, Reader{with(reader)}, Paper{with(entguard.Object("paper"))}, Reading{with(c.reading)})
			if !strings.Contains(err.Error(), c.words) {
				t.Errorf("got %v, want %q", err, c.words)
			}
		}
	}
}
