package database

import (
	"context"
	"go/token"
	"runtime"
	"slices"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/canis-graphql/canis/internal/tracing"
)

// startSpan names a statement by its first word, and by the function that it comes from. Its text could hold values.
func (db *DB) startSpan(ctx context.Context, text string) trace.Span {
	span := tracing.Call(ctx, "statement")
	if !span.IsRecording() {
		return span
	}
	verb, _, _ := strings.Cut(strings.TrimSpace(text), " ")
	span.SetName(verb)
	span.SetAttributes(attribute.String("db.system.name", db.telemetryName), attribute.String("db.operation.name", verb), attribute.String("code.function.name", caller()))
	return span
}

// caller is the nearest exported method of the store on the stack, or "".
func caller() string {
	var counters [32]uintptr
	frames := runtime.CallersFrames(counters[:runtime.Callers(4, counters[:])])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		_, name, inStore := strings.Cut(frame.Function, "/internal/store.")
		if inStore && slices.ContainsFunc(strings.Split(name, ".")[1:], token.IsExported) {
			return "store." + name
		}
	}
	return ""
}
