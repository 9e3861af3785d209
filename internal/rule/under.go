package rule

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Under returns the rule that passes some targets, and all that lies below them.
func Under(places ...access.Ref) Rule { return under(model.Distinct(places)) }

// The rules that pass every row, and none.
var (
	Everything = Under(access.Site)
	Nothing    = Under()
)

// under is a sorted list of objects, classes, and perhaps the site.
type under []access.Ref

// Covering lists the targets whose grants cover a path's first: itself, then its ancestors, their classes, and the site.
func Covering(path access.Path) (targets []access.Ref) {
	for _, ref := range path {
		targets = append(targets, ref)
		if class := access.Class(ref.Type()); ref.IsObject() && !slices.Contains(targets, class) {
			targets = append(targets, class)
		}
	}
	if notOnPath(path) == Unknown {
		return append(targets, access.Site)
	}
	return targets
}

func (u under) Judge(path access.Path, why *[]Reason) Verdict {
	if len(u) == 0 {
		return No
	}
	verdict := notOnPath(path)
	for _, place := range Covering(path) {
		if !u.has(place) {
			continue
		}
		verdict = Throughout
		if why != nil {
			*why = append(*why, Reason{Place: place, Inherited: place != path[0]})
		}
	}
	return verdict
}

func (u under) Places() []access.Ref { return u }

func (u under) has(place access.Ref) bool {
	_, found := slices.BinarySearch(u, place)
	return found
}

// hasPlaceOf reports whether it has the site, or an object or the class of any of some types.
func (u under) hasPlaceOf(types ...string) bool {
	return u.has(access.Site) || slices.ContainsFunc(types, func(typ string) bool {
		first, _ := slices.BinarySearch(u, access.Ref(typ+":"))
		return first < len(u) && u[first].Type() == typ
	})
}

func (u under) Where(q *Query, table database.Table) string {
	switch {
	case passesAllOf(u, table.Type):
		return "TRUE"
	case !q.MayPass(u, table.Type):
		return "FALSE"
	case q.Parents != nil:
		var covered []access.Ref
		for _, parent := range q.Parents {
			if Passes(u, parent) {
				covered = append(covered, parent[0])
			}
		}
		return database.AnyOf(table.IsChildOf(covered), table.Is(u))
	case table.App == nil:
		return table.Ref() + " IN (" + u.descend(q, table.Type) + ")"
	case table.App.Mirrored():
		return u.refersToPassing(q, table.ID(), table.App.ID.Kind, table.Type)
	}
	return u.whereHosted(q, table)
}

// descend goes down canis_objects from the places, by the links that the policy allows.
func (u under) descend(q *Query, typ string) string {
	objects := model.ObjectsOf(u, typ)
	own := "SELECT ref AS item FROM canis_objects WHERE " + q.In("ref", objects)
	above := q.Policy.Above(typ)
	if !u.hasPlaceOf(above...) {
		return own
	}
	isPlace := []string{q.In("ref", model.ObjectsOf(u, above...))}
	var links []string
	for _, name := range above {
		if u.has(access.Class(name)) {
			isPlace = append(isPlace, database.OfType("ref", name))
		}
		ancestor, _ := q.Policy.Type(name)
		for _, parent := range ancestor.Parents {
			links = append(links, parent+" "+name)
		}
	}
	// A child may be a place too. Removing such repeats costs much, so a few places are left out of the children instead.
	union, isRepeat := "UNION", "FALSE"
	if len(objects) <= 32 {
		union, isRepeat = "UNION ALL", q.In("o.ref", objects)
	}
	declared, _ := q.Policy.Type(typ)
	ancestors := q.Walk("ancestors", "ref, type",
		`SELECT ref, type FROM canis_objects WHERE ${isPlace}`,
		`SELECT o.ref, o.type FROM canis_objects o WHERE o.parent_ref = r.ref AND ${canBeAncestor} AND ${linkIsAllowed}`)
	children := q.ForEach("ancestors",
		`SELECT o.ref FROM canis_objects o WHERE o.parent_ref = r.ref AND o.type = ${type} AND ${canBeParent} AND NOT (${isRepeat})`)
	return database.Format("WITH RECURSIVE "+ancestors+" ${own} "+union+" "+children, database.Parts{
		"own":           own,
		"isRepeat":      isRepeat,
		"isPlace":       database.AnyOf(isPlace...),
		"canBeAncestor": q.InTexts("o.type", above),
		"linkIsAllowed": q.InTexts("r.type || ' ' || o.type", links),
		"type":          q.Text(typ),
		"canBeParent":   q.InTexts("r.type", declared.Parents),
	})
}

// whereHosted follows the app's own foreign keys. A row passes if it is a place itself, or if its parent passes.
func (u under) whereHosted(q *Query, table database.Table) string {
	var ways []func(row database.Table) string
	if len(model.ObjectsOf(u, table.Type)) > 0 {
		ways = append(ways, func(row database.Table) string { return row.Is(u) })
	}
	nests := false
	for i, parent := range table.App.Parents {
		if parent.Type == table.Type {
			nests = true
		} else if q.MayPass(u, parent.Type) {
			ways = append(ways, func(row database.Table) string {
				return row.HoldsParent(i, u.refersToPassing(q, row.Column(parent.Name), parent.Kind, parent.Type))
			})
		}
	}
	switch {
	case len(ways) == 0:
		return "FALSE"
	case len(ways) == 1 && !nests:
		return ways[0](table)
	}
	// Joined by OR, the ways would be tried on every row of the table. Apart, each has its index.
	inner := q.TableOf(table.Type)
	selects := model.Map(ways, func(way func(database.Table) string) string { return inner.SelectIDs(way(inner)) })
	passing := strings.Join(selects, " UNION ALL ")
	if nests {
		passing = inner.SelectIDs(inner.OrBelow(inner.ID() + " IN (" + passing + ")"))
	}
	return table.ID() + " IN (" + passing + ")"
}

// refersToPassing is the condition that an app's column holds the id of a passing object of a type.
func (u under) refersToPassing(q *Query, column string, kind app.Kind, typ string) string {
	all := passesAllOf(u, typ)
	if !all && !u.hasPlaceOf(q.Policy.Above(typ)...) {
		return q.RefersTo(column, kind, typ, u)
	}
	// Even if all pass, the object must exist: a column with no foreign key can name one that does not.
	if table := q.TableOf(typ); table.App != nil {
		return column + " IN (" + table.SelectIDs(u.Where(q, table)) + ")"
	}
	return q.RefersToItems(column, kind, typ, q.Select(u, typ), !all)
}

// WithoutOrganizations may leave out of a rule the rows that pass only by lying in an organization. It is for a caller
// who finds those by other means.
func WithoutOrganizations(r Rule) Rule {
	switch r.(type) {
	case under, *granted:
		return under(slices.DeleteFunc(slices.Clone(r.Places()), func(place access.Ref) bool { return place.Type() == access.Organization }))
	}
	return r
}
