// Package request holds who is calling, and what has been worked out about them for one operation: their permissions
// and the places of the objects that they have met.
package request

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/source/suggest"
)

// Source is where permissions and places come from.
type Source interface {
	// Permissions returns nil for a subject that does not exist.
	Permissions(ctx context.Context, subject access.Ref) (*access.Permissions, error)
	// Locate leaves out the refs that name nothing.
	Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error)
	// Now is the time at which expiry is judged.
	Now() time.Time
}

// Caller is what a request says about itself.
type Caller struct {
	// Subject is "" when nobody is signed in.
	Subject access.Ref
	// Key is what the limits count by: the subject, or for nobody, the address.
	Key string
	// System is set for an app's own background work, which is nobody's and sees every row.
	System bool
	// Profile, if set, is asked for this request alone.
	Profile string
	// QuietDenials moves denials below the root from errors to extensions.
	QuietDenials bool
	// Token is the id of the API token that signed the caller in, if one did.
	Token string
	// Expires is when the credentials lapse; zero for never.
	Expires time.Time
	// Verify, if set, checks again that the credentials hold.
	Verify func(context.Context) error
	// Request is the one in which the caller acts.
	Request *Request
	// Denied, if set, is told of each refusal.
	Denied func(*access.Error)
}

// Viewer is a caller within one operation. It is safe for concurrent use.
type Viewer struct {
	Caller
	source      Source
	known       atomic.Pointer[known]
	inOperation bool
}

// known is all that a change of access makes stale.
type known struct {
	profile string
	// changes is how many the request had made when this was started.
	changes uint64
	// expires and inTransaction describe the permissions, once they have been computed.
	expires       atomic.Pointer[time.Time]
	inTransaction atomic.Bool

	once        sync.Once
	permissions *access.Permissions
	err         error
	places
}

// NewViewer makes a viewer about whom nothing is worked out yet.
func NewViewer(caller Caller, source Source) *Viewer {
	v := &Viewer{Caller: caller, source: source}
	v.restart(caller.Profile)
	return v
}

type viewerKey struct{}

// WithViewer puts a viewer in a context.
func WithViewer(ctx context.Context, v *Viewer) context.Context {
	return context.WithValue(ctx, viewerKey{}, v)
}

// ViewerOf returns the context's viewer, or nil if no middleware has put one there.
func ViewerOf(ctx context.Context) *Viewer {
	v, _ := ctx.Value(viewerKey{}).(*Viewer)
	return v
}

// Fork returns the same caller with nothing worked out.
func (v *Viewer) Fork() *Viewer {
	caller := v.Caller
	caller.Profile = v.known.Load().profile
	return NewViewer(caller, v.source)
}

// BeginOperation returns the viewer of one GraphQL operation. If the request is no longer current, as on a websocket,
// the operation is a request of its own until end is called.
func (v *Viewer) BeginOperation(ctx context.Context) (_ context.Context, _ *Viewer, end func()) {
	caller, end := v.Caller, func() {}
	if caller.Request != nil && !caller.Request.Current() {
		ctx, caller.Request = caller.Request.site.Begin(ctx)
		end = caller.Request.End
	}
	operating := NewViewer(caller, v.source)
	operating.inOperation = true
	return WithViewer(ctx, operating), operating, end
}

// Latest returns the viewer to make one decision with: v itself while its request is current, and otherwise a fork.
func (v *Viewer) Latest() *Viewer {
	if v == nil || v.Subject == "" && !v.System {
		return v
	}
	if !v.Request.Current() {
		return v.Fork()
	}
	v.Refresh()
	return v
}

// Refresh is Forget if what was worked out may be stale.
func (v *Viewer) Refresh() {
	expires := v.known.Load().expires.Load()
	if v.Request != nil && !v.Request.Current() || expires != nil && !expires.After(v.source.Now()) {
		v.Forget()
	}
}

// ReadInTransaction reports whether the permissions were computed inside an app's transaction.
func (v *Viewer) ReadInTransaction() bool { return v != nil && v.memory().inTransaction.Load() }

// memory returns what has been worked out since the request last changed access.
func (v *Viewer) memory() *known {
	k, changes := v.known.Load(), v.Request.Changes()
	if k.changes == changes {
		return k
	}
	v.known.CompareAndSwap(k, &known{profile: k.profile, changes: changes})
	return v.known.Load()
}

// InOperation reports whether a guard is judging what this viewer loads.
func (v *Viewer) InOperation() bool { return v != nil && v.inOperation }

// InTransaction reports whether the viewer's look-ups would share an app's transaction with its resolvers.
func (v *Viewer) InTransaction(ctx context.Context) bool {
	source, ok := v.source.(interface{ Shares(context.Context) bool })
	return ok && source.Shares(ctx)
}

// Forget drops what was worked out, so that the next check sees a change of access.
func (v *Viewer) Forget() {
	if v != nil {
		v.restart(v.known.Load().profile)
	}
}

func (v *Viewer) restart(profile string) {
	v.known.Store(&known{profile: profile, changes: v.Request.Changes()})
}

// Switched is Forget for a new choice of profile, which also outranks the one that the request asked for.
func (v *Viewer) Switched() { v.restart("") }

// Permissions computes the viewer's permissions on first use. They are nil for nobody.
func (v *Viewer) Permissions(ctx context.Context) (*access.Permissions, error) {
	if v == nil || v.Subject == "" {
		return nil, nil
	}
	k := v.memory()
	k.once.Do(func() {
		// Should the source panic, the viewer is left with an error and not with nothing.
		k.err = errUnknown
		var held *access.Permissions
		if held, k.err = v.source.Permissions(ctx, v.Subject); k.err == nil {
			k.permissions, k.err = actAs(held, k.profile)
		}
		if until := held.Until(); !until.IsZero() {
			k.expires.Store(&until)
		}
		k.inTransaction.Store(v.InTransaction(ctx))
	})
	return k.permissions, k.err
}

var errUnknown = access.Errorf(access.Internal, "the viewer's permissions could not be computed")

func actAs(held *access.Permissions, profile string) (*access.Permissions, error) {
	if profile == "" {
		return held, nil
	}
	if !slices.Contains(held.Profiles(), profile) {
		return nil, ProfileUnavailable(profile)
	}
	return held.As(profile), nil
}

// ProfileUnavailable is the error for a profile that none of the viewer's roles has.
func ProfileUnavailable(profile string) error {
	return &access.Error{
		Code: access.Forbidden, Profile: profile,
		Message: "the profile " + suggest.Quote(profile) + " is not available to you",
	}
}

// ErrSignedOut is the error for what needs a viewer and has none.
var ErrSignedOut = access.Errorf(access.Unauthenticated, "sign in first")
