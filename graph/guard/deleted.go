package guard

import (
	"context"

	"github.com/canis-graphql/canis/internal/request"
)

// deletedKey names, in an operation's memo, its part that sees deleted rows.
type deletedKey struct{}

// viewFor returns the part of the context's operation that judges a field, and the context for that field.
func viewFor(ctx context.Context, f *field) (context.Context, *operation) {
	op := operationOf(ctx)
	if f == nil || !f.withDeleted || op.outer != nil {
		return ctx, op
	}
	ctx, viewer := request.WithDeleted(ctx)
	part, _ := once(op, deletedKey{}, func() (*operation, error) {
		return &operation{execution: op.execution, viewer: viewer, outer: op}, nil
	})
	return context.WithValue(request.WithViewer(ctx, part.viewer), operationKey{}, part), part
}
