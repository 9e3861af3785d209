package authority

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// RequireRevoking checks that the actor may end some grants that they have named, and returns those that are stored.
func (a *Authority) RequireRevoking(ctx context.Context, items []input.At[model.Grant]) (stored []model.Grant, err error) {
	items, err = a.withoutOwnMissing(ctx, items)
	if err != nil {
		return nil, err
	}
	info, err := a.requireGrantDelete(ctx, items)
	if err != nil {
		return nil, err
	}
	for _, item := range items {
		if old, exists := info.Stored[item.Record.Key()]; exists {
			stored = append(stored, old)
			err = input.InArgument("target", a.requireEnding(ctx, info, old))
		} else {
			err = a.checkNothingToRevoke(ctx, info, item.Record)
		}
		if err != nil {
			return nil, input.AtPosition(item.Position, err)
		}
	}
	return stored, nil
}

// withoutOwnMissing leaves out, of some grants to revoke, those to the actor that do not exist. Anybody may ask to end one
// of those on any target, and that must lock nothing.
func (a *Authority) withoutOwnMissing(ctx context.Context, items []input.At[model.Grant]) (kept []input.At[model.Grant], err error) {
	var own []model.GrantKey
	for _, item := range items {
		if a.actor.actsAsSelf(item.Record.Subject) {
			own = append(own, item.Record.Key())
		}
	}
	if len(own) == 0 {
		return items, nil
	}
	stored, err := a.reader.Engine.Store.Grants(ctx, own...)
	if err != nil {
		return nil, err
	}
	for _, item := range items {
		if _, exists := stored[item.Record.Key()]; exists || !a.actor.actsAsSelf(item.Record.Subject) {
			kept = append(kept, item)
		} else if err := input.CheckGrant(a.policy, item.Record); err != nil {
			return nil, input.AtPosition(item.Position, err)
		}
	}
	return kept, nil
}

// requireGrantDelete is requireGrantCreate for grant.delete, which nobody needs for a grant of their own.
func (a *Authority) requireGrantDelete(ctx context.Context, items []input.At[model.Grant]) (GrantInfo, error) {
	if len(items) == 0 {
		return GrantInfo{}, nil
	}
	grants := input.Records(items)
	ofOthers := slices.DeleteFunc(slices.Clone(items), func(item input.At[model.Grant]) bool { return a.actor.actsAsSelf(item.Record.Subject) })
	info, err := a.reader.readAbout(ctx, grants, a.reader.Locate, func() error {
		if len(ofOthers) == 0 {
			return nil
		}
		return a.Read(ctx)
	})
	if err != nil {
		return GrantInfo{}, err
	}
	for _, item := range ofOthers {
		if err := a.requireOnTarget(ctx, "grant.delete", info.Paths[item.Record.Target]); err != nil {
			// A mistyped name is the more useful answer.
			if fault := input.CheckGrant(a.policy, item.Record); fault != nil {
				err = fault
			}
			return GrantInfo{}, input.AtPosition(item.Position, err)
		}
	}
	return a.reader.lockTargets(ctx, grants, info)
}

// checkNothingToRevoke keeps a mistyped name from passing for a revocation.
func (a *Authority) checkNothingToRevoke(ctx context.Context, info GrantInfo, g model.Grant) error {
	if err := input.CheckGrant(a.policy, g); err != nil || a.actor.actsAsSelf(g.Subject) {
		return err
	}
	path := info.Paths[g.Target]
	if err := a.Require(ctx, "grant.delete", g.Target, path); err != nil || g.Role == "" {
		return input.InArgument("target", err)
	}
	_, known := info.Roles[g.Role]
	if err := rule.CheckOwner(g.Role, path); err != nil || known {
		return input.InArgument("role", err)
	}
	// To somebody who may not read roles, one that is missing is like one that nobody holds.
	if readable, err := a.mayReadRole(ctx, g.Role, path); err != nil || !readable {
		return err
	}
	return a.UnknownRole(ctx, g.Role, path)
}

// RequireEndingAll checks that the actor may end each of some grants that have been read from the store.
func (a *Authority) RequireEndingAll(ctx context.Context, grants []model.Grant) error {
	info, err := a.reader.GrantInfo(ctx, grants)
	if err != nil {
		return err
	}
	for _, g := range grants {
		if err := a.requireEnding(ctx, info, g); err != nil {
			return err
		}
	}
	return nil
}

// requireEnding checks that the actor may end a stored grant, as anybody may their own.
func (a *Authority) requireEnding(ctx context.Context, info GrantInfo, g model.Grant) error {
	if a.actor.actsAsSelf(g.Subject) {
		a.required["grant.delete"] = true
		return nil
	}
	if err := a.Require(ctx, "grant.delete", g.Target, info.Paths[g.Target]); err != nil {
		return err
	}
	return a.concealRole(ctx, info, g, a.requireGift(ctx, takingAway, info, g))
}

// ErrNoInvitation is the answer about an invitation that is missing, or that the actor may not read.
var ErrNoInvitation = access.Errorf(access.NotFound, "id: there is no such invitation, or it has lapsed")

// RequireWithdrawing lets an invitation be withdrawn by its inviter, and by whoever has grant.delete on its target.
func (a *Authority) RequireWithdrawing(ctx context.Context, invitation model.Invitation) error {
	if a.actor.actsAsSelf(invitation.Inviter) {
		return nil
	}
	_, refusal := a.RequireOn(ctx, "id", "grant.delete", invitation.Target)
	if access.CodeOf(refusal) != access.Forbidden {
		return refusal
	}
	path, err := a.reader.Engine.Path(ctx, invitation.Target)
	if err != nil || len(path) == 0 {
		return cmp.Or(err, ErrNoInvitation)
	}
	if readable, err := a.can(ctx, path, "grant.read"); !readable {
		return cmp.Or(err, ErrNoInvitation)
	}
	return refusal
}
