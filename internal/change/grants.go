package change

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// Expiry prepares a time for a record, where the zero time means never. A nil time is never.
func Expiry(at *time.Time) (time.Time, error) {
	if at == nil {
		return time.Time{}, nil
	}
	if year := at.UTC().Year(); year < 1900 || year > 9999 {
		return time.Time{}, input.Invalid("expires: the year %d is not between 1900 and 9999; for no expiry, leave it out", year)
	}
	return at.UTC().Truncate(time.Microsecond), nil
}

// Grant gives grants, or replaces their expiry. Each is judged by what the actor held before any of them.
func (c *Change) Grant(ctx context.Context, grants ...At[model.Grant]) error {
	if err := input.CheckEach(c.policy, grants, input.CheckGrant); err != nil {
		return err
	}
	info, err := c.authority.RequireGranting(ctx, grants)
	if err != nil {
		return err
	}
	// That leaves out what is soft-deleted, on which a grant that exists can still be renewed.
	if len(app.SoftDeleted(c.store.App())) > 0 {
		return c.saveGrants(ctx, grants, nil)
	}
	return c.saveGrants(ctx, grants, &info)
}

// Revoke ends grants, whatever their expiry.
func (c *Change) Revoke(ctx context.Context, grants ...At[model.Grant]) error {
	grants = slices.Clone(grants)
	for i := range grants {
		grants[i].Record.Expires = time.Time{}
	}
	if err := input.CheckEach(c.policy, grants, input.CheckRevoked); err != nil {
		return err
	}
	ended, err := c.authority.RequireRevoking(ctx, grants)
	if err != nil {
		return err
	}
	return c.deleteGrants(ctx, ended)
}

// revokeStored ends stored grants, if the actor may end every one.
func (c *Change) revokeStored(ctx context.Context, grants []model.Grant) error {
	if err := c.authority.RequireEndingAll(ctx, grants); err != nil {
		return err
	}
	return c.deleteGrants(ctx, grants)
}

// SetHolders makes the subjects, and no others, hold a role directly on a target. Unless expected is nil, it must
// list the present holders.
func (c *Change) SetHolders(ctx context.Context, role string, target access.Ref, subjects, expected []access.Ref) error {
	gift := model.Grant{Role: role, Target: target}
	if err := input.CheckOffer(c.policy, gift); err != nil {
		return err
	}
	if err := c.authority.RequireSettingHolders(ctx, role, target); err != nil {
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
		return input.Conflict("expected: the holders of %s on %s have changed since they were read", role, target)
	}
	var joining []At[model.Grant]
	for i, subject := range subjects {
		if _, holds := slices.BinarySearch(holders, subject); !holds {
			gift.Subject = subject
			joining = append(joining, At[model.Grant]{Position: source.Position{File: fmt.Sprintf("subjects[%d]", i)}, Record: gift})
		}
	}
	// Both halves are judged before either is made: the actor may be among those who leave.
	if err := c.authority.RequireEndingAll(ctx, leaving); err != nil {
		return err
	}
	if err := c.Grant(ctx, joining...); err != nil {
		return err
	}
	return c.deleteGrants(ctx, leaving)
}

// RemoveMember revokes all of a user's grants on an organization and below it, and withdraws their invitations there.
func (c *Change) RemoveMember(ctx context.Context, organization, user access.Ref) error {
	if err := CheckKind(c.policy, "organization", access.Organization, organization); err != nil {
		return err
	}
	if err := CheckKind(c.policy, "user", access.User, user); err != nil {
		return err
	}
	if _, err := c.authority.RequireOn(ctx, "organization", "grant.delete", organization); err != nil {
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
