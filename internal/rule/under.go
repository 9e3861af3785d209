package rule

import (
	"slices"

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

func (u under) Judge(path access.Path, _ Facts) Verdict {
	switch {
	case len(u) == 0:
		return No
	case len(path) > 0 && u.has(access.Site), slices.ContainsFunc(path, u.covers):
		return Throughout
	}
	return notOnPath(path)
}

// covers reports whether it has a target, or an object's class.
func (u under) covers(target access.Ref) bool {
	return u.has(target) || target.IsObject() && u.has(access.Class(target.Type()))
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

func (u under) Where(q *Query, table database.Table) string { return u.whereRestricted(q, table, nil) }

// whereRestricted also applies some restrictions.
func (u under) whereRestricted(q *Query, table database.Table, all restrictions) string {
	var covered string
	switch {
	case passesAllOf(u, table.Type):
		covered = "TRUE"
	case !q.MayPass(u, table.Type):
		return "FALSE"
	case q.Parents != nil:
		var parents []access.Ref
		for _, parent := range q.Parents {
			if Passes(u, parent) {
				parents = append(parents, parent[0])
			}
		}
		covered = database.AnyOf(table.IsChildOf(parents), table.Is(u))
	case table.App == nil:
		covered = table.Ref() + " IN (" + u.descend(q, table.Type) + ")"
	case table.App.Mirrored():
		covered = u.refersToPassing(q, table, table.ID(), table.App.ID.Kind, table.Type, nil)
	default:
		inherited, own := all.split(q, table.Type)
		return database.AllOf(q.byWays(table, u.ways(q, table, inherited), inherited), own.whereOwn(q, table))
	}
	return database.AllOf(covered, all.where(q, table))
}

// descend goes down canis_objects from the places.
func (u under) descend(q *Query, typ string) string {
	objects, above := model.ObjectsOf(u, typ), q.Policy.Above(typ)
	const own = "SELECT ref AS item FROM canis_objects WHERE "
	if !u.hasPlaceOf(above...) {
		return own + q.In("ref", objects)
	}
	ways := []string{q.In("ref", model.ObjectsOf(u, above...))}
	for _, name := range above {
		if u.has(access.Class(name)) {
			ways = append(ways, database.OfType("ref", name))
		}
	}
	switch isPlace := database.AnyOf(ways...); {
	case nests(q.Policy, typ):
		return q.selectAtOrBelow(typ, isPlace)
	case len(objects) <= 32:
		// A child may be a place too. Removing such repeats costs much, so a few places are left out of the children instead.
		return q.selectBelow(typ, isPlace, own+q.In("ref", objects)+" UNION ALL", q.In("o.ref", objects))
	default:
		return q.selectBelow(typ, isPlace, own+q.In("ref", objects)+" UNION", "FALSE")
	}
}

// ways follow the app's own foreign keys. A row passes if it is a place itself, or if its parent passes. So a
// restriction is tested upward only from the places, and then once for each object on the way down.
func (u under) ways(q *Query, table database.Table, inherited restrictions) (ways []way) {
	if len(model.ObjectsOf(u, table.Type)) > 0 {
		ways = append(ways, func(row database.Table) string { return database.AllOf(row.Is(u), inherited.where(q, row)) })
	}
	for i, parent := range table.App.Parents {
		if parent.Type != table.Type && q.MayPass(u, parent.Type) {
			ways = append(ways, func(row database.Table) string {
				return row.HoldsParent(i, u.refersToPassing(q, row, row.Column(parent.Name), parent.Kind, parent.Type, inherited))
			})
		}
	}
	return ways
}

// refersToPassing is the condition that a column of an app's row holds the id of a passing object of a type.
func (u under) refersToPassing(q *Query, row database.Table, column string, kind app.Kind, typ string, all restrictions) string {
	inherited, _ := all.split(q, typ)
	few := !passesAllOf(u, typ)
	// The walk selects ids already. To select them from the table again would double the time to plan.
	if parents := q.TableOf(typ); few && parents.App != nil && parents.Nests() {
		if ways := u.ways(q, parents, inherited); len(ways) > 0 {
			return q.InFew(column, q.selectNested(typ, ways, inherited))
		}
	}
	switch {
	case len(inherited) > 0:
		return q.refersTo(row, column, kind, typ, &branch{places: u, restrictions: inherited}, few)
	case few && !u.hasPlaceOf(q.Policy.Above(typ)...):
		return q.RefersTo(column, kind, typ, u)
	case few && typ == access.Organization && q.Organizations != nil:
		if organizations, known := q.Organizations(model.ObjectsOf(u, typ)); known {
			return q.RefersTo(column, kind, typ, organizations)
		}
	}
	// Even if all pass, the object must exist: a column with no foreign key can name one that does not.
	return q.refersTo(row, column, kind, typ, u, few)
}

// WithoutOrganizations may leave out of a rule the rows that pass only by lying in an organization. It is for a caller
// who finds those by other means.
func WithoutOrganizations(r Rule) Rule {
	if ReadsAttributes(r) {
		return r
	}
	return under(slices.DeleteFunc(slices.Clone(r.Places()), func(place access.Ref) bool { return place.Type() == access.Organization }))
}
