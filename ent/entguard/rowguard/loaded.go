package rowguard

import (
	"context"
	"reflect"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/modifier"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
)

// What the guard is told of the rows that it is about to judge.

// QueryRows is QueryNodes for a guarded table, whose spec appends to some rows. It leaves the guard a receipt for each.
func QueryRows[Row interface{ AccessPath() access.Path }](ctx context.Context, drv dialect.Driver, spec *sqlgraph.QuerySpec, rows *[]Row) error {
	v := request.ViewerOf(ctx)
	if !v.InOperation() {
		return QueryNodes(ctx, drv, spec)
	}
	statement := v.BeginStatement()
	sc, t, err := guardQuery(ctx, drv, spec)
	if err != nil {
		return err
	}
	isFiltered := watchForOtherRows(spec, t)
	if err := queryNodes(ctx, drv, spec, t); err != nil {
		return err
	}
	switch {
	case !isFiltered():
		statement.Unfiltered(asRows(*rows))
	case sc.viewer == v && sc.restricts(t) && sc.reportOnly == nil:
		statement.Filtered(asRows(*rows), sc.shownWith(t)[0].Permission())
	default:
		statement.Filtered(asRows(*rows), "")
	}
	return nil
}

// watchForOtherRows returns a function that says, after the query, whether all of its rows have come through the filter.
// A modifier runs after that, a UNION is beside it, and the id that is read may be another row's.
func watchForOtherRows(spec *sqlgraph.QuerySpec, t *app.Table) (isFiltered func() bool) {
	filtered := !slices.ContainsFunc(spec.Modifiers, func(modify func(*sql.Selector)) bool { return !modifier.IsNarrowing(modify) })
	key, predicate, assign := keyColumn(t), spec.Predicate, spec.Assign
	spec.Predicate = func(s *sql.Selector) {
		predicate(s)
		filtered = filtered && !hasSetOperation(s) && slices.Contains(s.SelectedColumns(), s.C(key))
	}
	spec.Assign = func(columns []string, values []any) error {
		filtered = filtered && !slices.Contains(columns[slices.Index(columns, key)+1:], key)
		return assign(columns, values)
	}
	return func() bool { return filtered }
}

// hasSetOperation is true if ent's field for those should go, which is slower and safe. It has no accessor.
func hasSetOperation(s *sql.Selector) bool {
	operations := reflect.ValueOf(s).Elem().FieldByName("setOps")
	return operations.Kind() != reflect.Slice || operations.Len() > 0
}

// Loaded is for code that was generated without QueryRows. Its rows get no receipt.
func Loaded[Row interface{ AccessPath() access.Path }](ctx context.Context, rows []Row) {
	if v := request.ViewerOf(ctx); v.InOperation() {
		v.BeginStatement().Filtered(asRows(rows), "")
	}
}

func asRows[Row request.Row](rows []Row) []request.Row {
	return model.Map(rows, func(row Row) request.Row { return row })
}
