// Package gqlhttp serves a guarded schema over HTTP.
package gqlhttp

import (
	"net/http"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/extension"
	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/internal/reply"
)

// New returns the handler of a schema. Requests must already have their viewer.
func New(schema graphql.ExecutableSchema, g *guard.Guard, extensions []graphql.HandlerExtension) http.Handler {
	server := handler.New(schema)
	server.AddTransport(plain{})
	server.SetQueryCache(lru.New[*ast.QueryDocument](1000))
	server.SetErrorPresenter(reply.Present)
	server.SetRecoverFunc(reply.Recover)
	server.Use(extension.Introspection{})
	server.Use(g)
	for _, extension := range extensions {
		server.Use(extension)
	}
	return http.MaxBytesHandler(server, 4<<20)
}
