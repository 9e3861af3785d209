package database

import (
	"strconv"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Cell is one value of a row's attribute, in an app's column or in canis_attributes.
type Cell struct {
	// Table has the column.
	Table  Table
	Column string
	// Binding is nil for a stored attribute, whose column holds text, and so whole refs.
	Binding *app.Binding
}

// Readable is the condition that a stored cell has what the policy says of its attribute: that kind, and for a ref one of those
// types. A server with another policy may have stored something else.
func (c Cell) Readable(attribute access.Attribute) string {
	hasKind := c.Table.q.InTexts(c.Table.Column("kind"), model.Convert[string](model.StoredKinds(attribute)))
	if len(attribute.Types) == 0 {
		return hasKind
	}
	return AllOf(hasKind, AnyOf(model.Map(attribute.Types, func(typ string) string { return OfType(c.Column, typ) })...))
}

// HasValue is the condition that some value of a row's attribute meets a condition. If leads is set, the database is to
// find the rows from the values, and otherwise the values from each row.
func (t Table) HasValue(attribute access.Attribute, leads bool, condition func(Cell) string) string {
	if t.App == nil {
		stored := t.q.aliased("canis_attributes")
		meets := AllOf(stored.Column("name")+" = "+t.q.Text(attribute.Name), condition(Cell{Table: stored, Column: stored.Column("value")}))
		return t.linked(t.Ref(), stored, stored.Column("object"), meets, leads)
	}
	var ways []string
	for _, b := range app.BindingsOf(t.App, attribute) {
		if b.Link == "" {
			ways = append(ways, condition(Cell{t, t.Column(b.Column.Name), &b}))
			continue
		}
		link := t.q.aliased(b.Link)
		ways = append(ways, t.linked(t.ID(), link, link.Column(b.Key), condition(Cell{link, link.Column(b.Column.Name), &b}), leads))
	}
	return AnyOf(ways...)
}

// linked is the condition that some row of another table has one of this row's columns as its key, and meets a condition.
func (t Table) linked(column string, other Table, key, condition string, leads bool) string {
	if leads && condition != "FALSE" {
		return t.In(column, "SELECT "+key+" FROM "+other.From()+" WHERE "+condition, true)
	}
	return other.Exists(key+" = "+column, condition)
}

// WithLink returns the table that has a binding's column, and what to select from for a row for each of its values.
func (t Table) WithLink(b app.Binding) (holder Table, from string) {
	if b.Link == "" {
		return t, t.From()
	}
	link := t.q.aliased(b.Link)
	return link, t.From() + " LEFT JOIN " + link.From() + " ON " + link.Column(b.Key) + " = " + t.ID()
}

// HasAppRow is the condition that a registered object is the copy of a row of an app's table that meets a condition.
func (t Table) HasAppRow(of *app.Table, leads bool, condition func(Table) string) string {
	row := t.q.Table(t.Type, of).Aliased()
	if leads {
		return t.linked(t.Ref(), row, row.Ref(), condition(row), true)
	}
	return row.Exists(row.ID()+" = "+t.q.idIn(t.Ref(), of.ID.Kind, t.Type), condition(row))
}

// Equals is the condition that the cell has one of some values, byte for byte.
func (c Cell) Equals(values access.Value) string {
	q := c.Table.q
	if c.Binding == nil {
		return q.InTexts(c.Column, values)
	}
	switch kind := c.Binding.Column.Kind; {
	case len(values) == 0:
		return "FALSE"
	case kind == app.Bool:
		var ways []string
		for _, value := range values {
			ways = append(ways, q.isBool(c.Column, value == "true"))
		}
		return AnyOf(ways...)
	case kind == app.Int && len(values) == 1:
		// Unlike a list, one value lets an index give the rows in order.
		return c.Column + " = CAST(" + q.Text(values[0]) + " AS BIGINT)"
	case kind == app.Int:
		return q.amongInts(c.Column, values)
	case q.postgres && kind == app.UUID && c.Binding.Type != "":
		return q.amongUUIDs(c.Column, values)
	}
	return c.Exactly(func(text string) string { return q.InTexts(text, values) })
}

// Exactly is the condition that the cell's text passes a test, byte for byte. The column's index can serve it.
func (c Cell) Exactly(passes func(text string) string) string {
	q := c.Table.q
	if !q.postgres {
		return passes(c.Column + " COLLATE BINARY")
	}
	// The column's own collation may ignore case, but its index needs that one. The planner cannot see into coalesce,
	// and so does not count the same test twice.
	text := "CAST(" + c.Column + " AS TEXT)"
	return AllOf(passes(text), "coalesce("+passes(q.byteOrder(text))+", FALSE)")
}

func (q *Statement) amongUUIDs(column string, ids []string) string {
	if len(ids) == 1 {
		return column + " = CAST(" + q.Text(ids[0]) + " AS UUID)"
	}
	return column + " = ANY(CAST(" + list(q, ids) + " AS UUID[]))"
}

// isBool takes, on SQLite, all that Go's database/sql reads as that value.
func (q *Statement) isBool(column string, value bool) string {
	switch {
	case q.postgres:
		return column + " = " + strconv.FormatBool(value)
	case value:
		return column + " IN (1, 't', 'T', 'true', 'True', 'TRUE')"
	}
	return column + " IN (0, 'f', 'F', 'false', 'False', 'FALSE')"
}

// Number is the column that has an int attribute as a number.
func (c Cell) Number() string {
	if c.Binding == nil {
		return c.Table.Column("number")
	}
	return c.Column
}

// Names is the condition that the cell names one of some objects.
func (c Cell) Names(refs access.Value) string {
	if c.Binding == nil {
		return c.Equals(refs)
	}
	var ids access.Value
	for _, text := range refs {
		if ref := access.Ref(text); ref.Type() == c.Binding.Type && c.Binding.Column.Kind.Holds(ref.ID()) {
			ids = append(ids, ref.ID())
		}
	}
	return c.Equals(ids)
}
