package server

import (
	"context"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request/reply"
)

// sendEvents is GraphQL over server-sent events, one operation on each connection. gqlgen's own transport cannot say
// why a stream has ended, and leaves out the data line without which browsers drop the last event.
func sendEvents(ctx context.Context, w http.ResponseWriter, subscribes bool, run func(context.Context) (graphql.ResponseHandler, context.Context)) {
	ctx, end := context.WithCancel(ctx)
	defer end()
	next, ctx := run(ctx)
	w.Header().Set("Content-Type", eventStream+"; charset=utf-8")
	w.Header().Set("X-Accel-Buffering", "no")
	writeEvents(w, runAsEvents(ctx, next, subscribes), end)
}

// runAsEvents runs an operation beside the loop that keeps its connection alive, and sends each event as text.
func runAsEvents(ctx context.Context, next graphql.ResponseHandler, subscribes bool) <-chan string {
	const complete = "event: complete\ndata:\n\n"
	events := make(chan string)
	result := func(data []byte) { events <- "event: next\ndata: " + string(data) + "\n\n" }
	go func() {
		defer close(events)
		defer func() {
			if value := recover(); value != nil {
				result(marshal(graphql.Response{Errors: gqlerror.List{reply.Present(ctx, reply.Recover(ctx, value))}}))
				events <- complete
			}
		}()
		var last *graphql.Response
		for response := next(ctx); response != nil; response = next(ctx) {
			last = response
			result(marshal(response))
		}
		if _, ours := errors.AsType[*access.Error](context.Cause(ctx)); ours {
			last = &graphql.Response{Errors: gqlerror.List{closingError(ctx, context.Cause(ctx))}}
			result(marshal(last))
		}
		// A client connects again only if the stream ends without being complete.
		if !subscribes || !isOutage(last) {
			events <- complete
		}
	}()
	return events
}

// isOutage reports whether a response says that the server could not go on for now.
func isOutage(last *graphql.Response) bool {
	return last != nil && last.Data == nil && len(last.Errors) > 0 && reply.Status(last.Errors[0]) == http.StatusServiceUnavailable
}

// writeEvents reads the events to their end, which comes soon after a client has gone.
func writeEvents(w http.ResponseWriter, events <-chan string, end context.CancelFunc) {
	const ping = ":\n\n"
	control := http.NewResponseController(w)
	send := func(text string) {
		// A client that has stopped reading must not hold the subscription for ever.
		_ = control.SetWriteDeadline(time.Now().Add(2 * keepAlive))
		if _, err := io.WriteString(w, text); err != nil || control.Flush() != nil {
			end()
		}
	}
	ticker := time.NewTicker(keepAlive)
	defer ticker.Stop()
	send(ping)
	for {
		select {
		case <-ticker.C:
			send(ping)
		case event, more := <-events:
			if !more {
				return
			}
			send(event)
		}
	}
}
