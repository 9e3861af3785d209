package request

import (
	"context"
	"sync"

	"github.com/canis-graphql/canis/access"
)

type checkedKey struct{}

// WithChecked adds to the targets on which the rules of a mutation have passed. Few writes need them, so they are
// listed on first use.
func WithChecked(ctx context.Context, targets func() []access.Ref) context.Context {
	return context.WithValue(ctx, checkedKey{}, sync.OnceValue(func() []access.Ref {
		earlier, _ := Checked(ctx)
		return append(targets(), earlier...)
	}))
}

// Checked returns those targets, and whether the context is a mutation's.
func Checked(ctx context.Context) (targets []access.Ref, inMutation bool) {
	list, inMutation := ctx.Value(checkedKey{}).(func() []access.Ref)
	if !inMutation {
		return nil, false
	}
	return list(), true
}
