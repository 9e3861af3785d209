package graph

import (
	"context"

	"entgo.io/contrib/entgql"

	"example.com/tasks/ent"
)

func (r *queryResolver) Node(ctx context.Context, id int) (ent.Noder, error) {
	return r.Client.Noder(ctx, id)
}

func (r *queryResolver) Nodes(ctx context.Context, ids []int) ([]ent.Noder, error) {
	return r.Client.Noders(ctx, ids)
}

func (r *queryResolver) Organizations(ctx context.Context) ([]*ent.Organization, error) {
	return r.Client.Organization.Query().All(ctx)
}

func (r *queryResolver) Tasks(ctx context.Context, after *entgql.Cursor[int], first *int, before *entgql.Cursor[int], last *int, where *ent.TaskWhereInput) (*ent.TaskConnection, error) {
	return r.Client.Task.Query().Paginate(ctx, after, first, before, last, ent.WithTaskFilter(where.Filter))
}

func (r *Resolver) Query() QueryResolver { return &queryResolver{r} }

type queryResolver struct{ *Resolver }
