package rowguard

import (
	"context"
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
