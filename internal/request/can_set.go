package request

import (
	"cmp"
	"context"
	"fmt"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/rule"
)

// CanSet is Engine.CanSet for the viewer as its caller, who has grant.read on the target.
func (v *Viewer) CanSet(ctx context.Context, q engine.Question, setting engine.CheckedSetting) (bool, error) {
	e := Engine(ctx)
	readsGrants, err := v.Rule(ctx, "grant.read")
	if err != nil {
		return false, err
	}
	seesAll, err := v.SeesAllUsers(ctx)
	if err != nil {
		return false, err
	}
	if seesAll {
		if err := e.ResolveAddressesIn(ctx, setting); err != nil {
			return false, err
		}
	}
	if !rule.PassesAll(readsGrants) {
		if passes, err := v.PassesEach(ctx, readsGrants, rule.Yes, setting.Consulted(e.Policy)); !passes {
			return false, cmp.Or(err, fmt.Errorf("to: the answer depends on access to an object that it names, so %w", access.Denied("grant.read")))
		}
	}
	allowed, err := e.CanSet(ctx, q, setting)
	if !allowed || seesAll {
		return allowed, err
	}
	// A way may need no permission. Its answer would show that a stranger exists, and what their attributes are.
	reader, err := v.Permissions(ctx)
	if err != nil {
		return false, err
	}
	return e.IsKnownAt(ctx, reader, q, setting.Target())
}
