package request

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/rule"
)

// Where an app's tables hold access, a sign-in and its viewer need the same rows. The sign-in reads them for both.

type readAhead struct {
	subject  access.Ref
	standing engine.Standing
	err      error
}

// ReadAhead reads a user's standing, unless it has done so. It reports whether they are known to exist, and not to look missing.
func (r *Request) ReadAhead(ctx context.Context, source Source, user access.Ref) (isPresent bool) {
	if !r.Current() {
		return false
	}
	ahead := r.ahead.Load()
	if ahead == nil || ahead.subject != user {
		ahead = &readAhead{subject: user}
		ahead.standing, ahead.err = source.Standing(ctx, user)
		r.ahead.Store(ahead)
	}
	return ahead.err == nil && ahead.standing.Permissions != nil
}

// readStanding takes what has been read ahead, if that is as good. It can be taken once.
func (v *Viewer) readStanding(ctx context.Context) (engine.Standing, error) {
	if v.Request.Current() && v.Request.ahead.Load() != nil {
		ahead, env := v.Request.ahead.Swap(nil), v.source.Environment()
		isSame := ahead != nil && ahead.err == nil && ahead.subject == v.Subject && !env.ShowsDeleted && !v.InAppTransaction(ctx)
		// A user who was missing may have been made since, by another request's first sign-in.
		if isSame && ahead.standing.Permissions != nil && rule.Live(ahead.standing.Permissions.Until(), env.Now) {
			return ahead.standing, nil
		}
	}
	return v.source.Standing(ctx, v.Subject)
}
