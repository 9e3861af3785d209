package guard_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard/internal/fixture"
	"github.com/canis-graphql/canis/internal/request"
)

func TestEveryRuleMustPass(t *testing.T) {
	newApp(t, readSite).expect(`{both}`, `{both:null} ! both FORBIDDEN invoice.pay`)
	newApp(t, readAcme, "invoice.pay site").expect(`{both}`, `{both:null} ! both FORBIDDEN invoice.read`)
	newApp(t, "invoice.read customer:b", "invoice.pay invoice:2").expect(`{both}`, `{both:true}`)
}

func TestProfiles(t *testing.T) {
	newApp(t).expect(`{either}`, `{either:null} ! either FORBIDDEN staff,client`)
	a := newApp(t, asClient, asStaff)
	a.expect(`{staff either}`, `{staff:null,either:true} ! staff FORBIDDEN staff`)
	a.caller.Profile = "staff"
	a.expect(`{staff either}`, `{staff:true,either:true}`)
}

func TestUnavailableProfileRefusesTheOperation(t *testing.T) {
	for _, profile := range []string{"staff", "unknown"} {
		a := newApp(t, asClient)
		a.caller.Profile = profile
		a.expect(`{staff shelf{__typename}}`, `null ! FORBIDDEN `+profile)
		a.expectRan()
	}
}

func TestSignedOut(t *testing.T) {
	a := newApp(t, readSite, asStaff)
	a.caller.Subject = ""
	a.expect(`{staff}`, `{staff:null} ! staff UNAUTHENTICATED`)
	a.expect(`{onAny}`, `{onAny:null} ! onAny UNAUTHENTICATED`)
	a.expect(`{node(id:"notice"){id}}`, `{node:null} ! node UNAUTHENTICATED`)
	a.expectRan()
	a.expect(`{shelf{first{id} values{id} results{... on Node{id}}}}`,
		`{shelf:{first:null,values:[],results:[{id:n}]}} ! shelf.first UNAUTHENTICATED`)
	if a.computed != 0 {
		t.Errorf("permissions were computed %d times for nobody", a.computed)
	}
}

func TestMissingMiddlewareRefusesEverything(t *testing.T) {
	a := newApp(t, readSite)
	if got := summary(a.askIn(request.WithViewer(a.context(), nil), `{shelf{__typename}}`, "")); got != `null ! INTERNAL_SERVER_ERROR` {
		t.Errorf("got %s", got)
	}
	a.expectRan()
	a.expectLogged("middleware")
}

func TestPermissionsAreComputedOnceForEachOperation(t *testing.T) {
	a := newApp(t, readAcme, "line_item.read site")
	// One context for both, as on a websocket.
	ctx := a.context()
	const query = `{onAny shelf{values{lines} grid{lines}}}`
	if response := a.askIn(ctx, query, ""); len(response.Errors) > 0 || a.computed != 1 {
		t.Errorf("computed %d times, want 1: %s", a.computed, summary(response))
	}
	a.grants = nil
	const want = `{onAny:null,shelf:{values:[]}} ! onAny FORBIDDEN invoice.read`
	if got := summary(a.askIn(ctx, `{onAny shelf{values{id}}}`, "")); got != want || a.computed != 2 {
		t.Errorf("computed %d times, want 2: %s", a.computed, got)
	}
}

func TestMutationSeesAChangeOfAccess(t *testing.T) {
	a := newApp(t, readAcme, "invoice.pay organization:acme")
	a.during = func(ctx context.Context) error {
		if graphql.GetFieldContext(ctx).Field.Name == "changeAccess" {
			a.grants = []string{"invoice.read invoice:2", "invoice.pay invoice:2"}
			request.ViewerOf(ctx).Reset()
		}
		return nil
	}
	a.expect(`mutation{a:pay(id:1){id} b:pay(id:3){id} changeAccess{values{id}} c:pay(id:1){id} d:pay(id:2){id}}`,
		`{a:{id:1},b:{id:3},changeAccess:{values:[{id:2}]},c:null,d:{id:2}} ! c FORBIDDEN invoice.pay`)
	if a.computed != 2 {
		t.Errorf("computed %d times, want 2", a.computed)
	}
}

func TestLocateIsBatched(t *testing.T) {
	const customers = `[[customer:a customer:b customer:c]]`
	for _, test := range []struct {
		query, want string
		grants      []string
	}{
		{`{shelf{values{id} pointers{id}}}`, customers, []string{readAcme}},
		{`{shelf{grid{id}}}`, customers, []string{readAcme}},
		{`{shelf{results{__typename}}}`, customers, []string{readAcme}},
		{`{invoices{edges{node{id}}}}`, customers, []string{readAcme}},
		{`{shelf{values{margin}}}`, customers, []string{readSite, "invoice.audit organization:acme"}},
		{`{numbers(ids:[1,3,1])}`, `[[invoice:1 invoice:3]]`, []string{readAcme}},
		{`{shelf{values{id}} bare(id:1)}`, `[]`, []string{readSite}},
		{`{shelf{values{id}} bare(id:1)}`, `[]`, nil},
	} {
		a := newApp(t, test.grants...)
		a.askIn(a.context(), test.query, "")
		if got := fmt.Sprint(a.located); got != test.want {
			t.Errorf("%s with %q looked up %s, want %s", test.query, test.grants, got, test.want)
		}
	}
}

func TestDeniedResolverNeverRuns(t *testing.T) {
	a := newApp(t, readAcme, "line_item.read customer:c")
	a.expect(`{shelf{values{lines}}}`,
		`{shelf:{values:[{lines:null},{lines:[mow]}]}} ! shelf.values[0].lines FORBIDDEN line_item.read`)
	a.expectRan("lines 3", "shelf")
}

func TestDeniedMutationWritesNothing(t *testing.T) {
	a := newApp(t, readSite, "invoice.pay organization:acme")
	a.expect(`mutation{a:pay(id:2){id} b:pay(id:1){id}}`, `{a:null,b:{id:1}} ! a FORBIDDEN invoice.pay`)
	a.expectRan("pay 1")
}

func TestBatchResolverGetsNoDeniedParent(t *testing.T) {
	a := newApp(t, readSite, "invoice.audit organization:acme")
	for _, list := range []string{"pointers", "values", "indirect", "priced"} {
		a.expect(`{shelf{l:`+list+`{... on Invoice{risk}}}}`,
			`{shelf:{l:[{risk:r1},{risk:null},{risk:r3}]}} ! shelf.l[1].risk FORBIDDEN invoice.audit`)
		a.expectRan("risk 1 3", "shelf")
	}
	a.expect(`{shelf{results{... on Invoice{risk}}}}`,
		`{shelf:{results:[{risk:null},{risk:r1},{risk:null},{},{risk:r3}]}} ! shelf.results[0].risk FORBIDDEN invoice.audit`)
	a.expectRan("risk 1 3", "shelf")

	t.Run("hidden rows", func(t *testing.T) {
		a := newApp(t, readAcme, "invoice.audit site")
		a.expect(`{shelf{values{risk}}}`, `{shelf:{values:[{risk:r1},{risk:r3}]}}`)
		a.expectRan("risk 1 3", "shelf")
	})
	t.Run("null rows", func(t *testing.T) {
		a := newApp(t, readSite, "invoice.audit organization:acme")
		a.shelf.Pointers = []*fixture.Invoice{invoice("1"), nil, invoice("3")}
		a.expect(`{shelf{pointers{risk}}}`, `{shelf:{pointers:[{risk:r1},null,{risk:r3}]}}`)
		a.expectRan("risk 1 3", "shelf")
	})
}

func TestOneErrorForEachSelection(t *testing.T) {
	a := newApp(t, readSite)
	a.expect(`{shelf{values{lines again:lines}}}`,
		`{shelf:{values:[{lines:null,again:null},{lines:null,again:null},{lines:null,again:null}]}}`+
			` ! shelf.values[0].again FORBIDDEN line_item.read ! shelf.values[0].lines FORBIDDEN line_item.read`)
	a.expect(`{shelf{grid{...F} first{...F}}} fragment F on Invoice{m:margin}`,
		`{shelf:{grid:[[{m:null},{m:null}],[{m:null}],[{m:null}]],first:{m:null}}}`+
			` ! shelf.first.m FORBIDDEN invoice.audit ! shelf.grid[0][0].m FORBIDDEN invoice.audit`)

	// These two share a path but for its index, and lack different things.
	a.shelf.Results = a.shelf.Results[2:]
	a.expect(`{shelf{results{... on Invoice{margin} ... on Notice{margin}}}}`,
		`{shelf:{results:[{margin:null},{margin:null},{margin:null}]}}`+
			` ! shelf.results[0].margin FORBIDDEN invoice.audit ! shelf.results[1].margin FORBIDDEN staff`)
}

func TestQuietDenials(t *testing.T) {
	a := newApp(t, readSite, "invoice.audit invoice:2")
	a.caller.QuietDenials = true
	a.expect(`{staff shelf{values{margin}}}`,
		`{staff:null,shelf:{values:[{margin:null},{margin:5},{margin:null}]}} ! staff FORBIDDEN staff`+
			` denied [[shelf,values,0,margin],[shelf,values,2,margin]]`)
	a.expect(`{shelf{last{margin}}}`, `{shelf:{last:{margin:5}}}`)
}

func TestFailingSourceDenies(t *testing.T) {
	for _, test := range []struct{ query, want string }{
		{`{bare(id:1)}`, `{bare:null} ! bare INTERNAL_SERVER_ERROR`},
		{`{shelf{first{id}}}`, `{shelf:{first:null}} ! shelf.first INTERNAL_SERVER_ERROR`},
		{`{shelf{pointers{id}}}`, `{shelf:{pointers:null}} ! shelf.pointers INTERNAL_SERVER_ERROR`},
	} {
		a := newApp(t, readAcme)
		// The guard hides its own faults, whichever presenter the app has.
		a.server.SetErrorPresenter(graphql.DefaultErrorPresenter)
		a.locateErr = errors.New("hunter2")
		a.expect(test.query, test.want)
		a.expectLogged("hunter2")
	}
	a := newApp(t, readSite)
	a.permissionsErr = errors.New("hunter2")
	a.expect(`{onSite}`, `null ! INTERNAL_SERVER_ERROR`)
	a.expectRan()
	a.expectLogged("hunter2")
}

func TestPanickingAccessPathDenies(t *testing.T) {
	a := newApp(t, readSite)
	a.shelf.First.Broken = true
	a.expect(`{shelf{first{id}}}`, `{shelf:{first:null}} ! shelf.first INTERNAL_SERVER_ERROR`)
	a.expect(`{shelf{pointers{id}}}`, `{shelf:{pointers:null}} ! shelf.pointers INTERNAL_SERVER_ERROR`)
	a.expectLogged("hunter2")
}

func TestResolverErrorKeepsItsCode(t *testing.T) {
	a := newApp(t, readSite)
	a.server.SetErrorPresenter(graphql.DefaultErrorPresenter)
	a.during = func(context.Context) error { return access.Errorf(access.NotFound, "no such invoice") }
	a.expect(`{bare(id:99)}`, `{bare:null} ! bare NOT_FOUND`)
}

func TestBadRequestsAreTheClientsFault(t *testing.T) {
	a := newApp(t, readSite)
	a.expectWith(`query($v:[Int!]){numbers(ids:$v)}`, `{"v":[1.5]}`, `null ! variable.v[0] GRAPHQL_VALIDATION_FAILED`)
	a.expectWith(`{onSite}`, `[]`, `null ! BAD_USER_INPUT`)
	a.expect(`{due(on:"soon")}`, `{due:null} ! due.on BAD_USER_INPUT`)
	a.expectRan()
}

func TestResolverFaultsAreHidden(t *testing.T) {
	for _, fault := range []func(context.Context) error{
		func(context.Context) error { return errors.New("hunter2") },
		func(context.Context) error { panic("hunter2") },
	} {
		a := newApp(t, readSite)
		a.during = fault
		a.expect(`{bare(id:1)}`, `{bare:null} ! bare INTERNAL_SERVER_ERROR`)
		a.expectLogged("hunter2")
	}
}

func TestGuardIsOutsideOtherMiddleware(t *testing.T) {
	a := newApp(t, readAcme)
	a.server.AroundFields(func(ctx context.Context, next graphql.Resolver) (any, error) {
		switch graphql.GetFieldContext(ctx).Field.Name {
		case "first":
			return invoice("2"), nil
		case "margin":
			return 1, nil
		}
		return next(ctx)
	})
	a.shelf.Last = invoice("1")
	a.expect(`{shelf{first{id} last{margin}}}`,
		`{shelf:{first:null,last:{margin:null}}} ! shelf.last.margin FORBIDDEN invoice.audit`)
}

func TestOneRowsYesIsNotAnothers(t *testing.T) {
	a := newApp(t, readSite, "invoice.audit invoice:1", "invoice.audit invoice:3")
	a.caller.QuietDenials = true
	// Every row of one list passes, and the other list and the lone object have a row that does not.
	a.shelf.Pointers = []*fixture.Invoice{a.shelf.First, a.shelf.First}
	for range 50 {
		a.expect(`{shelf{pointers{margin} first{margin} last{margin} values{margin again:margin}}}`,
			`{shelf:{pointers:[{margin:5},{margin:5}],first:{margin:5},last:{margin:null},`+
				`values:[{margin:5,again:5},{margin:null,again:null},{margin:5,again:5}]}}`+
				` denied [[shelf,last,margin],[shelf,values,1,again],[shelf,values,1,margin]]`)
	}
}
