package graph

import (
	"context"
	"time"

	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/request"
)

func (query) Viewer(ctx context.Context) (*viewerapi.Viewer, error) { return viewerapi.Current(ctx) }

func (mutation) SwitchProfile(ctx context.Context, profile string) (*viewerapi.Viewer, error) {
	return viewerapi.SwitchProfile(ctx, profile)
}

func (viewerResolver) User(ctx context.Context, v *viewerapi.Viewer) (*entity.User, error) {
	node, err := entity.FindNode(ctx, v.ID)
	user, _ := node.(*entity.User)
	return user, err
}

func (subscription) AccessChanged(ctx context.Context) (<-chan *viewerapi.Viewer, error) {
	return viewerapi.AccessChanged(ctx)
}

func (viewerResolver) Tokens(ctx context.Context, _ *viewerapi.Viewer) ([]entity.Token, error) {
	return entity.OwnTokens(ctx)
}

func (mutation) CreateToken(ctx context.Context, name string, expires *time.Time) (*generated.NewToken, error) {
	until, err := change.Expiry(expires)
	if err != nil {
		return nil, err
	}
	var made generated.NewToken
	if _, err := asViewer(ctx, func(c *change.Change) error {
		token, secret, err := c.CreateToken(ctx, request.ViewerOf(ctx).Subject, name, until)
		made = generated.NewToken{Token: new(entity.TokenOf(ctx, token)), Secret: secret}
		return err
	}); err != nil {
		return nil, err
	}
	return &made, nil
}

func (mutation) RevokeToken(ctx context.Context, id string) (*generated.Change, error) {
	return asViewer(ctx, func(c *change.Change) error { return c.RevokeToken(ctx, id) })
}
