package guard_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/guard/internal/fixture"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/request/reply"
	"github.com/canis-graphql/canis/internal/rule"
)

const policyFile = `
version: 1
objects:
  customer: {parent: organization, operations: [read]}
  invoice: {parent: customer, operations: [read, pay, audit]}
  line_item: {parent: invoice, operations: [read]}
  metrics: {operations: [read]}
profiles:
  client: {permissions: [customer.read]}
  staff: {permissions: [customer.read]}
roles:
  client: {profile: client, permissions: [customer.read]}
  staff: {profile: staff, permissions: [customer.read]}
`

func parsePolicy(t testing.TB) *access.Policy {
	t.Helper()
	policy, err := access.ParsePolicy("policy.yaml", []byte(policyFile))
	if err != nil {
		t.Fatal(err)
	}
	return policy
}

// parents is the tree: invoices 1 and 3 are acme's, and 2 is its rival's.
var parents = map[access.Ref]access.Ref{
	"organization:acme": access.Site, "organization:rival": access.Site,
	"customer:a": "organization:acme", "customer:b": "organization:rival", "customer:c": "organization:acme",
	"invoice:1": "customer:a", "invoice:2": "customer:b", "invoice:3": "customer:c",
}

func pathTo(ref access.Ref) access.Path {
	if parent, ok := parents[ref]; ok {
		return pathTo(parent).Under(ref)
	}
	return access.PathOf(ref)
}

const (
	readAcme = "invoice.read organization:acme"
	readSite = "invoice.read site"
	asStaff  = "staff organization:acme"
	asClient = "client organization:acme"
)

// app is the fixture behind a gqlgen handler, with one caller. It is also the source of permissions and places.
type app struct {
	t      *testing.T
	policy *access.Policy
	server *handler.Server
	caller request.Caller
	shelf  *fixture.Shelf
	log    bytes.Buffer

	// grants are each a permission or a role, a space, and a target.
	grants                    []string
	permissionsErr, locateErr error
	// during runs inside every resolver.
	during func(context.Context) error
	// events is what a subscription's channel holds before it closes.
	events []any

	mu       sync.Mutex
	computed int
	located  [][]access.Ref
	ran      []string
}

func newApp(t *testing.T, grants ...string) *app {
	t.Helper()
	return newAppWith(t, request.API{}, grants...)
}

func newAppWith(t *testing.T, api request.API, grants ...string) *app {
	t.Helper()
	a := &app{t: t, policy: parsePolicy(t), caller: request.Caller{Subject: "user:ann"}, grants: grants, shelf: newShelf()}
	schema := fixture.NewExecutableSchema(fixture.Config{Resolvers: resolvers{a}})
	g, err := guard.NewContext(request.WithGuarding(t.Context(), request.Guarding{API: api}), schema.Schema(), a.policy)
	if err != nil {
		t.Fatal(err)
	}
	a.server = handler.New(schema)
	a.server.AddTransport(transport.POST{})
	a.server.SetErrorPresenter(reply.Present)
	a.server.SetRecoverFunc(reply.Recover)
	a.server.Use(g)
	return a
}

func (a *app) Standing(_ context.Context, subject access.Ref) (engine.Standing, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.computed++
	holder := access.Holder{Subject: subject}
	for _, text := range a.grants {
		what, on, _ := strings.Cut(text, " ")
		grant := access.Grant{Permission: what, Target: pathTo(access.Ref(on))}
		if role, err := a.policy.Role(what); err == nil {
			grant.Role, grant.Permission = &role, ""
		}
		holder.Grants = append(holder.Grants, grant)
	}
	// An error comes with the permissions, so that a guard that overlooked it would let the caller in.
	return engine.Standing{Permissions: a.policy.Decide(holder, time.Now())}, a.permissionsErr
}

func (*app) Environment() rule.Environment { return rule.Environment{Now: time.Now()} }

func (a *app) LocateFrom(_ context.Context, _ *rule.Settled, refs []access.Ref) (map[access.Ref]access.Path, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.located = append(a.located, slices.Sorted(slices.Values(refs)))
	found := map[access.Ref]access.Path{}
	for _, ref := range refs {
		if parents[ref] != "" {
			found[ref] = pathTo(ref)
		}
	}
	return found, a.locateErr
}

func (a *app) context() context.Context {
	ctx := request.WithLogger(a.t.Context(), slog.New(slog.NewTextHandler(&a.log, nil)))
	return request.WithViewer(ctx, request.NewViewer(a.caller, a))
}

// send takes the variables as JSON, or "".
func (a *app) send(ctx context.Context, method, query, variables string) *httptest.ResponseRecorder {
	a.t.Helper()
	body, err := json.Marshal(struct {
		Query     string          `json:"query"`
		Variables json.RawMessage `json:"variables,omitempty"`
	}{query, json.RawMessage(variables)})
	if err != nil {
		a.t.Fatal(err)
	}
	r := httptest.NewRequestWithContext(ctx, method, "/", bytes.NewReader(body))
	r.Header.Set("Content-Type", "application/json")
	w := httptest.NewRecorder()
	a.server.ServeHTTP(w, r)
	return w
}

func (a *app) askIn(ctx context.Context, query, variables string) *graphql.Response {
	a.t.Helper()
	body := a.send(ctx, http.MethodPost, query, variables).Body
	if strings.Contains(body.String(), "hunter2") {
		a.t.Errorf("the cause of a fault was sent: %s", body)
	}
	var response graphql.Response
	if err := json.Unmarshal(body.Bytes(), &response); err != nil {
		a.t.Fatalf("%v in %s", err, body)
	}
	return &response
}

// summary writes a response on one line with no quotes: its data, then "! path CODE what was lacking" for each
// error, then any quiet denials.
func summary(response *graphql.Response) string {
	text := "null"
	if len(response.Data) > 0 {
		text = string(response.Data)
	}
	for _, err := range response.Errors {
		text += " ! " + err.Path.String()
		for _, key := range slices.Sorted(maps.Keys(err.Extensions)) {
			text += fmt.Sprint(" ", err.Extensions[key])
		}
	}
	if denied, ok := response.Extensions["denied"]; ok {
		paths, _ := json.Marshal(denied)
		text += " denied " + string(paths)
	}
	return strings.Join(strings.Fields(strings.ReplaceAll(text, `"`, "")), " ")
}

func (a *app) expect(query, want string) {
	a.t.Helper()
	a.expectWith(query, "", want)
}

func (a *app) expectWith(query, variables, want string) {
	a.t.Helper()
	if got := summary(a.askIn(a.context(), query, variables)); got != want {
		a.t.Errorf("%s %s with %q\n got %s\nwant %s", query, variables, a.grants, got, want)
	}
}

// expectRan checks which resolvers have run since it was last called.
func (a *app) expectRan(want ...string) {
	a.t.Helper()
	if slices.Sort(a.ran); !slices.Equal(a.ran, want) {
		a.t.Errorf("the resolvers that ran are %q, want %q", a.ran, want)
	}
	a.ran = nil
}

func (a *app) expectLogged(text string) {
	a.t.Helper()
	if !strings.Contains(a.log.String(), text) {
		a.t.Errorf("the log lacks %q: %s", text, &a.log)
	}
}

func (*app) InAppTransaction(context.Context) bool { return false }

func (*app) NewEvaluator(...access.Path) *engine.Evaluator { return nil }

func (*app) DeletedOn(context.Context, []access.Ref) (map[access.Ref][]access.Ref, error) {
	return nil, nil
}

func (*app) Anybody() *access.Permissions { return nil }
