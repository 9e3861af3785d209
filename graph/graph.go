// Package graph resolves Canis's own API, schema.graphql. Its resolvers hold no authorization code: the directives
// decide what may be read, and the rules below the API what may be changed. Apps mount it through package canis.
package graph

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/graph/internal/generated"
)

// Schema returns the API, unguarded. It finds its site in each request's context.
func Schema() graphql.ExecutableSchema {
	return withLoaders{generated.NewExecutableSchema(generated.Config{Resolvers: root{}})}
}

type withLoaders struct{ graphql.ExecutableSchema }

func (s withLoaders) Exec(ctx context.Context) graphql.ResponseHandler {
	respond := s.ExecutableSchema.Exec(ctx)
	return func(ctx context.Context) *graphql.Response { return respond(entity.WithLoaders(ctx)) }
}

type (
	root           struct{}
	query          struct{}
	mutation       struct{}
	subscription   struct{}
	viewerResolver struct{}
)

func (root) Query() generated.QueryResolver               { return query{} }
func (root) Mutation() generated.MutationResolver         { return mutation{} }
func (root) Subscription() generated.SubscriptionResolver { return subscription{} }
func (root) Viewer() generated.ViewerResolver             { return viewerResolver{} }
