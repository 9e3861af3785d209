package store

import (
	"slices"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// Rules as predicates of an app's own ent queries.

// RowPredicate is the predicate that a row of an app's table is present and passes a rule, or nil if every row is known to.
// The function qualifies a column.
func (s *Store) RowPredicate(of *app.Table, qualify func(string) string, r rule.Rule) *entsql.Predicate {
	q := s.query()
	q.RowsAreFound = s.rowsAreFound
	return predicateOn(q, of, qualify, q.Simplified(r, of.Type))
}

// FoundRowPredicate is RowPredicate for a row that is found by its key, and is taken to be present.
func (s *Store) FoundRowPredicate(of *app.Table, qualify func(string) string, r rule.Rule) *entsql.Predicate {
	q := s.query()
	q.RowsAreFound = true
	return predicateOn(q, of, qualify, r)
}

func predicateOn(q *rule.Query, of *app.Table, qualify func(string) string, r rule.Rule) *entsql.Predicate {
	condition := q.Where(r, qualifiedTable(q, of, qualify))
	if condition == sqltree.True && !q.Failed() {
		return nil
	}
	return q.Predicate(condition)
}

// LivePredicate is the predicate that none of some marks calls a row of an app's table deleted.
func (s *Store) LivePredicate(of *app.Table, qualify func(string) string, marks []app.Mark) *entsql.Predicate {
	q := s.query()
	return q.Predicate(qualifiedTable(q, of, qualify).IsLive(marks))
}

func qualifiedTable(q *rule.Query, of *app.Table, qualify func(string) string) sqltree.Table {
	table := q.Table(of.Type, of)
	table.Column = func(name string) fragment { return sqltree.Trusted(qualify(name)) }
	return table
}

// LinkPredicate is the predicate that a qualified column refers to a row of an app's table that is present and passes a rule.
func (s *Store) LinkPredicate(qualified string, to *app.Table, r rule.Rule) *entsql.Predicate {
	q := s.query()
	return q.Predicate(q.RefersToRow(sqltree.Trusted(qualified), to, r))
}

// AmongPredicate is the predicate that a qualified column refers to one of some rows, however many.
func (s *Store) AmongPredicate(qualified string, to *app.Table, refs []access.Ref) *entsql.Predicate {
	q, key := s.query(), sqltree.Trusted(qualified)
	among := q.RefersTo(key, to.ID.Kind, to.Type, refs)
	// A row that was made before Canis, or in report-only mode, may have an id that names no object.
	for _, id := range []string{"", "*"} {
		if to.ID.Kind == app.String && slices.Contains(refs, access.Ref(to.Type+":"+id)) {
			among = sqltree.Or(among, sqltree.Equal(key, sqltree.Arg(id)))
		}
	}
	return q.Predicate(among)
}
