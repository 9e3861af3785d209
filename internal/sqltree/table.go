package sqltree

import (
	"slices"
	"strconv"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Table is the table whose rows are the objects of one type, as one statement sees it.
type Table struct {
	Type string
	// App is nil for canis_objects, where Canis registers objects.
	App *app.Table
	// Column qualifies the name of a column.
	Column func(name string) Fragment

	// Alternative says that a condition on it will be joined to others by OR, where a subquery cannot use an index.
	Alternative bool

	q           *Statement
	name, alias Trusted
}

// Table describes an app's table or, for nil, canis_objects. Its columns are those of the alias o, as From names it.
func (q *Statement) Table(typ string, of *app.Table) Table {
	t := Table{Type: typ, App: of, q: q, name: "canis_objects"}
	if of != nil {
		t.name = q.Qualified(of.Name)
	}
	return t.as("o")
}

func (t Table) as(alias Trusted) Table {
	t.alias, t.Alternative = alias, false
	t.Column = func(name string) Fragment { return alias + "." + Name(name) }
	return t
}

// Aliased returns the same table under an alias of its own, for a subquery that refers to the query around it.
func (t Table) Aliased() Table {
	t.q.aliases++
	return t.as(Trusted("canis_" + strconv.Itoa(t.q.aliases)))
}

// Aliased describes, under an alias of its own, a table whose rows are no objects.
func (q *Statement) Aliased(name string) Table { return Table{q: q, name: q.Qualified(name)}.Aliased() }

// Qualified is the name of a table, in its database schema.
func (q *Statement) Qualified(table string) Trusted {
	return q.dialect.table(q.Namespaces[table], table)
}

// From is the table with its alias.
func (t Table) From() Fragment { return t.name + " " + t.alias }

// Select selects some columns of the rows that meet all of some conditions.
func (t Table) Select(columns Fragment, conditions ...Fragment) Select {
	return SelectFrom(columns, t.From(), conditions...)
}

// Exists is the condition that some row meets all of some conditions.
func (t Table) Exists(conditions ...Fragment) Fragment {
	return Exists(t.Select(Number(1), conditions...))
}

// In is the condition that a column has one of the values that a subquery selects. Say few unless they may be very many.
func (t Table) In(column, subquery Fragment, few bool) Fragment {
	if t.Alternative && few {
		return t.q.InFew(column, subquery)
	}
	return InQuery(column, subquery)
}

// Nests reports whether an app's row can have its parent in the same table.
func (t Table) Nests() bool {
	return slices.ContainsFunc(t.App.Parents, func(parent app.Parent) bool { return parent.Type == t.Type })
}

// ID is the primary key of an app's table.
func (t Table) ID() Fragment { return t.Column(t.App.ID.Name) }

// SelectIDs selects the ids of an app's rows that meet a condition.
func (t Table) SelectIDs(condition Fragment) Select { return t.Select(t.ID(), condition) }

// Ref is a row's ref.
func (t Table) Ref() Fragment {
	if t.App == nil {
		return t.Column("ref")
	}
	return t.q.RefIn(t.Type, t.ID())
}

// ParentRef is the ref of a row's parent, or NULL.
func (t Table) ParentRef() Fragment {
	if t.App == nil {
		return t.Column("parent_ref")
	}
	refs := model.Map(t.App.Parents, func(parent app.Parent) Fragment { return t.q.RefIn(parent.Type, t.Column(parent.Name)) })
	switch len(refs) {
	case 0:
		return t.q.NullText()
	case 1:
		return refs[0]
	}
	return SQL("coalesce(?)", List(refs...))
}

// HasType is the condition that a row is of the type.
func (t Table) HasType() Fragment {
	if t.App == nil {
		return OfType(t.Column("ref"), t.Type)
	}
	return True
}

// Is is the condition that a row is one of some objects.
func (t Table) Is(refs []access.Ref) Fragment {
	if t.App == nil {
		return t.q.In(t.Column("ref"), model.ObjectsOf(refs, t.Type))
	}
	return t.q.RefersTo(t.ID(), t.App.ID.Kind, t.Type, refs)
}

// IsAt is the condition that a row is the object whose ref an expression gives, which must be of the table's type.
func (t Table) IsAt(ref Fragment) Fragment {
	if t.App == nil {
		return Equal(t.Column("ref"), ref)
	}
	return Equal(t.ID(), t.q.IDIn(ref, t.App.ID.Kind, t.Type))
}

// IsChildOf is the condition that a row is of the type, and that its parent is one of some objects.
func (t Table) IsChildOf(parents []access.Ref) Fragment {
	if t.App == nil {
		return And(t.q.In(t.Column("parent_ref"), parents), Equal(t.Column("type"), t.q.Text(t.Type)))
	}
	var ways []Fragment
	for i, parent := range t.App.Parents {
		ways = append(ways, t.HoldsParent(i, t.q.RefersTo(t.Column(parent.Name), parent.Kind, parent.Type, parents)))
	}
	return Or(ways...)
}

// HoldsParent adds to a condition on one of an app's parent columns that it holds the parent: those before it are NULL.
func (t Table) HoldsParent(index int, condition Fragment) Fragment {
	for _, earlier := range t.App.Parents[:index] {
		condition = And(condition, IsNull(t.Column(earlier.Name)))
	}
	return condition
}

// direction is that of a walk within one of an app's tables.
type direction int

const (
	up direction = iota
	down
)

// OrAbove widens a condition on an app's rows to their ancestors in the same table.
func (t Table) OrAbove(condition Fragment) Fragment { return t.orNested(condition, up) }

// OrBelow widens a condition on an app's rows to their descendants in the same table.
func (t Table) OrBelow(condition Fragment) Fragment { return t.orNested(condition, down) }

func (t Table) orNested(condition Fragment, way direction) Fragment {
	if !t.Nests() || condition == False {
		return condition
	}
	return t.q.InFew(t.ID(), t.selectNested(condition, way, True))
}

// SelectBelow selects the ids of the rows that meet a condition, and of their descendants. It does not enter one that fails
// a second condition. The table must nest.
func (t Table) SelectBelow(condition, enters Fragment) Fragment {
	return t.selectNested(condition, down, enters)
}

func (t Table) selectNested(condition Fragment, way direction, enters Fragment) Fragment {
	var steps []Select
	for i, parent := range t.App.Parents {
		if parent.Type != t.Type {
			continue
		}
		column := t.Column(parent.Name)
		from, to := t.ID(), column
		if way == down {
			from, to = to, from
		}
		steps = append(steps, t.Select(to, SQL("? = r.id", from), t.HoldsParent(i, IsNotNull(column)), enters))
	}
	return SQL("WITH RECURSIVE ? SELECT id FROM canis_nested", t.q.Walk("canis_nested", SQL("id"), t.SelectIDs(condition), steps...))
}
