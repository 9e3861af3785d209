package reply_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/request/reply"
)

var errSecret = errors.New("hunter2")

func logging(t *testing.T) (context.Context, *bytes.Buffer) {
	t.Helper()
	var log bytes.Buffer
	ctx := request.WithLogger(t.Context(), slog.New(slog.NewTextHandler(&log, nil)))
	return graphql.WithResponseContext(ctx, reply.Present, reply.Recover), &log
}

// inField is the context of the field f(n: 1). gqlgen sets Args once it has read the arguments.
func inField(ctx context.Context, args map[string]any) context.Context {
	field := &ast.Field{Alias: "f", Arguments: ast.ArgumentList{{Name: "n"}}}
	return graphql.WithFieldContext(ctx, &graphql.FieldContext{Field: graphql.CollectedField{Field: field}, Args: args})
}

func TestPresent(t *testing.T) {
	const hidden = `internal error map[code:INTERNAL_SERVER_ERROR]`
	resolver := func(ctx context.Context) context.Context { return inField(ctx, map[string]any{"n": 1}) }
	argument := func(ctx context.Context) context.Context { return inField(ctx, nil) }
	request := func(ctx context.Context) context.Context { return ctx }
	missing := access.Errorf(access.NotFound, "no such role")
	_, notInt := graphql.UnmarshalInt("x")
	for _, test := range []struct {
		name   string
		where  func(context.Context) context.Context
		err    error
		want   string
		logged string
	}{
		{"coded", resolver, missing, `no such role map[code:NOT_FOUND]`, ""},
		{"wrapped", resolver, fmt.Errorf("row 2: %w", missing), `row 2: no such role map[code:NOT_FOUND]`, ""},
		{"joined", resolver, errors.Join(missing, missing), "no such role\nno such role map[code:NOT_FOUND]", ""},
		{"permission", resolver, access.Denied("a.b"), `this needs the permission a.b map[code:FORBIDDEN permission:a.b]`, ""},
		{"profile", resolver, &access.Error{Code: access.Forbidden, Message: "no", Profile: "p"}, `no map[code:FORBIDDEN profile:p]`, ""},
		{"own code", resolver, &gqlerror.Error{Message: "m", Extensions: map[string]any{"code": "OWN"}}, `m map[code:OWN]`, ""},
		{
			"written for clients", resolver, &gqlerror.Error{Message: "m", Extensions: map[string]any{"k": 1}},
			`m map[code:INTERNAL_SERVER_ERROR k:1]`, "",
		},
		{"unknown", resolver, errSecret, hidden, "hunter2"},
		{"unknown in a GraphQL error", resolver, gqlerror.Wrap(errSecret), hidden, "hunter2"},
		{"unknown joined to a coded one", resolver, errors.Join(missing, errSecret), `no such role map[code:NOT_FOUND]`, "hunter2"},
		{
			"unknown deep under a coded one", resolver, fmt.Errorf("saving: %w", fmt.Errorf("%w: %w", errSecret, missing)),
			`no such role map[code:NOT_FOUND]`, "hunter2",
		},
		{
			"unavailable", resolver, fmt.Errorf("hunter2: %w", access.Errorf(access.Unavailable, "try later")),
			`try later map[code:UNAVAILABLE]`, "hunter2",
		},
		{
			"deadline", resolver, fmt.Errorf("hunter2: %w", context.DeadlineExceeded),
			`the request was cancelled or passed its deadline map[code:UNAVAILABLE]`, "",
		},
		{"bad scalar", argument, notInt, notInt.Error() + ` map[code:BAD_USER_INPUT]`, ""},
		{"coded scalar", argument, access.Errorf(access.LimitExceeded, "too long"), `too long map[code:LIMIT_EXCEEDED]`, ""},
		{"unreadable request", request, gqlerror.Errorf("bad body"), `bad body map[code:BAD_USER_INPUT]`, ""},
		{"unknown outside a field", request, errSecret, hidden, "hunter2"},
		{"coded outside a field", request, missing, `no such role map[code:NOT_FOUND]`, ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			ctx, log := logging(t)
			ctx = test.where(ctx)
			graphql.AddError(ctx, test.err)
			shown := graphql.GetErrors(ctx)[0]
			if got := fmt.Sprint(shown.Message, " ", shown.Extensions); got != test.want {
				t.Errorf("got %q, want %q", got, test.want)
			}
			if got, want := shown.Path.String(), graphql.GetPath(ctx).String(); got != want {
				t.Errorf("the path is %q, want %q", got, want)
			}
			if !strings.Contains(log.String(), test.logged) || test.logged == "" && log.Len() > 0 {
				t.Errorf("logged %q, want %q", log, test.logged)
			}
		})
	}
}

func TestPanicIsLoggedOnceAndHidden(t *testing.T) {
	for _, value := range []any{"hunter2", fmt.Errorf("hunter2: %w", access.Denied("a.b"))} {
		ctx, log := logging(t)
		// Even while arguments are read, a panic is not the client's fault.
		ctx = inField(ctx, nil)
		graphql.AddError(ctx, graphql.Recover(ctx, value))
		const want = `[{"message":"internal error","path":["f"],"extensions":{"code":"INTERNAL_SERVER_ERROR"}}]`
		if got, _ := json.Marshal(graphql.GetErrors(ctx)); string(got) != want {
			t.Errorf("got %s", got)
		}
		if text := log.String(); strings.Count(text, "\n") != 1 || !strings.Contains(text, "hunter2") || !strings.Contains(text, t.Name()) {
			t.Errorf("want one line with the value and the stack, got %s", text)
		}
	}
}

func TestRefuse(t *testing.T) {
	for code, status := range map[access.Code]int{
		access.Unauthenticated: 401, access.Forbidden: 403, access.NotFound: 404, access.BadUserInput: 400,
		access.LimitExceeded: 400, access.Unavailable: 503, access.Internal: 500,
	} {
		ctx, _ := logging(t)
		w := httptest.NewRecorder()
		reply.Refuse(w, httptest.NewRequestWithContext(ctx, http.MethodPost, "/", nil), access.Errorf(code, "no"))
		want := `{"errors":[{"message":"no","extensions":{"code":"` + string(code) + `"}}]}` + "\n"
		if w.Code != status || w.Body.String() != want || !strings.HasPrefix(w.Header().Get("Content-Type"), "application/json") {
			t.Errorf("%s: got %d %v %s", code, w.Code, w.Header(), w.Body)
		}
		if challenged := w.Header().Get("WWW-Authenticate") == "Bearer"; challenged != (status == 401) {
			t.Errorf("%s: got the headers %v", code, w.Header())
		}
	}
}
