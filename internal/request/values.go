package request

import (
	"context"
	"maps"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
)

// KnownValues keeps the request values that are declared and of their kind. No client can mend the others, so they are only
// unknown. It logs their names, and returns nil for none.
func KnownValues(ctx context.Context, policy *access.Policy, supplied access.Attributes) (known access.Attributes) {
	for name, value := range supplied {
		one, err := engine.ReadRequest(policy, []engine.Property{{Name: name, Values: value}})
		if err != nil {
			Logger(ctx).WarnContext(ctx, "a request value is not declared in the policy, is not of its kind, or has too many items, and counts as unknown", "name", name)
			continue
		}
		if known == nil {
			known = access.Attributes{}
		}
		maps.Copy(known, one)
	}
	return known
}

// WithValues returns a context whose viewer makes a request with some values, in place of any that they had.
func WithValues(ctx context.Context, values access.Attributes) context.Context {
	v := ViewerOf(ctx)
	if v == nil {
		return ctx
	}
	other := v.Fork()
	other.Values = func() access.Attributes { return values }
	return WithViewer(ctx, other)
}
