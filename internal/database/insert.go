package database

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// ChunkSize is how many records one statement of a large change takes, which bounds its memory.
const ChunkSize = 5000

type Insert struct {
	Table   sqltree.Trusted
	Columns []sqltree.Column
	// Nulls are further columns, which get NULL and not their default.
	Nulls []sqltree.Trusted
	// Key, if set, names the columns of a unique index. A row whose key exists overwrites the columns in Replace.
	Key     sqltree.Trusted
	Replace []sqltree.Column
}

// InsertAll writes items in their order.
func InsertAll[T any](ctx context.Context, conn Conn, insert Insert, items []T, row func(T) []any) error {
	names, values := model.Map(insert.Columns, func(c sqltree.Column) sqltree.Fragment { return c.Name }), []sqltree.Fragment{sqltree.SQL("*")}
	for _, name := range insert.Nulls {
		names, values = append(names, name), append(values, sqltree.Null)
	}
	onConflict := sqltree.SQL("")
	if insert.Key != "" {
		replaced := model.Map(insert.Replace, func(c sqltree.Column) sqltree.Fragment { return sqltree.SQL("? = excluded.?", c.Name, c.Name) })
		onConflict = sqltree.SQL("ON CONFLICT (?) DO UPDATE SET ?", insert.Key, sqltree.List(replaced...))
	}
	for chunk := range slices.Chunk(items, ChunkSize) {
		q := conn.db.Statement()
		// SQLite needs the WHERE to tell ON CONFLICT from the ON of a join.
		statement := sqltree.Format("INSERT INTO ${table} (${columns}) SELECT ${values} FROM ${rows} new WHERE TRUE ${onConflict}", sqltree.Parts{
			"table": insert.Table, "columns": sqltree.List(names...), "values": sqltree.List(values...),
			"rows": q.Rows(insert.Columns, model.Map(chunk, row)), "onConflict": onConflict,
		})
		if err := conn.Write(ctx, q, statement); err != nil {
			return err
		}
	}
	return nil
}
