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
	// Limit is that token's.
	Limit model.Limit
	// Expires is when the credentials lapse; zero for never.
	Expires time.Time
	// Values, if set, returns the request values. Verify may renew them.
	Values func() access.Attributes
	// Verify, if set, checks again that the credentials hold.
	Verify func(context.Context) error
	// Request is the one in which the caller acts.
	Request *Request
	// Unguarded lets the system through the guard too. Only a test's client has it.
	Unguarded bool
	// Denied, if set, is told of each refusal.
	Denied func(*access.Error)
}

// ErrSignedOut is the error for what needs a viewer and has none.
var ErrSignedOut = access.Errorf(access.Unauthenticated, "sign in first")

// ErrNarrowToken is the error for a change that needs no permission, which a narrow token may not make.
var ErrNarrowToken = access.Errorf(access.Forbidden, "a narrow API token cannot do this")
