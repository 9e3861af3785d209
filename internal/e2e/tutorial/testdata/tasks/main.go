// Command tasks is the app that the tutorial starts from. Whoever is signed in may do anything.
package main

import (
	"cmp"
	"context"
	"database/sql"
	"log"
	"net/http"
	"os"

	"entgo.io/contrib/entgql"
	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	_ "modernc.org/sqlite"

	"example.com/tasks/ent"
	"example.com/tasks/ent/migrate"
	"example.com/tasks/graph"
)

func main() {
	ctx := context.Background()
	db, err := sql.Open("sqlite", "file:tasks.db?_pragma=foreign_keys(1)")
	if err != nil {
		log.Fatal(err)
	}
	client := ent.NewClient(ent.Driver(entsql.OpenDB(dialect.SQLite, db)))
	if err := client.Schema.Create(ctx, migrate.WithGlobalUniqueID(true)); err != nil {
		log.Fatal(err)
	}
	seed(ctx, client)

	schema := graph.NewExecutableSchema(graph.Config{Resolvers: &graph.Resolver{Client: client}})
	api := handler.New(schema)
	api.AddTransport(transport.POST{})
	api.Use(entgql.Transactioner{TxOpener: client})
	http.Handle("/graphql", requireSession(client, api))
	log.Fatal(http.ListenAndServe("127.0.0.1:"+cmp.Or(os.Getenv("PORT"), "8080"), nil))
}
