package graph

import (
	"context"
	"time"

	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/admin"
	"github.com/canis-graphql/canis/internal/viewer"
)

func (viewerResolver) Tokens(ctx context.Context, _ *viewerapi.Viewer) ([]entity.Token, error) {
	return entity.OwnTokens(ctx)
}

func (mutation) CreateToken(ctx context.Context, name string, expires *time.Time) (*generated.NewToken, error) {
	until, err := admin.Expiry(expires)
	if err != nil {
		return nil, err
	}
	var made generated.NewToken
	if _, err := change(ctx, func(c *admin.Change) error {
		token, secret, err := c.CreateToken(ctx, viewer.From(ctx).Subject, name, until)
		made = generated.NewToken{Token: new(entity.TokenOf(ctx, token)), Secret: secret}
		return err
	}); err != nil {
		return nil, err
	}
	return &made, nil
}

func (mutation) RevokeToken(ctx context.Context, id string) (*generated.Change, error) {
	return change(ctx, func(c *admin.Change) error { return c.RevokeToken(ctx, id) })
}
