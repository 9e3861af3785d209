package graph

import (
	"context"

	"github.com/canis-graphql/canis/graph/internal/entity"
)

func (query) Grants(ctx context.Context, target string, role *string, first *int, after *string) (*entity.GrantConnection, error) {
	return entity.GrantsOn(ctx, target, role, first, after)
}
