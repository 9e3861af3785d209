package guard_test

import (
	"context"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/internal/request"
)

func TestADeniedRootFieldDecodesNothing(t *testing.T) {
	a := newApp(t, readAcme, "invoice.pay organization:acme")
	a.expect(`mutation { remark(id: 2, input: {text: "x"}) { id } }`, "{remark:null} ! remark FORBIDDEN invoice.pay")
	a.expect(`{ remarked(like: {text: "x"}) }`, "{remarked:null} ! remarked FORBIDDEN staff")
	a.expectStream(`subscription { remarked(like: {text: "x"}) { id } }`, nil, "null ! remarked FORBIDDEN staff")
	a.expectRan()
	a.expect(`mutation { remark(id: 1, input: {text: "x"}) { id } }`, "{remark:{id:1}}")
	a.expectRan("remark 1", "remark decodes x")
}

func TestAFieldThatIsDeniedOnEveryRowDecodesNothing(t *testing.T) {
	const query = `{ shelf { first { remarks ...f } } } fragment f on Invoice { other: remarks(like: {text: "x"}) }`
	a := newApp(t, readAcme)
	a.server.SetQueryCache(lru.New[*ast.QueryDocument](1))
	a.expect(query, "{shelf:{first:{remarks:null,other:null}}} ! shelf.first.other FORBIDDEN invoice.audit ! shelf.first.remarks FORBIDDEN invoice.audit")
	a.expectRan("shelf")

	// The parsed document is shared, and still has its arguments.
	a.grants = append(a.grants, "invoice.audit organization:acme")
	a.expect(query, "{shelf:{first:{remarks:default,other:x}}}")
	a.expectRan("remarks decodes default", "remarks decodes x", "shelf")
}

func TestArgumentsFollowAChangeOfAccess(t *testing.T) {
	const audit = "invoice.audit organization:acme"
	a := newApp(t, readAcme)
	a.during = func(ctx context.Context) error {
		if graphql.GetFieldContext(ctx).Field.Alias == "second" {
			a.grants = append(a.grants, audit)
			request.ViewerOf(ctx).Reset()
		}
		return nil
	}
	a.expect(`mutation { first: changeAccess { ...f } second: changeAccess { ...f } } fragment f on Shelf { first { remarks(like: {text: "x"}) } }`,
		"{first:{first:{remarks:null}},second:{first:{remarks:x}}} ! first.first.remarks FORBIDDEN invoice.audit")
	a.expectRan("changeAccess", "changeAccess", "remarks decodes x")

	a = streaming(t, readAcme, audit)
	a.expectStream(`subscription { invoice { remarks(like: {text: "x"}) } }`, func() { a.grants = a.grants[:1] },
		"{invoice:{remarks:x}}", "{invoice:{remarks:null}} ! invoice.remarks FORBIDDEN invoice.audit")
	a.expectRan("invoice", "remarks decodes x")
}
