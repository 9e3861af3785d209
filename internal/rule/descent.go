package rule

import (
	"strings"

	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
)

// The SQL that goes down the tree, from a subject's places or from the objects that meet a condition.

// selectBelow selects, as item, the registered objects of a type below those that meet a condition on the alias o. It
// follows the links that the policy allows. own is "" or a SELECT with the UNION that joins it to them, and isRepeat the
// condition on those to leave out.
func (q *Query) selectBelow(typ, isStart, own, isRepeat string) string {
	above := q.Policy.Above(typ)
	declared, _ := q.Policy.Type(typ)
	ancestors := q.Walk("ancestors", "ref, type",
		`SELECT ref, type FROM canis_objects o WHERE ${isStart}`,
		`SELECT o.ref, o.type FROM canis_objects o WHERE o.parent_ref = r.ref AND ${canBeAncestor} AND ${linkIsAllowed}`)
	children := q.ForEach("ancestors",
		`SELECT o.ref AS item FROM canis_objects o WHERE o.parent_ref = r.ref AND o.type = ${type} AND ${canBeParent} AND NOT (${isRepeat})`)
	return database.Format("WITH RECURSIVE "+ancestors+" ${own} "+children, database.Parts{
		"own":           own,
		"isRepeat":      isRepeat,
		"isStart":       isStart,
		"canBeAncestor": q.InTexts("o.type", above),
		"linkIsAllowed": q.InTexts("r.type || ' ' || o.type", allowedLinks(q.Policy, above)),
		"type":          q.Text(typ),
		"canBeParent":   q.InTexts("r.type", declared.Parents),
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
	inner := q.TableOf(table.Type)
	own := inherited.whereOwn(q, inner)
	return table.In(table.ID(), inner.SelectIDs(inner.OrBelowWhere(database.AllOf(q.anyWay(inner, ways), own), own)), true)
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
