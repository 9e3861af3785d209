package store

import (
	"context"
	"strconv"
	"strings"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/lib/pq"

	"github.com/canis-graphql/canis/internal/model"
)

// statement collects the arguments of one statement, and words what the two databases word differently.
// Users' text only ever enters as an argument. A list is one argument, so none can pass a limit on parameters.
type statement struct {
	postgres bool
	args     []any
	// hot marks a statement that is worth keeping prepared, unless it has listed many values.
	hot    bool
	listed int
	// now is the time at which the whole statement judges expiry; zero until it first does.
	now time.Time
}

func (s *site) statement() *statement { return &statement{postgres: s.postgres} }

func (s *site) hotStatement() *statement { return &statement{postgres: s.postgres, hot: true} }

func (q *statement) arg(value any) string {
	q.args = append(q.args, value)
	if q.postgres {
		return "$" + strconv.Itoa(len(q.args))
	}
	return "?" + strconv.Itoa(len(q.args))
}

// text is an argument that compares in byte order.
func (q *statement) text(value string) string { return q.key("CAST(" + q.arg(value) + " AS TEXT)") }

// key gives a computed text the collation of the key columns.
func (q *statement) key(expression string) string {
	if q.postgres {
		return "(" + expression + `) COLLATE "C"`
	}
	return expression
}

type textArray = pq.StringArray

func list[S ~string](q *statement, values []S) string {
	if q.listed += len(values); q.postgres {
		return "CAST(" + q.arg(textArray(texts(values))) + " AS TEXT[])"
	}
	return q.arg(model.JSON(texts(values)))
}

// in is the condition that an expression is one of the values.
func in[S ~string](q *statement, expression string, values []S) string {
	if len(values) == 0 {
		return "FALSE"
	}
	if len(values) == 1 {
		return expression + " = " + q.arg(string(values[0]))
	}
	if q.postgres {
		return expression + " = ANY(" + list(q, values) + ")"
	}
	return expression + " IN (SELECT value FROM json_each(" + list(q, values) + "))"
}

// table has the values in a column named value.
func table[S ~string](q *statement, values []S) string {
	if q.postgres {
		return "(SELECT " + q.key("unnest("+list(q, values)+")") + " AS value)"
	}
	return "json_each(" + list(q, values) + ")"
}

// literal is for the names in the policy, so that a plan made once can still use what is known about each.
func literal(name string) string { return "'" + strings.ReplaceAll(name, "'", "''") + "'" }

// ofType is the condition that a column holds a ref of a type, as a range that an index can serve.
func (*statement) ofType(column, typ string) string {
	return column + " > " + literal(typ+":") + " AND " + column + " < " + literal(typ+";")
}

// typeOf is the type of the ref in a column.
func (q *statement) typeOf(column string) string {
	if q.postgres {
		return "split_part(" + column + ", ':', 1)"
	}
	return "substr(" + column + ", 1, instr(" + column + ", ':') - 1)"
}

// live is the condition that the grant g has not expired.
func (s *Store) live(q *statement) string {
	if q.now.IsZero() {
		q.now = s.Now()
	}
	return "(g.expires IS NULL OR g.expires > " + q.arg(q.now.UnixMicro()) + ")"
}

// contains is the condition that a column in lower case holds the text, which has no wildcards.
func (q *statement) contains(column, text string) string {
	function := "instr("
	if q.postgres {
		function = "strpos("
	}
	return function + column + ", " + q.arg(strings.ToLower(text)) + ") > 0"
}

// step finds further rows from r, a row that a walk has reached.
type step struct{ columns, from, where string }

// follow selects what the steps find from each row of a table, by a look-up for each row. Neither planner can
// guess the size of a walk, and both would sometimes rather read a whole table.
func (q *statement) follow(table string, steps ...step) string {
	terms := make([]string, len(steps))
	for i, s := range steps {
		if !q.postgres {
			s.from = table + " r CROSS JOIN " + s.from
		}
		terms[i] = "SELECT " + s.columns + " FROM " + s.from + " WHERE " + s.where
	}
	if !q.postgres {
		return strings.Join(terms, " UNION ")
	}
	// This is also the one recursive reference that PostgreSQL allows a walk.
	return "SELECT step.* FROM " + table + " r, LATERAL (" + strings.Join(terms, " UNION ALL ") + " OFFSET 0) step"
}

// walk is a recursive table that holds the seed and all that the steps reach. Rows never repeat, so cycles end.
func (q *statement) walk(name, columns, seed string, steps ...step) string {
	return name + " (" + columns + ") AS (" + seed + " UNION " + q.follow(name, steps...) + ")"
}

func (s *Store) exec(ctx context.Context, q *statement, text string) error {
	return s.conn.Exec(ctx, text, q.args, nil)
}

// longestPrepared is the most listed values for which one plan suits all arguments.
const longestPrepared = 1000

// each scans every row into the destinations, and calls visit after each.
func (s *Store) each(ctx context.Context, q *statement, text string, visit func(), destinations ...any) error {
	rows, err := s.conn.current(ctx).Rows(ctx, text, q.args, q.hot && q.listed <= longestPrepared)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(destinations...); err != nil {
			return err
		}
		visit()
	}
	return rows.Err()
}

// where makes a condition the predicate of an ent query. It must be the query's only one with arguments.
func (s *site) where(condition func(q *statement) string) func(*entsql.Selector) {
	return func(selector *entsql.Selector) {
		q := s.statement()
		text := condition(q)
		selector.Where(entsql.ExprP(text, q.args...))
	}
}

// orNull makes the zero value a NULL.
func orNull[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}

func micros(t time.Time) *int64 {
	if t.IsZero() {
		return nil
	}
	return new(t.UnixMicro())
}

func timeOf(micros *int64) time.Time {
	if micros == nil {
		return time.Time{}
	}
	return time.UnixMicro(*micros).UTC()
}
