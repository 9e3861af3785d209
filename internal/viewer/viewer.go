// Package viewer holds who is calling, and what has been worked out about them for one operation: their permissions
// and the places of the objects that they have met.
package viewer

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/suggest"
)

// Source is where permissions and places come from.
type Source interface {
	// Permissions returns nil for a subject that does not exist.
	Permissions(ctx context.Context, subject access.Ref) (*access.Permissions, error)
	// Locate leaves out the refs that name nothing.
	Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error)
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
	// Outdated, if set, is told that what was current when the request arrived will no longer do.
	Outdated func()
	// Denied, if set, is told of each refusal.
	Denied func(*access.Error)
}

// Viewer is a caller within one operation. It is safe for concurrent use.
type Viewer struct {
	Caller
	source Source
	known  atomic.Pointer[known]
	forked bool
}

// known is all that a change of access makes stale.
type known struct {
	profile     string
	once        sync.Once
	permissions *access.Permissions
	err         error
	places
}

// New makes a viewer about whom nothing is worked out yet.
func New(caller Caller, source Source) *Viewer {
	v := &Viewer{Caller: caller, source: source}
	v.known.Store(&known{profile: caller.Profile})
	return v
}

type key struct{}

// With puts a viewer in a context.
func With(ctx context.Context, v *Viewer) context.Context { return context.WithValue(ctx, key{}, v) }

// From returns the context's viewer, or nil if no middleware has put one there.
func From(ctx context.Context) *Viewer {
	v, _ := ctx.Value(key{}).(*Viewer)
	return v
}

// Fork starts another operation for the same caller.
func (v *Viewer) Fork() *Viewer {
	fork := New(v.Caller, v.source)
	fork.forked = true
	return fork
}

// InOperation reports whether a guard is judging what this viewer loads.
func (v *Viewer) InOperation() bool { return v != nil && v.forked }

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
	if v.Outdated != nil {
		v.Outdated()
	}
	v.known.Store(&known{profile: profile})
}

// Switched is Forget for a new choice of profile, which also outranks the one that the request asked for.
func (v *Viewer) Switched() { v.restart("") }

// Permissions computes the viewer's permissions on first use. They are nil for nobody.
func (v *Viewer) Permissions(ctx context.Context) (*access.Permissions, error) {
	if v == nil || v.Subject == "" {
		return nil, nil
	}
	k := v.known.Load()
	k.once.Do(func() {
		// Should the source panic, the viewer is left with an error and not with nothing.
		k.err = errUnknown
		var held *access.Permissions
		if held, k.err = v.source.Permissions(ctx, v.Subject); k.err == nil {
			k.permissions, k.err = actAs(held, k.profile)
		}
	})
	return k.permissions, k.err
}

var errUnknown = access.Errorf(access.Internal, "the viewer's permissions could not be computed")

func actAs(held *access.Permissions, profile string) (*access.Permissions, error) {
	if profile == "" {
		return held, nil
	}
	if !slices.Contains(held.Profiles(), profile) {
		return nil, Unavailable(profile)
	}
	return held.As(profile), nil
}

// Unavailable is the error for a profile that none of the viewer's roles has.
func Unavailable(profile string) error {
	return &access.Error{
		Code: access.Forbidden, Profile: profile,
		Message: "the profile " + suggest.Quote(profile) + " is not available to you",
	}
}

// ErrSignedOut is the error for what needs a viewer and has none.
var ErrSignedOut = access.Errorf(access.Unauthenticated, "sign in first")
