package canis

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"net/http"
	"regexp"
	"strings"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/request/reply"
	"github.com/canis-graphql/canis/internal/server"
	"github.com/canis-graphql/canis/internal/server/auth"
	"github.com/canis-graphql/canis/internal/source"
)

// Middleware finds each request's viewer, and answers 401 to bad credentials. With none, it is nobody.
func (c *Canis) Middleware(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r = r.WithContext(c.identify(w, r))
		ctx, err := c.signInToApp(r)
		if err != nil {
			server.Refuse(w, r, err)
			return
		}
		defer request.From(ctx).End()
		next.ServeHTTP(w, r.WithContext(ctx))
	})
}

func (c *Canis) onSite(ctx context.Context) context.Context {
	return request.WithEngine(request.WithLogger(ctx, c.config.Logger), c.engine)
}

// signInToApp is signIn for an app's own handlers. If the whole app is only reported on, a caller who is refused goes on
// as nobody, of whom nothing is enforced. That would get round Admit, and let a viewing write, so with either the refusal stands.
func (c *Canis) signInToApp(r *http.Request) (context.Context, error) {
	ctx, err := c.signIn(r)
	stands := c.config.Admit != nil || r.Header.Get(auth.ViewAsHeader) != ""
	if err == nil || stands || c.requests.ReportOnly.Enforce(c.onSite(r.Context()), err) != nil {
		return ctx, err
	}
	ctx, current := c.requests.Begin(request.BelowWithheld(c.onSite(r.Context())))
	return request.WithViewer(ctx, request.NewViewer(request.Caller{Request: current, Key: c.endpoint.Callers.Address(r)}, c.engine)), nil
}

// signIn returns the request's context with its viewer. The caller ends the context's request.Request.
func (c *Canis) signIn(r *http.Request) (context.Context, error) {
	ctx, current := c.requests.Begin(c.onSite(r.Context()))
	ctx = c.cache.Arrive(ctx, current.Current)
	if r.Header.Get("Upgrade") != "" {
		// A websocket's operations come long after its request.
		current.End()
	}
	signingIn, cancel := context.WithTimeout(ctx, c.endpoint.Limits.Timeout)
	defer cancel()
	caller, err := c.admit(r.WithContext(signingIn))
	if err != nil {
		return nil, err
	}
	caller.Request, caller.Denied = current, c.metrics.Denied
	caller.Profile = r.Header.Get("Canis-Profile")
	switch mode := r.Header.Get("Canis-Denied"); mode {
	case "":
		caller.QuietDenials = c.config.QuietDenials
	case "errors":
	case "extensions":
		caller.QuietDenials = true
	default:
		return nil, access.Errorf(access.BadUserInput, "Canis-Denied: %s", source.Unknown("value", mode, []string{"errors", "extensions"}))
	}
	return request.WithCaller(ctx, request.NewViewer(caller, c.engine)), nil
}

// admit checks a request's credentials, within the limits on its address and its caller.
func (c *Canis) admit(r *http.Request) (caller request.Caller, err error) {
	callers := c.endpoint.Callers
	if err := callers.SignIn(r, func() (bool, error) {
		caller, err = c.auth.Caller(r)
		return caller.Subject != "", err
	}); err != nil {
		return caller, err
	}
	if e, ok := r.Context().Value(exchangeKey{}).(*exchange); ok {
		e.user = caller.RealUser()
		if caller.Viewing != nil {
			e.viewingAs = caller.Subject
		}
	}
	caller.Key = string(caller.RealUser())
	if caller.Key == "" {
		caller.Key = callers.Address(r)
	}
	return caller, callers.Request(caller.Key)
}

func (c *Canis) ready(w http.ResponseWriter, r *http.Request) {
	if c.endpoint.Closing.Err() != nil {
		reply.Send(w, http.StatusServiceUnavailable, reply.Coded(access.Unavailable, "the server is shutting down"))
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
	defer cancel()
	if err := c.engine.Ping(ctx); err != nil {
		c.config.Logger.WarnContext(ctx, "not ready", "error", err)
		reply.Send(w, http.StatusServiceUnavailable, reply.Coded(access.Unavailable, "the database is unavailable"))
		return
	}
	fmt.Fprintln(w, "ok")
}

func notFound(w http.ResponseWriter, r *http.Request) {
	reply.Refuse(w, r, access.Errorf(access.NotFound, "there is nothing at this path; the API is at /graphql"))
}

// exchange is a request as the log will have it.
type exchange struct {
	http.ResponseWriter
	status          int
	user, viewingAs access.Ref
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

// startSpan leaves out a websocket, whose operations come long after it and each start a trace.
func (c *Canis) startSpan(ctx context.Context, r *http.Request) (context.Context, trace.Span) {
	if r.Header.Get("Upgrade") != "" {
		return ctx, noop.Span{}
	}
	ctx, span := c.endpoint.Tracer.Start(ctx, "request", trace.SpanKindServer, r.Header)
	if span.IsRecording() {
		// The pattern is the app's or Canis's own text, as the path need not be.
		route := r.Pattern[strings.LastIndex(r.Pattern, " ")+1:]
		span.SetName(strings.TrimSpace(r.Method + " " + route))
		span.SetAttributes(attribute.String("http.request.method", r.Method), attribute.String("http.route", route))
	}
	return ctx, span
}

func endSpan(span trace.Span, status int) {
	if !span.IsRecording() {
		return
	}
	span.SetAttributes(attribute.Int("http.response.status_code", status))
	if status >= http.StatusInternalServerError {
		span.SetStatus(codes.Error, "")
	}
	span.End()
}

// observed logs, times and traces each request. It leaves out headers, the query string and the body, which hold secrets.
func (c *Canis) observed(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		e, start := &exchange{ResponseWriter: w, status: http.StatusOK}, time.Now()
		ctx, span := c.startSpan(context.WithValue(c.identify(w, r), exchangeKey{}, e), r)
		id := w.Header().Get("X-Request-Id")
		defer func() {
			if value := recover(); value != nil {
				reply.Send(e, http.StatusInternalServerError, reply.Present(ctx, reply.Recover(ctx, value)))
			}
			endSpan(span, e.status)
			took := time.Since(start)
			if e.status != http.StatusSwitchingProtocols && !strings.HasPrefix(w.Header().Get("Content-Type"), "text/event-stream") {
				c.metrics.Request(e.status, took)
			}
			if c.config.Logger.Enabled(ctx, slog.LevelInfo) {
				attributes := []slog.Attr{
					slog.String("request_id", id), slog.String("method", r.Method), slog.String("path", r.URL.Path), slog.Int("status", e.status),
					slog.Duration("took", took), slog.String("user", string(e.user)), slog.String("address", c.endpoint.Callers.Address(r)),
				}
				if e.viewingAs != "" {
					attributes = append(attributes, slog.String("viewing_as", string(e.viewingAs)))
				}
				c.config.Logger.LogAttrs(ctx, slog.LevelInfo, "request", attributes...)
			}
		}()
		next.ServeHTTP(e, r.WithContext(ctx))
	})
}

// Metrics serves the site's figures to Prometheus. [Canis.Handler] leaves them out: mount this where the public
// cannot reach it.
func (c *Canis) Metrics() http.Handler { return c.metrics }
