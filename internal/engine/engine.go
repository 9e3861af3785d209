package engine

import (
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// DefaultMaxDepth is the default limit on the levels of the tree.
const DefaultMaxDepth = 64

// Engine answers for one view of a site.
type Engine struct {
	Store  *store.Store
	Policy *access.Policy
	// MaxDepth limits the levels of the tree.
	MaxDepth int
	// cache is empty unless the engine serves requests.
	cache *siteCache
	// unstored has the permissions of the two subjects that are no objects.
	unstored map[access.Ref]*access.Permissions
	// needsFacts says that the policy has conditions, or attributes whose changes are judged.
	needsFacts bool
}

func New(ctx context.Context, db *database.DB, policy *access.Policy) (*Engine, error) {
	s, err := store.New(ctx, db, policy)
	if err != nil {
		return nil, err
	}
	hasAttributes := slices.ContainsFunc(policy.Types(), func(typ access.Type) bool { return len(typ.Attributes) > 0 })
	return &Engine{
		Store: s, Policy: policy, MaxDepth: DefaultMaxDepth, cache: &siteCache{}, unstored: decideUnstored(policy),
		needsFacts: len(policy.Conditions()) > 0 || hasAttributes && policy.Version() >= 2,
	}, nil
}

// On returns the engine of another view of the store, such as a transaction.
func (e *Engine) On(view *store.Store) *Engine {
	other := *e
	other.Store = view
	return &other
}

func (e *Engine) At(at time.Time) *Engine { return e.On(e.Store.At(at)) }

func (e *Engine) Now() time.Time { return e.Store.Now() }

// Environment is that in which rules are made for this view.
func (e *Engine) Environment() rule.Environment { return e.Store.Environment() }

// InAppTransaction reports whether its statements would run in an app's transaction.
func (e *Engine) InAppTransaction(ctx context.Context) bool { return e.Store.InAppTransaction(ctx) }

// Ping does what every request must: it validates the cache, and reads from the main pool.
func (e *Engine) Ping(ctx context.Context) error {
	if _, _, err := e.validateCache(ctx); err != nil {
		return err
	}
	return e.Store.Ping(ctx)
}
