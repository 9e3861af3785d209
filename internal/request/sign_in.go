package request

import (
	"context"
	"sync"
)

// Handover lets the resolver of a mutation's root field name the user whose operation it is from then on.
type Handover struct {
	// From is the operation's viewer.
	From *Viewer

	mu     sync.Mutex
	to     *Caller
	closed bool
}

type handoverKey struct{}

// WithHandover returns the context for such a resolver. The caller must close the handover once that has returned.
func WithHandover(ctx context.Context, from *Viewer) (context.Context, *Handover) {
	h := &Handover{From: from}
	return context.WithValue(ctx, handoverKey{}, h), h
}

// HandoverOf returns nil outside a mutation.
func HandoverOf(ctx context.Context) *Handover {
	h, _ := ctx.Value(handoverKey{}).(*Handover)
	return h
}

// To reports whether it was in time.
func (h *Handover) To(caller Caller) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.to = &caller
	return !h.closed
}

// Close returns the new caller, or nil.
func (h *Handover) Close() *Caller {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.closed = true
	return h.to
}

// Become replaces the viewer's caller. Nothing else may be using the viewer, as holds between the root fields of a mutation.
func (v *Viewer) Become(caller Caller) {
	v.Caller = caller
	v.restart(caller.Profile)
}
