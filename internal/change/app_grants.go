package change

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/change/locks"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/store"
)

// The rows of an app's tables that are grants are read before its write and after it, and the difference is a change of access.

// readGrantRows reads those that the write may change. It also reads what the rules will need from before the write: when the
// actor's grants end, and who the owners are.
func (c *Change) readGrantRows(ctx context.Context, write AppWrite, before snapshot) ([]model.Grant, error) {
	if !app.HoldsAccess(c.store.App()) {
		return nil, nil
	}
	grants, err := c.store.AppGrants(ctx, before.grantScope)
	if err != nil {
		return nil, err
	}
	if err := before.authority.ReadExpiries(ctx); err != nil {
		return nil, err
	}
	if write.OnlyAdds {
		return grants, nil
	}
	var leaving []access.Ref
	if write.endsGrants() {
		leaving = before.watched
	}
	atRisk, err := c.grantsAtRisk(ctx, before.grantScope, leaving)
	if err != nil {
		return nil, err
	}
	return grants, c.watchOwners(ctx, atRisk, nil)
}

// grantsAtRisk locks and lists the grants of rows that are leaving, and adds those in a scope that lie in a locked tenant.
// The scope has a subject's grants in every tenant, and the write can change only those.
func (c *Change) grantsAtRisk(ctx context.Context, scope store.GrantScope, leaving []access.Ref) (atRisk []model.Grant, err error) {
	grants, err := c.store.AllGrants(ctx, withSides(scope, leaving))
	if err != nil || c.store.HoldsWholeSite() {
		return grants, err
	}
	paths, err := c.engine.ShowingDeleted(true).Locate(ctx, model.Distinct(model.Map(grants, locks.PlaceOf)))
	if err != nil {
		return nil, err
	}
	isLeaving := model.SetOf(leaving)
	for _, g := range grants {
		path := paths[locks.PlaceOf(g)]
		if isLeaving[g.Subject] || isLeaving[g.Target] || g.Managed && len(path) > 0 && c.locks.Holds(store.Write, path) {
			atRisk = append(atRisk, g)
		}
	}
	return atRisk, c.locks.TakingAway(ctx, atRisk)
}

// withSides widens a scope to the grants to some rows and on them.
func withSides(scope store.GrantScope, rows []access.Ref) store.GrantScope {
	return store.GrantScope{Subjects: slices.Concat(scope.Subjects, rows), Targets: slices.Concat(scope.Targets, rows)}
}

// followGrantRows checks and audits what the write has given and taken away.
func (c *Change) followGrantRows(ctx context.Context, d *difference, enforcement authority.Enforcement) error {
	now, err := c.store.AppGrants(ctx, withSides(d.before.grantScope, d.Created))
	if err != nil {
		return err
	}
	given, taken := lacking(now, d.before.grants), lacking(d.before.grants, now)
	if len(given)+len(taken) == 0 {
		return nil
	}
	c.authority = c.authority.Renewed() // The actor's own grants may be among them.
	if err := c.lockGrantRows(ctx, given, taken); err != nil {
		return err
	}
	// One that has gone with its subject or target was judged, and audited, with that row.
	taken = slices.DeleteFunc(taken, d.hasLostSide)
	if err := enforcement.Enforce(ctx, authority.OfAccess, d.before.authority.RequireChangingGrants(ctx, given, taken, d.Created)); err != nil {
		return err
	}
	// A stored grant, such as a creator's, would outlast the row that now stands for it.
	twins, err := c.store.StoredGrants(ctx, model.Map(given, model.Grant.Key)...)
	if err != nil {
		return err
	}
	if err := c.deleteGrants(ctx, slices.Collect(maps.Values(twins))); err != nil {
		return err
	}
	for _, g := range given {
		entry := grantEntry(model.GrantCreated, g)
		entry.After = model.JSON(g)
		c.audit(entry)
	}
	for _, g := range taken {
		c.auditGrantDeleted(g)
	}
	return nil
}

// lacking lists the grants of one list that another does not have.
func lacking(grants, other []model.Grant) []model.Grant {
	has := model.SetOf(model.Map(other, model.Grant.Key))
	return slices.DeleteFunc(slices.Clone(grants), func(g model.Grant) bool { return has[g.Key()] })
}

// lockGrantRows is for the grants that have changed, among which a modifier or an upsert may have put any.
func (c *Change) lockGrantRows(ctx context.Context, given, taken []model.Grant) error {
	subjects, err := c.reader.LocateAll(ctx, model.Distinct(model.Map(given, func(g model.Grant) access.Ref { return g.Subject })))
	if err != nil {
		return err
	}
	// Ask for both, so that the next attempt has both.
	subjectsErr := c.locks.Subjects(subjects)
	targetsErr := c.locks.Targets(ctx, store.Write, model.Map(slices.Concat(given, taken), locks.PlaceOf)...)
	return cmp.Or(subjectsErr, targetsErr)
}

// hasLostSide reports whether the write has deleted a grant's subject or its target.
func (d *difference) hasLostSide(g model.Grant) bool {
	_, subject := slices.BinarySearch(d.Gone, g.Subject)
	_, target := slices.BinarySearch(d.Gone, g.Target)
	return subject || target
}

// requireAppGrantsFit refuses to move rows to an organization that does not use the profile of a grant on them. A stored
// one would be deleted, but only the app deletes its rows.
func (c *Change) requireAppGrantsFit(ctx context.Context, moved []access.Ref) error {
	grants, err := c.store.AppGrants(ctx, store.GrantScope{Targets: moved})
	if err != nil {
		return err
	}
	info, err := c.reader.GrantInfo(ctx, grants)
	if err != nil {
		return err
	}
	for _, g := range grants {
		if obstacle := info.Obstacles(c.policy, g).Profile; obstacle != nil {
			return input.Conflict("parent: the app's own table has a grant on %s that cannot move with it: %v", g.Target, obstacle)
		}
	}
	return nil
}
