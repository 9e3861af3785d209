package graph

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/internal/change"
)

func (mutation) SuspendUser(ctx context.Context, id string) (*generated.Change, error) {
	return asViewer(ctx, func(c *change.Change) error { return c.Suspend(ctx, access.Ref(id), true) })
}

func (mutation) RestoreUser(ctx context.Context, id string) (*generated.Change, error) {
	return asViewer(ctx, func(c *change.Change) error { return c.Suspend(ctx, access.Ref(id), false) })
}

func (mutation) ChangeUserID(ctx context.Context, id, to string) (*generated.Change, error) {
	return asViewer(ctx, func(c *change.Change) error { return c.ChangeUserID(ctx, access.Ref(id), access.Ref(to)) })
}

func (mutation) EraseUser(ctx context.Context, id string, cascade bool) (*generated.Change, error) {
	return asViewer(ctx, func(c *change.Change) error { return c.Erase(ctx, access.Ref(id), cascade) })
}
