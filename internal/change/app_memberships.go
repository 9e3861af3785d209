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
	users := model.Distinct(model.Map(grants, func(g model.Grant) access.Ref { return g.Subject }))
	// A team from elsewhere can have grants here too.
	teams, err := c.store.TeamsOf(users).Refs(ctx)
	if err != nil {
		return nil, err
	}
	organizations := model.SetOf(model.Map(grants, func(g model.Grant) access.Ref { return g.Target }))
	all, err := c.store.AllGrants(ctx, store.GrantScope{Subjects: append(users, teams...)})
	return slices.DeleteFunc(all, func(g model.Grant) bool {
		return g.IsMembership || !organizations[g.Organization] || !memberships.Counts(g.Subject, g.Organization) || !rule.Live(g.Expires, c.now)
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

// requireSuspending checks that the actor could take away all that stops counting with the memberships that a write has taken.
// Anybody may leave.
func (c *Change) requireSuspending(ctx context.Context, d *difference, taken, now []model.Grant) error {
	if c.actor.IsSystem() {
		return nil
	}
	has := rule.MembershipsIn(c.store.App(), now)
	ended := slices.DeleteFunc(slices.Clone(taken), func(g model.Grant) bool { return has.Counts(g.Subject, g.Target) || g.Subject == c.actor.Subject })
	suspended, err := c.grantsBehind(ctx, ended)
	if err != nil {
		return err
	}
	return d.before.authority.RequireSuspending(ctx, suspended)
}
