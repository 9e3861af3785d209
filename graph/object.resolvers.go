package graph

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/request"
)

func (query) Node(ctx context.Context, id string) (entity.Node, error) {
	return entity.FindNode(ctx, id)
}

func (query) Nodes(ctx context.Context, ids []string) ([]entity.Node, error) {
	return entity.FindNodes(ctx, ids)
}

func (query) Catalogue(ctx context.Context) (*entity.Catalogue, error) {
	return &entity.Catalogue{Policy: request.Engine(ctx).Policy}, nil
}

func (query) Organization(ctx context.Context, id string) (*entity.Organization, error) {
	return entity.Find[entity.Organization](ctx, access.Organization, id)
}

func (query) Organizations(ctx context.Context, search *string, first *int, after *string) (*entity.OrganizationConnection, error) {
	return entity.List[entity.Organization](ctx, access.Organization, search, first, after)
}

func (query) Team(ctx context.Context, id string) (*entity.Team, error) {
	return entity.Find[entity.Team](ctx, access.Team, id)
}

func (query) Teams(ctx context.Context, search *string, first *int, after *string) (*entity.TeamConnection, error) {
	return entity.List[entity.Team](ctx, access.Team, search, first, after)
}

func (query) User(ctx context.Context, id string) (*entity.User, error) {
	return entity.Find[entity.User](ctx, access.User, id)
}

func (query) Users(ctx context.Context, search *string, first *int, after *string) (*entity.UserConnection, error) {
	return entity.List[entity.User](ctx, access.User, search, first, after)
}

func (query) Resource(ctx context.Context, id string) (*entity.Resource, error) {
	return entity.Find[entity.Resource](ctx, change.Resource, id)
}

func (query) Resources(ctx context.Context, typ string, search *string, first *int, after *string) (*entity.ResourceConnection, error) {
	if err := entity.CheckResourceType(ctx, typ); err != nil {
		return nil, err
	}
	return entity.List[entity.Resource](ctx, typ, search, first, after)
}
