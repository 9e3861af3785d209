package change

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Where a membership is required, all of a user's other grants in an organization stand and fall with it.

// grantsBehind lists the grants that count only by the memberships among some grants.
func (c *Change) grantsBehind(ctx context.Context, grants []model.Grant) ([]model.Grant, error) {
	grants = slices.DeleteFunc(slices.Clone(grants), func(g model.Grant) bool { return !g.IsMembership })
	if len(grants) == 0 {
		return nil, nil
	}
	memberships := rule.MembershipsIn(c.store.App(), grants)
	all, err := c.store.AllGrants(ctx, store.GrantScope{Subjects: model.Map(grants, func(g model.Grant) access.Ref { return g.Subject })})
	return slices.DeleteFunc(all, func(g model.Grant) bool {
		return g.IsMembership || g.Organization == "" || !memberships.Counts(g.Subject, g.Organization) || !rule.Live(g.Expires, c.now)
	}), err
}

// requireReviving checks that the actor could give all that counts again by the memberships that a write has given.
func (c *Change) requireReviving(ctx context.Context, d *difference, given []model.Grant) error {
	if c.actor.IsSystem() {
		return nil
	}
	had, isNew := rule.MembershipsIn(c.store.App(), d.before.grants), model.SetOf(d.Created)
	joined := slices.DeleteFunc(slices.Clone(given), func(g model.Grant) bool { return had.Counts(g.Subject, g.Target) || isNew[g.Target] })
	revived, err := c.grantsBehind(ctx, joined)
	if err != nil {
		return err
	}
	return d.before.authority.RequireReviving(ctx, lacking(revived, given))
}
