// Package entity is the entity graph as GraphQL sees it: a type for each noun, whose methods resolve its edges.
//
// Nothing here decides access. Directives do, and a list takes its row filter from the rule on its rows' type.
package entity

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/graph-gophers/dataloader/v7"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/store"
)

// siblings are rows that were loaded together. The first of them to follow an edge loads it for all, and the rows
// found are siblings in their turn. So a query takes the same statements for any number of rows, and unlike a
// loader that waits for keys to gather, that does not depend on timing.
type siblings[T any] struct{ rows []T }

// edgeKey is one selection on one set of siblings; the selection fixes the arguments.
type edgeKey struct {
	siblings  any
	selection *ast.Field
}

type (
	edgeLoader = dataloader.Loader[edgeKey, any]
	loaderKey  struct{}
	loadKey    struct{}
	load       func(context.Context) (any, error)
)

// WithLoader gives an operation, or an event of a subscription, a dataloader of its own.
func WithLoader(ctx context.Context, next graphql.ResponseHandler) *graphql.Response {
	batch := func(ctx context.Context, _ []edgeKey) []*dataloader.Result[any] {
		run, _ := ctx.Value(loadKey{}).(load)
		data, err := run(ctx)
		return []*dataloader.Result[any]{{Data: data, Error: err}}
	}
	// A key is already a whole batch, so there is nothing to wait for.
	loader := dataloader.NewBatchedLoader(batch, dataloader.WithBatchCapacity[edgeKey, any](1))
	return next(context.WithValue(ctx, loaderKey{}, loader))
}

// follow runs fetch once for all of a row's siblings, for the field being resolved.
func follow[T, R any](ctx context.Context, from *siblings[T], fetch func(context.Context, []T) (R, error)) (R, error) {
	loader, _ := ctx.Value(loaderKey{}).(*edgeLoader)
	key := edgeKey{from, graphql.GetFieldContext(ctx).Field.Field}
	run := load(func(ctx context.Context) (any, error) { return fetch(ctx, from.rows) })
	data, err := loader.Load(context.WithValue(ctx, loadKey{}, run), key)()
	found, _ := data.(R)
	return found, err
}

func storeOf(ctx context.Context) *store.Store { return change.From(ctx).Store }

func pluck[T, V any](rows []T, value func(T) V) []V {
	values := make([]V, len(rows))
	for i, row := range rows {
		values[i] = value(row)
	}
	return values
}

// orNull makes the zero value a null.
func orNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

// OrZero reads an optional argument.
func OrZero[T any](value *T) T {
	if value == nil {
		var zero T
		return zero
	}
	return *value
}
