package gqlhttp

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/reply"
)

// sendEvents is GraphQL over server-sent events, one operation on each connection. gqlgen's own transport cannot say
// why a stream has ended, and leaves out the data line without which browsers drop the last event.
func sendEvents(ctx context.Context, w http.ResponseWriter, run func(context.Context) (graphql.ResponseHandler, context.Context)) {
	ctx, end := context.WithCancel(ctx)
	defer end()
	next, ctx := run(ctx)
	w.Header().Set("Content-Type", eventStream+"; charset=utf-8")
	w.Header().Set("X-Accel-Buffering", "no")
	stream(w, pump(ctx, next), end)
}

// pump runs an operation beside the loop that keeps its connection alive.
func pump(ctx context.Context, next graphql.ResponseHandler) <-chan []byte {
	responses := make(chan []byte)
	go func() {
		defer close(responses)
		defer func() {
			if value := recover(); value != nil {
				responses <- failure(reply.Present(ctx, reply.Recover(ctx, value)))
			}
		}()
		for response := next(ctx); response != nil; response = next(ctx) {
			responses <- marshal(response)
		}
		if _, ours := errors.AsType[*access.Error](context.Cause(ctx)); ours {
			responses <- failure(farewell(ctx, context.Cause(ctx)))
		}
	}()
	return responses
}

func failure(err *gqlerror.Error) []byte {
	return marshal(graphql.Response{Errors: gqlerror.List{err}})
}

// stream reads the responses to their end, which comes soon after a client has gone.
func stream(w http.ResponseWriter, responses <-chan []byte, end context.CancelFunc) {
	control := http.NewResponseController(w)
	send := func(format string, args ...any) {
		// A client that has stopped reading must not hold the subscription for ever.
		_ = control.SetWriteDeadline(time.Now().Add(2 * keepAlive))
		if _, err := fmt.Fprintf(w, format, args...); err != nil || control.Flush() != nil {
			end()
		}
	}
	ticker := time.NewTicker(keepAlive)
	defer ticker.Stop()
	for send(":\n\n"); ; {
		select {
		case <-ticker.C:
			send(":\n\n")
		case response, more := <-responses:
			if !more {
				send("event: complete\ndata:\n\n")
				return
			}
			send("event: next\ndata: %s\n\n", response)
		}
	}
}
