package change

import (
	"cmp"
	"context"
	"errors"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// By a sign-in link or a new id, the actor could become a user, and by an address could take somebody's invitations. None of
// that may give them what they could not give anyway.

var errHoldsUnknown = access.Errorf(access.Forbidden,
	"they have a grant or an invitation that names what this server's policy lacks, so nobody can act for them until that is renamed or ended")

// requireAllOf checks that the actor may become a user.
func (c *Change) requireAllOf(ctx context.Context, user access.Ref) error {
	err := c.requireAllHeldBy(ctx, user)
	// The reason would name a grant that the actor may not read.
	if isFault(err) && !errors.Is(err, errHoldsUnknown) {
		return access.Errorf(access.Forbidden, "they have access that you could not give, so you cannot act for them")
	}
	return err
}

func (c *Change) requireAllHeldBy(ctx context.Context, user access.Ref) error {
	grants, err := c.grantsWithTeams(ctx, user)
	if err != nil {
		return err
	}
	offered, err := c.offersTo(ctx, user)
	if err != nil {
		return err
	}
	grants, facts, err := c.inForce(ctx, append(grants, offered...))
	if err != nil {
		return err
	}
	if err := c.requireCouldGive(ctx, facts, grants); err != nil {
		return err
	}
	implied, facts, err := c.inForce(ctx, c.impliedGrants(user, facts, grants))
	if err != nil {
		return err
	}
	for _, g := range implied {
		if err := c.requireGift(ctx, giving, facts, g); err != nil {
			return err
		}
	}
	return c.requireHolding(ctx, giver{direction: giving, path: rule.Site}, personalPermissions(c.policy))
}

// offersTo lists the grants that a user is invited to.
func (c *Change) offersTo(ctx context.Context, user access.Ref) (grants []model.Grant, err error) {
	invitations, err := c.store.InvitationsTo(ctx, user)
	for _, invitation := range invitations {
		for _, offer := range offers(invitation, user) {
			offer.Record.Organization = invitation.Organization
			grants = append(grants, offer.Record)
		}
	}
	return grants, err
}

// requireCouldGive checks that the actor could give some grants that are in force.
func (c *Change) requireCouldGive(ctx context.Context, facts grantFacts, grants []model.Grant) error {
	for _, g := range grants {
		if !c.actor.system && c.checkKnown(facts, g) != nil {
			return errHoldsUnknown
		}
		if err := c.require(ctx, "grant.create", g.Target, facts.paths[g.Target]); err != nil {
			return err
		}
		if err := c.requireGift(ctx, giving, facts, g); err != nil {
			return err
		}
	}
	return nil
}

// impliedGrants lists, as grants, a user's self role and the upstream roles that come with some of their grants.
func (c *Change) impliedGrants(user access.Ref, facts grantFacts, grants []model.Grant) (implied []model.Grant) {
	if self := c.policy.Self(); self != "" {
		implied = append(implied, model.Grant{Subject: user, Role: self, Target: user})
	}
	for _, g := range grants {
		typ, _ := c.policy.Type(g.Target.Type())
		organization := cmp.Or(g.Organization, facts.paths[g.Target].Organization())
		if typ.Upstream != "" && organization != "" {
			implied = append(implied, model.Grant{Subject: user, Role: typ.Upstream, Target: organization, Expires: g.Expires})
		}
	}
	return implied
}

// personalPermissions lists what a user can have for being who they are, with no grant: by a condition that names them.
func personalPermissions(policy *access.Policy) (permissions []string) {
	everyone := policy.Decide(access.Holder{Subject: access.Everyone}, rule.Forever)
	for _, permission := range policy.Permissions() {
		for _, branch := range everyone.Branches(permission) {
			if branch.If != nil && rule.IsPersonal(*branch.If) {
				permissions = append(permissions, permission)
			}
		}
		for _, restriction := range rule.RestrictionsOn(policy, permission) {
			if rule.IsPersonal(restriction.OnlyIf) {
				permissions = append(permissions, cmp.Or(restriction.Unless, access.Escalation))
			}
		}
	}
	return model.Distinct(permissions)
}

// saveOwnAddress saves a record of the actor that has an address.
func (c *Change) saveOwnAddress(ctx context.Context, own Object) error {
	before, err := c.store.Objects(ctx, own.ID)
	if err != nil {
		return err
	}
	if err := c.save(ctx, At[Object]{Record: own}); err != nil || model.EmailKey(*own.Email) == model.EmailKey(before[own.ID].Email) {
		return err
	}
	return c.requireOwnInvitations(ctx)
}

// requireOwnInvitations checks that the actor could give all that their new address, which has been saved, is invited to.
func (c *Change) requireOwnInvitations(ctx context.Context) error {
	offered, err := c.offersTo(ctx, c.actor.Subject)
	if err != nil {
		return err
	}
	offered, facts, err := c.inForce(ctx, offered)
	if err != nil {
		return err
	}
	err = c.requireCouldGive(ctx, facts, offered)
	if isFault(err) {
		return access.Errorf(access.Forbidden, "email: that address is invited to access that you could not give, so somebody else must set it for you")
	}
	return err
}
