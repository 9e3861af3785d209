package database

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/lib/pq"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// Statement collects the arguments of one statement, and writes the SQL that differs between the two databases.
// Users' text only ever enters as an argument. A list is one argument, so no list can pass a limit on parameters.
type Statement struct {
	// Hot marks a statement that is worth keeping prepared.
	Hot bool
	// Replicated marks one that a replica may answer.
	Replicated bool
	// Namespaces has the database schemas of an app's tables, by their names. SQLite has none.
	Namespaces map[string]string

	postgres bool
	args     []any
	// listed counts the values in its lists.
	listed int
	// aliases counts those that have been given out.
	aliases int
	varies  bool
	err     error
}

// Vary says that the text depends on the policy's conditions, and on who asks. Such a statement is not kept prepared, and
// it may leave out parts for which it has taken arguments.
func (q *Statement) Vary() { q.Hot, q.varies = false, true }

// Fail keeps the statement from running.
func (q *Statement) Fail(err error) { q.err = cmp.Or(q.err, err) }

func (q *Statement) Failed() bool { return q.err != nil }

// withoutUnused returns a text with the arguments that it uses. PostgreSQL refuses any others.
func (q *Statement) withoutUnused(text string) (string, []any) {
	if !q.varies {
		return text, q.args
	}
	used, renamed := Statement{postgres: q.postgres}, map[string]string{}
	text = placeholder.ReplaceAllStringFunc(text, func(mark string) string {
		if renamed[mark] == "" {
			n, _ := strconv.Atoi(mark[1:])
			renamed[mark] = used.Arg(q.args[n-1])
		}
		return renamed[mark]
	})
	return text, used.args
}

func (db *DB) Statement() *Statement { return &Statement{postgres: db.postgres} }

// Parts are pieces of SQL, by name.
type Parts map[string]string

// Format replaces each ${name} in a template by that part.
func Format(template string, parts Parts) string {
	return os.Expand(template, func(name string) string {
		part, ok := parts[name]
		if !ok {
			panic("database: the statement has no part named " + name)
		}
		return part
	})
}

// Arg adds an argument, and returns its placeholder.
func (q *Statement) Arg(value any) string {
	q.args = append(q.args, value)
	if q.postgres {
		return "$" + strconv.Itoa(len(q.args))
	}
	return "?" + strconv.Itoa(len(q.args))
}

// Text is Arg for a text that compares in byte order.
func (q *Statement) Text(value string) string {
	return q.byteOrder("CAST(" + q.Arg(value) + " AS TEXT)")
}

// NullText is NULL with the type and the collation of the key columns.
func (q *Statement) NullText() string { return q.byteOrder("CAST(NULL AS TEXT)") }

// byteOrder gives a computed text the collation of the key columns.
func (q *Statement) byteOrder(expression string) string {
	if q.postgres {
		return "(" + expression + `) COLLATE "C"`
	}
	return expression
}

// list is Arg for a list: an array on PostgreSQL, and JSON on SQLite.
func list[S ~string](q *Statement, values []S) string {
	q.listed += len(values)
	if q.postgres {
		return "CAST(" + q.Arg(pq.StringArray(model.Convert[string](values))) + " AS TEXT[])"
	}
	return q.Arg(model.JSON(values))
}

// In is the condition that an expression is one of some values.
func In[S ~string](q *Statement, expression string, values []S) string {
	switch {
	case len(values) == 0:
		return "FALSE"
	case len(values) == 1:
		return expression + " = " + q.Arg(string(values[0]))
	case q.postgres:
		return expression + " = ANY(" + list(q, values) + ")"
	}
	return expression + " IN (SELECT value FROM json_each(" + list(q, values) + "))"
}

func (q *Statement) In(expression string, refs []access.Ref) string { return In(q, expression, refs) }

func (q *Statement) InTexts(expression string, values []string) string {
	return In(q, expression, values)
}

// InNumbers is In for integers.
func (q *Statement) InNumbers(expression string, numbers []int64) string {
	if len(numbers) == 0 {
		return "FALSE"
	}
	return q.amongInts(expression, model.Map(numbers, func(n int64) string { return strconv.FormatInt(n, 10) }))
}

// Values is a table that has the values in its column named value.
func Values[S ~string](q *Statement, values []S) string {
	if q.postgres {
		return "(SELECT " + q.byteOrder("unnest("+list(q, values)+")") + " AS value)"
	}
	return "json_each(" + list(q, values) + ")"
}

// OfType is the condition that a column holds a ref of a type of the policy, as a range that an index can serve. The
// type is no argument, so that a plan which is made once can use what is known about it.
func OfType(column, typ string) string {
	typ = strings.ReplaceAll(typ, "'", "''")
	return column + " > '" + typ + ":' AND " + column + " < '" + typ + ";'"
}

// TypeOf is the type of the ref in a column.
func (q *Statement) TypeOf(column string) string {
	if q.postgres {
		return "split_part(" + column + ", ':', 1)"
	}
	return "substr(" + column + ", 1, instr(" + column + ", ':') - 1)"
}

// Contains is the condition that an expression in lower case holds a text, which has no wildcards.
func (q *Statement) Contains(expression, text string) string {
	return q.ContainsExactly(expression, strings.ToLower(text))
}

// ContainsExactly is Contains where case matters.
func (q *Statement) ContainsExactly(expression, text string) string {
	function := "instr("
	if q.postgres {
		function = "strpos("
	}
	return function + expression + ", " + q.Arg(text) + ") > 0"
}

// Unindexed keeps SQLite from finding rows by a condition in a subquery that runs for each outer row. It takes any list for
// a short one, and would go through the whole of it each time. It cannot see into coalesce.
func (q *Statement) Unindexed(condition string) string {
	if q.postgres || condition == "TRUE" || condition == "FALSE" {
		return condition
	}
	return "coalesce(" + condition + ", FALSE)"
}

// Neither planner can guess the size of a recursive table, and both would sometimes read a whole table to join it.
// So Walk, ForEach and LookUp make them use an index for each of its rows.

// Walk defines a recursive table of the seed's rows and all that the steps find. Rows never repeat, so cycles end.
func (q *Statement) Walk(table, columns, seed string, steps ...string) string {
	return table + " (" + columns + ") AS (" + seed + " UNION " + q.ForEach(table, steps...) + ")"
}

// ForEach runs some steps for each row of a table. A step is a SELECT in which r is that row.
func (q *Statement) ForEach(table string, steps ...string) string {
	if q.postgres {
		// This is also the one recursive reference that PostgreSQL allows.
		return "SELECT step.* FROM " + table + " r, LATERAL (" + strings.Join(steps, " UNION ALL ") + " OFFSET 0) step"
	}
	joined := model.Map(steps, func(step string) string { return strings.Replace(step, "FROM ", "FROM "+table+" r CROSS JOIN ", 1) })
	return strings.Join(joined, " UNION ")
}

// LookUp is a LEFT JOIN.
func (q *Statement) LookUp(table, alias, on string) string {
	if q.postgres {
		return "LEFT JOIN LATERAL (SELECT * FROM " + table + " " + alias + " WHERE " + on + " OFFSET 0) " + alias + " ON TRUE"
	}
	return "LEFT JOIN " + table + " " + alias + " ON " + on
}

var placeholder = regexp.MustCompile(`[$?][0-9]+`)

// Predicate hands a condition to ent, which numbers the arguments again.
func (q *Statement) Predicate(condition string) *entsql.Predicate {
	if q.err != nil {
		return Refusal(q.err)
	}
	marks := placeholder.FindAllStringIndex(condition, -1)
	return entsql.P(func(b *entsql.Builder) {
		b.WriteString("(")
		written := 0
		for _, mark := range marks {
			n, _ := strconv.Atoi(condition[mark[0]+1 : mark[1]])
			b.WriteString(condition[written:mark[0]]).Arg(q.args[n-1])
			written = mark[1]
		}
		b.WriteString(condition[written:] + ")")
	})
}

// Column is a column of a bulk write. Its SQL type is TEXT unless another is given.
type Column struct{ Name, Type string }

// Rows is a table that is passed in a fixed number of arguments. A column with a nil must have no empty text.
func (q *Statement) Rows(columns []Column, rows [][]any) string {
	var from string
	var values []string
	switch {
	case q.postgres && len(rows) == 1:
		values = model.Map(rows[0], q.Arg)
	case q.postgres:
		from, values = q.unnest(len(columns), rows)
	default:
		from = " FROM json_each(" + q.Arg(model.JSON(rows)) + ")"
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
	return "(SELECT " + strings.Join(values, ", ") + from + ")"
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
		arrays = append(arrays, list(q, cells))
		names = append(names, name)
		values = append(values, value)
	}
	return " FROM unnest(" + strings.Join(arrays, ", ") + ") cells (" + strings.Join(names, ", ") + ")", values
}

// ChunkSize is how many records one statement of a large change takes, which bounds its memory.
const ChunkSize = 5000

type Insert struct {
	Table   string
	Columns []Column
	// Nulls are further columns, which get NULL and not their default.
	Nulls []string
	// Key, if set, names the columns of a unique index. A row whose key exists overwrites the columns in Replace.
	Key     string
	Replace []Column
}

// InsertAll writes items in their order.
func InsertAll[T any](ctx context.Context, conn Conn, insert Insert, items []T, row func(T) []any) error {
	names := model.Map(insert.Columns, func(c Column) string { return c.Name })
	replaced := model.Map(insert.Replace, func(c Column) string { return c.Name + " = excluded." + c.Name })
	onConflict := ""
	if insert.Key != "" {
		onConflict = "ON CONFLICT (" + insert.Key + ") DO UPDATE SET " + strings.Join(replaced, ", ")
	}
	for chunk := range slices.Chunk(items, ChunkSize) {
		rows := model.Map(chunk, row)
		q := conn.db.Statement()
		// SQLite needs the WHERE to tell ON CONFLICT from the ON of a join.
		text := Format("INSERT INTO ${table} (${columns}) SELECT *${nulls} FROM ${rows} new WHERE TRUE ${onConflict}", Parts{
			"table": insert.Table, "columns": strings.Join(append(names, insert.Nulls...), ", "), "nulls": strings.Repeat(", NULL", len(insert.Nulls)),
			"rows": q.Rows(insert.Columns, rows), "onConflict": onConflict,
		})
		if err := conn.Run(ctx, text, q.args...); err != nil {
			return err
		}
	}
	return nil
}
