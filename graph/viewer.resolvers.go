package graph

import (
	"context"

	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/graph/viewerapi"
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
