package sqltree

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// Texts, lists and refs.

// AsText casts a value.
func AsText(value Fragment) Fragment { return SQL("CAST(? AS TEXT)", value) }

// Text is Arg for a text that compares in byte order.
func (q *Statement) Text(value string) Fragment { return q.dialect.byteOrder(AsText(Arg(value))) }

// NullText is NULL with the type and the collation of the key columns.
func (q *Statement) NullText() Fragment { return q.dialect.byteOrder(AsText(Null)) }

// ExactText is an app's column as text that compares byte for byte, whatever the column's collation.
func (q *Statement) ExactText(column Fragment) Fragment { return q.dialect.exactText(column) }

// InTexts is the condition that an expression is one of some values, however many.
func (q *Statement) InTexts(expression Fragment, values []string) Fragment {
	if len(values) == 0 {
		return False
	}
	if q.spells(values) {
		return amongSpelled(expression, values, "?")
	}
	return q.dialect.amongTexts(expression, values)
}

// spelledLengths are few, so that a statement has few texts.
var spelledLengths = []int{1, 4, 16}

func (q *Statement) spells(values []string) bool {
	return q.SpellsLists && len(values) <= slices.Max(spelledLengths)
}

// amongSpelled repeats the first value, up to the next of those lengths. It puts each in a template.
func amongSpelled(expression Fragment, values []string, template literal) Fragment {
	for values = slices.Clip(values); !slices.Contains(spelledLengths, len(values)); {
		values = append(values, values[0])
	}
	return SQL("? IN (?)", expression, List(model.Map(values, func(value string) Fragment { return SQL(template, Arg(value)) })...))
}

// In is InTexts for refs.
func (q *Statement) In(expression Fragment, refs []access.Ref) Fragment {
	return q.InTexts(expression, model.Convert[string](refs))
}

// InNumbers is InTexts for integers.
func (q *Statement) InNumbers(expression Fragment, numbers []int64) Fragment {
	if len(numbers) == 0 {
		return False
	}
	return q.dialect.amongInts(expression, model.Map(numbers, func(n int64) string { return strconv.FormatInt(n, 10) }))
}

// InQuery is the condition that a column has one of the values that a subquery selects.
func InQuery(column, subquery Fragment) Fragment { return SQL("? IN (?)", column, subquery) }

// InFew is InQuery for values that are to be found first. The column's index is then used for each.
func (q *Statement) InFew(column, subquery Fragment) Fragment {
	return q.dialect.inFew(column, subquery)
}

// Values is a table that has the values in its column named value.
func Values[S ~string](q *Statement, values []S) Fragment {
	return q.dialect.values(model.Convert[string](values))
}

// OfType is the condition that a column holds a ref of a type of the policy, as a range that an index can serve. The
// type is no argument, so that a plan which is made once can use what is known about it.
func OfType(column Fragment, typ string) Fragment {
	return And(SQL("? > ?", column, quoted(typ+":")), SQL("? < ?", column, quoted(typ+";")))
}

// Wide is a class or the site, in the statement's text for the same reason.
func Wide(target access.Ref) Fragment {
	if target.IsObject() {
		panic("sqltree: an object's ref must be an argument")
	}
	return quoted(string(target))
}

// TypeOf is the type of the ref in a column.
func (q *Statement) TypeOf(column Fragment) Fragment { return q.dialect.typeOf(column) }

// Contains is the condition that an expression in lower case holds a text, which has no wildcards.
func (q *Statement) Contains(expression Fragment, text string) Fragment {
	return q.ContainsExactly(expression, strings.ToLower(text))
}

// ContainsExactly is Contains where case matters.
func (q *Statement) ContainsExactly(expression Fragment, text string) Fragment {
	return SQL("? > 0", q.dialect.position(expression, Arg(text)))
}

// Column is a column of a bulk write. Its SQL type is TEXT unless another is given.
type Column struct{ Name, Type Trusted }

// Rows is a table that is passed in a fixed number of arguments. A column with a nil must have no empty text.
func (q *Statement) Rows(columns []Column, rows [][]any) Fragment {
	values, from := q.dialect.cells(len(columns), rows)
	for i, c := range columns {
		value := SQL("CAST(? AS ?)", values[i], cmp.Or(c.Type, "TEXT"))
		if c.Type == "" {
			value = q.dialect.byteOrder(value)
		}
		values[i] = SQL("? AS ?", value, c.Name)
	}
	return SQL("(SELECT ??)", List(values...), from)
}

// JoinItems joins to some tables the items of a JSON array in one of their columns. It returns the tables, and an item.
func (q *Statement) JoinItems(from, column Fragment) (withItems, item Fragment) {
	alias := q.Aliased("").alias
	return SQL("? CROSS JOIN ?", from, q.dialect.items(column, alias)), alias + ".value"
}

// BoolText is an app's column of bools as the text true or false, or else NULL.
func (q *Statement) BoolText(column Fragment) Fragment {
	return Case(When(q.dialect.isBool(column, true), quoted("true")), When(q.dialect.isBool(column, false), quoted("false")))
}
