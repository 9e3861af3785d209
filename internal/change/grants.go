package change

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

func (c *Change) saveGrants(ctx context.Context, grants []At[model.Grant], known *grantFacts) error {
	var faults source.Faults
	if err := c.putGrants(ctx, grants, known, func(model.Grant) bool { return false }, &faults); err != nil {
		return err
	}
	return faults.Err()
}

// checkAndLoadFacts is loadFacts for grants that a caller wrote.
func (c *Change) checkAndLoadFacts(ctx context.Context, items []At[model.Grant], check func(model.Grant) error, locate locator) (grantFacts, error) {
	grants := make([]model.Grant, len(items))
	for i, item := range items {
		if err := check(item.Record); err != nil {
			return grantFacts{}, at(item.Position, err)
		}
		grants[i] = item.Record
	}
	return c.loadFacts(ctx, grants, locate)
}

// Grant gives grants, or replaces their expiry. Each is judged by what the actor held before any of them.
func (c *Change) Grant(ctx context.Context, grants ...At[model.Grant]) error {
	facts, err := c.checkAndLoadFacts(ctx, grants, c.checkGrant, c.locateToGive(grants...))
	if err != nil {
		return err
	}
	for _, item := range grants {
		g := item.Record
		if err := c.requireOffer(ctx, facts, g); err != nil {
			return at(item.Position, err)
		}
		old, exists := facts.stored[g.Key()]
		if exists && rule.Outlasts(old.Expires, g.Expires) {
			err = inArgument("expires: to shorten a grant is to revoke it", c.requireRevoking(ctx, facts, old))
		} else if !exists || !rule.Live(old.Expires, c.now) {
			err = inArgument("subject", c.requireNaming(ctx, facts, g.Subject, g.Target))
		}
		if err != nil {
			return at(item.Position, err)
		}
	}
	// The facts leave out what is soft-deleted, on which a grant that exists can still be renewed.
	if len(app.SoftDeleted(c.store.App())) > 0 {
		return c.saveGrants(ctx, grants, nil)
	}
	return c.saveGrants(ctx, grants, &facts)
}

// requireOffer checks that the actor may give a grant, to whichever subject.
func (c *Change) requireOffer(ctx context.Context, facts grantFacts, g model.Grant) error {
	if err := c.require(ctx, "grant.create", g.Target, facts.paths[g.Target]); err != nil {
		return inArgument("target", err)
	}
	if err := c.checkFuture(g.Expires); err != nil {
		return err
	}
	err := c.checkRole(ctx, facts, g)
	if err == nil {
		err = c.requireGift(ctx, giving, facts, g)
	}
	return c.concealRole(ctx, facts, g, err)
}

// checkRevoked is checkGrant, but lets through the names that the policy has dropped and a stored grant may keep.
func (c *Change) checkRevoked(g model.Grant) error {
	if (g.Role == "") != (g.Permission == "") && g.Key().Grant() == g &&
		checkText("", string(g.Subject)+string(g.Target)+g.Gives(), maxDescription) == nil {
		return nil
	}
	return c.checkGrant(g)
}

// Revoke ends grants, whatever their expiry.
func (c *Change) Revoke(ctx context.Context, grants ...At[model.Grant]) error {
	grants = slices.Clone(grants)
	for i := range grants {
		grants[i].Record.Expires = time.Time{}
	}
	grants, err := c.withoutOwnMissing(ctx, grants)
	if err != nil {
		return err
	}
	facts, err := c.checkAndLoadFacts(ctx, grants, c.checkRevoked, c.locateToRevoke(grants))
	if err != nil {
		return err
	}
	var ended []model.Grant
	for _, item := range grants {
		if old, exists := facts.stored[item.Record.Key()]; exists {
			ended = append(ended, old)
			err = inArgument("target", c.requireRevoking(ctx, facts, old))
		} else {
			err = c.checkNothingToRevoke(ctx, facts, item.Record)
		}
		if err != nil {
			return at(item.Position, err)
		}
	}
	return c.deleteGrants(ctx, ended)
}

// checkNothingToRevoke keeps a mistyped name from passing for a revocation.
func (c *Change) checkNothingToRevoke(ctx context.Context, facts grantFacts, g model.Grant) error {
	if err := c.checkGrant(g); err != nil || c.actsAsSelf(g.Subject) {
		return err
	}
	path := facts.paths[g.Target]
	if err := c.require(ctx, "grant.delete", g.Target, path); err != nil || g.Role == "" {
		return inArgument("target", err)
	}
	_, known := facts.roles[g.Role]
	if err := rule.CheckOwner(g.Role, path); err != nil || known {
		return inArgument("role", err)
	}
	// To somebody who may not read roles, one that is missing is like one that nobody holds.
	if readable, err := c.mayReadRole(ctx, g.Role, path); err != nil || !readable {
		return err
	}
	return c.unknownRole(ctx, g.Role, path)
}

// revokeStored ends stored grants, if the actor may end every one.
func (c *Change) revokeStored(ctx context.Context, grants []model.Grant) error {
	if err := c.requireRevokingAll(ctx, grants); err != nil {
		return err
	}
	return c.deleteGrants(ctx, grants)
}

func (c *Change) requireRevokingAll(ctx context.Context, grants []model.Grant) error {
	facts, err := c.loadFacts(ctx, grants, c.locateAll)
	if err != nil {
		return err
	}
	for _, g := range grants {
		if err := c.requireRevoking(ctx, facts, g); err != nil {
			return err
		}
	}
	return nil
}

// SetHolders makes the subjects, and no others, hold a role directly on a target. Unless expected is nil, it must
// list the present holders.
func (c *Change) SetHolders(ctx context.Context, role string, target access.Ref, subjects, expected []access.Ref) error {
	gift := model.Grant{Role: role, Target: target}
	facts, err := c.checkAndLoadFacts(ctx, []At[model.Grant]{{Record: gift}}, c.checkGift, c.locateToGive(At[model.Grant]{Record: gift}))
	if err != nil {
		return err
	}
	for _, permission := range []string{"grant.create", "grant.delete"} {
		if err := c.require(ctx, permission, target, facts.paths[target]); err != nil {
			return inArgument("target", err)
		}
	}
	if err := c.checkRoleOfHolders(ctx, facts, gift); err != nil {
		return err
	}
	stored, err := c.engine.Grants(ctx, store.GrantScope{Targets: []access.Ref{target}})
	if err != nil {
		return err
	}
	var holders []access.Ref
	var leaving []model.Grant
	wanted := model.Distinct(subjects)
	for _, g := range stored {
		if g.Role == role && rule.Live(g.Expires, c.now) {
			holders = append(holders, g.Subject)
			if _, stays := slices.BinarySearch(wanted, g.Subject); !stays {
				leaving = append(leaving, g)
			}
		}
	}
	holders = model.Distinct(holders)
	if expected != nil && !slices.Equal(model.Distinct(expected), holders) {
		return conflict("expected: the holders of %s on %s have changed since they were read", role, target)
	}
	var joining []At[model.Grant]
	for i, subject := range subjects {
		if _, holds := slices.BinarySearch(holders, subject); !holds {
			gift.Subject = subject
			joining = append(joining, At[model.Grant]{source.Position{File: fmt.Sprintf("subjects[%d]", i)}, gift})
		}
	}
	// Both halves are judged before either is made: the actor may be among those who leave.
	if err := c.requireRevokingAll(ctx, leaving); err != nil {
		return err
	}
	if err := c.Grant(ctx, joining...); err != nil {
		return err
	}
	return c.deleteGrants(ctx, leaving)
}

// checkRoleOfHolders is checkRole for SetHolders. With a role that the actor may not read, even a call that changes
// nothing must be for one that they could give: it would otherwise show that the role exists.
func (c *Change) checkRoleOfHolders(ctx context.Context, facts grantFacts, gift model.Grant) error {
	if err := c.checkRole(ctx, facts, gift); err != nil {
		return c.concealRole(ctx, facts, gift, err)
	}
	if readable, err := c.mayReadRole(ctx, gift.Role, facts.paths[gift.Target]); err != nil || readable {
		return err
	}
	gift.Expires = c.now
	return c.concealRole(ctx, facts, gift, c.requireGift(ctx, takingAway, facts, gift))
}

// RemoveMember revokes all of a user's grants on an organization and below it, and withdraws their invitations there.
func (c *Change) RemoveMember(ctx context.Context, organization, user access.Ref) error {
	if err := cmp.Or(CheckKind(c.policy, "organization", access.Organization, organization), CheckKind(c.policy, "user", access.User, user)); err != nil {
		return err
	}
	if _, err := c.requireOn(ctx, "organization", "grant.delete", organization); err != nil {
		return err
	}
	tenants, err := c.store.ShowingDeleted(true).Passing(access.Organization, rule.Under(organization)).Refs(ctx)
	if err != nil {
		return err
	}
	// Those on soft-deleted targets count too, or a restore would bring the user back.
	grants, err := c.store.AllGrants(ctx, store.GrantScope{Subjects: []access.Ref{user}})
	if err != nil {
		return err
	}
	outside := func(nearest access.Ref) bool {
		_, inside := slices.BinarySearch(tenants, nearest)
		return !inside
	}
	if err := c.revokeStored(ctx, slices.DeleteFunc(grants, func(g model.Grant) bool { return outside(g.Organization) })); err != nil {
		return err
	}
	invitations, err := c.store.InvitationsTo(ctx, user)
	if err != nil {
		return err
	}
	invitations = slices.DeleteFunc(invitations, func(i model.Invitation) bool { return outside(i.Organization) })
	return c.endInvitations(ctx, model.InvitationWithdrawn, invitations...)
}
