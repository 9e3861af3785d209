package guard_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"testing"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard/internal/fixture"
)

// stepper is a transport that reads a stream as gqlgen's own do, but lets a test act between two responses.
type stepper struct {
	t    *testing.T
	each func(*graphql.Response)
}

func (stepper) Supports(r *http.Request) bool { return r.Method == http.MethodPut }

func (s stepper) Do(_ http.ResponseWriter, r *http.Request, exec graphql.GraphExecutor) {
	var params graphql.RawParams
	if err := json.NewDecoder(r.Body).Decode(&params); err != nil {
		s.t.Fatal(err)
	}
	oc, errs := exec.CreateOperationContext(r.Context(), &params)
	if errs != nil {
		s.t.Fatal(errs)
	}
	next, ctx := exec.DispatchOperation(r.Context(), oc)
	for response := next(ctx); response != nil; response = next(ctx) {
		s.each(response)
	}
}

// expectStream subscribes, and calls afterFirst, if given, once the first response is in.
func (a *app) expectStream(query string, afterFirst func(), want ...string) {
	a.t.Helper()
	var got []string
	a.server.AddTransport(stepper{a.t, func(response *graphql.Response) {
		if got = append(got, summary(response)); len(got) == 1 && afterFirst != nil {
			afterFirst()
		}
	}})
	if a.send(a.context(), http.MethodPut, query, ""); !slices.Equal(got, want) {
		a.t.Errorf("%s\n got %q\nwant %q", query, got, want)
	}
}

func streaming(t *testing.T, grants ...string) *app {
	t.Helper()
	a := newApp(t, grants...)
	a.events = []any{invoice("1"), invoice("2"), invoice("3")}
	return a
}

func TestHiddenEventsAreSkipped(t *testing.T) {
	t.Run("object", func(t *testing.T) {
		streaming(t, readAcme).expectStream(`subscription{invoice{id}}`, nil, `{invoice:{id:1}}`, `{invoice:{id:3}}`)
	})
	t.Run("union", func(t *testing.T) {
		streaming(t, readAcme).expectStream(`subscription{result{... on Node{id}}}`, nil, `{result:{id:1}}`, `{result:{id:3}}`)
	})
	t.Run("list", func(t *testing.T) {
		a := newApp(t, readAcme)
		type grid = [][]*fixture.Invoice
		a.events = []any{grid{{invoice("2"), invoice("1")}}, grid{{invoice("2")}}, grid{}, grid(nil)}
		a.expectStream(`subscription{grid{id}}`, nil, `{grid:[[{id:1}]]}`, `{grid:[]}`, `{grid:null}`)
	})
	t.Run("event with a context", func(t *testing.T) {
		a := streaming(t, readAcme, "invoice.audit invoice:3")
		a.events = []any{graphql.Event[*fixture.Invoice]{Value: invoice("2")}, graphql.Event[*fixture.Invoice]{Value: invoice("3")}}
		a.expectStream(`subscription{traced{id margin}}`, nil, `{traced:{id:3,margin:5}}`)
	})
}

func TestFieldRulesHoldInEvents(t *testing.T) {
	const query = `subscription{x:invoice{margin}}`
	streaming(t, readAcme, "invoice.audit invoice:3").expectStream(query, nil,
		`{x:{margin:null}} ! x.margin FORBIDDEN invoice.audit`, `{x:{margin:5}}`)
	a := streaming(t, readAcme, "invoice.audit invoice:3")
	a.caller.QuietDenials = true
	a.expectStream(query, nil, `{x:{margin:null}} denied [[x,margin]]`, `{x:{margin:5}}`)
}

func TestMisleadingGoTypeInEvent(t *testing.T) {
	a := newApp(t)
	a.events = []any{fixture.Notice{ID: "hunter2"}}
	a.expectStream(`subscription{result{... on Secret{id}}}`, nil, `{result:null} ! id INTERNAL_SERVER_ERROR`)
}

func TestEachEventHasFreshPermissions(t *testing.T) {
	a := streaming(t, readAcme)
	a.expectStream(`subscription{invoice{id}}`, func() { a.grants = []string{"invoice.read organization:rival"} },
		`{invoice:{id:1}}`, `{invoice:{id:2}}`)
	if want := 1 + len(a.events); a.computed != want {
		t.Errorf("computed %d times, want %d", a.computed, want)
	}
}

func TestDeniedSubscriptionNeverStarts(t *testing.T) {
	a := streaming(t)
	a.expectStream(`subscription{invoice{id}}`, nil, `null ! invoice FORBIDDEN invoice.read`)
	a.expectRan()
}

func TestErrorAddedWhileSubscribingIsSent(t *testing.T) {
	a := newApp(t, readSite)
	a.during = func(ctx context.Context) error {
		graphql.AddError(ctx, access.Errorf(access.Conflict, "busy"))
		return nil
	}
	a.expectStream(`subscription{invoice{id}}`, nil, `null ! invoice CONFLICT`)
}

func TestStreamEnds(t *testing.T) {
	var lapsed error
	for _, test := range []struct {
		name, field, want string
		change            func(*app)
	}{
		{"root rule lost", "invoice", "FORBIDDEN invoice.read", func(a *app) { a.grants = []string{asStaff} }},
		{"credentials lapse", "invoice", "UNAUTHENTICATED", func(*app) { lapsed = access.Errorf(access.Unauthenticated, "revoked") }},
		{"profile lost", "result", "FORBIDDEN staff", func(a *app) { a.grants = []string{readSite} }},
		{"source fails", "result", "INTERNAL_SERVER_ERROR", func(a *app) { a.permissionsErr = errors.New("hunter2") }},
		{"AccessPath panics", "invoice", "INTERNAL_SERVER_ERROR", func(a *app) { a.events[1].(*fixture.Invoice).Broken = true }},
	} {
		t.Run(test.name, func(t *testing.T) {
			lapsed = nil
			a := streaming(t, readSite, asStaff)
			a.caller.Profile = "staff"
			a.caller.Verify = func(context.Context) error { return lapsed }
			a.expectStream(`subscription{x:`+test.field+`{... on Node{id}}}`, func() { test.change(a) },
				`{x:{id:1}}`, `null ! x `+test.want)
		})
	}
}
