package rule

import (
	"strings"

	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
)

// The SQL that goes down the tree, from a subject's places or from the objects that meet a condition.

// walkDown defines the table ancestors: the registered objects that meet a condition on the alias o, and all below them
// that can lie above a type. It follows the links that the policy allows.
func (q *Query) walkDown(typ, isStart string) string {
	above := q.Policy.Above(typ)
	follows := q.InTexts("o.type", above)
	if len(above) > 1 || !nests(q.Policy, above[0]) {
		follows += " AND " + q.InTexts("r.type || ' ' || o.type", allowedLinks(q.Policy, above))
	}
	return "WITH RECURSIVE " + q.Walk("ancestors", "ref, type",
		"SELECT ref, type FROM canis_objects o WHERE "+isStart,
		"SELECT o.ref, o.type FROM canis_objects o WHERE o.parent_ref = r.ref AND "+follows)
}

// selectAtOrBelow selects, as item, the objects of that walk that are of the type itself, which must nest.
func (q *Query) selectAtOrBelow(typ, isStart string) string {
	return q.walkDown(typ, isStart) + " SELECT ref AS item FROM ancestors WHERE type = " + q.Text(typ)
}

// selectBelow selects, as item, their children of the type. own is "" or a SELECT with the UNION that joins it to them, and
// isRepeat the condition on those to leave out.
func (q *Query) selectBelow(typ, isStart, own, isRepeat string) string {
	declared, _ := q.Policy.Type(typ)
	children := q.ForEach("ancestors",
		`SELECT o.ref AS item FROM canis_objects o WHERE o.parent_ref = r.ref AND o.type = ${type} AND ${canBeParent} AND NOT (${isRepeat})`)
	return database.Format("${ancestors} ${own} "+children, database.Parts{
		"ancestors":   q.walkDown(typ, isStart),
		"own":         own,
		"isRepeat":    isRepeat,
		"type":        q.Text(typ),
		"canBeParent": q.InTexts("r.type", declared.Parents),
	})
}

// way is one condition by which a row of an app's table passes, other than by a parent in the same table.
type way func(row database.Table) string

// byWays is the condition that a row passes by one of some ways, or lies below such a row in the same table. It must
// itself pass some restrictions, and so must each row between the two.
func (q *Query) byWays(table database.Table, ways []way, inherited restrictions) string {
	if len(ways) == 0 {
		return "FALSE"
	}
	if !table.Nests() {
		return database.AllOf(q.anyWay(table, ways), inherited.whereOwn(q, table))
	}
	return q.InFew(table.ID(), q.selectNested(table.Type, ways, inherited))
}

// selectNested selects the ids of the rows that byWays passes, in a table that nests.
func (q *Query) selectNested(typ string, ways []way, inherited restrictions) string {
	table := q.TableOf(typ)
	own := inherited.whereOwn(q, table)
	return table.SelectBelow(database.AllOf(q.anyWay(table, ways), own), own)
}

func (q *Query) anyWay(table database.Table, ways []way) string {
	if len(ways) == 1 {
		return ways[0](table)
	}
	if table.Alternative {
		return database.AnyOf(model.Map(ways, func(w way) string { return w(table) })...)
	}
	// Joined by OR, the ways would be tried on every row of the table. Apart, each has its index.
	inner := q.TableOf(table.Type)
	selects := model.Map(ways, func(w way) string { return inner.SelectIDs(w(inner)) })
	return table.ID() + " IN (" + strings.Join(selects, " UNION ALL ") + ")"
}
