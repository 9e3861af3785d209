package graph

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

func (query) Invitations(ctx context.Context, target string) ([]entity.Invitation, error) {
	return entity.InvitationsOn(ctx, target)
}

func (viewerResolver) Invitations(ctx context.Context, v *viewerapi.Viewer) ([]entity.ReceivedInvitation, error) {
	return entity.InvitationsTo(ctx, access.Ref(v.ID))
}

func (mutation) Invite(ctx context.Context, input generated.InviteInput) (*entity.Invitation, error) {
	expires, err := change.Expiry(input.Expires)
	if err != nil {
		return nil, err
	}
	var sent model.Invitation
	if _, err := asViewer(ctx, func(c *change.Change) (err error) {
		sent, err = c.Invite(ctx, input.Email, input.Roles, access.Ref(input.Target), expires)
		return err
	}); err != nil {
		return nil, err
	}
	found, err := entity.Invitations(ctx, store.InvitationQuery{IDs: []string{sent.ID}})
	if len(found) == 0 {
		return nil, err
	}
	return &found[0], err
}

func (mutation) WithdrawInvitation(ctx context.Context, id string) (*generated.Change, error) {
	return asViewer(ctx, func(c *change.Change) error { return c.WithdrawInvitation(ctx, id) })
}

func (mutation) AcceptInvitation(ctx context.Context, id string) (*generated.Change, error) {
	return asViewer(ctx, func(c *change.Change) error { return c.AcceptInvitation(ctx, id) })
}

func (mutation) DeclineInvitation(ctx context.Context, id string) (*generated.Change, error) {
	return asViewer(ctx, func(c *change.Change) error { return c.DeclineInvitation(ctx, id) })
}
