package sqltree

import (
	"cmp"
	"strconv"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Cell is one value of a row's attribute, in an app's column or in canis_attributes.
type Cell struct {
	// Table has the column.
	Table  Table
	Column Fragment
	// Binding is nil for a stored attribute, whose column holds text, and so whole refs.
	Binding *app.Binding
}

// Readable is the condition that a stored cell has what the policy says of its attribute: that kind, and for a ref one of those
// types. A server with another policy may have stored something else.
func (c Cell) Readable(attribute access.Attribute) Fragment {
	hasKind := c.Table.q.InTexts(c.Table.Column("kind"), model.Convert[string](model.StoredKinds(attribute)))
	if len(attribute.Types) == 0 {
		return hasKind
	}
	return And(hasKind, Or(model.Map(attribute.Types, func(typ string) Fragment { return OfType(c.Column, typ) })...))
}

// HasValue is the condition that some value of a row's attribute meets a condition. If leads is set, the database is to
// find the rows from the values, and otherwise the values from each row.
func (t Table) HasValue(attribute access.Attribute, leads bool, condition func(Cell) Fragment) Fragment {
	if t.App == nil {
		stored := t.q.Aliased("canis_attributes")
		meets := And(Equal(stored.Column("name"), t.q.Text(attribute.Name)), condition(Cell{Table: stored, Column: stored.Column("value")}))
		return t.linked(t.Ref(), stored, stored.Column("object"), meets, leads)
	}
	var ways []Fragment
	for _, b := range app.BindingsOf(t.App, attribute) {
		if b.Link == "" {
			ways = append(ways, condition(Cell{t, t.Column(b.Column.Name), &b}))
			continue
		}
		link := t.q.Aliased(b.Link)
		ways = append(ways, t.linked(t.keyOf(b), link, link.Column(b.Key), condition(Cell{link, link.Column(b.Column.Name), &b}), leads))
	}
	return Or(ways...)
}

// keyOf is the row's column that a binding's Key refers to.
func (t Table) keyOf(b app.Binding) Fragment { return t.Column(cmp.Or(b.From, t.App.ID.Name)) }

// linked is the condition that some row of another table has one of this row's columns as its key, and meets a condition.
func (t Table) linked(column Fragment, other Table, key, condition Fragment, leads bool) Fragment {
	if leads && condition != False {
		return t.In(column, other.Select(key, condition), true)
	}
	return other.Exists(Equal(key, column), condition)
}

// WithLink returns the table that has a binding's column, and what to select from for a row for each of its values.
func (t Table) WithLink(b app.Binding) (withColumn Table, from Fragment) {
	if b.Link == "" {
		return t, t.From()
	}
	link := t.q.Aliased(b.Link)
	return link, SQL("? LEFT JOIN ? ON ? = ?", t.From(), link.From(), link.Column(b.Key), t.keyOf(b))
}

// HasAppRow is the condition that a registered object is the copy of a row of an app's table that meets a condition.
func (t Table) HasAppRow(of *app.Table, leads bool, condition func(Table) Fragment) Fragment {
	row := t.q.Table(t.Type, of).Aliased()
	if leads {
		return t.linked(t.Ref(), row, row.Ref(), condition(row), true)
	}
	return row.Exists(row.IsAt(t.Ref()), condition(row))
}

// Equals is the condition that the cell has one of some values, byte for byte.
func (c Cell) Equals(values access.Value) Fragment {
	q := c.Table.q
	if c.Binding == nil {
		return q.InTexts(c.Column, values)
	}
	switch kind := c.Binding.Column.Kind; {
	case len(values) == 0:
		return False
	case kind == app.Bool:
		return Or(model.Map(values, func(value string) Fragment { return q.dialect.isBool(c.Column, value == "true") })...)
	case kind == app.Int && len(values) == 1:
		// Unlike a list, one value lets an index give the rows in order.
		return SQL("? = CAST(? AS BIGINT)", c.Column, q.Text(values[0]))
	case kind == app.Int:
		return q.dialect.amongInts(c.Column, values)
	case kind == app.UUID && c.Binding.Type != "":
		return q.dialect.amongUUIDs(c.Column, values)
	}
	return c.Exactly(func(text Fragment) Fragment { return q.InTexts(text, values) })
}

// Exactly is the condition that the cell's text passes a test, byte for byte. The column's index can serve it.
func (c Cell) Exactly(passes func(text Fragment) Fragment) Fragment {
	return c.Table.q.dialect.exactly(c.Column, passes)
}

// Between is the condition that the cell's int, or its time in microseconds since 1970, is in a range that has both its ends.
func (c Cell) Between(least, most int64) Fragment {
	switch {
	case c.Binding == nil:
		return between(c.Table.Column("number"), least, most)
	case c.Binding.Column.Kind == app.Time:
		return c.Table.q.dialect.timeBetween(c.Column, newTimeRange(least, most))
	}
	return between(c.Column, least, most)
}

func between(number Fragment, least, most int64) Fragment {
	return SQL("? BETWEEN CAST(? AS BIGINT) AND CAST(? AS BIGINT)", number, Arg(least), Arg(most))
}

// IsNoTime is the condition that an app's column of times holds something else.
func (c Cell) IsNoTime() Fragment {
	if c.Binding == nil || c.Binding.Column.Kind != app.Time {
		return False
	}
	return c.Table.q.dialect.isNoTime(c.Column)
}

// BoundText is the column of one of the table's bindings as text, which ValueIn reads.
func (t Table) BoundText(b app.Binding) Fragment {
	if b.Column.Kind == app.Time {
		return t.q.dialect.timeAsText(t.Column(b.Column.Name))
	}
	return AsText(t.Column(b.Column.Name))
}

// ValueIn turns that text into an item of a value.
func ValueIn(b app.Binding, text string) string {
	truth, err := strconv.ParseBool(text)
	switch {
	case b.Type != "":
		return b.Type + ":" + text
	case b.Column.Kind == app.Time:
		return timeIn(text)
	case b.Column.Kind == app.Bool && err == nil:
		return strconv.FormatBool(truth)
	}
	return text
}

// Names is the condition that the cell names one of some objects.
func (c Cell) Names(refs access.Value) Fragment {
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
