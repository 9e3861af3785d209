package request

import (
	"context"
	"errors"
	"slices"

	"github.com/canis-graphql/canis/access"
)

// ReportOnly says where an app is only told what Canis would withhold. It is nil on a site that enforces all.
type ReportOnly struct {
	// Types are those of the policy that it covers; nil for the whole app.
	Types []string
	Count func(Withheld)
}

// The kinds of what is withheld.
const (
	WithheldField = "field"
	WithheldRow   = "row"
	WithheldQuery = "query"
	WithheldWrite = "write"
	// WithheldOperation is for one that is over a limit, or whose caller would not be let in.
	WithheldOperation = "operation"
)

// Withheld is what enforcing would have kept from a viewer. It holds no value from a request or a row.
type Withheld struct {
	Kind string
	// Field is a schema coordinate, or outside GraphQL the name of a table.
	Field string
	// Needs is a permission, or else a word for what is lacking.
	Needs string
	Count int
}

// Covers reports whether a type is only reported on. With "" it asks about all that is not of one type.
func (r *ReportOnly) Covers(typ string) bool {
	return r != nil && (r.Types == nil || slices.Contains(r.Types, typ))
}

type belowWithheldKey struct{}

// BelowWithheld returns a context for what enforcing would never have reached. Nothing more is reported in it.
func BelowWithheld(ctx context.Context) context.Context {
	return context.WithValue(ctx, belowWithheldKey{}, true)
}

func IsBelowWithheld(ctx context.Context) bool { return ctx.Value(belowWithheldKey{}) != nil }

// Report logs and counts.
func (r *ReportOnly) Report(ctx context.Context, w Withheld) {
	if IsBelowWithheld(ctx) {
		return
	}
	report := func() {
		r.Count(w)
		Logger(ctx).WarnContext(ctx, "report-only: Canis would withhold this", "kind", w.Kind, "field", w.Field, "needs", w.Needs, "count", w.Count)
	}
	if deferred, ok := ctx.Value(deferredKey{}).(*[]func()); ok {
		*deferred = append(*deferred, report)
	} else {
		report()
	}
}

type deferredKey struct{}

// DeferReports returns a context for one goroutine, whose reports are made only if report is called.
func DeferReports(ctx context.Context) (_ context.Context, report func()) {
	var deferred []func()
	return context.WithValue(ctx, deferredKey{}, &deferred), func() {
		for _, report := range deferred {
			report()
		}
	}
}

// Enforce returns the error that stops a whole operation, or nil if the whole app is only reported on.
func (r *ReportOnly) Enforce(ctx context.Context, err error) error {
	if err == nil || !r.Covers("") {
		return err
	}
	if needs := NeedsOf(err); needs != "" {
		r.Report(ctx, Withheld{Kind: WithheldOperation, Needs: needs, Count: 1})
	} else {
		Logger(ctx).ErrorContext(ctx, "report-only: Canis has failed, and the request goes on", "error", err)
	}
	return nil
}

// NeedsOf says what a refusal asks for. It is "" for an error that is no refusal.
func NeedsOf(err error) string {
	refusal, known := errors.AsType[*access.Error](err)
	switch {
	case !known, refusal.Code == access.Internal, refusal.Code == access.Unavailable:
		return ""
	case refusal.Permission != "":
		return refusal.Permission
	case refusal.Profile != "":
		return "profile"
	}
	return string(refusal.Code)
}

// ReportOnlyOf returns that of a context's site.
func ReportOnlyOf(ctx context.Context) *ReportOnly {
	if r := From(ctx); r != nil {
		return r.site.ReportOnly
	}
	return nil
}
