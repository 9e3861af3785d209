package together_test

import (
	"fmt"
	"maps"
	"slices"

	"entgo.io/ent/dialect/sql"
)

// A where is a drawn predicate on an entity's own columns, so it means the same whoever asks.
type where struct {
	text  string
	apply predicate
}

var everyRow = where{"true", func(*sql.Selector) {}}

// drawWhere has each way in which an app can write an OR: as ent's generated code does, on the selector, and as raw SQL.
func (d dice) drawWhere(e entity) where {
	a, b := d.drawClause(e, 2), d.drawClause(e, 1)
	switch d.IntN(6) {
	case 0:
		return where{fmt.Sprintf("Where(%s).Or().Where(%s)", a.text, b.text), func(s *sql.Selector) {
			a.apply(s)
			b.apply(s.Or())
		}}
	case 1:
		column := pick(d, slices.Sorted(maps.Keys(e.columns))...)
		x, y := pick(d, e.columns[column]...), pick(d, e.columns[column]...)
		return where{fmt.Sprintf("raw %s = %v OR %[1]s = %[3]v", column, x, y), func(s *sql.Selector) {
			s.Where(sql.P(func(b *sql.Builder) {
				b.WriteString(s.C(column) + " = ").Arg(x).WriteString(" OR " + s.C(column) + " = ").Arg(y)
			}))
		}}
	}
	return a
}

func (d dice) drawClause(e entity, depth int) where {
	if depth > 0 && d.chance(60) {
		a, b := d.drawClause(e, depth-1), d.drawClause(e, depth-1)
		return pick(d,
			where{fmt.Sprintf("And(%s, %s)", a.text, b.text), sql.AndPredicates(a.apply, b.apply)},
			where{fmt.Sprintf("Or(%s, %s)", a.text, b.text), sql.OrPredicates(a.apply, b.apply)},
			where{fmt.Sprintf("Not(%s)", a.text), sql.NotPredicates(a.apply)})
	}
	column := pick(d, slices.Sorted(maps.Keys(e.columns))...)
	x, y := pick(d, e.columns[column]...), pick(d, e.columns[column]...)
	return pick(d,
		where{fmt.Sprintf("%s = %v", column, x), sql.FieldEQ(column, x)},
		where{fmt.Sprintf("%s <> %v", column, x), sql.FieldNEQ(column, x)},
		where{fmt.Sprintf("%s > %v", column, x), sql.FieldGT(column, x)},
		where{fmt.Sprintf("%s IN (%v, %v)", column, x, y), sql.FieldIn(column, x, y)},
		where{column + " IS NOT NULL", sql.FieldNotNull(column)})
}

func hasID(ref string) predicate { return sql.FieldEQ("id", idOf(ref)) }
