package request

import (
	"context"
	"sync/atomic"
	"time"
)

// Requests is what the requests to one site share.
type Requests struct {
	// Timeout is the longest that a request may go on using what it has read.
	Timeout time.Duration
	// changesOutside counts the changes made with a context that belongs to no running request. A handler may have
	// made any of them.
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

	changes atomic.Uint64
	ended   atomic.Bool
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

// Changes counts the calls of Changed.
func (r *Request) Changes() uint64 {
	if r == nil {
		return 0
	}
	return r.changes.Load()
}
