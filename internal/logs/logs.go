// Package logs carries a request's logger in its context.
package logs

import (
	"context"
	"log/slog"
)

type key struct{}

// carried keeps the id apart, since most requests log nothing through it.
type carried struct {
	logger  *slog.Logger
	request string
}

// With returns a context that logs to logger, keeping the id of its request if it has one.
func With(ctx context.Context, logger *slog.Logger) context.Context {
	c, _ := ctx.Value(key{}).(carried)
	if c.logger == logger {
		return ctx
	}
	return WithRequest(ctx, logger, c.request)
}

// WithRequest is With for a request whose id each line is to have.
func WithRequest(ctx context.Context, logger *slog.Logger, id string) context.Context {
	return context.WithValue(ctx, key{}, carried{logger, id})
}

// From returns the context's logger, or the default one.
func From(ctx context.Context) *slog.Logger {
	switch c, ok := ctx.Value(key{}).(carried); {
	case !ok:
		return slog.Default()
	case c.request == "":
		return c.logger
	default:
		return c.logger.With("request_id", c.request)
	}
}
