package sqltree

import (
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Canis names an object by a ref, and an app's tables by an id. These go from the one to the other.

// RefIn is the ref of the object of a type of the policy, whose id a column holds.
func (q *Statement) RefIn(typ string, column Fragment) Fragment {
	return q.dialect.byteOrder(SQL("? || ?", quoted(typ+":"), AsText(column)))
}

// IDIn is the id in a ref of a type, as a column of ids has it. It is NULL if no row could have that id.
func (q *Statement) IDIn(ref Fragment, kind app.Kind, typ string) Fragment {
	return q.dialect.asID(SQL("substr(?, ?)", ref, Number(len(typ+":")+1)), kind)
}

// RefersTo is the condition that an app's column holds the id of one of those refs that have a type. The ids take the
// column's own SQL type, so that its index is of use.
func (q *Statement) RefersTo(column Fragment, kind app.Kind, typ string, refs []access.Ref) Fragment {
	var ids []string
	for _, ref := range refs {
		if ref.Type() == typ && ref.IsObject() && kind.Holds(ref.ID()) {
			ids = append(ids, ref.ID())
		}
	}
	ids = model.Distinct(ids)
	switch {
	case len(ids) == 0:
		return False
	case q.spells(ids) && kind == app.Int:
		return amongSpelled(column, ids, "CAST(CAST(? AS TEXT) AS BIGINT)")
	case q.spells(ids):
		return amongSpelled(column, ids, "?")
	case kind == app.Int:
		return q.dialect.amongInts(column, ids)
	}
	return q.dialect.amongIDs(column, ids)
}

// RefersToItems is RefersTo for the refs that a subquery selects as item. Say few unless they may be all of the type.
func (q *Statement) RefersToItems(column Fragment, kind app.Kind, typ string, subquery Fragment, few bool) Fragment {
	ids := SQL("SELECT ? FROM (?) items", q.IDIn(SQL("item"), kind, typ), subquery)
	if few {
		return q.InFew(column, ids)
	}
	return InQuery(column, ids)
}
