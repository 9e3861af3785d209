package tracker_test

import (
	"context"
	"maps"
	"net/http/httptest"
	"slices"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/examples/tracker/ent"
	"github.com/canis-graphql/canis/examples/tracker/ent/schema"
	"github.com/canis-graphql/canis/examples/tracker/graph"
	"github.com/canis-graphql/canis/examples/tracker/session"
)

// serve returns a user's client for a variant of the tracker's API.
func (s *site) serve(user string, api graphql.ExecutableSchema, extensions ...graphql.HandlerExtension) client {
	guarded, err := s.Canis.GraphQL(api, extensions...)
	must(s.t, err)
	server := httptest.NewServer(session.Require(guarded))
	s.t.Cleanup(server.Close)
	return clientAt(s.t, server.URL, user)
}

func TestTheGuardDropsDeletedRowsThatTheSystemHasFetched(t *testing.T) {
	onEach(t, canis.Config{}, func(t *testing.T, s *site) {
		_, err := s.Canis.Grant(s.system(), canis.Grant{Subject: userRef("Eve"), Role: "operator", Target: "site"})
		must(t, err)
		s.exec(`UPDATE projects SET deleted_at = '2026-03-01 00:00:00+00:00' WHERE name = 'Payroll'`)
		asSystem := handler.FieldFunc(func(ctx context.Context, next graphql.Resolver) (any, error) {
			return next(schema.SkipSoftDelete(s.Canis.AsSystem(ctx)))
		})
		for user, keys := range map[string]string{"Ana": "T-1016,T-1017", "Eve": "T-1016,T-1017,T-2001"} {
			c := s.serve(user, graph.Schema(s.Client), asSystem)
			c.wantTickets(keys)
			for key, want := range map[string]string{"T-1016": `{"key":"T-1016"}`, "T-1018": "null", "T-1019": "null"} {
				c.want(`{ node(id: "<Ticket `+key+`>") { ... on Ticket { key } } }`, "node", want)
			}
		}
		s.serve("Ana", graph.Schema(s.Client), asSystem).want(`{ trash { key } }`, "trash.key", "T-1018")
	})
}

func TestTheGuardDropsLinksToHiddenUsersThatTheSystemHasFetched(t *testing.T) {
	onEach(t, canis.Config{}, func(t *testing.T, s *site) {
		asSystem := handler.FieldFunc(func(ctx context.Context, next graphql.Resolver) (any, error) { return next(s.Canis.AsSystem(ctx)) })
		const query = `{ node(id: "<Workspace Acme>") { ... on Workspace { memberships { role } } } }`
		for _, user := range []string{"Ana", "Bob", "Cy"} {
			if got, want := unordered(s.serve(user, graph.Schema(s.Client), asSystem).ask(query)), unordered(s.as(user).ask(query)); got != want {
				t.Errorf("%s gets %s, and from the row filter %s", user, got, want)
			}
		}
		s.as("Cy").want(query, "node.memberships.role", "guest")
	})
}

func TestAMutationCanReturnTheRowThatItHasDeleted(t *testing.T) {
	onEach(t, canis.Config{}, func(t *testing.T, s *site) {
		deleting := handler.FieldFunc(func(ctx context.Context, next graphql.Resolver) (any, error) {
			row, err := next(ctx)
			if err == nil && graphql.GetFieldContext(ctx).Field.Name == "updateTicket" {
				err = s.Client.Ticket.DeleteOneID(tracker.Key("T-1016")).Exec(ctx)
			}
			return row, err
		})
		withClient := handler.FieldFunc(func(ctx context.Context, next graphql.Resolver) (any, error) {
			return next(ent.NewContext(ctx, s.Client))
		})
		ana := s.serve("Ana", graph.Schema(s.Client), withClient, deleting)
		ana.want(`mutation { updateTicket(id: "<Ticket T-1016>", input: {title: "Gone"}) { title } }`, "updateTicket.title", "Gone")
		ana.wantTickets("T-1017,T-1019")
	})
}

// guardedNames is the tracker's API, with user.update as the rule of a user's name.
type guardedNames struct {
	graphql.ExecutableSchema
	changed *ast.Schema
}

func (g guardedNames) Schema() *ast.Schema { return g.changed }

func guardNames(api graphql.ExecutableSchema) guardedNames {
	changed := *api.Schema()
	user := *changed.Types["User"]
	name, rule := *user.Fields.ForName("name"), *user.Fields.ForName("email").Directives.ForName("can")
	rule.Arguments = ast.ArgumentList{{Name: "op", Value: &ast.Value{Raw: "update", Kind: ast.StringValue}}, rule.Arguments.ForName("obj")}
	name.Directives, name.Type = ast.DirectiveList{&rule}, ast.NamedType("String", nil)
	user.Fields = slices.Clone(user.Fields)
	user.Fields[slices.Index(user.Fields, user.Fields.ForName("name"))] = &name
	changed.Types = maps.Clone(changed.Types)
	changed.Types["User"] = &user
	return guardedNames{api, &changed}
}

func TestASearchByAUsersFieldNeedsItsPermissionOnColleaguesToo(t *testing.T) {
	onEach(t, canis.Config{}, func(t *testing.T, s *site) {
		give := func(target access.Ref) {
			_, err := s.Canis.Grant(s.system(), canis.Grant{Subject: userRef("Ana"), Permission: "user.update", Target: target})
			must(t, err)
		}
		// She has the permission on herself and on her workspace, where it does not reach the members.
		give(userRef("Ana"))
		ana := s.serve("Ana", guardNames(graph.Schema(s.Client)))
		const byName, ordered = `{ tickets(where: {hasAssigneeWith: {name: "Bob"}}) { totalCount } }`, `{ tickets(orderBy: {field: ASSIGNEE_NAME}) { totalCount } }`
		ana.want(byName, "code", "FORBIDDEN")
		ana.want(ordered, "code", "FORBIDDEN")
		ana.want(`{ tickets(where: {hasAssigneeWith: {email: "bob@example.com"}}) { totalCount } }`, "tickets.totalCount", "1")
		give("site")
		ana.want(byName, "tickets.totalCount", "1")
		ana.want(ordered, "tickets.totalCount", "3")
	})
}

func userRef(name string) access.Ref { return access.Ref("user:" + tracker.Key(name).String()) }
