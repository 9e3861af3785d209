package authority

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
)

// These are asked at the end of a change, of an authority that was read before it took anything away.

// MayLeaveNoOwner reports whether the actor could give any organization a new owner, or holds on all organizations
// every permission that the change has required.
func (a *Authority) MayLeaveNoOwner() bool {
	everywhere := func(permission string) bool {
		return rule.Can(a.permissions, access.PathOf(access.Class(access.Organization)), permission)
	}
	if everywhere("grant.create") {
		return true
	}
	for permission := range a.required {
		if !everywhere(permission) {
			return false
		}
	}
	return len(a.required) > 0
}

// MayKnow reports whether the actor may be told the id of an organization that they would leave with no owner.
func (a *Authority) MayKnow(ctx context.Context, organization access.Path) (bool, error) {
	return a.reader.Evaluator.Passes(ctx, a.rule("organization.read", "grant.create", "grant.delete", access.Escalation), organization)
}
