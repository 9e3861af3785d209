// Package graph resolves the lawn-care app's API. There is no check in it: the directives guard the fields, and
// entguard filters the rows and judges the writes.
package graph

//go:generate go tool gqlgen generate

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/examples/lawncare/ent"
	"github.com/canis-graphql/canis/graph/viewerapi"
)

// Schema returns the API.
func Schema(client *ent.Client, site *canis.Canis) graphql.ExecutableSchema {
	return NewExecutableSchema(Config{Resolvers: root{client, site.AsSystem}})
}

type root struct {
	client   *ent.Client
	asSystem func(context.Context) context.Context
}

type (
	query        struct{ root }
	mutation     struct{ root }
	subscription struct{}
)

func (r root) Query() QueryResolver             { return query{r} }
func (r root) Mutation() MutationResolver       { return mutation{r} }
func (root) Subscription() SubscriptionResolver { return subscription{} }

func (subscription) AccessChanged(ctx context.Context) (<-chan *viewerapi.Viewer, error) {
	return viewerapi.AccessChanged(ctx)
}
