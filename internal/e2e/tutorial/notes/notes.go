// Package notes is a gqlgen app without ent, for the tests. It keeps its rows in memory.
package notes

//go:generate go tool gqlgen generate

import (
	"context"
	"net/http"
	"sync"

	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
)

// Handler serves the app at /graphql on its own gqlgen server, and Canis's API under /canis.
func Handler(site *canis.Canis) (http.Handler, error) {
	schema := NewExecutableSchema(Config{Resolvers: &app{site: site}})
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
	mutex sync.Mutex
	rows  []*Row
}

func (a *app) Query() QueryResolver       { return a }
func (a *app) Mutation() MutationResolver { return a }

// Node checks nothing: the guard judges what it returns.
func (a *app) Node(_ context.Context, id string) (Node, error) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for _, row := range a.rows {
		if row.ID == id {
			return row, nil
		}
	}
	return nil, nil
}

// Notes filters before it cuts the page, so that the page is full. No organization here has another above it.
func (a *app) Notes(ctx context.Context, first int) ([]*Row, error) {
	filter, err := guard.RowFilter(ctx)
	if err != nil {
		return nil, err
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	page := []*Row{}
	for _, row := range a.rows {
		if len(page) < first && filter.Passes(row.AccessPath()) {
			page = append(page, row)
		}
	}
	return page, nil
}

// AddNote registers the note, so that it can be granted on and named as a target.
func (a *app) AddNote(ctx context.Context, organization, id, text string) (*Row, error) {
	if err := a.site.CreateObject(ctx, access.Ref("note:"+id), access.Ref("organization:"+organization)); err != nil {
		return nil, err
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	row := &Row{ID: id, Organization: organization, Text: text}
	a.rows = append(a.rows, row)
	return row, nil
}
