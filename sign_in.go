package canis

import (
	"cmp"
	"context"
	"fmt"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/server/auth"
)

var errNotInMutation = fmt.Errorf("%w: canis.SignIn is for the resolver of a mutation's root field", access.Errorf(access.Internal, "internal error"))

// SignIn is for the resolver of a mutation such as login or register, once it has verified who is calling. It returns a context whose
// viewer is that person. If the resolver then succeeds, the rest of the operation is theirs too: its payload, and the mutation's
// later fields. It starts no session, so the next request is whoever Config.Authenticate says.
//
// It refuses whom a request would be refused for: a user who is missing, deleted or suspended, or whom Config.Admit keeps out.
func SignIn(ctx context.Context, person Identity) (context.Context, error) {
	handover, e := request.HandoverOf(ctx), request.Engine(ctx)
	if handover == nil {
		return ctx, errNotInMutation
	}
	identity, err := person.checked(ctx, e.Policy)
	if err != nil {
		return ctx, err
	}
	caller, err := auth.Succeeding(ctx, e, handover.From.Caller, *identity)
	if err != nil || !handover.To(caller) {
		return ctx, cmp.Or(err, errNotInMutation)
	}
	return request.WithCaller(ctx, request.NewViewer(caller, e)), nil
}
