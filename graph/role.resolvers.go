package graph

import (
	"context"

	"github.com/canis-graphql/canis/graph/internal/entity"
)

func (query) Role(ctx context.Context, key string) (*entity.Role, error) {
	return entity.FindRole(ctx, key)
}

func (query) Roles(ctx context.Context, first *int, after *string) (*entity.RoleConnection, error) {
	return entity.SiteRoles(ctx, first, after)
}
