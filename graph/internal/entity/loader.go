// Package entity is the entity graph as GraphQL sees it: a type for each noun, whose methods resolve its edges.
//
// Nothing here decides access. Directives do, and a list takes its rule from the directive on its rows' type.
package entity

import (
	"context"
	"sync"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/graph-gophers/dataloader/v7"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// loader fetches rows by key, each at most once in an operation.
type loader[K ~string, V any] struct {
	fetch func(*store.Store, context.Context, ...K) (map[K]V, error)

	mu    sync.Mutex
	cache *dataloader.InMemoryCache[K, *V]
	// changes is how many the request had made when the cache was started.
	changes uint64
}

type loaders struct {
	objects loader[access.Ref, model.Object]
	roles   loader[string, access.Role]
}

type loadersKey struct{}

// WithLoaders gives an operation, or an event of a subscription, loaders of its own.
func WithLoaders(ctx context.Context) context.Context {
	l := &loaders{}
	l.objects.fetch = (*store.Store).Objects
	l.roles.fetch = (*store.Store).Roles
	return context.WithValue(ctx, loadersKey{}, l)
}

func loadersOf(ctx context.Context) *loaders {
	l, _ := ctx.Value(loadersKey{}).(*loaders)
	return l
}

// load leaves out the keys that name nothing.
func (l *loader[K, V]) load(ctx context.Context, keys ...K) (map[K]V, error) {
	keys = model.Distinct(keys)
	rows := make(map[K]V, len(keys))
	for i, await := range l.enqueue(ctx, keys) {
		row, err := await()
		if err != nil {
			return nil, err
		}
		if row != nil {
			rows[keys[i]] = *row
		}
	}
	return rows, nil
}

// enqueue sends the keys that are not cached as one batch. A dataloader would wait for more to come, which costs time
// and makes the number of statements depend on timing. So each batch has a dataloader that is full with its last key.
func (l *loader[K, V]) enqueue(ctx context.Context, keys []K) []dataloader.Thunk[*V] {
	l.mu.Lock()
	defer l.mu.Unlock()
	if changes := request.From(ctx).Changes(); l.cache == nil || changes != l.changes {
		l.cache, l.changes = dataloader.NewCache[K, *V](), changes
	}
	missing := 0
	for _, key := range keys {
		if _, cached := l.cache.Get(ctx, key); !cached {
			missing++
		}
	}
	batch := dataloader.NewBatchedLoader(l.fetchBatch,
		dataloader.WithCache[K, *V](l.cache), dataloader.WithBatchCapacity[K, *V](missing), dataloader.WithWait[K, *V](time.Minute))
	return pluck(keys, func(key K) dataloader.Thunk[*V] { return batch.Load(ctx, key) })
}

func (l *loader[K, V]) fetchBatch(ctx context.Context, keys []K) []*dataloader.Result[*V] {
	rows, err := l.fetch(storeOf(ctx), ctx, keys...)
	return pluck(keys, func(key K) *dataloader.Result[*V] {
		if row, exists := rows[key]; exists {
			return &dataloader.Result[*V]{Data: &row}
		}
		return &dataloader.Result[*V]{Error: err}
	})
}

// siblings are rows that were loaded together. The first of them to resolve an edge asks for the keys of all, and the
// rows found are siblings in their turn. So a query takes the same statements for any number of rows.
type siblings[T any] struct {
	rows []T
	// edges has the result of each selection, which fixes the arguments.
	edges sync.Map
}

// follow runs fetch once for all of a row's siblings, for the field being resolved.
func follow[T, R any](ctx context.Context, from *siblings[T], fetch func(context.Context, []T) (R, error)) (R, error) {
	once := sync.OnceValues(func() (R, error) { return fetch(ctx, from.rows) })
	stored, _ := from.edges.LoadOrStore(graphql.GetFieldContext(ctx).Field.Field, once)
	once, _ = stored.(func() (R, error))
	return once()
}

func storeOf(ctx context.Context) *store.Store { return request.Engine(ctx).Store }

// rowRule is the rule for the rows that the current field lists.
func rowRule(ctx context.Context) (rule.Rule, error) { return request.ViewerOf(ctx).RowRule(ctx) }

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
