package entguard_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/api"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

type seatResolvers struct {
	api.ResolverRoot
	api.QueryResolver
	firm *firm
}

func (r seatResolvers) Query() api.QueryResolver { return r }

func (r seatResolvers) Seats(ctx context.Context, asSystem bool) ([]*tables.Seat, error) {
	if asSystem {
		ctx = r.firm.site.AsSystem(ctx)
	}
	return r.firm.Seat.Query().All(ctx)
}

func TestAMiddlewaresViewOfDeletedRowsShowsNoUnfilteredLink(t *testing.T) {
	t.Parallel()
	// The schema guards a field of each type by read_size.
	policy := strings.Replace(tablesPolicy, "  folder: {parent: [folder, organization], operations: [", `
  user: {operations: [read_size]}
  organization: {operations: [read_size]}
  team: {operations: [read_size]}
  folder: {parent: [folder, organization], operations: [read_size, `, 1)
	firms.Each(t, func(t *testing.T, location string) {
		c := openTables(t, location, canis.Config{Policy: apitest.Policy(t, policy)}, tables.Log(t.Log))
		c.exec("UPDATE seats SET deleted = '2020-01-01 00:00:00' WHERE person_id = 'bo'")
		schema := api.NewExecutableSchema(api.Config{Resolvers: seatResolvers{firm: c}})
		guard, err := c.site.Guard(schema)
		must(t, err)
		server := handler.New(schema)
		server.AddTransport(transport.POST{})
		server.Use(guard)
		withDeleted := c.site.Middleware(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			server.ServeHTTP(w, r.WithContext(canis.WithDeleted(r.Context())))
		}))
		for _, asSystem := range []bool{false, true} {
			request := httptest.NewRequest("POST", "/", strings.NewReader(fmt.Sprintf(`{"query": "{seats(asSystem: %t) {personID}}"}`, asSystem)))
			request.Header.Set("Content-Type", "application/json")
			request.Header.Set("User", "ana")
			response := httptest.NewRecorder()
			withDeleted.ServeHTTP(response, request)
			if body := response.Body.String(); !strings.Contains(body, `"ana"`) || strings.Contains(body, `"bo"`) == asSystem {
				t.Errorf("fetched as the system: %t; got %s", asSystem, body)
			}
		}
	})
}
