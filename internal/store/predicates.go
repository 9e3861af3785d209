package store

import (
	"slices"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
)

// Rules as predicates of an app's own ent queries.

// RowPredicate is the predicate that a row of an app's table passes a rule. The function qualifies a column.
func (s *Store) RowPredicate(of *app.Table, column func(string) string, r rule.Rule) *entsql.Predicate {
	q := s.query()
	table := q.Table(of.Type, of)
	table.Column = column
	return q.Predicate(q.Present(r, of.Type).Where(q, table))
}

// LinkPredicate is the predicate that a column refers to a row of an app's table that passes a rule.
func (s *Store) LinkPredicate(column string, to *app.Table, r rule.Rule) *entsql.Predicate {
	q := s.query()
	table := q.Table(to.Type, to)
	return q.Predicate(column + " IN (" + table.SelectIDs(q.Present(r, to.Type).Where(q, table)) + ")")
}

// EndPredicate is LinkPredicate for a column that is tested on each row, and so is not to find the rows.
func (s *Store) EndPredicate(column string, to *app.Table, r rule.Rule) *entsql.Predicate {
	q := s.query()
	table := q.Table(to.Type, to).Aliased()
	q.Vary()
	return q.Predicate(table.Exists(table.ID()+" = "+column, q.Unindexed(q.Present(r, to.Type).Where(q, table))))
}

// PassesAll reports whether every row of an app's table passes a rule, so that a query needs no filter.
func (s *Store) PassesAll(of *app.Table, r rule.Rule) bool {
	return rule.PassesAll(s.query().Present(r, of.Type))
}

// AmongPredicate is the predicate that a column refers to one of some rows, however many.
func (s *Store) AmongPredicate(column string, to *app.Table, refs []access.Ref) *entsql.Predicate {
	q := s.query()
	among := []string{q.RefersTo(column, to.ID.Kind, to.Type, refs)}
	// A row that was made before Canis, or in report-only mode, may have an id that names no object.
	for _, id := range []string{"", "*"} {
		if to.ID.Kind == app.String && slices.Contains(refs, access.Ref(to.Type+":"+id)) {
			among = append(among, column+" = "+q.Arg(id))
		}
	}
	return q.Predicate(database.AnyOf(among...))
}
