package change

import "context"

type contextKey struct{}

// With puts a site in a request's context.
func With(ctx context.Context, a Admin) context.Context {
	return context.WithValue(ctx, contextKey{}, a)
}

// From returns the site that Canis's middleware put in the context, along with its viewer.
func From(ctx context.Context) Admin {
	a, _ := ctx.Value(contextKey{}).(Admin)
	return a
}

// AsViewer makes a change on the context's site, as its viewer.
func AsViewer(ctx context.Context, change func(*Change) error) (Outcome, error) {
	actor, err := ActorOf(ctx)
	if err != nil {
		return Outcome{}, err
	}
	return From(ctx).Do(ctx, actor, change)
}
