package request

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/canis-graphql/canis/access"
)

// Created has the rows that users have made in one piece of work. The nil value notes none. It is safe for concurrent use.
type Created struct {
	mu    sync.RWMutex
	rows  map[madeBy]map[access.Ref]bool
	ended atomic.Bool
}

type madeBy struct {
	user access.Ref
	typ  string
}

type createdKey struct{}

// WithCreated returns the context for one field of a mutation, in an app that checks writes. Until that field ends, a user may
// see, name and write the rows that they have made in it.
func WithCreated(ctx context.Context) (_ context.Context, end func()) {
	created := &Created{}
	return context.WithValue(ctx, createdKey{}, created), func() { created.ended.Store(true) }
}

// CreatedIn returns those of such a context. It is nil for any other, and once the field has ended.
func CreatedIn(ctx context.Context) *Created {
	if created, _ := ctx.Value(createdKey{}).(*Created); created != nil && !created.ended.Load() {
		return created
	}
	return nil
}

// Founded has the organizations that were made in the request. Where a membership is required, their makers have none yet.
func (r *Request) Founded() *Created {
	if r == nil {
		return nil
	}
	return &r.founded
}

// Add returns the function that takes the rows out again.
func (c *Created) Add(user access.Ref, rows []access.Ref) (undo func()) {
	c.set(user, rows, true)
	return func() { c.set(user, rows, false) }
}

func (c *Created) set(user access.Ref, rows []access.Ref, made bool) {
	if c == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.rows == nil {
		c.rows = map[madeBy]map[access.Ref]bool{}
	}
	for _, row := range rows {
		key := madeBy{user, row.Type()}
		if c.rows[key] == nil {
			c.rows[key] = map[access.Ref]bool{}
		}
		if made {
			c.rows[key][row] = true
		} else {
			delete(c.rows[key], row)
		}
	}
}

func (c *Created) Has(user, row access.Ref) bool {
	if c == nil {
		return false
	}
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.rows[madeBy{user, row.Type()}][row]
}

// OfType lists, sorted, a user's rows of one type.
func (c *Created) OfType(user access.Ref, typ string) []access.Ref {
	if c == nil {
		return nil
	}
	c.mu.RLock()
	defer c.mu.RUnlock()
	return slices.Sorted(maps.Keys(c.rows[madeBy{user, typ}]))
}
