package authority

import (
	"context"

	"github.com/canis-graphql/canis/internal/request"
)

// Enforcement says which refusals of an app's write stop it, and which are only reported. The zero value enforces all.
type Enforcement struct {
	// ReportOnly is nil if all is enforced.
	ReportOnly *request.ReportOnly
	// Field is what a report is about: a schema coordinate, or outside GraphQL the name of a table.
	Field string
}

// OfAccess stands in place of a type, for a refusal that is about a change of access and not about the rows of one type.
const OfAccess = ""

// Enforce returns its error, unless that is a refusal about a type which is only reported on. It then reports it, and returns nil.
func (e Enforcement) Enforce(ctx context.Context, typ string, err error) error {
	needs := request.NeedsOf(err)
	if needs == "" || !e.ReportOnly.Covers(typ) {
		return err
	}
	e.ReportOnly.Report(ctx, request.Withheld{Kind: request.WithheldWrite, Field: e.Field, Needs: needs, Count: 1})
	return nil
}
