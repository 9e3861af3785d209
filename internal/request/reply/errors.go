// Package reply is the one place where errors become what a client sees.
package reply

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"runtime/debug"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/request"
)

// Error gives err a code. Only the message of an access.Error is shown: any other cause is logged and never sent.
func Error(ctx context.Context, err error) *gqlerror.Error {
	known, ok := errors.AsType[*access.Error](err)
	if !ok {
		known, ok = errors.AsType[*access.Error](recognize(err))
	}
	switch {
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		known = &access.Error{Code: access.Unavailable, Message: "the request was cancelled or passed its deadline"}
	case !ok:
		request.Logger(ctx).ErrorContext(ctx, "internal error", "error", err)
		known = &access.Error{Code: access.Internal, Message: "internal error"}
	case !forClients(err) && forClients(known):
		request.Logger(ctx).InfoContext(ctx, "request refused", "error", err)
	case !forClients(err):
		request.Logger(ctx).ErrorContext(ctx, "request failed", "error", err)
	default:
		// What wraps such an error says which argument or record it is about.
		known = &access.Error{Code: known.Code, Message: err.Error(), Permission: known.Permission, Profile: known.Profile, Condition: known.Condition}
	}
	shown := Coded(known.Code, known.Message)
	if known.Permission != "" {
		shown.Extensions["permission"] = known.Permission
	}
	if known.Profile != "" {
		shown.Extensions["profile"] = known.Profile
	}
	if e := request.Engine(ctx); e != nil && known.Condition != "" {
		shown.Extensions["condition"] = known.Condition
		if condition, _ := e.Policy.Condition(known.Condition); len(condition.Reads.Request) > 0 {
			shown.Extensions["request"] = condition.Reads.Request
		}
	}
	return shown
}

// emptyFilter matches the error of the code that entgql generates, which has no type of its own.
var emptyFilter = regexp.MustCompile(`: empty predicate \w+WhereInput\b`)

// firstAndLast is entgql's refusal of a page, which comes with no code.
const firstAndLast = "Passing both `first` and `last` to paginate a connection is not supported."

// recognize returns what a client may be told of an error from an app's ent client or its database, or nil.
func recognize(err error) error {
	if emptyFilter.MatchString(err.Error()) {
		return access.Errorf(access.BadUserInput, "where: a filter nested in another is empty; give it a condition, or leave it out")
	}
	return database.Recognize(err)
}

// forClients reports whether every cause in err is the client's to mend. If one is not, such as a failed rollback
// that was joined to a refusal, the whole text cannot be shown.
func forClients(err error) bool {
	switch err := err.(type) { //nolint:errorlint // This walks the tree itself.
	case *access.Error:
		return err.Code != access.Unavailable && err.Code != access.Internal
	case interface{ Unwrap() error }:
		return forClients(err.Unwrap())
	case interface{ Unwrap() []error }:
		return !slices.ContainsFunc(err.Unwrap(), func(cause error) bool { return !forClients(cause) })
	}
	return false
}

// Present is gqlgen's error presenter.
func Present(ctx context.Context, err error) *gqlerror.Error {
	placed, ok := errors.AsType[*gqlerror.Error](err)
	if !ok {
		return Error(ctx, err)
	}
	if _, coded := placed.Extensions["code"]; coded {
		return placed
	}
	shown := *placed
	fc := graphql.GetFieldContext(ctx)
	readingArguments := fc != nil && fc.Field.Field != nil && fc.Args == nil && len(fc.Field.Arguments) > 0
	switch _, ours := errors.AsType[*access.Error](placed.Err); {
	case fc == nil && placed.Err == nil, readingArguments && !ours:
		// No resolver has run: gqlgen could not read the request or an argument.
		shown.Extensions = map[string]any{"code": string(access.BadUserInput)}
	case placed.Err == nil && placed.Message == firstAndLast:
		shown.Extensions = map[string]any{"code": string(access.BadUserInput)}
	case placed.Err == nil:
		// Somebody wrote this error for clients.
		shown.Extensions = map[string]any{"code": string(access.Internal)}
		for key, value := range placed.Extensions {
			shown.Extensions[key] = value
		}
	default:
		cause := Error(ctx, placed.Err)
		shown.Message, shown.Extensions = cause.Message, cause.Extensions
	}
	return &shown
}

// Recover is gqlgen's recover function.
func Recover(ctx context.Context, value any) error {
	return Error(ctx, fmt.Errorf("panic: %v\n%s", value, debug.Stack()))
}

// Refuse answers a whole request with one error, under the status that suits its code.
func Refuse(w http.ResponseWriter, r *http.Request, err error) {
	shown := Error(r.Context(), err)
	Send(w, Status(shown), shown)
}

// Status is the HTTP status for a request that failed as a whole.
func Status(err *gqlerror.Error) int {
	code, _ := err.Extensions["code"].(string)
	switch access.Code(code) {
	case access.Unauthenticated:
		return http.StatusUnauthorized
	case access.Forbidden:
		return http.StatusForbidden
	case access.NotFound:
		return http.StatusNotFound
	case access.Unavailable:
		return http.StatusServiceUnavailable
	case access.Internal:
		return http.StatusInternalServerError
	default:
		return http.StatusBadRequest
	}
}

// Send writes a body that holds only an error.
func Send(w http.ResponseWriter, status int, err *gqlerror.Error) {
	if w.Header().Get("Content-Type") == "" {
		w.Header().Set("Content-Type", "application/json; charset=utf-8")
	}
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(map[string]gqlerror.List{"errors": {err}}) // Only a client that has gone can fail this.
}

// Coded makes a GraphQL error whose cause, if it has one, has been dealt with.
func Coded(code access.Code, message string) *gqlerror.Error {
	return &gqlerror.Error{Message: message, Extensions: map[string]any{"code": string(code)}}
}
