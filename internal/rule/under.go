package rule

import (
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/sqltree"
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

func (u under) String() string { return fmt.Sprintf("under%q", []access.Ref(u)) }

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

func (u under) where(q *Query, table sqltree.Table) fragment {
	return barred{places: u}.where(q, table)
}

// descend goes down canis_objects from the places.
func (u under) descend(q *Query, typ string) fragment {
	ref := sqltree.SQL("ref")
	objects, above := model.ObjectsOf(u, typ), q.Policy.Above(typ)
	own := selectRegistered(q.In(ref, objects))
	if !u.hasPlaceOf(above...) {
		return own
	}
	if isBelow, known := u.directlyBelow(q, typ); known {
		return selectRegistered(sqltree.Or(isBelow, q.In(ref, objects)))
	}
	isPlace := q.In(ref, model.ObjectsOf(u, above...))
	for _, name := range above {
		if u.has(access.Class(name)) {
			isPlace = sqltree.Or(isPlace, sqltree.OfType(ref, name))
		}
	}
	switch {
	case nests(q.Policy, typ):
		return q.selectAtOrBelow(typ, isPlace)
	case len(objects) <= 32:
		// A child may be a place too. Removing such repeats costs much, so a few places are left out of the children instead.
		return q.afterWalkDown(typ, isPlace, sqltree.UnionAll[fragment](own, q.childrenOfWalk(typ, q.In(sqltree.SQL("o.ref"), objects))))
	default:
		return q.afterWalkDown(typ, isPlace, sqltree.Union[fragment](own, q.childrenOfWalk(typ, sqltree.False)))
	}
}

// directlyBelow is the condition that a registered object of a type lies in one of the organizations at or below the places.
// It is known if those organizations are, and nothing else can lie above the type.
func (u under) directlyBelow(q *Query, typ string) (_ fragment, known bool) {
	if !slices.Equal(q.Policy.Above(typ), []string{access.Organization}) {
		return nil, false
	}
	organizations, known := q.organizationsUnder(u)
	return sqltree.And(q.In(sqltree.SQL("parent_ref"), organizations), sqltree.SQL("type = ?", q.Text(typ))), known
}

func selectRegistered(condition fragment) sqltree.Select {
	return sqltree.SelectFrom(sqltree.SQL("ref AS item"), sqltree.SQL("canis_objects"), condition)
}
