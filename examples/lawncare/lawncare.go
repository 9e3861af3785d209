// Package lawncare is an app for lawn-care businesses, their workers and clients, homeowners' associations, brands
// and its own staff. It has its own ent and gqlgen schemas, and uses only the public packages of Canis.
//
// "canis demo" serves it.
package lawncare

import (
	"context"
	_ "embed"
	"errors"
	"net/http"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/examples/lawncare/ent"
	"github.com/canis-graphql/canis/examples/lawncare/graph"
)

//go:embed canis.yaml
var policyFile []byte

// App serves its page at /lawncare/ and its API at /lawncare/graphql, and Canis beside them.
type App struct {
	http.Handler
	Canis  *canis.Canis
	Client *ent.Client
}

// Open makes the app's tables and Canis's in config.DB.
func Open(ctx context.Context, config canis.Config) (app *App, err error) {
	app = &App{Client: ent.NewClient(ent.Driver(entsql.OpenDB(config.Dialect, config.DB)))}
	if err := app.Client.Schema.Create(ctx); err != nil {
		return nil, err
	}
	if config.Policy, err = access.ParsePolicy("canis.yaml", policyFile); err != nil {
		return nil, err
	}
	config.Entities = ent.CanisEntities
	if app.Canis, err = canis.Open(ctx, config); err != nil {
		return nil, err
	}
	api, err := app.Canis.GraphQL(graph.Schema(app.Client, app.Canis))
	if err != nil {
		return nil, errors.Join(err, app.Canis.Close())
	}
	mux, site := http.NewServeMux(), app.Canis.Handler()
	mux.Handle("/lawncare/graphql", api)
	mux.Handle("/lawncare/", page(site))
	mux.Handle("/", site)
	app.Handler = mux
	return app, nil
}
