package auth

import (
	"context"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// Succeeding returns the caller for the rest of an operation in which an app has signed somebody in. It keeps what the earlier
// caller says of the request, and nothing of who they were.
func Succeeding(ctx context.Context, e *engine.Engine, earlier request.Caller, identity Identity) (request.Caller, error) {
	user, err := access.NewRef(access.User, identity.UserID)
	if err != nil || !rule.Live(identity.Expires, time.Now()) {
		return request.Caller{}, ErrRefused
	}
	if earlier.Admit != nil {
		if err := earlier.Admit(ctx, user, false); err != nil {
			return request.Caller{}, err
		}
	}
	if err := change.SignIn(ctx, e, user, identity.Name, identity.Email); err != nil {
		return request.Caller{}, err
	}
	permissions, err := e.Permissions(ctx, user)
	if err != nil {
		return request.Caller{}, err
	}
	if permissions == nil {
		return request.Caller{}, ErrRefused
	}
	values := Authenticator{Engine: e}.requestOf(ctx, identity)
	return request.Caller{
		Subject: user, Limit: identity.Limit, Credential: identity.Credential, Expires: identity.Expires, Values: func() access.Attributes { return *values },
		Key: earlier.Key, QuietDenials: earlier.QuietDenials, Guarded: earlier.Guarded, Unsafe: earlier.Unsafe,
		Admit: earlier.Admit, Request: earlier.Request, Denied: earlier.Denied,
	}, nil
}
