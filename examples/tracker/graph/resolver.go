// Package graph is the tracker's GraphQL API.
package graph

//go:generate go tool gqlgen generate

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"

	"github.com/canis-graphql/canis/examples/tracker/ent"
	"github.com/canis-graphql/canis/examples/tracker/globalid"
)

// Resolver has what all resolvers share.
type Resolver struct{ client *ent.Client }

// Schema returns the API.
func Schema(client *ent.Client) graphql.ExecutableSchema {
	return NewExecutableSchema(Config{Resolvers: &Resolver{client}})
}

// keyOf returns the UUID in an id. A malformed id gives one that no row has.
func keyOf(id string) uuid.UUID {
	key, _ := globalid.UnmarshalKey(id)
	return key
}

func (r *Resolver) node(ctx context.Context, id string) (ent.Noder, error) {
	typ, _, _ := globalid.Decode(id)
	return r.client.Noder(ctx, keyOf(id), ent.WithFixedNodeType(ent.TableOf[typ]))
}
