package store

import (
	"context"
	"slices"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/canis-graphql/canis/access"
	entinvitation "github.com/canis-graphql/canis/ent/invitation"
	"github.com/canis-graphql/canis/internal/model"
)

// Invitation offers roles on a target to an email address.
type Invitation struct {
	ID           string     `json:"id"`
	Email        string     `json:"email"`
	Target       access.Ref `json:"target"`
	Organization access.Ref `json:"-"`
	Roles        []string   `json:"roles"`
	// Expires is that of the grants; Lapses is the end of the offer.
	Expires        time.Time  `json:"expires,omitzero"`
	Lapses         time.Time  `json:"lapses"`
	Created        time.Time  `json:"-"`
	Inviter        access.Ref `json:"inviter"`
	InviterProfile string     `json:"-"`
}

// PutInvitation stores a new invitation.
func (s *Store) PutInvitation(ctx context.Context, i Invitation) error {
	create := s.ent.Invitation.Create().SetID(i.ID).SetEmail(i.Email).SetEmailKey(composedKey(i.Email)).
		SetTarget(i.Target).SetRoles(i.Roles).SetNillableExpires(micros(i.Expires)).SetInviter(i.Inviter).
		SetInviterProfile(i.InviterProfile).SetCreated(i.Created.UnixMicro()).SetLapses(i.Lapses.UnixMicro())
	if i.Organization != "" {
		create.SetOrganization(i.Organization)
	}
	return create.Exec(ctx)
}

// composedKey is a key that every encoding of an address has among its model.EmailKeys.
func composedKey(address string) string {
	keys := model.EmailKeys(address)
	return keys[max(0, slices.IndexFunc(keys, norm.NFC.IsNormalString))]
}

// InvitationsTo lists the pending invitations that a user can answer, oldest first.
func (s *Store) InvitationsTo(ctx context.Context, user access.Ref) ([]Invitation, error) {
	users, err := s.Objects(ctx, user)
	if err != nil || users[user].Email == "" {
		return nil, err
	}
	invitations, err := s.Invitations(ctx, InvitationQuery{Email: users[user].Email})
	if err != nil {
		return nil, err
	}
	addresses := make([]string, len(invitations))
	for i, invitation := range invitations {
		addresses[i] = invitation.Email
	}
	addressees, err := s.UsersByEmail(ctx, addresses...)
	return slices.DeleteFunc(invitations, func(i Invitation) bool { return addressees[model.EmailKey(i.Email)] != user }), err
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
func (s *Store) Invitations(ctx context.Context, query InvitationQuery) ([]Invitation, error) {
	rows, err := s.ent.Invitation.Query().Where(s.where(func(q *statement) string {
		condition := "TRUE"
		if !query.Lapsed {
			condition = s.pending(q)
		}
		if query.IDs != nil {
			condition += " AND " + in(q, "id", query.IDs)
		}
		if query.Targets != nil {
			condition += " AND " + in(q, "target", query.Targets)
		}
		if query.Email != "" {
			condition += " AND " + in(q, "email_key", model.EmailKeys(query.Email))
		}
		if query.Inviters != nil {
			condition += " AND " + in(q, "inviter", query.Inviters)
		}
		return condition
	})).Order(entinvitation.ByCreated(), entinvitation.ByID()).All(ctx)
	var invitations []Invitation
	for _, i := range rows {
		if query.Role == "" || slices.Contains(i.Roles, query.Role) {
			invitations = append(invitations, Invitation{
				ID: i.ID, Email: i.Email, Target: i.Target, Organization: i.Organization, Roles: i.Roles, Expires: timeOf(i.Expires),
				Lapses: timeOf(&i.Lapses), Created: timeOf(&i.Created), Inviter: i.Inviter, InviterProfile: i.InviterProfile,
			})
		}
	}
	return invitations, err
}

func (s *Store) pending(q *statement) string { return "lapses > " + q.arg(s.Now().UnixMicro()) }

// ListInvitations lists, for each organization, the ids of the pending invitations to it and below it.
func (s *Store) ListInvitations(organizations []access.Ref) Listing {
	return Listing{store: s, groups: organizations, query: func(q *statement) string {
		return inTenants(q, organizations, step{"i.id AS item", "canis_invitations i", "i.organization = r.ref AND " + s.pending(q)})
	}}
}

// DeleteInvitations deletes invitations.
func (s *Store) DeleteInvitations(ctx context.Context, ids []string) error {
	if len(ids) == 0 {
		return nil
	}
	q := s.statement()
	return s.exec(ctx, q, "DELETE FROM canis_invitations WHERE "+in(q, "id", ids))
}
