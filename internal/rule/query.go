package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

type fragment = sqltree.Fragment

// Query is a statement in which rules are written as SQL.
type Query struct {
	*sqltree.Statement
	Environment
	Policy *access.Policy
	// Parents, if set, are the whole paths of the only parents that the rows can have. A rule may judge those in
	// memory, and spare the database a walk.
	Parents []access.Path
	// RowsAreFound says that something else finds the rows, such as their keys. A rule should then test each of them, and not
	// list all that pass.
	RowsAreFound bool
	// Organizations, if set, may know the organizations at or below some others, and spare the database that walk.
	Organizations func(above []access.Ref) (_ []access.Ref, known bool)
	// Settled, if set, is what was found when the viewer's permissions were read.
	Settled *Settled
	// Unsimplified makes Simplified leave a rule as it is.
	Unsimplified bool
	// RequireAttributes returns an error if the attributes of a type are where SQL cannot reach them.
	RequireAttributes func(typ string) error
}

// filter is some objects as SQL finds them. Each rule is one, and so are a few steps in the writing of one.
type filter interface {
	// where is the condition that a row of a table is among them.
	where(q *Query, table sqltree.Table) fragment
}

// descender is a filter that can select, as item, its registered objects without meeting any others. It is not asked if
// all of the type pass.
type descender interface {
	descend(q *Query, typ string) fragment
}

// Where is the condition that a row of a table passes a rule.
func (q *Query) Where(r Rule, table sqltree.Table) fragment { return r.where(q, table) }

// forOtherRows returns the query for a subquery about other rows than those that it lists.
func (q *Query) forOtherRows() *Query {
	other := *q
	other.Parents, other.RowsAreFound = nil, false
	return &other
}

// TableOf returns the table that has the objects of a type.
func (q *Query) TableOf(typ string) sqltree.Table { return q.Table(typ, q.App.Hosting(typ)) }

// Select selects, as item, the refs of the objects of a type that pass a rule.
func (q *Query) Select(r Rule, typ string) fragment { return q.selectItems(r, typ) }

func (q *Query) selectItems(f filter, typ string) fragment {
	table := q.TableOf(typ)
	if d, descends := f.(descender); descends && table.App == nil {
		if r, isRule := f.(Rule); !isRule || !PassesAllOf(r, typ) {
			return d.descend(q, typ)
		}
	}
	return table.Select(sqltree.SQL("? AS item", table.Ref()), table.HasType(), f.where(q, table))
}

// Items is Select as a plain SELECT, which can be joined to others by UNION.
func (q *Query) Items(r Rule, typ string) fragment {
	return sqltree.SQL("SELECT item FROM (?) passing", q.Select(r, typ))
}

// TargetPasses is the condition that an expression is a target that passes a rule. Some types, if given, are all that it can have.
func (q *Query) TargetPasses(target fragment, r Rule, types ...string) fragment {
	if PassesAll(r) {
		return sqltree.True
	}
	var wide []access.Ref
	var ways []fragment
	if Passes(r, Site) {
		wide = append(wide, access.Site)
	}
	for _, typ := range q.Policy.Types() {
		if !typ.InTree() || len(types) > 0 && !slices.Contains(types, typ.Name) || !q.MayPass(r, typ.Name) {
			continue
		}
		if class := access.Class(typ.Name); Passes(r, access.PathOf(class)) {
			wide = append(wide, class)
		}
		row := q.TableOf(typ.Name).Aliased()
		ways = append(ways, sqltree.And(sqltree.OfType(target, typ.Name), row.Exists(row.IsAt(target), r.where(q.forOtherRows(), row))))
	}
	return sqltree.Or(append(ways, q.In(target, wide))...)
}

// MayPass is false if no object of a type can pass a rule, since none of the rule's places is at or above that type.
func (q *Query) MayPass(r Rule, typ string) bool {
	return under(r.Places()).hasPlaceOf(append(q.Policy.Above(typ), typ)...)
}

// refersTo is the condition that a column of an app's row holds the id of an object of a type that a filter finds. Say few
// unless it may find very many.
func (q *Query) refersTo(row sqltree.Table, column fragment, kind app.Kind, typ string, f filter, few bool) fragment {
	if table := q.TableOf(typ); table.App != nil {
		return row.In(column, table.SelectIDs(f.where(q, table)), few)
	}
	return q.RefersToItems(column, kind, typ, q.selectItems(f, typ), few)
}

// refersToPresent is refersTo for the objects at or below some organizations that do not look missing.
func (q *Query) refersToPresent(row sqltree.Table, column fragment, to app.Parent, organizations under) fragment {
	if to.Type == access.Organization && q.Settled.areFlat(organizations) {
		return q.RefersTo(column, to.Kind, to.Type, organizations)
	}
	present := q.Simplified(organizations, to.Type)
	if of := q.App.Of(to.Type); of != nil {
		table := q.Table(to.Type, of)
		return q.InFew(column, table.SelectIDs(present.where(q, table)))
	}
	return q.refersTo(row, column, to.Kind, to.Type, present, true)
}

// onOwnRow makes a test of an object on the app's row, if the table has only Canis's copy of that. If leads is set, the test
// is to find the rows, and not only to filter them.
func (q *Query) onOwnRow(row sqltree.Table, leads bool, test func(own sqltree.Table) fragment) fragment {
	if mirrored := q.App.Of(row.Type); mirrored != nil && row.App == nil {
		return row.HasAppRow(mirrored, leads, test)
	}
	return test(row)
}
