package rowguard

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// refuse makes a statement fail. No rows would be a silent misread.
func refuse(s *sql.Selector, err error) { and(s, sqltree.Refusal(err)) }

// RestrictOn gives a selector the context that its subqueries need, and returns the function that filters its rows.
func RestrictOn(ctx context.Context, drv dialect.Driver, s *sql.Selector, table string) func() {
	ctx, sc, t, err := begin(ctx, drv, table)
	s.WithContext(ctx)
	return sc.restrictLater(drv, s, t, err)
}

// Restrict is RestrictOn for code that was generated without the driver.
func Restrict(ctx context.Context, s *sql.Selector, table string) func() {
	v := request.ViewerOf(ctx)
	if !v.ReadInTransaction() {
		return RestrictOn(ctx, nil, s, table)
	}
	// The selector may be for that transaction, whose changes a reading outside it would miss.
	sc, t, err := newScope(ctx, v, table)
	if err == nil {
		ctx = context.WithValue(ctx, scopeKey{}, sc)
	}
	s.WithContext(ctx)
	return sc.restrictLater(nil, s, t, err)
}

func (sc scope) restrictLater(drv dialect.Driver, s *sql.Selector, t *app.Table, err error) func() {
	if err != nil {
		return func() { refuse(s, err) }
	}
	return func() {
		sc.restrict(s, t)
		sc.reportHidden(s.Context(), drv, request.WithheldQuery, s, t)
	}
}

func guardQuery(ctx context.Context, drv dialect.Driver, spec *sqlgraph.QuerySpec) (scope, *app.Table, error) {
	ctx, sc, t, err := begin(ctx, drv, spec.Node.Table)
	if err != nil {
		return sc, nil, err
	}
	if spec.From != nil {
		spec.From.WithContext(ctx)
		sc.store = sc.store.ForFoundRows() // The edge finds them.
	}
	filtered := sc.filtered(ctx, t, spec.Predicate)
	spec.Predicate = func(s *sql.Selector) {
		filtered(s)
		sc.reportHidden(ctx, drv, request.WithheldQuery, s, t)
	}
	return sc, t, nil
}

// limitedDriver refuses a query that a client's filter has given too many arguments.
type limitedDriver struct{ dialect.Driver }

func (d limitedDriver) Query(ctx context.Context, query string, args, rows any) error {
	values, _ := args.([]any)
	if err := database.CheckArguments(len(values)); err != nil {
		return err
	}
	return d.Driver.Query(ctx, query, args, rows)
}

// withParents loads the columns that the rules need, whatever was selected.
func withParents(node *sqlgraph.NodeSpec, t *app.Table) {
	add := func(column string) {
		if column != "" && !slices.Contains(node.Columns, column) {
			node.Columns = append(slices.Clip(node.Columns), column)
		}
	}
	for _, parent := range slices.Concat(t.Parents, t.Ends) {
		add(parent.Name)
	}
	if len(t.Ends) > 0 {
		for _, mark := range app.Marks(t) {
			add(mark.Column.Name)
		}
	}
}

// QueryNodes stands in for sqlgraph.QueryNodes.
func QueryNodes(ctx context.Context, drv dialect.Driver, spec *sqlgraph.QuerySpec) error {
	_, t, err := guardQuery(ctx, drv, spec)
	if err != nil {
		return err
	}
	return queryNodes(ctx, drv, spec, t)
}

// queryNodes runs a query that has its filter.
func queryNodes(ctx context.Context, drv dialect.Driver, spec *sqlgraph.QuerySpec, t *app.Table) error {
	withParents(spec.Node, t)
	if drv.Dialect() == dialect.SQLite {
		scanAsAny(spec)
	}
	return sqlgraph.QueryNodes(ctx, limitedDriver{drv}, spec)
}

// scanAsAny keeps ent from asking SQLite for the type of a computed column, and panicking if its first value is
// NULL. That is what ordering by an edge to a hidden row gives.
func scanAsAny(spec *sqlgraph.QuerySpec) {
	typed := spec.ScanValues
	spec.ScanValues = func(columns []string) ([]any, error) {
		values, err := typed(columns)
		for i, value := range values {
			if _, unknown := value.(*sql.UnknownType); unknown {
				values[i] = new(any)
			}
		}
		return values, err
	}
}

// CountNodes stands in for sqlgraph.CountNodes.
func CountNodes(ctx context.Context, drv dialect.Driver, spec *sqlgraph.QuerySpec) (int, error) {
	if _, _, err := guardQuery(ctx, drv, spec); err != nil {
		return 0, err
	}
	return sqlgraph.CountNodes(ctx, limitedDriver{drv}, spec)
}

// farColumn is the column of an edge's table that refers to the far end, or "" if that table is the far end.
func farColumn(step *sqlgraph.Step) string {
	switch {
	case step.ThroughEdgeTable() && !step.Edge.Inverse:
		return step.Edge.Columns[1]
	case step.ThroughEdgeTable(), step.FromEdgeOwner():
		return step.Edge.Columns[0]
	}
	return ""
}

// farEnd returns the table at the other end of an edge, or nil if the viewer sees all of it.
func farEnd(s *sql.Selector, step *sqlgraph.Step) (scope, *app.Table) {
	sc, err := scopeOf(s.Context(), step.From.Table)
	if err != nil {
		refuse(s, err)
		return sc, nil
	}
	t := sc.schema.Named(step.Edge.Table)
	if column := farColumn(step); column != "" {
		t = app.Referred(sc.schema, step.Edge.Table, column)
	}
	if !sc.restricts(t) {
		return sc, nil
	}
	return sc, t
}

// HasNeighbors stands in for sqlgraph.HasNeighbors.
func HasNeighbors(s *sql.Selector, step *sqlgraph.Step) {
	sc, t := farEnd(s, step)
	if t == nil {
		sqlgraph.HasNeighbors(s, step)
		return
	}
	step.To.Table, step.To.Column = t.Name, t.ID.Name
	step.To.Schema = cmp.Or(step.To.Schema, app.Namespaces(sc.schema)[t.Name])
	sqlgraph.HasNeighborsWith(s, step, sc.filteredNeighbors(s.Context(), step, t, nil))
}

// HasNeighborsWith stands in for sqlgraph.HasNeighborsWith.
func HasNeighborsWith(s *sql.Selector, step *sqlgraph.Step, predicate func(*sql.Selector)) {
	sc, t := farEnd(s, step)
	sqlgraph.HasNeighborsWith(s, step, sc.filteredNeighbors(s.Context(), step, t, predicate))
}

// filteredNeighbors is filtered for the subquery of an edge. With no join table, that runs once for each outer row: see
// sqltree.Statement.Unindexed.
func (sc scope) filteredNeighbors(ctx context.Context, step *sqlgraph.Step, t *app.Table, predicate func(*sql.Selector)) func(*sql.Selector) {
	if !sc.restricts(t) || step.ThroughEdgeTable() || !sc.store.Database().SQLite() {
		return sc.filtered(ctx, t, predicate)
	}
	return func(s *sql.Selector) {
		sc.filtered(ctx, nil, predicate)(s)
		and(s, wrapped("coalesce(", sc.visibleRows(t, s.C, sc.restricts), ", FALSE)"))
	}
}

// OrderByNeighborsCount stands in for sqlgraph.OrderByNeighborsCount.
func OrderByNeighborsCount(s *sql.Selector, step *sqlgraph.Step, options ...sql.OrderTermOption) {
	sqlgraph.OrderByNeighborsCount(s, step, options...)
	restrictJoin(s, step)
}

// OrderByNeighborTerms stands in for sqlgraph.OrderByNeighborTerms.
func OrderByNeighborTerms(s *sql.Selector, step *sqlgraph.Step, terms ...sql.OrderTerm) {
	sqlgraph.OrderByNeighborTerms(s, step, terms...)
	restrictJoin(s, step)
}

// restrictJoin filters the subquery that an ordering has just joined, which reads the far table or a join table.
func restrictJoin(s *sql.Selector, step *sqlgraph.Step) {
	sc, t := farEnd(s, step)
	if t == nil {
		return
	}
	switch join := lastJoin(s); {
	case join == nil:
		refuse(s, errors.New("rowguard: cannot find the join of an ordering"))
	case join.TableName() == t.Name:
		and(join, sc.visibleRows(t, join.Table().C, sc.restricts))
	default:
		and(join, sc.store.WithSettled(sc.settled).LinkPredicate(join.Table().C(farColumn(step)), t, sc.visible(t)))
	}
}

// lastJoin goes by the names that ent gives to joins, t1, t2 and so on, as there is no other way to them.
func lastJoin(s *sql.Selector) *sql.Selector {
	const mostJoins = 64 // SQLite's limit.
	if _, more := s.JoinedTableView("t" + strconv.Itoa(mostJoins+1)); more {
		return nil
	}
	for n := mostJoins; n > 0; n-- {
		view, _ := s.JoinedTableView("t" + strconv.Itoa(n))
		if join, ok := view.(*sql.Selector); ok {
			return join
		}
	}
	return nil
}
