// This is the awkward app's main, once canis adopt has run. It asks itself some requests, and prints the answers.
package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/gin-gonic/gin"
	_ "modernc.org/sqlite"

	"example.com/awkward/api"
	"example.com/awkward/authz"
	"example.com/awkward/ent"
	_ "example.com/awkward/ent/runtime"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func whoIsCalling(r *http.Request) (*canis.Identity, error) {
	switch user := r.Header.Get("User"); user {
	case "":
		return nil, nil
	case "forged":
		return nil, errors.New("no such session")
	default:
		return &canis.Identity{UserID: user}, nil
	}
}

type (
	resolvers struct{ *api.Resolver }
	mutations struct{ api.MutationResolver }
)

func (resolvers) Mutation() api.MutationResolver { return mutations{} }

func (mutations) CreateShirt(context.Context) (*bool, error) { return new(true), nil }

func main() {
	ctx := canis.AsSystem(context.Background())
	db := must(sql.Open("sqlite", "file:shop.db?_pragma=foreign_keys(1)&_pragma=busy_timeout(10000)&_txlock=immediate"))
	client := ent.NewClient(ent.Driver(entsql.OpenDB("sqlite3", db)))
	must(0, client.Schema.Create(ctx))
	site := must(authz.Open(ctx, client, whoIsCalling))
	client.User.Create().SetJoined(time.Now()).ExecX(ctx)
	for range 2 {
		client.Shirt.Create().SetShop(client.Shop.Create().SaveX(ctx)).ExecX(ctx)
	}
	must(site.Grant(ctx, canis.Grant{Subject: "user:1", Role: "owner", Target: access.Ref("organization:1")}))

	schema := api.NewExecutableSchema(api.Config{Resolvers: resolvers{&api.Resolver{}}})
	server := handler.New(schema)
	server.AddTransport(transport.POST{})
	gin.SetMode(gin.ReleaseMode)
	routes := gin.New()
	routes.POST("/graphql", gin.WrapH(must(authz.Guard(ctx, site, server, schema))))
	routes.POST("/shirts", authz.Gin(site), countShirts(client))

	for _, c := range []struct{ name, path, user, shop string }{
		{"no tenant", "/graphql", "1", ""}, {"another's", "/graphql", "1", "2"}, {"own", "/graphql", "1", "1"},
		{"Ana's route", "/shirts", "1", "2"}, {"nobody's route", "/shirts", "", "1"}, {"a forger's route", "/shirts", "forged", "1"},
	} {
		r, w := httptest.NewRequest("POST", c.path, strings.NewReader(`{"query": "mutation { createShirt }"}`)), httptest.NewRecorder()
		r.Header = http.Header{"Content-Type": {"application/json"}, "User": {c.user}, "X-Shop": {c.shop}}
		routes.ServeHTTP(w, r)
		fmt.Printf("%s: %d %s\n", c.name, w.Code, w.Body)
	}
	fmt.Println("the route has run", countings, "times")
}
