// Package entity is the entity graph as GraphQL sees it: a type for each noun, whose methods resolve its edges.
//
// Nothing here decides access. Directives do, and a list takes its rule from the directive on its rows' type.
package entity

import (
	"cmp"
	"context"
	"strings"
	"sync"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/graph-gophers/dataloader/v7"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/paging"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// loader fetches rows by key, each at most once in an operation.
type loader[K ~string, V any] struct {
	fetch func(context.Context, ...K) (map[K]V, error)

	mu    sync.Mutex
	cache *dataloader.InMemoryCache[K, *V]
	// changes is how many the request had made when the cache was started.
	changes uint64
}

type loaders struct {
	objects loader[access.Ref, model.Object]
	paths   loader[access.Ref, access.Path]
	roles   loader[string, access.Role]
}

type loadersKey struct{}

// WithLoaders gives an operation, or an event of a subscription, loaders of its own.
func WithLoaders(ctx context.Context) context.Context {
	e, l := request.Engine(ctx), &loaders{}
	if e == nil {
		return ctx // Introspection needs no site.
	}
	l.objects.fetch = e.Store.Objects
	l.paths.fetch = func(ctx context.Context, refs ...access.Ref) (map[access.Ref]access.Path, error) {
		paths, err := e.Locate(ctx, refs)
		request.ViewerOf(ctx).Evaluator().ExpectAll(paths)
		return paths, err
	}
	l.roles.fetch = e.Store.Roles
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
			return l.fetch(ctx, keys...) // The error may be about another field's keys, which were in the same batch.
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
	return model.Map(keys, func(key K) dataloader.Thunk[*V] { return batch.Load(ctx, key) })
}

func (l *loader[K, V]) fetchBatch(ctx context.Context, keys []K) []*dataloader.Result[*V] {
	rows, err := l.fetch(ctx, keys...)
	return model.Map(keys, func(key K) *dataloader.Result[*V] {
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

// shows reports whether the rule for a field's rows passes the first target of a whole path.
func shows(ctx context.Context, visible rule.Rule, path access.Path) (bool, error) {
	return request.ViewerOf(ctx).Evaluator().Passes(ctx, visible, path)
}

// OrZero reads an optional argument.
func OrZero[T any](value *T) T { return *cmp.Or(value, new(T)) }

type Connection[T any] struct {
	Edges []Edge[T]
	Nodes []*T
	page  paging.Page
}

type Edge[T any] struct {
	Cursor string
	Node   *T
}

// The connections and edges of the schema.
type (
	OrganizationConnection = Connection[Organization]
	OrganizationEdge       = Edge[Organization]
	TeamConnection         = Connection[Team]
	TeamEdge               = Edge[Team]
	UserConnection         = Connection[User]
	UserEdge               = Edge[User]
	MemberConnection       = Connection[Member]
	MemberEdge             = Edge[Member]
	ResourceConnection     = Connection[Resource]
	ResourceEdge           = Edge[Resource]
	RoleConnection         = Connection[Role]
	RoleEdge               = Edge[Role]
	GrantConnection        = Connection[Grant]
	GrantEdge              = Edge[Grant]
	InvitationConnection   = Connection[Invitation]
	InvitationEdge         = Edge[Invitation]
	AuditEntryConnection   = Connection[AuditEntry]
	AuditEntryEdge         = Edge[AuditEntry]
)

func (c *Connection[T]) PageInfo() viewerapi.RefPageInfo { return viewerapi.RefPageInfo(c.page.Info()) }

func (c *Connection[T]) TotalCount(ctx context.Context) (int, error) { return c.page.Count(ctx) }

// connect leaves out a row that has been deleted since its key was read.
func connect[T any](page paging.Page, row func(key string) *T) *Connection[T] {
	c := &Connection[T]{page: page}
	for _, key := range page.Keys {
		if node := row(key); node != nil {
			c.Nodes = append(c.Nodes, node)
			c.Edges = append(c.Edges, Edge[T]{paging.Cursor(key), node})
		}
	}
	return c
}

// fetcher loads rows, as siblings, by the keys of a listing.
type fetcher[T any] func(ctx context.Context, keys []string) (map[string]*T, error)

// connections reads a page for each group of a listing.
func connections[T any](ctx context.Context, listing store.Listing, groups []access.Ref, first *int, after *string, fetch fetcher[T]) (map[access.Ref]*Connection[T], error) {
	pageOf, err := paging.Pages(ctx, listing, first, after)
	if err != nil {
		return nil, err
	}
	var keys []string
	for _, group := range groups {
		keys = append(keys, pageOf(group).Keys...)
	}
	rows, err := fetch(ctx, keys)
	if err != nil {
		return nil, err
	}
	found := make(map[access.Ref]*Connection[T], len(groups))
	for _, group := range groups {
		found[group] = connect(pageOf(group), func(key string) *T { return rows[key] })
	}
	return found, nil
}

// connection is connections for one group.
func connection[T any](ctx context.Context, listing store.Listing, group access.Ref, first *int, after *string, fetch fetcher[T]) (*Connection[T], error) {
	found, err := connections(ctx, listing, []access.Ref{group}, first, after, fetch)
	return found[group], err
}

// searchText reads an argument that goes to the database as it was typed. PostgreSQL has no text with a NUL in it.
func searchText(text *string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(OrZero(text), "\x00", "\x01"), "\x01")
}
