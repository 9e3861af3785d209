// Package server serves a guarded schema over HTTP, server-sent events and websockets.
package server

import (
	"context"
	"errors"
	"net/http"
	"regexp"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/extension"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/request/reply"
	"github.com/canis-graphql/canis/internal/server/limit"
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
	Limits        limit.Limits
	Callers       *limit.Callers
	// Closing ends all subscriptions.
	Closing context.Context //nolint:containedctx // It is the site's life, not a request's.
}

// New returns the handler of a schema.
func New(schema graphql.ExecutableSchema, guard graphql.HandlerExtension, options Options, extensions []graphql.HandlerExtension) http.Handler {
	server := handler.New(schema)
	server.AddTransport(socket{&options})
	server.AddTransport(plain{&options})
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
	server.Use(guard)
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
		if !isUpgrade(r) {
			// A client that sends or reads slowly must not hold a request for ever. A stream moves these on.
			control, deadline := http.NewResponseController(w), time.Now().Add(options.Limits.Timeout)
			_, _ = control.SetReadDeadline(deadline), control.SetWriteDeadline(deadline.Add(options.Limits.Timeout+keepAlive))
		}
		ctx, err := options.SignIn(r)
		if err != nil {
			Refuse(w, r, err)
			return
		}
		defer request.From(ctx).End()
		server.ServeHTTP(w, r.WithContext(ctx))
	})
	return options.withCORS(http.MaxBytesHandler(signedIn, int64(options.Limits.BodyBytes)))
}

// Refuse answers a request whose sign-in has failed.
func Refuse(w http.ResponseWriter, r *http.Request, err error) {
	if _, later := errors.AsType[limit.RateError](err); later {
		w.Header().Set("Retry-After", "1")
		reply.Send(w, http.StatusTooManyRequests, reply.Error(r.Context(), err))
		return
	}
	reply.Refuse(w, r, err)
}

var suggestion = regexp.MustCompile(`(?s)\s*Did you mean .*\?$`)

// presentWithoutNames cuts the suggestions from every rule of validation: gqlgen's own switch misses those for
// arguments, input fields and types.
func presentWithoutNames(ctx context.Context, err error) *gqlerror.Error {
	shown := *reply.Present(ctx, err)
	if shown.Rule != "" {
		shown.Message = suggestion.ReplaceAllString(shown.Message, "")
	}
	return &shown
}

func refuseIntrospection(ctx context.Context, next graphql.Resolver) (any, error) {
	if name := graphql.GetFieldContext(ctx).Field.Name; name == "__schema" || name == "__type" {
		return nil, access.Errorf(access.Forbidden, "introspection is off on this server")
	}
	return next(ctx)
}
