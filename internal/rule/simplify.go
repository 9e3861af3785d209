package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// Simplified narrows a rule to the objects of a type that do not look missing, and leaves out all that makes no difference to
// those. Its result is only for writing as SQL. It leaves a node that it does not know as it is.
func (q *Query) Simplified(r Rule, typ string) Rule {
	if q.Unsimplified {
		return q.present(r, typ)
	}
	return q.withoutSettledTests(q.present(q.fewerWays(r, typ), typ))
}

func (q *Query) fewerWays(r Rule, typ string) Rule {
	if parts, isAll := r.(all); isAll {
		return all(model.Map(parts, func(part Rule) Rule { return q.fewerWays(part, typ) }))
	}
	var plain under
	var forms []*form
	var others []Rule
	for _, way := range waysOf(r) {
		switch way := way.(type) {
		case under, *granted:
			plain = append(plain, way.Places()...)
		case *form:
			forms = append(forms, way)
		default:
			others = append(others, way)
		}
	}
	plain = q.outermost(model.Distinct(plain), typ, nil)
	ways := []Rule{plain}
	var open []*form
	for _, f := range forms {
		places := q.outermost(f.places, typ, plain)
		if len(places) > 0 {
			open = append(open, &form{f.permission, f.condition, places, f.tests})
		}
	}
	for _, f := range joinIfs(open, typ) {
		ways = append(ways, f)
	}
	return Any(append(ways, others...)...)
}

// outermost keeps the places at or below which an object of a type can lie, and that lie below no other, nor at or below
// one of some that are covered already.
func (q *Query) outermost(places under, typ string, covered under) under {
	if places.has(access.Site) {
		places = under(Site)
	}
	types := append(q.Policy.Above(typ), typ)
	return slices.DeleteFunc(slices.Clone(places), func(place access.Ref) bool {
		if place != access.Site && !slices.Contains(types, place.Type()) {
			return true
		}
		path := q.Settled.PathOf(place)
		if len(path) == 0 {
			return len(covered) > 0 && covered.Judge(access.PathOf(place), nil) == Throughout
		}
		// An app's own SQL can make a cycle, in which each of two places lies below the other.
		isCoveredBy := func(above access.Ref) bool { return places.covers(above) && !q.Settled.PathOf(above).Within(place) }
		return covered.Judge(path, nil) == Throughout || slices.ContainsFunc(path[1:], isCoveredBy)
	})
}

// joinIfs makes one form of those that differ only in their ifs. Their places are then found once, and by one index.
// A form that covers all objects of the type stays apart, since its if has to find the rows.
func joinIfs(forms []*form, typ string) (joined []*form) {
	for _, f := range forms {
		i := slices.IndexFunc(joined, f.differsOnlyInIf)
		if i < 0 || PassesAllOf(f.places, typ) {
			joined = append(joined, f)
			continue
		}
		ifs := Any(joined[i].tests[0], f.tests[0])
		joined[i] = &form{permission: f.permission, places: f.places, tests: append([]Rule{ifs}, f.tests[1:]...)}
	}
	return joined
}

func (f *form) differsOnlyInIf(other *form) bool {
	sameText := func(a, b Rule) bool { return a.String() == b.String() }
	return f.startsWithIf() && other.startsWithIf() && slices.Equal(f.places, other.places) && slices.EqualFunc(f.tests[1:], other.tests[1:], sameText)
}

// startsWithIf is also true of a form that joinIfs has made.
func (f *form) startsWithIf() bool {
	if len(f.tests) == 0 {
		return false
	}
	_, isIf := waysOf(f.tests[0])[0].(onlyIf)
	return isIf
}

// withoutSettledTests does not test again that a settled place is not deleted, nor that the objects above it are not.
func (q *Query) withoutSettledTests(r Rule) Rule {
	switch r := r.(type) {
	case either:
		return either(model.Map(r, q.withoutSettledTests))
	case all:
		return all(model.Map(r, q.withoutSettledTests))
	case *form:
		tests := slices.Clone(r.tests)
		for i, test := range tests {
			if n, isNotDeleted := test.(notDeleted); isNotDeleted && q.Settled.arePresent(r.places) {
				tests[i] = notDeleted{types: q.mayLieBelow(n.types, r.places), belowPlaces: true}
			}
		}
		return &form{r.permission, r.condition, r.places, tests}
	}
	return r
}

// mayLieBelow keeps those of some types whose objects can lie below any of some settled places.
func (q *Query) mayLieBelow(types []string, places under) []string {
	return slices.DeleteFunc(slices.Clone(types), func(typ string) bool {
		return !places.hasPlaceOf(q.Policy.Above(typ)...) || typ == access.Organization && q.Settled.areFlat(model.ObjectsOf(places, typ))
	})
}
