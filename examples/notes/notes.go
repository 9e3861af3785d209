// Package notes is a gqlgen app without ent, which filters its rows in its own SQL. docs/embedding.md explains it, under
// "Without ent". Its policy is canis.yaml, and notes_test.go opens and serves it.
package notes

//go:generate go tool gqlgen generate

import (
	"context"
	"net/http"

	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
)

// Handler serves the app at /graphql on its own gqlgen server, and Canis's API under /canis.
func Handler(site *canis.Canis, table Table) (http.Handler, error) {
	schema := NewExecutableSchema(Config{Resolvers: &app{site, table}})
	g, err := site.Guard(schema)
	if err != nil {
		return nil, err
	}
	server := handler.New(schema)
	server.AddTransport(transport.POST{})
	server.Use(g)

	mux := http.NewServeMux()
	mux.Handle("/graphql", site.Middleware(server))
	mux.Handle("/canis/", http.StripPrefix("/canis", site.Handler()))
	return mux, nil
}

type app struct {
	site  *canis.Canis
	table Table
}

func (a *app) Query() QueryResolver       { return a }
func (a *app) Mutation() MutationResolver { return a }

// Node checks nothing: the guard judges what it returns.
func (a *app) Node(ctx context.Context, id string) (Node, error) {
	rows, err := a.table.list(ctx, access.Filter{Objects: []access.Ref{access.Ref("note:" + id)}}, 1)
	if len(rows) == 0 {
		return nil, err
	}
	return rows[0], nil
}

// Notes filters before it cuts the page, so that the page is full.
func (a *app) Notes(ctx context.Context, first int) ([]*Row, error) {
	filter, err := guard.RowFilter(ctx)
	if err != nil {
		return nil, err
	}
	return a.table.list(ctx, filter, first)
}

// AddNote registers the note, so that it can be granted on and named as a target.
func (a *app) AddNote(ctx context.Context, organization, id, text string) (*Row, error) {
	if err := a.site.CreateObject(ctx, access.Ref("note:"+id), access.Ref("organization:"+organization)); err != nil {
		return nil, err
	}
	row := &Row{ID: id, Organization: organization, Text: text}
	return row, a.table.insert(ctx, row)
}
