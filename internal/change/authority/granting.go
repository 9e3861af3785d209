package authority

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
)

// RequireGranting checks that the actor may give some grants, or replace their expiry. It returns what it has read about them.
func (a *Authority) RequireGranting(ctx context.Context, grants []input.At[model.Grant]) (GrantInfo, error) {
	info, err := a.requireGrantCreate(ctx, grants)
	if err != nil {
		return GrantInfo{}, err
	}
	names := a.naming(ctx, info, input.Records(grants))
	for _, item := range grants {
		g := item.Record
		if err := a.requireGivable(ctx, info, g); err != nil {
			return GrantInfo{}, input.AtPosition(item.Position, err)
		}
		old, exists := info.Stored[g.Key()]
		if exists && rule.Outlasts(old.Expires, g.Expires) {
			err = input.InArgument("expires: to shorten a grant is to revoke it", a.requireEnding(ctx, info, old))
		} else if !exists || !rule.Live(old.Expires, a.reader.Engine.Now()) {
			err = input.InArgument("subject", a.requireNameable(ctx, names, info, g))
		}
		if err == nil {
			err = a.checkMembership(info, g)
		}
		if err != nil {
			return GrantInfo{}, input.AtPosition(item.Position, err)
		}
	}
	return info, nil
}

// checkMembership refuses a grant that would give nothing, since the app requires a membership that its subject lacks.
func (a *Authority) checkMembership(info GrantInfo, g model.Grant) error {
	organization := info.Paths[g.Target].Organization()
	if a.actor.system || app.RequiredMemberships(a.reader.Engine.Store.App()) == nil || g.Subject.Type() != access.User ||
		organization == "" || slices.Contains(info.memberOf[g.Subject], organization) {
		return nil
	}
	return input.Conflict("subject: %s is no member of %s, so the grant would give nothing; first add them through the app", g.Subject, organization)
}

// RequireOffering checks that the actor may give all that an invitation offers, to whoever accepts it.
func (a *Authority) RequireOffering(ctx context.Context, offers []input.At[model.Grant]) (GrantInfo, error) {
	info, err := a.requireGrantCreate(ctx, offers)
	if err != nil {
		return GrantInfo{}, err
	}
	for _, offer := range offers {
		if err := a.requireGivable(ctx, info, offer.Record); err != nil {
			return GrantInfo{}, err
		}
	}
	return info, nil
}

// RequireSettingHolders checks that the actor may say who holds a role on a target. Each grant that is then given or
// ended has its own check.
func (a *Authority) RequireSettingHolders(ctx context.Context, role string, target access.Ref) error {
	g := model.Grant{Role: role, Target: target}
	info, err := a.requireGrantCreate(ctx, []input.At[model.Grant]{{Record: g}})
	if err != nil {
		return err
	}
	path := info.Paths[target]
	if err := requireFound(target, path); err != nil {
		return input.InArgument("target", err)
	}
	if err := a.requirePermission(ctx, "grant.delete", path); err != nil {
		return input.InArgument("target", err)
	}
	if err := a.CheckRole(ctx, info, g); err != nil {
		return a.concealRole(ctx, info, g, err)
	}
	if readable, err := a.mayReadRole(ctx, role, path); err != nil || readable {
		return err
	}
	// With a role that the actor may not read, even a call that changes nothing must be for one that they could give: it would
	// otherwise show that the role exists.
	g.Expires = a.reader.Engine.Now()
	return a.concealRole(ctx, info, g, a.requireGift(ctx, takingAway, info, g))
}

// requireGrantCreate checks for grant.create on the targets of some grants. Only then does it lock those.
func (a *Authority) requireGrantCreate(ctx context.Context, items []input.At[model.Grant]) (GrantInfo, error) {
	if len(items) == 0 {
		return GrantInfo{}, nil
	}
	grants := input.Records(items)
	info, err := a.readForGiving(ctx, grants)
	if err != nil {
		return GrantInfo{}, err
	}
	for _, item := range items {
		if err := a.requireOnTarget(ctx, "grant.create", info.Paths[item.Record.Target]); err != nil {
			return GrantInfo{}, input.AtPosition(item.Position, err)
		}
	}
	return a.reader.lockTargets(ctx, grants, info)
}

// readForGiving is readAbout, together with what the actor holds and where the subjects are members.
func (a *Authority) readForGiving(ctx context.Context, grants []model.Grant) (GrantInfo, error) {
	var memberOf map[access.Ref][]access.Ref
	readMemberships := func() (err error) {
		if users := model.Distinct(model.ObjectsOf(subjectsOf(grants), access.User)); len(users) > 0 && !a.actor.system {
			memberOf, err = a.reader.Engine.Store.OrganizationsOf(ctx, users)
		}
		return err
	}
	info, err := a.reader.readAbout(ctx, grants, a.reader.Locate, func() error { return a.Read(ctx) }, readMemberships)
	info.memberOf = memberOf
	return info, err
}

// requireOnTarget is requirePermission for the target of a grant that a caller wrote.
func (a *Authority) requireOnTarget(ctx context.Context, permission string, target access.Path) error {
	a.required[permission] = true
	if allowed, err := a.can(ctx, target, permission); err != nil || allowed {
		return err
	}
	return input.InArgument("target", rule.DeniedOn(target, permission, access.Condition{}))
}

// requireGivable checks that an actor who has grant.create on a grant's target may give it, to whichever subject.
// The caller must have checked for that permission.
func (a *Authority) requireGivable(ctx context.Context, info GrantInfo, g model.Grant) error {
	if err := requireFound(g.Target, info.Paths[g.Target]); err != nil {
		return input.InArgument("target", err)
	}
	if err := input.CheckFuture(g.Expires, a.reader.Engine.Now()); err != nil {
		return err
	}
	err := a.CheckRole(ctx, info, g)
	if err == nil {
		err = a.requireGift(ctx, giving, info, g)
	}
	return a.concealRole(ctx, info, g, err)
}
