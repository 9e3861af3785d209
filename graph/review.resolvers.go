package graph

import (
	"context"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/review"
)

func (query) AccessReview(ctx context.Context, organization string) (*string, error) {
	e, viewer := request.Engine(ctx), request.ViewerOf(ctx)
	if err := change.CheckKind(e.Policy, "organization", access.Organization, access.Ref(organization)); err != nil {
		return nil, err
	}
	if err := viewer.CountCostly(); err != nil {
		return nil, err
	}
	reader, err := viewer.Permissions(ctx)
	if err != nil {
		return nil, err
	}
	found, err := review.Of(ctx, e, reader, access.Ref(organization))
	if err != nil {
		return nil, err
	}
	var text strings.Builder
	if err := files.WriteReview(e.Policy, found, &text); err != nil {
		return nil, err
	}
	return new(text.String()), nil
}
