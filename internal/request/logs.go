package request

import (
	"context"
	"log/slog"
)

type loggerKey struct{}

// carried keeps the id apart, since most requests log nothing through it.
type carried struct {
	logger  *slog.Logger
	request string
}

// WithLogger returns a context that logs to logger, keeping the id of its request if it has one.
func WithLogger(ctx context.Context, logger *slog.Logger) context.Context {
	c, _ := ctx.Value(loggerKey{}).(carried)
	if c.logger == logger {
		return ctx
	}
	return WithID(ctx, logger, c.request)
}

// WithID is With for a request whose id each line is to have.
func WithID(ctx context.Context, logger *slog.Logger, id string) context.Context {
	return context.WithValue(ctx, loggerKey{}, carried{logger, id})
}

// Logger returns the context's logger, or the default one.
func Logger(ctx context.Context) *slog.Logger {
	switch c, ok := ctx.Value(loggerKey{}).(carried); {
	case !ok:
		return slog.Default()
	case c.request == "":
		return c.logger
	default:
		return c.logger.With("request_id", c.request)
	}
}
