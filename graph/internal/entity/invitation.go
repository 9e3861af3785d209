package entity

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/store"
)

// Invitation is an invitation as its organization sees it.
type Invitation struct {
	guard.WithViewerAccess
	model.Invitation
	path access.Path
}

// AccessPath is the target's.
func (i *Invitation) AccessPath() access.Path { return i.path }

func (i *Invitation) Expires() *time.Time { return model.OrNil(i.Invitation.Expires) }

func Invitations(ctx context.Context, query store.InvitationQuery) ([]Invitation, error) {
	stored, err := storeOf(ctx).Invitations(ctx, query)
	if err != nil {
		return nil, err
	}
	paths, err := loadersOf(ctx).paths.load(ctx, model.Map(stored, func(i model.Invitation) access.Ref { return i.Target })...)
	stored = slices.DeleteFunc(stored, func(i model.Invitation) bool { return len(paths[i.Target]) == 0 })
	return model.Map(stored, func(i model.Invitation) Invitation { return Invitation{Invitation: i, path: paths[i.Target]} }), err
}

func InvitationsOn(ctx context.Context, target string) ([]Invitation, error) {
	path, err := existingTarget(ctx, target)
	if err != nil {
		return nil, err
	}
	return Invitations(ctx, store.InvitationQuery{Targets: path[:1]})
}

func fetchInvitations(ctx context.Context, ids []string) (map[string]*Invitation, error) {
	invitations, err := Invitations(ctx, store.InvitationQuery{IDs: append([]string{}, ids...)})
	found := map[string]*Invitation{}
	for i, invitation := range invitations {
		found[invitation.ID] = &invitations[i]
	}
	return found, err
}

func (o *Organization) Invitations(ctx context.Context, first *int, after *string) (*InvitationConnection, error) {
	return listed(ctx, o.Object, first, after, fetchInvitations, func(organizations []*Object) (store.Listing, error) {
		readable, err := request.ViewerOf(ctx).GrantsReadable(ctx)
		return storeOf(ctx).ListInvitations(idsOf(organizations), readable), err
	})
}

// ReceivedInvitation is an invitation as its addressee sees it, with the names that they need to answer it.
type ReceivedInvitation struct {
	ID                            string
	Target                        access.Ref
	OrganizationName, InviterName *string
	Roles, RoleLabels             []string
	Expires                       *time.Time
	Lapses                        time.Time
}

func InvitationsTo(ctx context.Context, user access.Ref) ([]ReceivedInvitation, error) {
	// They are from any organization, and no permission stands for them.
	if request.ViewerOf(ctx).Limit.Narrows() {
		return nil, nil
	}
	stored, err := storeOf(ctx).InvitationsTo(ctx, user)
	if err != nil || len(stored) == 0 {
		return nil, err
	}
	// The app may have soft-deleted a target.
	paths, err := loadersOf(ctx).paths.load(ctx, model.Map(stored, func(i model.Invitation) access.Ref { return i.Target })...)
	if err != nil {
		return nil, err
	}
	stored = slices.DeleteFunc(stored, func(i model.Invitation) bool { return len(paths[i.Target]) == 0 })
	var refs []access.Ref
	var keys []string
	for _, i := range stored {
		refs = append(refs, i.Organization, i.Inviter)
		keys = append(keys, i.Roles...)
	}
	objects, err := loadersOf(ctx).objects.load(ctx, refs...)
	if err != nil {
		return nil, err
	}
	roles, err := loadersOf(ctx).roles.load(ctx, keys...)
	return model.Map(stored, func(i model.Invitation) ReceivedInvitation {
		return ReceivedInvitation{
			ID: i.ID, Target: i.Target, OrganizationName: model.OrNil(objects[i.Organization].Name), InviterName: model.OrNil(objects[i.Inviter].Name),
			Roles: i.Roles, Expires: model.OrNil(i.Expires), Lapses: i.Lapses,
			RoleLabels: model.Map(i.Roles, func(key string) string { return cmp.Or(roles[key].Label, access.Role{Key: key}.Name()) }),
		}
	}), err
}
