package change

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/store"
)

// The rows of an app's tables that are grants obey the rules for giving. The write has been made by the time that they are
// compared, so all that is known about the actor must be from before it.

// readGrants reads those that the write may change, and who the owners are.
func (w *AppWrite) readGrants(ctx context.Context) (err error) {
	if !app.HoldsAccess(w.store.App()) {
		return nil
	}
	if w.Deleting {
		w.Grants = withSides(w.Grants, w.Watched)
	}
	w.grants, err = w.store.AppGrants(ctx, w.Grants)
	if err != nil {
		return err
	}
	if !w.actor.system && !w.had.held.Until().IsZero() {
		if _, err := w.had.expiries(); err != nil {
			return err
		}
	}
	if w.OnlyAdds {
		return nil
	}
	grants, err := w.grantsAtRisk(ctx)
	if err != nil {
		return err
	}
	return w.watchOwners(ctx, grants, nil)
}

// grantsAtRisk locks and lists the grants of rows that are going, and adds those in the plan's scope that lie in a locked
// tenant. The scope has a subject's grants in every tenant, and the write can change only those.
func (w *AppWrite) grantsAtRisk(ctx context.Context) (atRisk []model.Grant, err error) {
	scope, going := w.Grants, map[access.Ref]bool{}
	if w.endsGrants() {
		scope, going = withSides(scope, w.Watched), setOf(w.Watched)
	}
	grants, err := w.store.AllGrants(ctx, scope)
	if err != nil || w.store.HoldsWholeSite() {
		return grants, err
	}
	paths, err := w.engine.ShowingDeleted(true).Locate(ctx, model.Distinct(model.Map(grants, placeOf)))
	if err != nil {
		return nil, err
	}
	for _, g := range grants {
		path := paths[placeOf(g)]
		if going[g.Subject] || going[g.Target] || g.Managed && len(path) > 0 && w.store.Holds(store.Write, w.tenantOf(path)) {
			atRisk = append(atRisk, g)
		}
	}
	return atRisk, w.lockTakingAway(ctx, atRisk)
}

func withSides(scope store.GrantScope, rows []access.Ref) store.GrantScope {
	return store.GrantScope{Subjects: slices.Concat(scope.Subjects, rows), Targets: slices.Concat(scope.Targets, rows)}
}

// lacking lists the grants of one list that another does not have.
func lacking(grants, other []model.Grant) []model.Grant {
	has := setOf(model.Map(other, model.Grant.Key))
	return slices.DeleteFunc(slices.Clone(grants), func(g model.Grant) bool { return has[g.Key()] })
}

// followGrants checks and audits what the write has given and taken away.
func (w *AppWrite) followGrants(ctx context.Context) error {
	now, err := w.store.AppGrants(ctx, withSides(w.Grants, w.created))
	if err != nil {
		return err
	}
	given, taken := lacking(now, w.grants), lacking(w.grants, now)
	if len(given)+len(taken) == 0 {
		return nil
	}
	if err := w.lockGrants(ctx, given, taken); err != nil {
		return err
	}
	if err := w.excuse("", w.requireGiving(ctx, given, taken)); err != nil {
		return err
	}
	// A stored grant, such as a creator's, would outlast the row that now stands for it.
	twins, err := w.store.StoredGrants(ctx, model.Map(given, model.Grant.Key)...)
	if err != nil {
		return err
	}
	if err := w.deleteGrants(ctx, slices.Collect(maps.Values(twins))); err != nil {
		return err
	}
	for _, g := range given {
		entry := grantEntry(model.GrantCreated, g)
		entry.After = model.JSON(g)
		w.audit(entry)
	}
	w.auditTaken(taken, func(g model.Grant) bool { return !w.hasGone(g) })
	return nil
}

func (w *AppWrite) hasGone(g model.Grant) bool {
	_, subject := slices.BinarySearch(w.gone, g.Subject)
	_, target := slices.BinarySearch(w.gone, g.Target)
	return subject || target
}

// auditGone is for the grants that have gone with their subject or target, whose entries must come before those are detached.
func (w *AppWrite) auditGone() { w.auditTaken(w.grants, w.hasGone) }

func (w *AppWrite) auditTaken(grants []model.Grant, which func(model.Grant) bool) {
	for _, g := range grants {
		if which(g) {
			entry := grantEntry(model.GrantDeleted, g)
			entry.Before = model.JSON(g)
			w.audit(entry)
		}
	}
}

// requireGiving applies the rules for giving. Whom the actor may name has been checked, as for any edge.
func (w *AppWrite) requireGiving(ctx context.Context, given, taken []model.Grant) error {
	taken = slices.DeleteFunc(slices.Clone(taken), w.hasGone)
	facts, err := w.loadFacts(ctx, slices.Concat(given, taken), w.locateAll)
	if err != nil {
		return err
	}
	defer func() { w.holdings = nil }()
	w.holdings = w.had
	for _, g := range taken {
		if err := w.requireRevoking(ctx, facts, g); err != nil {
			return err
		}
	}
	created := setOf(w.created)
	for _, g := range given {
		w.holdings = w.had
		err := w.requireOffer(ctx, facts, g)
		if isFault(err) && created[g.Target] && !w.actor.system {
			err = w.requireOfferAsCreator(ctx, facts, g, err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// requireOfferAsCreator judges a grant on a new row by the role that its creator gets. Without one it returns the refusal.
func (w *AppWrite) requireOfferAsCreator(ctx context.Context, facts grantFacts, g model.Grant, refusal error) error {
	typ, _ := w.policy.Type(g.Target.Type())
	role, err := w.policy.Role(typ.Creator)
	if err != nil {
		return refusal
	}
	if g.Subject == w.actor.Subject && g.Role == role.Key {
		return w.checkRole(ctx, facts, g)
	}
	creator := access.Holder{Subject: w.actor.Subject, Teams: w.had.teams, Grants: []access.Grant{{Role: &role, Target: facts.paths[g.Target]}}}
	if err := w.actWith(ctx, w.policy.Decide(creator, time.Time{}), w.had.teams); err != nil {
		return err
	}
	return w.requireOffer(ctx, facts, g)
}

// requireAppGrantsFit refuses to move rows to an organization that does not use the profile of a grant on them. A stored
// one would be deleted, but only the app deletes its rows.
func (c *Change) requireAppGrantsFit(ctx context.Context, moved []access.Ref) error {
	grants, err := c.store.AppGrants(ctx, store.GrantScope{Targets: moved})
	if err != nil || len(grants) == 0 {
		return err
	}
	facts, err := c.loadFacts(ctx, grants, c.locateAll)
	if err != nil {
		return err
	}
	for _, g := range grants {
		if obstacle := c.obstacles(facts, g).Profile; obstacle != nil {
			return conflict("parent: the app's own table has a grant on %s that cannot move with it: %v", g.Target, obstacle)
		}
	}
	return nil
}
