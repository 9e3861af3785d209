package guard_test

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/request"
)

// watching is an app in report-only mode. Its function checks what has been reported since the last call.
func watching(t *testing.T, types []string, grants ...string) (*app, func(want ...string)) {
	var got []string
	a := newAppWith(t, request.API{ReportOnly: &request.ReportOnly{Types: types, Count: func(w request.Withheld) {
		got = append(got, fmt.Sprint(w.Kind, " ", w.Field, " ", w.Needs, " ", w.Count))
	}}}, grants...)
	return a, func(want ...string) {
		t.Helper()
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("reported %q\n     want %q", got, want)
		}
		got = nil
	}
}

func TestReportOnlyReportsEachThingOnceAndNothingBelowIt(t *testing.T) {
	a, reported := watching(t, nil, readAcme)
	a.expect(`{ shelf { grid { id margin } connection { edges { node { id } } } last { id margin } } }`,
		`{shelf:{grid:[[{id:2,margin:5},{id:1,margin:5}],[{id:2,margin:5}],[{id:3,margin:5}]],`+
			`connection:{edges:[{node:{id:1}},{node:{id:2}},{node:{id:3}}]},last:{id:2,margin:5}}}`)
	reported("field Invoice.margin invoice.audit 2", "row Shelf.connection invoice.read 1", "row Shelf.grid invoice.read 2", "row Shelf.last invoice.read 1")

	a.expect(`mutation { pay(id: 2) { margin } }`, `{pay:{margin:5}}`)
	reported("field Mutation.pay invoice.pay 1")
	a.expect(`{ staff }`, `{staff:true}`)
	reported("field Query.staff profile 1")
	a.caller.Subject = ""
	a.expect(`{ metrics { load } }`, `{metrics:{load:7}}`)
	reported("field Query.metrics UNAUTHENTICATED 1")
}

func TestReportOnlyLetsEveryEventThrough(t *testing.T) {
	a, reported := watching(t, nil, readAcme)
	a.events = []any{invoice("1"), invoice("2")}
	a.expectStream(`subscription { invoice { margin } }`, nil, `{invoice:{margin:5}}`, `{invoice:{margin:5}}`)
	reported("field Invoice.margin invoice.audit 1", "row Subscription.invoice invoice.read 1")
}

func TestAFailureOfCanisCostsAnAppNothingOnlyIfAllOfItIsReportedOn(t *testing.T) {
	a, _ := watching(t, nil, readAcme)
	a.permissionsErr = errors.New("hunter2")
	a.expect(`{ shelf { last { margin } } }`, `{shelf:{last:{margin:5}}}`)
	a.expectLogged("hunter2")

	a, _ = watching(t, []string{"invoice"}, readAcme)
	a.permissionsErr = errors.New("hunter2")
	a.expect(`{ shelf { last { margin } } }`, `null ! INTERNAL_SERVER_ERROR`)
}

func TestReportOnlyForATypeEnforcesEveryOtherRule(t *testing.T) {
	a, reported := watching(t, []string{"invoice"})
	// A memo also needs a profile.
	a.expect(`{ shelf { nodes { id } last { margin lines } metrics { load } } staff }`,
		`{shelf:{nodes:[{id:1},{id:2}],last:{margin:5,lines:null},metrics:null},staff:null} ! staff FORBIDDEN staff`+
			` ! shelf.last.lines FORBIDDEN line_item.read ! shelf.metrics FORBIDDEN metrics.read`)
	reported("row Shelf.last invoice.read 1", "row Shelf.nodes invoice.read 2")
}

func TestUnguardedFieldsStopTheStartUnlessTheyAreOnlyReportedOn(t *testing.T) {
	const invoices = `type Invoice @can(op: "read", obj: "invoice") { id: ID! } type Query { invoices: [Invoice] } `
	for _, c := range []struct {
		types           []string
		schema, refused string
	}{
		{nil, invoices + `type Bare { id: ID } type Mutation { wipe: Bare }`, ""},
		{nil, invoices + `type Mutation { wipe: Int @can(op: "wipe", obj: "invoice") }`, "invoice.wipe"},
		{[]string{"invoice"}, invoices, ""},
		{[]string{"invoice"}, invoices + `type Mutation { wipe: Invoice }`, "Mutation.wipe has no directive"},
		{[]string{"customer"}, invoices, "Query.invoices has no directive"},
	} {
		var log bytes.Buffer
		ctx := request.WithLogger(t.Context(), slog.New(slog.NewTextHandler(&log, nil)))
		ctx = request.WithGuarding(ctx, request.Guarding{API: request.API{ReportOnly: &request.ReportOnly{Types: c.types}}})
		_, err := guard.NewContext(ctx, gqlparser.MustLoadSchema(&ast.Source{Input: c.schema + viewerapi.SDL}), parsePolicy(t))
		if c.refused != "" && !strings.Contains(fmt.Sprint(err), c.refused) || c.refused == "" && (err != nil || !strings.Contains(log.String(), "Query.invoices")) {
			t.Errorf("%v, %s: got %v and the log %q", c.types, c.schema, err, &log)
		}
	}
}

func TestWithDeletedIsRefusedWhereItWouldDoNothing(t *testing.T) {
	const rule = `@can(op: "read", obj: "invoice", target: "site", withDeleted: true)`
	for schema, words := range map[string]string{
		`type Bin ` + rule + ` { id: ID }`:                                         "not for the type Bin",
		`type Query { bin(all: Int ` + rule + `): Int @signedIn }`:                 "not for an argument",
		`type Subscription { bin: Int ` + rule + ` }`:                              "would not reach the events",
		`type Query { bin: Int @can(op: "read", obj: "invoice", withDeleted: 1) }`: "true or false",
	} {
		if _, err := guard.New(gqlparser.MustLoadSchema(&ast.Source{Input: schema + viewerapi.SDL}), parsePolicy(t)); !strings.Contains(fmt.Sprint(err), words) {
			t.Errorf("%s: got %v, want %q", schema, err, words)
		}
	}
}
