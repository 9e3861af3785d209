package database

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/canis-graphql/canis/internal/model"
)

// Column is a column of a bulk write. Its SQL type is TEXT unless another is given.
type Column struct{ Name, Type string }

// Rows is a table of rows that are passed in a fixed number of arguments. A column that holds a nil must hold no
// empty text.
func (q *Statement) Rows(columns []Column, rows [][]any) string {
	var from string
	var values []string
	if q.postgres {
		from, values = q.unnest(len(columns), rows)
	} else {
		from = "json_each(" + q.Arg(model.JSON(rows)) + ")"
		for i := range columns {
			values = append(values, "value ->> "+strconv.Itoa(i))
		}
	}
	for i, c := range columns {
		values[i] = "CAST(" + values[i] + " AS " + cmp.Or(c.Type, "TEXT") + ")"
		if c.Type == "" {
			values[i] = q.byteOrder(values[i])
		}
		values[i] += " AS " + c.Name
	}
	return "(SELECT " + strings.Join(values, ", ") + " FROM " + from + ")"
}

// unnest passes each column as an array, which PostgreSQL reads faster than JSON.
func (q *Statement) unnest(width int, rows [][]any) (from string, values []string) {
	var arrays, names []string
	for i := range width {
		name := "c" + strconv.Itoa(i)
		value := name
		cells := make([]string, len(rows))
		for j, row := range rows {
			switch cell := reflect.Indirect(reflect.ValueOf(row[i])); cell.Kind() {
			case reflect.Invalid:
				value = "nullif(" + name + ", '')"
			case reflect.String:
				cells[j] = cell.String()
			default:
				cells[j] = fmt.Sprint(cell.Interface())
			}
		}
		arrays = append(arrays, q.list(cells))
		names = append(names, name)
		values = append(values, value)
	}
	return "unnest(" + strings.Join(arrays, ", ") + ") cells (" + strings.Join(names, ", ") + ")", values
}

// ChunkSize is how many records one statement of a large change takes, which bounds its memory.
const ChunkSize = 5000

// Insert describes a bulk write.
type Insert struct {
	Table   string
	Columns []Column
	// Key, if set, names the columns of a unique index. A row whose key exists overwrites the columns in Replace.
	Key     string
	Replace []Column
}

// InsertAll writes items in their order.
func InsertAll[T any](ctx context.Context, conn Conn, insert Insert, items []T, row func(T) []any) error {
	var names, replaced []string
	for _, c := range insert.Columns {
		names = append(names, c.Name)
	}
	for _, c := range insert.Replace {
		replaced = append(replaced, c.Name+" = excluded."+c.Name)
	}
	onConflict := ""
	if insert.Key != "" {
		onConflict = "ON CONFLICT (" + insert.Key + ") DO UPDATE SET " + strings.Join(replaced, ", ")
	}
	for chunk := range slices.Chunk(items, ChunkSize) {
		rows := make([][]any, len(chunk))
		for i, item := range chunk {
			rows[i] = row(item)
		}
		q := conn.db.Statement()
		// SQLite needs the WHERE to tell ON CONFLICT from the ON of a join.
		text := Format("INSERT INTO ${table} (${columns}) SELECT * FROM ${rows} new WHERE TRUE ${onConflict}", Parts{
			"table": insert.Table, "columns": strings.Join(names, ", "), "rows": q.Rows(insert.Columns, rows), "onConflict": onConflict,
		})
		if err := conn.Run(ctx, text, q.args...); err != nil {
			return err
		}
	}
	return nil
}
