package request

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/rule"
)

// Recheck is a rule of a mutation that has passed by a condition on a row. The row can change before the resolver writes it,
// so the row guard judges it again, under the row's lock. It does so once: after that the resolver itself may have changed the row.
type Recheck struct {
	Permission string
	// Path is the target's whole path when it passed, or the target alone if the guard did not need more.
	Path access.Path
	// Permissions, Rule and Engine are those by which it passed. The resolver may change what the viewer holds, or act as the system.
	Permissions *access.Permissions
	Rule        rule.Rule
	Engine      *engine.Engine
	Done        atomic.Bool
}

type rechecksKey struct{}

// WithRechecks adds to those of a context.
func WithRechecks(ctx context.Context, more []*Recheck) context.Context {
	if len(more) == 0 {
		return ctx
	}
	earlier, _ := ctx.Value(rechecksKey{}).([]*Recheck)
	return context.WithValue(ctx, rechecksKey{}, slices.Concat(earlier, more))
}

// Rechecks lists those that are not done.
func Rechecks(ctx context.Context) []*Recheck {
	all, _ := ctx.Value(rechecksKey{}).([]*Recheck)
	return slices.DeleteFunc(slices.Clone(all), func(r *Recheck) bool { return r.Done.Load() })
}
