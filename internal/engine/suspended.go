package engine

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
)

// IsSuspended is false for any subject that is no user.
func (e *Engine) IsSuspended(ctx context.Context, subject access.Ref) (bool, error) {
	if subject.Type() != access.User {
		return false, nil
	}
	user, err := e.User(ctx, subject)
	return user != nil && user.Suspended, err
}

// ExplainTo is Explain as far as a reader may see. It says that a user is suspended only if the reader could look that up.
func (e *Engine) ExplainTo(ctx context.Context, q Question, reader *access.Permissions) (Explanation, error) {
	explanation, err := e.Explain(ctx, q, rule.For(reader, "grant.read"))
	if err != nil || explanation.Allowed {
		return explanation, err
	}
	subject := access.Ref(q.Subject)
	if suspended, err := e.IsSuspended(ctx, subject); err != nil || !suspended {
		return explanation, err
	}
	explanation.Suspended, err = e.showsUser(ctx, reader, subject)
	return explanation, err
}

// showsUser reports whether a reader may read a user's account, or see them among an organization's members.
func (e *Engine) showsUser(ctx context.Context, reader *access.Permissions, user access.Ref) (bool, error) {
	path, err := e.Path(ctx, user)
	if err != nil || len(path) == 0 || reader == nil {
		return false, err
	}
	facts, readsUsers := e.NewFacts(path), rule.For(reader, "user.read")
	if restricted, err := facts.Restricts(ctx, reader, "user.read", path); err != nil || restricted {
		return false, err
	}
	return e.Naming(ctx, reader.Subject(), []access.Ref{user}, facts).Allows(ctx, path, readsUsers, readsUsers)
}
