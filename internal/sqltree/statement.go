package sqltree

import (
	"cmp"
	"strings"

	entsql "entgo.io/ent/dialect/sql"
)

// Statement makes the fragments of one statement, in one dialect, and writes them out.
type Statement struct {
	// Hot marks a statement that is worth keeping prepared.
	Hot bool
	// SpellsLists writes a short list value by value. Where Canis cannot tell PostgreSQL to keep one plan for a hot statement,
	// an array makes it plan each time.
	SpellsLists bool
	// Replicated marks one that a replica may answer.
	Replicated bool
	// Namespaces has the database schemas of an app's tables, by their names. SQLite has none.
	Namespaces map[string]string

	dialect Dialect
	// aliases counts those that have been given out.
	aliases int
	err     error
}

func NewStatement(dialect Dialect) *Statement { return &Statement{dialect: dialect} }

// Vary says that the text depends on who asks, so that it is not worth keeping prepared.
func (q *Statement) Vary() { q.Hot = false }

// Fail keeps the statement from running, even if the fragment that is at fault is left out of it.
func (q *Statement) Fail(err error) { q.err = cmp.Or(q.err, err) }

func (q *Statement) Failed() bool { return q.err != nil }

// Written is a statement as a driver takes it.
type Written struct {
	Text string
	Args []any
	// Listed counts the values in its lists.
	Listed int
}

// Write numbers the arguments of a whole statement. One that is in the tree twice is sent once.
func (q *Statement) Write(whole Fragment) (Written, error) {
	if q.err != nil {
		return Written{}, q.err
	}
	w := &numbering{dialect: q.dialect, numbers: map[*argument]int{}}
	whole.write(w)
	w.Text = w.builder.String()
	return w.Written, nil
}

type numbering struct {
	Written
	dialect Dialect
	builder strings.Builder
	numbers map[*argument]int
}

func (n *numbering) text(text string) { n.builder.WriteString(text) }

func (n *numbering) argument(a *argument) {
	if n.numbers[a] == 0 {
		n.Args, n.Listed = append(n.Args, a.value), n.Listed+a.listed
		n.numbers[a] = len(n.Args)
	}
	n.text(n.dialect.placeholder(n.numbers[a]))
}

// Predicate hands a condition to ent, in brackets. ent numbers the arguments among its own.
func (q *Statement) Predicate(condition Fragment) *entsql.Predicate {
	if q.err != nil {
		return Refusal(q.err)
	}
	return entsql.P(func(b *entsql.Builder) { bracketed{condition}.write(entWriter{b}) })
}

type entWriter struct{ builder *entsql.Builder }

func (e entWriter) text(text string)     { e.builder.WriteString(text) }
func (e entWriter) argument(a *argument) { e.builder.Arg(a.value) }
