// Package tracker is an issue tracker, written as apps are before they meet Canis: it has workspaces with a table of
// memberships, soft deletion, global ids and a Profile of its own, and it is a federated subgraph.
//
// canis.yaml and guard.patch are all that it took to guard it.
package tracker

import (
	"context"
	_ "embed"
	"errors"
	"net/http"

	"entgo.io/contrib/entgql"
	entsql "entgo.io/ent/dialect/sql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/extension"
	"github.com/99designs/gqlgen/graphql/handler/transport"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/examples/tracker/ent"
	_ "github.com/canis-graphql/canis/examples/tracker/ent/runtime" // The hooks and interceptors.
	"github.com/canis-graphql/canis/examples/tracker/globalid"
	"github.com/canis-graphql/canis/examples/tracker/graph"
	"github.com/canis-graphql/canis/examples/tracker/session"
)

//go:embed canis.yaml
var policy []byte

// Config names the database.
type Config = canis.Config

// App serves the API.
type App struct {
	http.Handler
	Client *ent.Client
	Canis  *canis.Canis
}

// Open makes the tables, and fills them with example rows if they are empty.
func Open(ctx context.Context, config Config) (app *App, err error) {
	app = &App{Client: ent.NewClient(ent.Driver(entsql.OpenDB(config.Dialect, config.DB)))}
	if err := app.Client.Schema.Create(ctx); err != nil {
		return nil, err
	}
	config.Entities, config.DecodeID = ent.CanisEntities, globalid.Decode
	config.Authenticate = func(r *http.Request) (*canis.Identity, error) {
		user, err := session.Read(r)
		return &canis.Identity{UserID: user.String()}, err
	}
	if config.Policy, err = access.ParsePolicy("canis.yaml", policy); err != nil {
		return nil, err
	}
	if app.Canis, err = canis.Open(ctx, config); err != nil {
		return nil, err
	}
	schema := graph.Schema(app.Client)
	guard, err := app.Canis.Guard(schema)
	if err != nil {
		return nil, err
	}
	api := handler.New(schema)
	api.AddTransport(transport.POST{})
	api.Use(extension.Introspection{})
	api.Use(guard)
	api.Use(entgql.Transactioner{TxOpener: app.Client})
	mux := http.NewServeMux()
	mux.Handle("/graphql", session.Require(app.Canis.Middleware(api)))
	mux.Handle("/canis/", http.StripPrefix("/canis", app.Canis.Handler()))
	app.Handler = mux
	return app, errors.Join(app.Canis.Sync(app.Canis.AsSystem(ctx)), seed(app.Canis.AsSystem(ctx), app.Client))
}
