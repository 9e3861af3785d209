package canis

import (
	"context"
	"crypto/rand"
	"log/slog"
	"net/http"
	"regexp"
	"strings"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/request/reply"
)

// exchange is a request as the log will have it.
type exchange struct {
	http.ResponseWriter
	status int
	user   access.Ref
}

type exchangeKey struct{}

func (e *exchange) Unwrap() http.ResponseWriter { return e.ResponseWriter }

func (e *exchange) WriteHeader(status int) {
	e.status = status
	e.ResponseWriter.WriteHeader(status)
}

var requestID = regexp.MustCompile(`^[\w.=-]{1,64}$`)

// identify gives a request an id, or keeps a plain one that it has, for each of its log lines and for its response.
func (c *Canis) identify(w http.ResponseWriter, r *http.Request) context.Context {
	id := r.Header.Get("X-Request-Id")
	if id == "" || !requestID.MatchString(id) {
		id = rand.Text()[:16]
	}
	w.Header().Set("X-Request-Id", id)
	return request.WithID(r.Context(), c.config.Logger, id)
}

// observed logs and times each request. It leaves out headers, the query string and the body, which hold secrets.
func (c *Canis) observed(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		e, start := &exchange{ResponseWriter: w, status: http.StatusOK}, time.Now()
		ctx := context.WithValue(c.identify(w, r), exchangeKey{}, e)
		defer func() {
			if value := recover(); value != nil {
				reply.Send(e, http.StatusInternalServerError, reply.Present(ctx, reply.Recover(ctx, value)))
			}
			took := time.Since(start)
			if e.status != http.StatusSwitchingProtocols && !strings.HasPrefix(w.Header().Get("Content-Type"), "text/event-stream") {
				c.metrics.Request(e.status, took)
			}
			if c.config.Logger.Enabled(ctx, slog.LevelInfo) {
				c.config.Logger.LogAttrs(ctx, slog.LevelInfo, "request", slog.String("request_id", w.Header().Get("X-Request-Id")),
					slog.String("method", r.Method), slog.String("path", r.URL.Path), slog.Int("status", e.status),
					slog.Duration("took", took), slog.String("user", string(e.user)), slog.String("address", c.endpoint.Callers.Address(r)))
			}
		}()
		next.ServeHTTP(e, r.WithContext(ctx))
	})
}

// Metrics serves the site's figures to Prometheus. [Canis.Handler] leaves them out: mount this where the public
// cannot reach it.
func (c *Canis) Metrics() http.Handler { return c.metrics }
