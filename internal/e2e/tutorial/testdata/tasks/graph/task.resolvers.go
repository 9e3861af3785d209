package graph

import (
	"context"

	"example.com/tasks/ent"
)

func (r *mutationResolver) CreateTask(ctx context.Context, input ent.CreateTaskInput) (*ent.Task, error) {
	return ent.FromContext(ctx).Task.Create().SetInput(input).Save(ctx)
}

func (r *mutationResolver) UpdateTask(ctx context.Context, id int, input ent.UpdateTaskInput) (*ent.Task, error) {
	return ent.FromContext(ctx).Task.UpdateOneID(id).SetInput(input).Save(ctx)
}

func (r *Resolver) Mutation() MutationResolver { return &mutationResolver{r} }

type mutationResolver struct{ *Resolver }
