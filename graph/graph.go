// Package graph resolves Canis's own API, schema.graphql. Its resolvers hold no authorization code: the directives
// decide what may be read, and the rules below the API what may be changed. Apps mount it through package canis.
package graph

import (
	"context"
	"fmt"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
)

// Schema returns the API, unguarded. It is for Canis's own use, and finds its site in each request's context.
func Schema() graphql.ExecutableSchema {
	return withLoaders{generated.NewExecutableSchema(generated.Config{Resolvers: root{}})}
}

type withLoaders struct{ graphql.ExecutableSchema }

func (s withLoaders) Exec(ctx context.Context) graphql.ResponseHandler {
	respond := s.ExecutableSchema.Exec(ctx)
	return func(ctx context.Context) *graphql.Response { return respond(entity.WithLoaders(ctx)) }
}

type (
	root               struct{}
	query              struct{}
	mutation           struct{}
	subscription       struct{}
	viewerResolver     struct{}
	profileResolver    struct{}
	objectTypeResolver struct{}
	conditionResolver  struct{}
)

func (root) Query() generated.QueryResolver               { return query{} }
func (root) Mutation() generated.MutationResolver         { return mutation{} }
func (root) Subscription() generated.SubscriptionResolver { return subscription{} }
func (root) Viewer() generated.ViewerResolver             { return viewerResolver{} }
func (root) Profile() generated.ProfileResolver           { return profileResolver{} }
func (root) ObjectType() generated.ObjectTypeResolver     { return objectTypeResolver{} }
func (root) Condition() generated.ConditionResolver       { return conditionResolver{} }

// asViewer makes a change as the viewer.
func asViewer(ctx context.Context, do func(*change.Change) error) (*generated.Change, error) {
	outcome, err := change.AsViewer(ctx, do)
	if err != nil {
		return nil, err
	}
	return &generated.Change{Changed: outcome.Changed()}, nil
}

// replacement reads an argument that replaces a text: nil if it was left out, and "" for null.
func replacement(ctx context.Context, name string, value *string) *string {
	arguments := graphql.GetFieldContext(ctx).Field.ArgumentMap(graphql.GetOperationContext(ctx).Variables)
	if _, given := arguments[name]; given && value == nil {
		return new("")
	}
	return value
}

// optional reads an argument that may be left out. An empty one is a client's slip, which must not mean the site.
func optional(name string, value *string) (access.Ref, error) {
	if value == nil {
		return "", nil
	}
	if *value == "" {
		return "", access.Errorf(access.BadUserInput, "%s: it is empty; for none, leave it out", name)
	}
	return access.Ref(*value), nil
}

// parsed is optional for an argument that no later rule checks.
func parsed(name string, value *string, parse func(string) (access.Ref, error)) (access.Ref, error) {
	if value == nil {
		return "", nil
	}
	ref, err := parse(*value)
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	return ref, nil
}

// refsOf keeps the difference between no list and an empty one.
func refsOf(ids []string) []access.Ref {
	if ids == nil {
		return nil
	}
	return model.Convert[access.Ref](ids)
}

// trimmed reads an address that may have been pasted.
func trimmed(email *string) *string {
	if email == nil {
		return nil
	}
	return new(model.TrimEmail(*email))
}
