package change

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// invitationLife is how long an invitation waits for its answer.
const invitationLife = 14 * 24 * time.Hour

// offers returns the grants that an invitation would become.
func offers(invitation model.Invitation, subject access.Ref) []At[model.Grant] {
	return model.Map(invitation.GrantsTo(subject), func(grant model.Grant) At[model.Grant] { return At[model.Grant]{Record: grant} })
}

// requireOffers checks that an inviter may give all that an invitation offers.
func (c *Change) requireOffers(ctx context.Context, inviter *authority.Authority, grants []At[model.Grant]) (authority.GrantInfo, error) {
	if err := input.CheckEach(c.policy, grants, input.CheckOffer); err != nil {
		return authority.GrantInfo{}, err
	}
	return inviter.RequireOffering(ctx, grants)
}

// Invite offers roles on a target to an address. It never looks for a user with that address, so its answer cannot
// say whether there is one. It replaces the actor's earlier invitation to the same address and target.
func (c *Change) Invite(ctx context.Context, email string, roles []string, target access.Ref, expires time.Time) (model.Invitation, error) {
	email = model.TrimEmail(email)
	invitation := model.Invitation{
		ID: model.NewID(), Email: email, Target: target, Roles: model.Distinct(roles), Expires: expires,
		Inviter: c.actor.Subject, InviterProfile: c.actor.Profile, Created: c.now, Lapses: c.now.Add(invitationLife),
	}
	if rule.Outlasts(invitation.Lapses, expires) {
		invitation.Lapses = expires
	}
	if c.actor.IsSystem() {
		return invitation, input.Invalid("an invitation comes from a user")
	}
	if len(roles) == 0 {
		return invitation, input.Invalid("roles: an invitation offers at least one role")
	}
	info, err := c.requireOffers(ctx, c.authority, offers(invitation, ""))
	if err != nil {
		return invitation, err
	}
	if err := input.CheckEmail(email); err != nil {
		return invitation, err
	}
	if err := input.CheckVisible(email); err != nil {
		return invitation, err
	}
	invitation.Organization = info.Paths[target].Organization()
	if err := c.withdrawWhere(ctx, store.InvitationQuery{Email: email, Inviters: []access.Ref{c.actor.Subject}, Targets: []access.Ref{target}}); err != nil {
		return invitation, err
	}
	entry := invitationEntry(model.InvitationCreated, invitation)
	entry.After = model.JSON(invitation)
	c.audit(entry)
	return invitation, c.store.PutInvitation(ctx, invitation)
}

func invitationEntry(action string, invitation model.Invitation) model.AuditEntry {
	return model.AuditEntry{Action: action, Object: invitation.Target, Organization: invitation.Organization}
}

func (c *Change) endInvitations(ctx context.Context, action string, invitations ...model.Invitation) error {
	ids := make([]string, len(invitations))
	for i, invitation := range invitations {
		entry := invitationEntry(action, invitation)
		entry.Before = model.JSON(invitation)
		ids[i] = invitation.ID
		c.audit(entry)
	}
	if err := c.locks.Entries(ctx, c.pending); err != nil {
		return err
	}
	return c.store.DeleteInvitations(ctx, ids)
}

func (c *Change) withdrawWhere(ctx context.Context, query store.InvitationQuery) error {
	query.Lapsed = true
	invitations, err := c.store.Invitations(ctx, query)
	if err != nil {
		return err
	}
	return c.endInvitations(ctx, model.InvitationWithdrawn, invitations...)
}

// WithdrawInvitation is open to the inviter, and to whoever has grant.delete on the target.
func (c *Change) WithdrawInvitation(ctx context.Context, id string) error {
	if !model.IsID(id) {
		return authority.ErrNoInvitation
	}
	found, err := c.store.Invitations(ctx, store.InvitationQuery{IDs: []string{id}})
	if err != nil || len(found) == 0 {
		return cmp.Or(err, authority.ErrNoInvitation)
	}
	if err := c.authority.RequireWithdrawing(ctx, found[0]); err != nil {
		return err
	}
	return c.endInvitations(ctx, model.InvitationWithdrawn, found[0])
}

// received finds a pending invitation that the actor can answer.
func (c *Change) received(ctx context.Context, id string) (model.Invitation, error) {
	if err := c.actor.RequireWholeToken(); err != nil {
		return model.Invitation{}, err
	}
	invitations, err := c.store.InvitationsTo(ctx, c.actor.Subject)
	i := slices.IndexFunc(invitations, func(invitation model.Invitation) bool { return invitation.ID == id })
	if err != nil || i < 0 {
		return model.Invitation{}, cmp.Or(err, authority.ErrNoInvitation)
	}
	return invitations[i], nil
}

func (c *Change) DeclineInvitation(ctx context.Context, id string) error {
	invitation, err := c.received(ctx, id)
	if err != nil {
		return err
	}
	return c.endInvitations(ctx, model.InvitationDeclined, invitation)
}

// AcceptInvitation turns an invitation to the actor into grants, if its inviter could still give them.
func (c *Change) AcceptInvitation(ctx context.Context, id string) error {
	invitation, err := c.received(ctx, id)
	if err != nil {
		return err
	}
	inviter := authority.Of(Actor{Subject: invitation.Inviter, Profile: invitation.InviterProfile, AnyRequest: true}, c.reader)
	grants := offers(invitation, c.actor.Subject)
	info, err := c.requireOffers(ctx, inviter, grants)
	if input.IsFault(err) {
		// The reason is about the inviter's access, which is not the addressee's to know.
		return access.Errorf(access.Forbidden, "whoever invited you can no longer give these roles; ask for a new invitation")
	} else if err != nil {
		return err
	}
	// Accepting never shortens what the actor has.
	grants = slices.DeleteFunc(grants, func(g At[model.Grant]) bool {
		old, exists := info.Stored[g.Record.Key()]
		return exists && rule.Outlasts(old.Expires, g.Record.Expires)
	})
	if err := c.endInvitations(ctx, model.InvitationAccepted, invitation); err != nil {
		return err
	}
	return c.saveGrants(ctx, grants, nil)
}
