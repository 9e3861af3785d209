package guard

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
)

// member is implemented by the type Member of Canis's own API. It is judged on its organization, but shows a user's name and
// address, so the restrictions on that user apply too.
type member interface{ CanisUser() access.Ref }

type restrictionsKey struct {
	permissions *access.Permissions
	permission  string
}

// isWithheldFromMember reports whether a value is a member, on whose user a restriction withholds a permission about users.
func (op *operation) isWithheldFromMember(ctx context.Context, permission string, value any) (bool, error) {
	if len(op.policy.Conditions()) == 0 || typeIn(permission) != access.User {
		return false, nil
	}
	m, isMember := as[member](value)
	if !isMember {
		return false, nil
	}
	permissions, err := op.viewer.Permissions(ctx)
	if err != nil {
		return true, err
	}
	restrictions, _ := once(op, restrictionsKey{permissions, permission}, func() (rule.Rule, error) {
		return rule.RestrictionsOnly(op.viewer.Environment().For(permissions, permission)), nil
	})
	passes, err := op.viewer.Evaluator().Passes(ctx, restrictions, access.PathOf(m.CanisUser()))
	return !passes, err
}
