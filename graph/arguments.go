package graph

import (
	"context"
	"fmt"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
)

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
	refs := make([]access.Ref, len(ids))
	for i, id := range ids {
		refs[i] = access.Ref(id)
	}
	return refs
}

// trimmed reads an address that may have been pasted.
func trimmed(email *string) *string {
	if email == nil {
		return nil
	}
	return new(model.TrimEmail(*email))
}
