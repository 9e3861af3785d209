package request

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
)

// Requests is what the requests to one site share.
type Requests struct {
	// Timeout is the longest that a request may go on using what it has read.
	Timeout    time.Duration
	ReportOnly *ReportOnly
	Settings   Settings
	LogDenials bool
	// Bypass is as in canis.Config.
	Bypass func(context.Context) bool
	// changesOutside counts the changes whose context has no running request. A handler may have made any of them.
	changesOutside atomic.Uint64
}

// Request says whether what was read about access while serving a request may still be used. All viewers that are
// made from the request's context share it.
type Request struct {
	site *Requests
	// outer is the request from whose context this one began, if any.
	outer          *Request
	deadline       time.Time
	changesOutside uint64

	changes, writes atomic.Uint64
	ended           atomic.Bool
	// ahead is what signing in has read for the first viewer who needs it.
	ahead atomic.Pointer[readAhead]
	// deleted has, as its keys, the rows that the request has soft-deleted.
	deleted sync.Map
	founded Created
	denials denialLog
}

type requestKey struct{}

// From returns a context's request, or nil.
func From(ctx context.Context) *Request {
	r, _ := ctx.Value(requestKey{}).(*Request)
	return r
}

// Begin starts a request. The caller must end it.
func (s *Requests) Begin(ctx context.Context) (context.Context, *Request) {
	r := &Request{site: s, outer: From(ctx), deadline: time.Now().Add(s.Timeout), changesOutside: s.changesOutside.Load()}
	return context.WithValue(ctx, requestKey{}, r), r
}

// Join returns the context's request to this site. For background work, it makes one that has ended.
func (s *Requests) Join(ctx context.Context) (context.Context, *Request) {
	if r := From(ctx); r != nil && r.site == s {
		return ctx, r
	}
	ctx, r := s.Begin(ctx)
	r.End()
	return ctx, r
}

// End says that the request has been answered, or has become a stream.
func (r *Request) End() {
	if r != nil {
		r.ended.Store(true)
	}
}

// Current reports whether the request is still running, and has changed no access. Once it has, nothing that it reads
// is sure to last, since the change may be in a transaction that commits later.
func (r *Request) Current() bool {
	return r != nil && !r.ended.Load() && r.changes.Load() == 0 &&
		r.site.changesOutside.Load() == r.changesOutside && time.Now().Before(r.deadline)
}

// Changed tells the request, and those around it, of a change of access.
func (r *Request) Changed() {
	if r != nil && r.ended.Load() {
		r.site.changesOutside.Add(1)
	}
	for ; r != nil; r = r.outer {
		r.changes.Add(1)
	}
}

func (r *Request) Changes() uint64 {
	if r == nil {
		return 0
	}
	return r.changes.Load()
}

// Wrote tells the request, and those around it, of a write to an app's rows, which may have changed attributes.
func (r *Request) Wrote() {
	for ; r != nil; r = r.outer {
		r.writes.Add(1)
	}
}

func (r *Request) Writes() uint64 {
	if r == nil {
		return 0
	}
	return r.writes.Load()
}

type (
	engineKey  struct{}
	viewerKey  struct{}
	loggerKey  struct{}
	checkedKey struct{}
)

func WithEngine(ctx context.Context, e *engine.Engine) context.Context {
	return context.WithValue(ctx, engineKey{}, e)
}

// Engine returns the engine that Canis's middleware has put in a context, or nil.
func Engine(ctx context.Context) *engine.Engine {
	e, _ := ctx.Value(engineKey{}).(*engine.Engine)
	return e
}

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

// Check is a permission that the directives of a mutation have found for a subject on a target.
type Check struct {
	Subject    access.Ref
	Permission string
	Target     access.Ref
}

// WithChecked adds to the checks that a mutation has passed. They are listed on first use.
func WithChecked(ctx context.Context, checks func() []Check) context.Context {
	return context.WithValue(ctx, checkedKey{}, sync.OnceValue(func() []Check {
		earlier, _ := Checked(ctx)
		return append(checks(), earlier...)
	}))
}

// Checked returns those checks, and whether the context is a mutation's.
func Checked(ctx context.Context) (checks []Check, inMutation bool) {
	list, inMutation := ctx.Value(checkedKey{}).(func() []Check)
	if !inMutation {
		return nil, false
	}
	return list(), true
}
