package request

import (
	"context"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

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
	// Credential names that token, or the app's own key.
	Credential model.Credential
	// Limit is that of the token, the app's identity or the viewing.
	Limit model.Limit
	// Viewing is set if somebody else sees the site as the subject does. Nothing may then be changed.
	Viewing *model.Viewing
	// Guarded is set within a GraphQL operation, which in a viewing is never a mutation.
	Guarded bool
	// Unsafe says that the request's HTTP method is one that may change things, as POST is.
	Unsafe bool
	// Expires is when the credentials lapse; zero for never.
	Expires time.Time
	// Values, if set, returns the request values. Verify may renew them.
	Values func() access.Attributes
	// Verify, if set, checks again that the credentials hold.
	Verify func(context.Context) error
	// Admit, if set, asks the app whether a user may sign in during this request: by a link, or else through one of its own mutations.
	Admit func(ctx context.Context, user access.Ref, byLink bool) error
	// Request is the one in which the caller acts.
	Request *Request
	// Unguarded lets the system through the guard too. Only a test's client has it.
	Unguarded bool
	// Denied, if set, is told of each refusal.
	Denied func(*access.Error)
}

// RealUser is whose credentials the request has.
func (c Caller) RealUser() access.Ref {
	if c.Viewing != nil {
		return c.Viewing.RealUser
	}
	return c.Subject
}

// ErrReadOnly is the error for any change in a viewing.
var ErrReadOnly = access.Errorf(access.Forbidden, "you are viewing as another user, and so can change nothing")

// ErrSignedOut is the error for what needs a viewer and has none.
var ErrSignedOut = access.Errorf(access.Unauthenticated, "sign in first")

// ErrNarrowToken is the error for a change that needs no permission, which a narrow token may not make.
var ErrNarrowToken = access.Errorf(access.Forbidden, "a narrow API token cannot do this")
