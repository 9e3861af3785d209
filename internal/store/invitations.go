package store

import (
	"context"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	entinvitation "github.com/canis-graphql/canis/ent/invitation"
	"github.com/canis-graphql/canis/internal/model"
)

func (s *Store) PutInvitation(ctx context.Context, i model.Invitation) error {
	return s.ent.Invitation.Create().SetID(i.ID).SetEmail(i.Email).SetEmailKey(composedKey(i.Email)).
		SetTarget(i.Target).SetNillableOrganization(model.OrNil(i.Organization)).SetRoles(i.Roles).SetNillableExpires(micros(i.Expires)).
		SetInviter(i.Inviter).SetInviterProfile(i.InviterProfile).SetCreated(i.Created.UnixMicro()).SetLapses(i.Lapses.UnixMicro()).Exec(ctx)
}

// composedKey is a key that every encoding of an address has among its model.EmailKeys.
func composedKey(address string) string {
	keys := model.EmailKeys(address)
	return keys[max(0, slices.IndexFunc(keys, norm.NFC.IsNormalString))]
}

// InvitationsTo lists the pending invitations that a user can answer, oldest first.
func (s *Store) InvitationsTo(ctx context.Context, user access.Ref) ([]model.Invitation, error) {
	users, err := s.Objects(ctx, user)
	if err != nil || users[user].Email == "" {
		return nil, err
	}
	invitations, err := s.Invitations(ctx, InvitationQuery{Email: users[user].Email})
	if err != nil {
		return nil, err
	}
	addressees, err := s.UsersByEmail(ctx, model.Map(invitations, func(i model.Invitation) string { return i.Email })...)
	return slices.DeleteFunc(invitations, func(i model.Invitation) bool { return addressees[model.EmailKey(i.Email)] != user }), err
}

// InvitationQuery selects invitations. What is left empty does not narrow.
type InvitationQuery struct {
	IDs         []string
	Email, Role string
	Inviters    []access.Ref
	Targets     []access.Ref
	// Lapsed includes those that have lapsed.
	Lapsed bool
}

// Invitations lists invitations, oldest first.
func (s *Store) Invitations(ctx context.Context, query InvitationQuery) ([]model.Invitation, error) {
	selected := s.ent.Invitation.Query().Order(entinvitation.ByCreated(), entinvitation.ByID())
	if !query.Lapsed {
		selected.Where(entinvitation.LapsesGT(s.Now().UnixMicro()))
	}
	if query.IDs != nil {
		selected.Where(among(s, entinvitation.FieldID, query.IDs))
	}
	if query.Targets != nil {
		selected.Where(among(s, entinvitation.FieldTarget, query.Targets))
	}
	if query.Email != "" {
		selected.Where(entinvitation.EmailKeyIn(model.EmailKeys(query.Email)...))
	}
	if query.Inviters != nil {
		selected.Where(among(s, entinvitation.FieldInviter, query.Inviters))
	}
	rows, err := selected.All(ctx)
	rows = slices.DeleteFunc(rows, func(i *ent.Invitation) bool { return query.Role != "" && !slices.Contains(i.Roles, query.Role) })
	return model.Map(rows, func(i *ent.Invitation) model.Invitation {
		return model.Invitation{
			ID: i.ID, Email: i.Email, Target: i.Target, Organization: i.Organization, Roles: i.Roles, Expires: timeOf(i.Expires),
			Lapses: timeOf(&i.Lapses), Created: timeOf(&i.Created), Inviter: i.Inviter, InviterProfile: i.InviterProfile,
		}
	}), err
}

func (s *Store) DeleteInvitations(ctx context.Context, ids []string) error {
	if len(ids) == 0 {
		return nil
	}
	_, err := s.ent.Invitation.Delete().Where(among(s, entinvitation.FieldID, ids)).Exec(ctx)
	return err
}
