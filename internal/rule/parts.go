package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Parts of the rule that For makes, for giving, for cascades and for previews.

// PlacesOnly passes the rows that a rule's grants cover, whatever their attributes. Like the next two, it leaves out colleagues.
func PlacesOnly(r Rule) Rule { return withTests(r, kept{}) }

// WithoutIfs is PlacesOnly, less the rows that fail a restriction.
func WithoutIfs(r Rule) Rule { return withTests(r, kept{restrictions: true}) }

// WithoutRestrictions is for the rows that a cascade takes along. Those with no type stay, since they are about no row.
func WithoutRestrictions(r Rule) Rule { return withTests(r, kept{ifs: true, typeless: true}) }

// kept says which tests of a form stay.
type kept struct{ ifs, restrictions, typeless bool }

func withTests(r Rule, keep kept) Rule {
	return Any(model.Map(waysOf(r), func(way Rule) Rule {
		switch way := way.(type) {
		case under, *granted:
			return way
		case *form:
			return &form{way.permission, way.condition, way.places, keep.of(way.tests)}
		case colleague:
			return Nothing
		}
		return refuse(way)
	})...)
}

func (keep kept) of(tests []Rule) (left []Rule) {
	for _, test := range tests {
		switch test := test.(type) {
		case onlyIf:
			if keep.ifs || keep.typeless && test.isTypeless() {
				left = append(left, test)
			}
		case restriction:
			if keep.restrictions || keep.typeless && test.isTypeless() {
				left = append(left, test)
			}
		default:
			left = append(left, refuse(test))
		}
	}
	return left
}

// WithoutIfsBelow leaves out the ifs whose conditions lie below a path's target.
func WithoutIfsBelow(r Rule, path access.Path) Rule {
	isBelow := func(test Rule) bool {
		o, isIf := test.(onlyIf)
		return isIf && LiesBelow(o.policy, o.Condition, path)
	}
	return Any(model.Map(waysOf(r), func(way Rule) Rule {
		if f, isForm := way.(*form); isForm {
			return &form{f.permission, f.condition, f.places, slices.DeleteFunc(slices.Clone(f.tests), isBelow)}
		}
		return way
	})...)
}

// PlacesHeld lists those of a rule's places on which it is held whatever any row's attributes are: with no if that has a type,
// and with no regard to a restriction that has one. The function gives a place's whole path.
func PlacesHeld(r Rule, pathOf func(access.Ref) access.Path) (places []access.Ref) {
	for _, way := range waysOf(r) {
		if terms, err := TermsOf(way); err != nil || slices.ContainsFunc(terms.Ifs, func(c access.Condition) bool { return c.Type != "" }) {
			continue
		}
		held := withTests(way, kept{typeless: true})
		places = append(places, slices.DeleteFunc(slices.Clone(held.Places()), func(place access.Ref) bool { return !Passes(held, pathOf(place)) })...)
	}
	return model.Distinct(places)
}

// RestrictionsOnly passes the rows on which no restriction withholds any of a rule's permissions, whatever the grants are.
func RestrictionsOnly(r Rule) Rule {
	var passed []Rule
	met := map[string]bool{}
	for _, way := range waysOf(r) {
		switch way := way.(type) {
		case under, *granted, colleague:
		case *form:
			// All forms of a permission have the same restrictions.
			if restrictions := (kept{restrictions: true}).of(way.tests); len(restrictions) > 0 && !met[way.permission] {
				met[way.permission] = true
				passed = append(passed, &form{permission: way.permission, places: under(Site), tests: restrictions})
			}
		default:
			return refuse(way)
		}
	}
	if len(passed) == 0 {
		return Everything
	}
	return All(passed[0], passed[1:]...)
}

// WithoutColleagues leaves out the users whom a rule passes only as the members of an organization.
func WithoutColleagues(r Rule) Rule {
	return Any(model.Map(waysOf(r), func(way Rule) Rule {
		switch way.(type) {
		case under, *granted, *form:
			return way
		case colleague:
			return Nothing
		}
		return refuse(way)
	})...)
}

// outright keeps the form that has no if.
func outright(r Rule) Rule {
	ways := waysOf(WithoutColleagues(r))
	return Any(model.Map(ways, func(way Rule) Rule {
		// On access.Anywhere, the bit sets answer for the other forms too.
		if g, isGranted := way.(*granted); isGranted && len(ways) > 1 && len(g.Places()) == 0 {
			return Nothing
		}
		if f, isForm := way.(*form); isForm && f.condition != "" {
			return Nothing
		}
		return way
	})...)
}

// WithoutOrganizations may leave out of a rule the rows that pass only by lying in an organization. It is for a caller
// who finds those by other means.
func WithoutOrganizations(r Rule) Rule {
	if ReadsAttributes(r) {
		return r
	}
	return under(slices.DeleteFunc(slices.Clone(r.Places()), func(place access.Ref) bool { return place.Type() == access.Organization }))
}

// Terms are those on which a subject has a permission.
type Terms struct {
	// Ifs are the conditions of the forms that they hold.
	Ifs []access.Condition
	// Exempt are the objects on which a restriction of such a form is lifted for them.
	Exempt []access.Ref
}

// TermsOf fails for a node that it does not know.
func TermsOf(r Rule) (terms Terms, err error) {
	tests, err := testsInForce(r)
	for _, test := range tests {
		switch test := test.(type) {
		case onlyIf:
			terms.Ifs = append(terms.Ifs, test.Condition)
		case restriction:
			terms.Exempt = append(terms.Exempt, slices.DeleteFunc(slices.Clone(test.exempt), func(place access.Ref) bool { return !place.IsObject() })...)
		default:
			return Terms{}, errUnknownNode(test)
		}
	}
	return terms, err
}

// testsInForce lists the tests of those of a rule's forms that have grants. A colleague has the same ones again.
func testsInForce(r Rule) (tests []Rule, err error) {
	for _, way := range waysOf(r) {
		switch way := way.(type) {
		case under, *granted, colleague:
		case *form:
			if len(way.places) > 0 {
				tests = append(tests, way.tests...)
			}
		default:
			return nil, errUnknownNode(way)
		}
	}
	return tests, nil
}

// TestsOn passes the rows below a whole path's parent that meet the tests of one of the forms whose grants cover its target. It is
// for a target that has passed by those tests.
func TestsOn(r Rule, path access.Path) Rule {
	return Any(model.Map(waysOf(r), func(way Rule) Rule {
		if f, isForm := way.(*form); isForm && Passes(f.places, path) {
			return &form{f.permission, f.condition, under(path[1:2]), f.tests}
		}
		return Nothing
	})...)
}

// ReadsOwnColumns reports whether the SQL of a rule reads each attribute of a table's row from that row itself, and not in a
// subquery. An UPDATE that has waited for the row's lock then tests its latest values.
func ReadsOwnColumns(r Rule, policy *access.Policy, table *app.Table) bool {
	conditions, err := conditionsInForce(r)
	if err != nil || table.Mirrored() || nests(policy, table.Type) {
		return false
	}
	isLinked := func(b app.Binding) bool { return b.Link != "" }
	for _, c := range conditions {
		for test := range c.Where.Walk() {
			if c.Type == table.Type && slices.ContainsFunc(app.BindingsOf(table, test.Attribute), isLinked) {
				return false
			}
		}
	}
	return true
}

// conditionsInForce lists the conditions of testsInForce.
func conditionsInForce(r Rule) (conditions []access.Condition, err error) {
	tests, err := testsInForce(r)
	for _, test := range tests {
		switch test := test.(type) {
		case onlyIf:
			conditions = append(conditions, test.Condition)
		case restriction:
			conditions = append(conditions, test.Condition)
		default:
			return nil, errUnknownNode(test)
		}
	}
	return conditions, err
}
