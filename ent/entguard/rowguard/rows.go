package rowguard

import (
	"context"
	"database/sql/driver"
	"errors"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Reading the rows that a write matches, for its description.

// rows selects a column of the rows that a predicate matches.
func (w writer) rows(t *app.Table, column string, predicate func(*sql.Selector)) *sql.Selector {
	from := sql.Dialect(w.drv.Dialect()).Table(t.Name).Schema(app.Namespaces(w.schema)[t.Name])
	s := sql.Dialect(w.drv.Dialect()).Select(from.C(column)).From(from)
	predicate(s)
	return s
}

// keyColumn is a guarded table's id, or if its key has two columns, the first.
func keyColumn(t *app.Table) string {
	if t.ID.Name == "" && len(t.Ends) > 0 {
		return t.Ends[0].Name
	}
	return t.ID.Name
}

// only narrows a predicate to the rows that it matched: one that comes to match meanwhile has not been checked.
func (w writer) only(rows []access.Ref, predicate func(*sql.Selector)) func(*sql.Selector) {
	return func(s *sql.Selector) {
		predicate(s)
		and(s, w.store.AmongPredicate(s.C(w.table.ID.Name), w.table, rows))
	}
}

// refs runs a selector of the ids of a table.
func (w writer) refs(ctx context.Context, of *app.Table, s *sql.Selector) ([]access.Ref, error) {
	var ids []string
	err := w.scan(ctx, s, &ids)
	return model.Map(ids, func(id string) access.Ref { return refOf(of.Type, id) }), err
}

// scan runs a selector, and takes what sql.ScanSlice does.
func (w writer) scan(ctx context.Context, s *sql.Selector, into any) error {
	query, args := s.Query()
	var rows sql.Rows
	if err := errors.Join(s.Err(), w.drv.Query(ctx, query, args, &rows)); err != nil {
		return err
	}
	defer rows.Close()
	return sql.ScanSlice(&rows, into)
}

// predicate adds to a selector's WHERE.
type predicate = func(*sql.Selector)

// both applies two predicates. The first may be nil.
func both(first, second predicate) predicate {
	return func(s *sql.Selector) {
		if first != nil {
			first(s)
		}
		second(s)
	}
}

// keysIn lists the ids in a column of the rows that a predicate matches. With no predicate there are none.
func (w writer) keysIn(ctx context.Context, table, column string, matching predicate) ([]string, error) {
	if matching == nil {
		return nil, nil
	}
	return w.scanKeys(ctx, w.rows(&app.Table{Name: table}, column, matching).Distinct())
}

// scanKeys runs a selector of one column of ids, and leaves out NULL.
func (w writer) scanKeys(ctx context.Context, s *sql.Selector) (keys []string, err error) {
	var rows []struct{ Key sql.NullString }
	err = w.scan(ctx, s.Select(sql.As(s.SelectedColumns()[0], "key")), &rows)
	for _, row := range rows {
		if row.Key.Valid {
			keys = append(keys, row.Key.String)
		}
	}
	return keys, err
}

// keysPut lists the ids that a write puts in a column, given all that it puts in each row.
func keysPut(rows []map[string]driver.Value, column string) (keys []string) {
	for _, values := range rows {
		if value := values[column]; value != nil {
			keys = append(keys, keyOf(value))
		}
	}
	return keys
}

// amongKeys passes the rows that have one of some ids in a column.
func (w writer) amongKeys(column app.Column, keys []string) predicate {
	return func(s *sql.Selector) { and(s, w.keysPredicate(s, column, keys)) }
}

// nullOrAmongKeys also passes those that have none.
func (w writer) nullOrAmongKeys(column app.Column, keys []string) predicate {
	return func(s *sql.Selector) { and(s, sql.Or(sql.IsNull(s.C(column.Name)), w.keysPredicate(s, column, keys))) }
}

func (w writer) keysPredicate(s *sql.Selector, column app.Column, keys []string) *sql.Predicate {
	const anyType = "key"
	return w.store.AmongPredicate(s.C(column.Name), &app.Table{Type: anyType, ID: column}, refsOf(anyType, keys))
}
