// Package logs carries a request's logger in its context.
package logs

import (
	"context"
	"log/slog"
)

type key struct{}

// With returns a context that logs to logger.
func With(ctx context.Context, logger *slog.Logger) context.Context {
	return context.WithValue(ctx, key{}, logger)
}

// From returns the context's logger, or the default one.
func From(ctx context.Context) *slog.Logger {
	if logger, ok := ctx.Value(key{}).(*slog.Logger); ok {
		return logger
	}
	return slog.Default()
}
