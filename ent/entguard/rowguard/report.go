package rowguard

import (
	"context"
	"errors"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
)

// In report-only mode, nothing is filtered or refused. What would have been is reported.

// watchingSite returns the site for a call that has no viewer, if that is only to be reported.
func watchingSite(ctx context.Context, table string) *request.OpenSite {
	if request.ViewerOf(ctx) != nil {
		return nil
	}
	return request.WatchingSite(table)
}

func (sc scope) report(ctx context.Context, kind string, t *app.Table, needs string, count int) {
	field := t.Name
	if fc := graphql.GetFieldContext(ctx); fc != nil && fc.Field.Field != nil {
		field = fc.Object + "." + fc.Field.Name
	}
	sc.reportOnly.Report(ctx, request.Withheld{Kind: kind, Field: field, Needs: needs, Count: count})
}

// reportHidden counts the rows of a selector that the viewer may not see, in a statement of its own.
func (sc scope) reportHidden(ctx context.Context, drv dialect.Driver, kind string, s *sql.Selector, t *app.Table) {
	if !sc.guards(t) || sc.restricts(t) || drv == nil || request.IsBelowWithheld(ctx) {
		return
	}
	needed := []*app.Table{t}
	if len(t.Ends) > 0 {
		needed = []*app.Table{sc.shownWith(t), sc.schema.Of(t.Ends[0].Type)}
	}
	// A link is counted once, for the first of its ends that is hidden.
	rows := s.Clone().ClearOrder()
	for _, by := range slices.Compact(needed) {
		visible := func() *sql.Predicate { return sc.visibleRows(t, s.C, func(end *app.Table) bool { return end == by }) }
		if visible() == nil {
			continue
		}
		hidden := rows.Clone()
		and(hidden, wrapped("(", visible(), ") IS NOT TRUE"))
		and(rows, visible())
		count, err := countRows(ctx, drv, hidden)
		if err != nil {
			request.Logger(ctx).ErrorContext(ctx, "report-only: the hidden rows could not be counted", "table", t.Name, "error", err)
		}
		if count > 0 {
			sc.report(ctx, kind, t, by.Permission(), count)
		}
	}
}

func countRows(ctx context.Context, drv dialect.Driver, s *sql.Selector) (int, error) {
	counting := sql.Dialect(drv.Dialect()).Select(sql.Count("*")).From(s.As("counted"))
	query, args := counting.Query()
	var rows sql.Rows
	if err := errors.Join(counting.Err(), drv.Query(ctx, query, args, &rows)); err != nil {
		return 0, err
	}
	defer rows.Close()
	return sql.ScanInt(rows)
}

// excuse is the write's change.Excuse.
func (w *write) excuse(ctx context.Context, typ string, refusal error) error {
	needs := request.NeedsOf(refusal)
	if needs == "" || !w.reportOnly.Covers(typ) {
		return refusal
	}
	w.report(ctx, request.WithheldWrite, w.table, needs, 1)
	return nil
}

// ownType is the type by which a refusal of this write alone is excused.
func (w *write) ownType() string { return w.shownWith(w.table).Type }

// reportHiddenRows is reportHidden for the rows that an update or a delete matches.
func (w *write) reportHiddenRows(ctx context.Context, predicate func(*sql.Selector)) {
	if w.guards(w.table) && !w.restricts(w.table) {
		w.reportHidden(ctx, w.drv, request.WithheldWrite, w.rows(w.table, keyColumn(w.table), predicate), w.table)
	}
}
