package notes

import (
	"fmt"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
)

// where turns a filter into an SQL condition on the table of notes. No organization here has another above it.
func where(filter access.Filter) (condition string, args []any, err error) {
	var q query
	condition = q.filter(filter)
	return condition, q.args, q.err
}

// query gathers the arguments in the order of their places in the text.
type query struct {
	args []any
	err  error
}

func (q *query) filter(f access.Filter) string {
	if f.All || slices.Contains(f.Types, "note") || slices.Contains(f.Types, "organization") {
		return "TRUE"
	}
	objects := access.RefValue(f.Objects...)
	ways := []string{q.in("'note:' || id", objects), q.in("'organization:' || organization", objects)}
	for _, branch := range f.Branches {
		ways = append(ways, q.branch(branch))
	}
	return join(ways, "OR")
}

func (q *query) branch(b access.Branch) string {
	parts := []string{q.filter(b.Granted)}
	if b.If != nil {
		parts = append(parts, q.condition(*b.If))
	}
	for _, r := range b.Restrictions {
		// One that is about a target of another type alone does not apply to a note.
		if r.OnlyIf.Type == "note" || r.OnlyIf.Inherit {
			parts = append(parts, join([]string{q.condition(r.OnlyIf), q.filter(r.Exempt)}, "OR"))
		}
	}
	return join(parts, "AND")
}

// condition tests the row alone, since no note lies below another.
func (q *query) condition(c access.Condition) string {
	if c.Type != "note" {
		return q.refuse("a condition on the type " + c.Type)
	}
	return q.test(c.Where)
}

func (q *query) test(t access.Test) string {
	var parts []string
	for _, part := range t.Tests {
		parts = append(parts, q.test(part))
	}
	switch t.Kind {
	case access.TestAll:
		return join(parts, "AND")
	case access.TestAny:
		return join(parts, "OR")
	case access.TestNot:
		return "(" + parts[0] + ") IS NOT TRUE" // NOT would drop the rows whose column is NULL.
	case access.TestTrue: // Variables have decided these two.
		return "TRUE"
	case access.TestFalse:
		return "FALSE"
	case access.TestUnset:
		return q.column(t.Attribute) + " IS NULL"
	case access.TestEquals, access.TestSubject:
		return q.in(q.column(t.Attribute), t.Values)
	}
	return q.refuse("a test of the kind " + string(t.Kind))
}

func (q *query) column(attribute access.Attribute) string {
	if attribute.Name != "author" && attribute.Name != "status" {
		return q.refuse("the attribute " + attribute.Name)
	}
	return attribute.Name
}

func (q *query) in(column string, values access.Value) string {
	if len(values) == 0 {
		return "FALSE"
	}
	for _, value := range values {
		q.args = append(q.args, value)
	}
	return column + " IN (?" + strings.Repeat(", ?", len(values)-1) + ")"
}

// refuse fails the whole query. To guess FALSE would pass rows below a not.
func (q *query) refuse(what string) string {
	q.err = fmt.Errorf("notes: cannot filter by %s", what)
	return "NULL"
}

func join(parts []string, word string) string { return "(" + strings.Join(parts, " "+word+" ") + ")" }
