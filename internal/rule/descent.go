package rule

import (
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// The SQL that goes down the tree, from a subject's places or from the objects that match a test.

// afterWalkDown is a query that can read the table ancestors. That has the registered objects that meet a condition on the
// alias o, and all below them that can lie above a type. It follows the links that the policy allows.
func (q *Query) afterWalkDown(typ string, isStart, query fragment) fragment {
	// Each type has its own step. Given a list of types, PostgreSQL would read every child, of whatever type.
	steps := model.Map(q.Policy.Above(typ), func(above string) sqltree.Select { return q.selectChildren(sqltree.SQL("o.ref, o.type"), above) })
	start := sqltree.SQL("SELECT ref, type FROM canis_objects o WHERE ?", isStart)
	return sqltree.SQL("WITH RECURSIVE ? ?", q.Walk("ancestors", sqltree.SQL("ref, type"), start, steps...), query)
}

// selectChildren selects some columns of the children o of the row r that have a type, if the policy allows that link.
func (q *Query) selectChildren(columns fragment, typ string) sqltree.Select {
	declared, _ := q.Policy.Type(typ)
	return sqltree.SelectFrom(columns, sqltree.SQL("canis_objects o"),
		sqltree.SQL("o.parent_ref = r.ref"), sqltree.SQL("o.type = ?", q.Text(typ)), q.InTexts(sqltree.SQL("r.type"), declared.Parents))
}

// selectAtOrBelow selects, as item, the objects of that walk that are of the type itself, which must nest.
func (q *Query) selectAtOrBelow(typ string, isStart fragment) fragment {
	return q.afterWalkDown(typ, isStart, sqltree.SQL("SELECT ref AS item FROM ancestors WHERE type = ?", q.Text(typ)))
}

// childrenOfWalk selects, as item, their children of the type, other than those that meet a condition.
func (q *Query) childrenOfWalk(typ string, isLeftOut fragment) fragment {
	children := q.selectChildren(sqltree.SQL("o.ref AS item"), typ)
	children.Where = sqltree.And(children.Where, sqltree.SQL("NOT (?)", isLeftOut))
	return q.ForEach("ancestors", children)
}

// route is one condition by which a row of an app's table passes, other than by a parent in the same table.
type route func(row sqltree.Table) fragment

// byRoutes is the condition that a row passes by one of some routes, or lies below such a row in the same table. It must
// itself pass some barriers, and so must each row between the two.
func (q *Query) byRoutes(table sqltree.Table, routes []route, inherited barriers) fragment {
	if len(routes) == 0 {
		return sqltree.False
	}
	if !table.Nests() {
		return sqltree.And(q.anyRoute(table, routes), inherited.whereOwn(q, table))
	}
	return q.InFew(table.ID(), q.selectNested(table.Type, routes, inherited))
}

// selectNested selects the ids of the rows that byRoutes passes, in a table that nests.
func (q *Query) selectNested(typ string, routes []route, inherited barriers) fragment {
	table := q.TableOf(typ)
	own := inherited.whereOwn(q, table)
	return table.SelectBelow(sqltree.And(q.anyRoute(table, routes), own), own)
}

func (q *Query) anyRoute(table sqltree.Table, routes []route) fragment {
	if len(routes) == 1 || table.Alternative {
		return sqltree.Or(model.Map(routes, func(by route) fragment { return by(table) })...)
	}
	// Joined by OR, the routes would be tried on every row of the table. Apart, each has its index.
	inner := q.TableOf(table.Type)
	selects := model.Map(routes, func(by route) sqltree.Select { return inner.SelectIDs(by(inner)) })
	return sqltree.InQuery(table.ID(), sqltree.UnionAll(selects...))
}

// belowMatch is what lies at or below an object of one type that matches a test. It finds those objects first.
type belowMatch struct {
	typ     string
	matches func(q *Query, row sqltree.Table) fragment
}

func (b belowMatch) where(q *Query, table sqltree.Table) fragment {
	q = q.forOtherRows()
	switch {
	case table.Type == b.typ && !nests(q.Policy, b.typ):
		return b.matches(q, table)
	case !mayLieAtOrBelow(q.Policy, table.Type, b.typ):
		return sqltree.False
	case table.App == nil:
		return sqltree.InQuery(table.Ref(), b.descend(q, table.Type))
	case table.App.Mirrored():
		return q.refersTo(table, table.ID(), table.App.ID.Kind, table.Type, b, true)
	}
	var routes []route
	if table.Type == b.typ {
		routes = append(routes, func(row sqltree.Table) fragment { return b.matches(q, row) })
	}
	for i, parent := range table.App.Parents {
		if parent.Type != table.Type && mayLieAtOrBelow(q.Policy, parent.Type, b.typ) {
			routes = append(routes, func(row sqltree.Table) fragment {
				return row.HoldsParent(i, q.refersTo(row, row.Column(parent.Name), parent.Kind, parent.Type, b, true))
			})
		}
	}
	return q.byRoutes(table, routes, nil)
}

func (b belowMatch) descend(q *Query, typ string) fragment {
	row := q.Table(b.typ, nil)
	isMatch := sqltree.And(row.HasType(), b.matches(q, row))
	switch {
	case typ != b.typ:
		return q.afterWalkDown(typ, isMatch, q.childrenOfWalk(typ, sqltree.False))
	case nests(q.Policy, typ):
		return q.selectAtOrBelow(typ, isMatch)
	}
	return row.Select(sqltree.SQL("ref AS item"), isMatch)
}
