// Package gqlhttp serves a guarded schema over HTTP, server-sent events and websockets.
package gqlhttp

import (
	"context"
	"net/http"
	"regexp"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/extension"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/internal/reply"
)

// The modes of introspection.
const (
	Full   = "full"
	Viewer = "viewer"
	Off    = "off"
)

// Options are what all of a site's endpoints share.
type Options struct {
	// SignIn returns a request's context with its viewer.
	SignIn func(*http.Request) (context.Context, error)
	// Origins may call from a browser; "*" is any, without cookies.
	Origins       []string
	Introspection string
	// Closing ends all subscriptions.
	Closing context.Context //nolint:containedctx // It is the site's life, not a request's.
}

// New returns the handler of a schema.
func New(schema graphql.ExecutableSchema, g *guard.Guard, options Options, extensions []graphql.HandlerExtension) http.Handler {
	server := handler.New(schema)
	server.AddTransport(socket{&options})
	server.AddTransport(events{&options})
	server.AddTransport(plain{})
	server.SetQueryCache(newDocumentCache())
	server.SetRecoverFunc(reply.Recover)
	server.SetErrorPresenter(reply.Present)
	if options.Introspection != Full {
		server.SetErrorPresenter(presentWithoutNames)
	}
	if options.Introspection == Off {
		server.AroundFields(refuseIntrospection)
	}
	server.Use(extension.Introspection{})
	server.Use(extension.AutomaticPersistedQuery{Cache: newPersistedCache()})
	server.Use(g)
	for _, extension := range extensions {
		server.Use(extension)
	}
	signedIn := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// An answer depends on who asks, and on what they hold at that moment.
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if !options.admit(w, r) {
			return
		}
		ctx, err := options.SignIn(r)
		if err != nil {
			reply.Refuse(w, r, err)
			return
		}
		server.ServeHTTP(w, r.WithContext(ctx))
	})
	return options.withCORS(http.MaxBytesHandler(signedIn, 4<<20))
}

var suggestion = regexp.MustCompile(`(?s)\s*Did you mean .*\?$`)

// presentWithoutNames cuts the suggestions from every rule of validation: gqlgen's own switch misses those for
// arguments, input fields and types.
func presentWithoutNames(ctx context.Context, err error) *gqlerror.Error {
	shown := *reply.Present(ctx, err)
	shown.Message = suggestion.ReplaceAllString(shown.Message, "")
	return &shown
}

func refuseIntrospection(ctx context.Context, next graphql.Resolver) (any, error) {
	if name := graphql.GetFieldContext(ctx).Field.Name; name == "__schema" || name == "__type" {
		return nil, access.Errorf(access.Forbidden, "introspection is off on this server")
	}
	return next(ctx)
}
