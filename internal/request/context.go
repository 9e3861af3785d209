package request

import (
	"cmp"
	"context"
	"log/slog"
	"sync"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
)

type (
	engineKey  struct{}
	viewerKey  struct{}
	loggerKey  struct{}
	checkedKey struct{}
)

// WithEngine puts a site's engine in a context.
func WithEngine(ctx context.Context, e *engine.Engine) context.Context {
	return context.WithValue(ctx, engineKey{}, e)
}

// Engine returns the engine that Canis's middleware has put in a context, or nil.
func Engine(ctx context.Context) *engine.Engine {
	e, _ := ctx.Value(engineKey{}).(*engine.Engine)
	return e
}

// WithViewer puts a viewer in a context.
func WithViewer(ctx context.Context, v *Viewer) context.Context {
	return context.WithValue(ctx, viewerKey{}, v)
}

// ViewerOf returns the viewer that Canis's middleware has put in a context, or nil.
func ViewerOf(ctx context.Context) *Viewer {
	v, _ := ctx.Value(viewerKey{}).(*Viewer)
	return v
}

// logging keeps the request's id apart from the logger, since most requests log nothing.
type logging struct {
	logger *slog.Logger
	id     string
}

// WithLogger returns a context that logs to logger, keeping the id of its request if it has one.
func WithLogger(ctx context.Context, logger *slog.Logger) context.Context {
	current, _ := ctx.Value(loggerKey{}).(logging)
	if current.logger == logger {
		return ctx
	}
	return WithID(ctx, logger, current.id)
}

// WithID is WithLogger for a request whose id each line is to have.
func WithID(ctx context.Context, logger *slog.Logger, id string) context.Context {
	return context.WithValue(ctx, loggerKey{}, logging{logger, id})
}

// Logger returns the context's logger, or the default one.
func Logger(ctx context.Context) *slog.Logger {
	current, ok := ctx.Value(loggerKey{}).(logging)
	if ok && current.id != "" {
		return current.logger.With("request_id", current.id)
	}
	return cmp.Or(current.logger, slog.Default())
}

// WithChecked adds to the targets on which the directives of a mutation have passed. Few writes need them, so they are
// listed on first use.
func WithChecked(ctx context.Context, targets func() []access.Ref) context.Context {
	return context.WithValue(ctx, checkedKey{}, sync.OnceValue(func() []access.Ref {
		earlier, _ := Checked(ctx)
		return append(targets(), earlier...)
	}))
}

// Checked returns those targets, and whether the context is a mutation's.
func Checked(ctx context.Context) (targets []access.Ref, inMutation bool) {
	list, inMutation := ctx.Value(checkedKey{}).(func() []access.Ref)
	if !inMutation {
		return nil, false
	}
	return list(), true
}
