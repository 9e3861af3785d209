package notes

import (
	"context"
	"database/sql"

	"github.com/canis-graphql/canis/access"
)

// Table keeps the notes in SQLite.
type Table struct{ db *sql.DB }

// NewTable makes the table.
func NewTable(ctx context.Context, db *sql.DB) (Table, error) {
	_, err := db.ExecContext(ctx, "CREATE TABLE notes (id TEXT PRIMARY KEY, organization TEXT NOT NULL, text TEXT NOT NULL, author TEXT, status TEXT)")
	return Table{db}, err
}

// Attributes is for canis.Config.Attributes. Canis calls it where it has a ref and no Row, as for a target.
func (t Table) Attributes(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Attributes, error) {
	rows, err := t.list(ctx, access.Filter{Objects: refs}, len(refs))
	found := map[access.Ref]access.Attributes{}
	for _, row := range rows {
		found[row.AccessPath()[0]] = row.AccessAttributes()
	}
	return found, err
}

// list returns the first notes that pass a filter.
func (t Table) list(ctx context.Context, filter access.Filter, first int) ([]*Row, error) {
	condition, args, err := where(filter)
	if err != nil {
		return nil, err
	}
	//nolint:gosec // The condition has no value in its text.
	rows, err := t.db.QueryContext(ctx, "SELECT id, organization, text, author, status FROM notes WHERE "+condition+" ORDER BY id LIMIT ?", append(args, first)...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	page := []*Row{}
	for rows.Next() {
		row := &Row{}
		if err := rows.Scan(&row.ID, &row.Organization, &row.Text, &row.Author, &row.Status); err != nil {
			return nil, err
		}
		page = append(page, row)
	}
	return page, rows.Err()
}

func (t Table) insert(ctx context.Context, row *Row) error {
	_, err := t.db.ExecContext(ctx, "INSERT INTO notes VALUES (?, ?, ?, ?, ?)", row.ID, row.Organization, row.Text, row.Author, row.Status)
	return err
}
