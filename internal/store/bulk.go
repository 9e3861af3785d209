package store

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/canis-graphql/canis/internal/model"
)

// column is a column of a bulk write; its kind is an SQL type.
type column struct{ name, kind string }

// rows is a table, with the given columns, of rows passed in a fixed number of arguments. A column that holds a nil
// must hold no empty text.
func (q *statement) rows(columns []column, rows [][]any) string {
	var from string
	var values []string
	if q.postgres {
		from, values = q.unnested(len(columns), rows)
	} else {
		from = "json_each(" + q.arg(model.JSON(rows)) + ")"
		for i := range columns {
			values = append(values, "value ->> "+strconv.Itoa(i))
		}
	}
	for i, c := range columns {
		values[i] = "CAST(" + values[i] + " AS " + c.kind + ")"
		if c.kind == "TEXT" {
			values[i] = q.key(values[i])
		}
		values[i] += " AS " + c.name
	}
	return "(SELECT " + strings.Join(values, ", ") + " FROM " + from + ")"
}

// unnested passes each column as an array, which PostgreSQL reads faster than JSON.
func (q *statement) unnested(width int, rows [][]any) (from string, values []string) {
	arrays, names := make([]string, width), make([]string, width)
	for i := range width {
		cells, nullable := make([]string, len(rows)), false
		for j, row := range rows {
			switch cell := reflect.Indirect(reflect.ValueOf(row[i])); cell.Kind() {
			case reflect.Invalid:
				nullable = true
			case reflect.String:
				cells[j] = cell.String()
			default:
				cells[j] = fmt.Sprint(cell.Interface())
			}
		}
		arrays[i], names[i] = list(q, cells), "c"+strconv.Itoa(i)
		if values = append(values, names[i]); nullable {
			values[i] = "nullif(" + names[i] + ", '')"
		}
	}
	return "unnest(" + strings.Join(arrays, ", ") + ") cells (" + strings.Join(names, ", ") + ")", values
}

// chunkSize bounds the memory that one statement of a large change takes.
const chunkSize = 5000

// insert writes items in bulk, in their order. The suffix may say what a conflict does.
func insert[T any](ctx context.Context, s *Store, table string, columns []column, suffix string, items []T, row func(T) []any) error {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	for chunk := range slices.Chunk(items, chunkSize) {
		rows := make([][]any, len(chunk))
		for i, item := range chunk {
			rows[i] = row(item)
		}
		q := s.statement()
		// SQLite needs the WHERE to tell ON CONFLICT from the ON of a join.
		text := "INSERT INTO " + table + " (" + strings.Join(names, ", ") + ") SELECT * FROM " + q.rows(columns, rows) +
			" new WHERE TRUE " + suffix
		if err := s.exec(ctx, q, text); err != nil {
			return err
		}
	}
	return nil
}

// replacing words an upsert that overwrites these columns.
func replacing(key string, columns []column) string {
	sets := make([]string, len(columns))
	for i, c := range columns {
		sets[i] = c.name + " = excluded." + c.name
	}
	return "ON CONFLICT (" + key + ") DO UPDATE SET " + strings.Join(sets, ", ")
}
