package server

import (
	"context"
	"errors"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/request/reply"
)

// keepAlive is how often an idle connection is pinged, and its credentials are checked even if nothing has changed:
// an app's own sign-in can end without Canis hearing of it.
const keepAlive = 15 * time.Second

var errClosing = access.Errorf(access.Unavailable, "the server is shutting down; connect again")

// closingError tells a client why its connection ends. A shutdown is no failure, and is not logged as one for each.
func closingError(ctx context.Context, cause error) *gqlerror.Error {
	if errors.Is(cause, errClosing) {
		return reply.Coded(access.Unavailable, cause.Error())
	}
	return reply.Error(ctx, cause)
}

// whileSignedIn returns a context that ends, with the cause, when the viewer's credentials do or the site closes.
func (o *Options) whileSignedIn(ctx context.Context) (context.Context, context.CancelCauseFunc) {
	request.From(ctx).End()
	ctx, end := context.WithCancelCause(ctx)
	go func() { end(o.awaitSignOut(ctx)) }()
	return ctx, end
}

func (o *Options) awaitSignOut(ctx context.Context) error {
	caller := request.ViewerOf(ctx).Caller
	watch := request.Engine(ctx).Watch(ctx, caller.Subject)
	expired := engine.SignalAt(caller.Expires)
	ticker := time.NewTicker(keepAlive)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-o.Closing.Done():
			return errClosing
		case <-expired:
			return access.Errorf(access.Unauthenticated, "the credentials have expired")
		case <-watch.Signals:
		case <-ticker.C:
		}
		// While the database is away no event passes its own check, so the connection may stay.
		err := verify(ctx, caller)
		if code := access.CodeOf(err); code == access.Unauthenticated || code == access.Forbidden {
			return err
		}
	}
}

// verify runs an app's code outside any handler, where a panic would end the process.
func verify(ctx context.Context, caller request.Caller) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = reply.Recover(ctx, value)
		}
	}()
	if caller.Verify == nil {
		return nil
	}
	return caller.Verify(ctx)
}
