package explain

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/rule"
)

// IsSuspended is false for any subject that is no user.
func IsSuspended(ctx context.Context, e *engine.Engine, subject access.Ref) (bool, error) {
	if subject.Type() != access.User {
		return false, nil
	}
	user, err := e.User(ctx, subject)
	return user != nil && user.Suspended, err
}

// showsUser reports whether a reader may read a user's account, or see them among an organization's members.
func showsUser(ctx context.Context, e *engine.Engine, reader *access.Permissions, user access.Ref) (bool, error) {
	path, err := e.Path(ctx, user)
	if err != nil || len(path) == 0 || reader == nil {
		return false, err
	}
	readsUsers := rule.WithoutColleagues(e.Rule(reader, "user.read"))
	return e.Naming(ctx, reader.Subject(), []access.Ref{user}, e.NewEvaluator(path)).Shows(ctx, path, readsUsers)
}
