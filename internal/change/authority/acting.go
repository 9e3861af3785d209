package authority

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// By a sign-in link or a new id, the actor could become a user, and by an address could take somebody's invitations. None of
// that may give them what they could not give anyway.

var errHoldsUnknown = access.Errorf(access.Forbidden,
	"they have a grant or an invitation that names what this server's policy lacks, so nobody can act for them until that is renamed or ended")

// RequireBecoming checks that the actor may become a user.
func (a *Authority) RequireBecoming(ctx context.Context, user access.Ref) error {
	err := a.requireCouldGiveAllOf(ctx, user)
	// The reason would name a grant that the actor may not read.
	if input.IsFault(err) && !errors.Is(err, errHoldsUnknown) {
		return access.Errorf(access.Forbidden, "they have access that you could not give, so you cannot act for them")
	}
	return err
}

// requireCouldGiveAllOf checks that the actor could give all that a user has, or is invited to.
func (a *Authority) requireCouldGiveAllOf(ctx context.Context, user access.Ref) error {
	grants, err := a.reader.grantsWithTeams(ctx, user)
	if err != nil {
		return err
	}
	offered, err := a.reader.offersTo(ctx, user)
	if err != nil {
		return err
	}
	grants, info, err := a.reader.inForce(ctx, append(grants, offered...))
	if err != nil {
		return err
	}
	if err := a.requireCouldGive(ctx, info, grants); err != nil {
		return err
	}
	implied, info, err := a.reader.inForce(ctx, impliedGrants(a.policy, user, info, grants))
	if err != nil {
		return err
	}
	for _, g := range implied {
		if err := a.requireGift(ctx, giving, info, g); err != nil {
			return err
		}
	}
	personal, err := personalPermissions(a.reader.Engine)
	if err != nil {
		return err
	}
	return a.requireForms(ctx, gift{direction: giving, path: rule.Site}, personal)
}

// requireCouldGive checks that the actor could give some grants that are in force.
func (a *Authority) requireCouldGive(ctx context.Context, info GrantInfo, grants []model.Grant) error {
	for _, g := range grants {
		if !a.actor.system && checkKnown(a.policy, info, g) != nil {
			return errHoldsUnknown
		}
		if err := a.Require(ctx, "grant.create", g.Target, info.Paths[g.Target]); err != nil {
			return err
		}
		if err := a.requireGift(ctx, giving, info, g); err != nil {
			return err
		}
	}
	return nil
}

// impliedGrants lists, as grants, a user's self role and the upstream roles that come with some of their grants.
func impliedGrants(policy *access.Policy, user access.Ref, info GrantInfo, grants []model.Grant) (implied []model.Grant) {
	if self := policy.Self(); self != "" {
		implied = append(implied, model.Grant{Subject: user, Role: self, Target: user})
	}
	for _, g := range grants {
		typ, _ := policy.Type(g.Target.Type())
		organization := cmp.Or(g.Organization, info.Paths[g.Target].Organization())
		if typ.Upstream != "" && organization != "" {
			implied = append(implied, model.Grant{Subject: user, Role: typ.Upstream, Target: organization, Expires: g.Expires})
		}
	}
	return implied
}

// personalPermissions lists what a user can have for being who they are, with no grant: by a condition that names them, or reads their attributes.
func personalPermissions(e *engine.Engine) (permissions []string, err error) {
	for _, permission := range e.Policy.Permissions() {
		terms, err := rule.TermsOf(e.Rule(e.Everyone(), permission))
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(terms.Ifs, rule.AsksWho) {
			permissions = append(permissions, permission)
		}
		for _, restriction := range e.Policy.RestrictionsOn(permission) {
			if rule.AsksWho(restriction.OnlyIf) {
				permissions = append(permissions, cmp.Or(restriction.Unless, access.Escalation))
			}
		}
	}
	return model.Distinct(permissions), nil
}

// RequireOwnInvitations checks that the actor could give all that their new address, which has been saved, is invited to.
func (a *Authority) RequireOwnInvitations(ctx context.Context) error {
	offered, err := a.reader.offersTo(ctx, a.actor.Subject)
	if err != nil {
		return err
	}
	offered, info, err := a.reader.inForce(ctx, offered)
	if err != nil {
		return err
	}
	err = a.requireCouldGive(ctx, info, offered)
	if input.IsFault(err) {
		return access.Errorf(access.Forbidden, "email: that address is invited to access that you could not give, so somebody else must set it for you")
	}
	return err
}
