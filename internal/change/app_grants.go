package change

import (
	"context"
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

// watchGrantRows reads what the rules will need from before the write: when the actor's grants end, and who the owners are.
func (c *Change) watchGrantRows(ctx context.Context, write AppWrite, before snapshot) error {
	if !app.HoldsAccess(c.store.App()) {
		return nil
	}
	if err := before.authority.ReadExpiries(ctx); err != nil || write.OnlyAdds {
		return err
	}
	var leaving []access.Ref
	if write.endsGrants() {
		leaving = before.watched
	}
	atRisk, err := c.grantsAtRisk(ctx, before, leaving)
	if err != nil {
		return err
	}
	behind, err := c.grantsBehind(ctx, atRisk)
	if err != nil {
		return err
	}
	return c.watchOwners(ctx, slices.Concat(atRisk, behind), nil)
}

// grantsAtRisk locks and lists the grants of rows that are leaving, and adds those of a snapshot that lie in a locked tenant.
// It has a subject's grants in every tenant, and the write can change only those.
func (c *Change) grantsAtRisk(ctx context.Context, before snapshot, leaving []access.Ref) ([]model.Grant, error) {
	atRisk, err := c.store.AllGrants(ctx, withSides(store.GrantScope{}, leaving))
	if err != nil {
		return nil, err
	}
	held, err := c.locks.Held(ctx, store.Write, model.Map(before.grants, locks.PlaceOf))
	if err != nil {
		return nil, err
	}
	for _, g := range before.grants {
		if held[locks.PlaceOf(g)] {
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
	now, err := c.grantRowsAfter(ctx, d)
	if err != nil {
		return err
	}
	given, taken := lacking(now, d.before.grants), lacking(d.before.grants, now)
	if len(given)+len(taken) == 0 {
		return nil
	}
	c.authority = c.authority.Renewed() // The actor's own grants may be among them.
	places := model.Map(slices.Concat(given, taken), locks.PlaceOf)
	// One that has gone with its subject or target was judged, and audited, with that row.
	taken = slices.DeleteFunc(taken, d.hasLostSide)
	info, err := c.reader.ChangedRowsInfo(ctx, given, taken, places)
	if err != nil {
		return err
	}
	created := slices.Concat(d.Created, c.founded(d, info))
	if err := enforcement.Enforce(ctx, authority.OfAccess, d.before.authority.RequireChangingGrants(ctx, info, given, taken, created)); err != nil {
		return err
	}
	if err := enforcement.Enforce(ctx, authority.OfAccess, c.requireReviving(ctx, d, given)); err != nil {
		return err
	}
	if err := enforcement.Enforce(ctx, authority.OfAccess, c.requireSuspending(ctx, d, taken, now)); err != nil {
		return err
	}
	if err := c.deleteGrants(ctx, replacedBy(given, info, d)); err != nil {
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

// founded lists the organizations that the actor has just made, and on which they are now giving themselves the role that they have
// as its creator. Where a membership is required, that role has not counted yet.
func (c *Change) founded(d *difference, info authority.GrantInfo) (organizations []access.Ref) {
	typ, _ := c.policy.Type(access.Organization)
	for key := range info.Stored {
		if key.Subject == c.actor.Subject && key.Gives == typ.Creator && d.IsFresh(key.Target) {
			organizations = append(organizations, key.Target)
		}
	}
	return organizations
}

// replacedBy lists the stored grants, such as a creator's, that would outlast the rows which now stand for them. A role of the
// app's may hold the same by chance, so it replaces only a creator's.
func replacedBy(given []model.Grant, info authority.GrantInfo, d *difference) (stored []model.Grant) {
	for _, g := range given {
		if twin, exists := info.Stored[g.Key()]; exists && (g.Origin == "" || slices.Contains(d.Created, g.Target) || d.IsFresh(g.Target)) {
			stored = append(stored, twin)
		}
	}
	return slices.Compact(stored)
}

// grantRowsAfter reads them again if what Canis stores has changed since the statement, as their organizations may have.
func (c *Change) grantRowsAfter(ctx context.Context, d *difference) ([]model.Grant, error) {
	if d.hasGrants && !c.outcome.Changed() {
		return d.grants, nil
	}
	return c.store.AppGrants(ctx, withSides(d.before.grantScope, d.Created))
}

// lacking lists the grants of one list that another does not have. One that comes from another of the app's roles is another, or
// anybody could give a role to whoever holds its contents already.
func lacking(grants, other []model.Grant) []model.Grant {
	type origin struct {
		model.GrantKey
		from string
	}
	originOf := func(g model.Grant) origin { return origin{g.Key(), g.Origin} }
	has := model.SetOf(model.Map(other, originOf))
	return slices.DeleteFunc(slices.Clone(grants), func(g model.Grant) bool { return has[originOf(g)] })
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
