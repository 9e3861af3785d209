package guard

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
)

// Under _entities, no error may tell a missing row from a hidden one. gqlgen's generated code fills in the fields of @requires
// after the resolver has answered. So it panics if the resolver returns nil, and it finds a malformed value only for a row that
// exists. It has no hook for that step, so these faults are known by its functions' names and its words, which the tests pin.

var errNoEntity = access.Errorf(access.NotFound, "no such entity")

// hidingMissingRows returns a context that adds only the other errors to the response. gqlgen adds each at once.
func hidingMissingRows(ctx context.Context) context.Context {
	present := func(_ context.Context, err error) *gqlerror.Error {
		switch {
		case access.CodeOf(err) == access.NotFound:
		case isAboutRequiredField(err):
			request.Logger(ctx).WarnContext(ctx, "an entity is null, since a field of its @requires could not be filled in")
		default:
			graphql.AddError(ctx, err)
		}
		return nil
	}
	return context.WithValue(graphql.WithResponseContext(ctx, present, graphql.DefaultRecover), outerContextKey{}, ctx)
}

// outerContextKey names, while entities are being resolved, the context whose errors reach the response.
type outerContextKey struct{}

// recoverEntities wraps an operation's recover function, so that it passes over a panic of the generated code itself.
func recoverEntities(usual graphql.RecoverFunc) graphql.RecoverFunc {
	return func(ctx context.Context, value any) error {
		response, inEntities := ctx.Value(outerContextKey{}).(context.Context)
		if !inEntities {
			return usual(ctx, value)
		}
		if !strings.HasSuffix(panicking(), ".resolveEntity") {
			graphql.AddError(response, usual(response, value))
		}
		return errNoEntity
	}
}

// isAboutRequiredField reports whether an error comes from a single entity, and from none of the steps up to its resolver.
func isAboutRequiredField(err error) bool {
	if !slices.ContainsFunc(callers(), func(function string) bool { return strings.Contains(function, ".resolveEntityGroup.func") }) {
		return false
	}
	for ; err != nil; err = errors.Unwrap(err) {
		for _, step := range []string{"unknown type", "finding resolver", "unmarshalling ", "resolving Entity"} {
			if strings.HasPrefix(err.Error(), step) {
				return false
			}
		}
	}
	return true
}

// panicking names the function in which the current panic began.
func panicking() string {
	stack := callers()
	for _, function := range stack[slices.Index(stack, "runtime.gopanic")+1:] {
		if !strings.HasPrefix(function, "runtime.") {
			return function
		}
	}
	return ""
}

// callers names the innermost functions on the stack.
func callers() (functions []string) {
	var counters [32]uintptr
	frames := runtime.CallersFrames(counters[:runtime.Callers(2, counters[:])])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		functions = append(functions, frame.Function)
	}
	return functions
}
