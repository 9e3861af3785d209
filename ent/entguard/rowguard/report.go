package rowguard

import (
	"context"
	"errors"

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
	sc.reportOnly.Report(ctx, request.Withheld{Kind: kind, Field: reportedField(ctx, t), Needs: needs, Count: count})
}

// reportedField is the schema coordinate that is being resolved, or outside GraphQL the name of the table.
func reportedField(ctx context.Context, t *app.Table) string {
	if fc := graphql.GetFieldContext(ctx); fc != nil && fc.Field.Field != nil {
		return fc.Object + "." + fc.Field.Name
	}
	return t.Name
}

// reportHidden counts the rows of a selector that the viewer may not see, in a statement of its own.
func (sc scope) reportHidden(ctx context.Context, drv dialect.Driver, kind string, s *sql.Selector, t *app.Table) {
	if sc.reportOnly == nil || !sc.guards(t) || drv == nil || request.IsBelowWithheld(ctx) {
		return
	}
	// A link is counted once, for the first of its ends that is hidden.
	rows := copyOf(s).ClearOrder()
	for _, by := range sc.shownWith(t) {
		visible := func() *sql.Predicate { return sc.visibleRows(t, s.C, func(end *app.Table) bool { return end == by }) }
		if sc.restricts(by) || visible() == nil {
			continue
		}
		hidden := copyOf(rows)
		and(hidden, wrapped("(", visible(), ") IS NOT TRUE"))
		and(rows, visible())
		count, err := countApart(ctx, drv, hidden)
		if err != nil {
			request.Logger(ctx).ErrorContext(ctx, "report-only: the hidden rows could not be counted", "table", t.Name, "error", err)
		}
		if count > 0 {
			sc.report(ctx, kind, t, by.Permission(), count)
		}
	}
}

// copyOf shares the selector's predicate. In ent's own copy of one, a comparison such as > loses its operator.
func copyOf(s *sql.Selector) *sql.Selector { return s.Clone().SetP(s.P()) }

// countApart is countRows for a statement that may fail, as a copy of a selector with a WITH or a HAVING does. On PostgreSQL
// that would end the app's transaction.
func countApart(ctx context.Context, drv dialect.Driver, s *sql.Selector) (int, error) {
	if _, ours := drv.(txDriver); drv.Dialect() != dialect.Postgres || !ours && !isTransaction(drv) {
		return countRows(ctx, drv, s)
	}
	if err := drv.Exec(ctx, "SAVEPOINT canis_count", []any{}, nil); err != nil {
		return 0, err
	}
	count, err := countRows(ctx, drv, s)
	if err != nil {
		err = errors.Join(err, drv.Exec(ctx, "ROLLBACK TO SAVEPOINT canis_count", []any{}, nil))
	}
	return count, errors.Join(err, drv.Exec(ctx, "RELEASE SAVEPOINT canis_count", []any{}, nil))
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

// reportHiddenRows is reportHidden for the rows that an update or a delete matches.
func (w writer) reportHiddenRows(ctx context.Context, predicate func(*sql.Selector)) {
	if w.reportOnly != nil && w.guards(w.table) {
		w.reportHidden(ctx, w.drv, request.WithheldWrite, w.rows(w.table, keyColumn(w.table), predicate), w.table)
	}
}
