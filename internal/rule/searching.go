package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// Demand is a rule that must pass throughout each of some places.
type Demand struct {
	Rule   Rule
	Places []access.Ref
}

// Searching takes the rule of a field's permission, and that of the rows. It says what a subject needs in order to filter or
// order by the field: its permission on every row that they can read. So it must have no if, or the if that shows the row, and
// no restriction that the row does not have.
func Searching(field, rows Rule) (demands []Demand) {
	for _, way := range waysOf(rows) {
		c, isColleague := way.(colleague)
		if !isColleague {
			demands = append(demands, demandOf(field, way))
			continue
		}
		// Colleagues lie below none of the places, and may be any users.
		for _, way := range waysOf(c.organizations) {
			if shown, err := shownBy(way); err != nil {
				demands = append(demands, Demand{refusal{err}, Site})
			} else if shown.holdsOnOrganizations() {
				demands = append(demands, Demand{neededOnColleagues(field, shown), c.Places()})
			}
		}
	}
	return demands
}

func demandOf(field, way Rule) Demand {
	shown, err := shownBy(way)
	if err != nil {
		return Demand{refusal{err}, Site}
	}
	return Demand{needed(field, shown), shown.places}
}

// shown is what is known of the rows that one way of a rule passes.
type shown struct {
	places under
	// onlyIf is zero if it has none.
	onlyIf       access.Condition
	restrictions []restriction
}

func shownBy(way Rule) (shown, error) {
	switch way := way.(type) {
	case under, *granted:
		return shown{places: way.Places()}, nil
	case *form:
		s := shown{places: way.places}
		for _, test := range way.tests {
			switch test := test.(type) {
			case onlyIf:
				// With no type, it is the same for all rows.
				if !test.isTypeless() {
					s.onlyIf = test.Condition
				} else if !test.isMet() {
					s.places = nil
				}
			case restriction:
				s.restrictions = append(s.restrictions, test)
			default:
				return shown{}, errUnknownNode(test)
			}
		}
		return s, nil
	}
	return shown{}, errUnknownNode(way)
}

func (s shown) holdsOnOrganizations() bool {
	return s.places.hasPlaceOf(access.Organization) && (s.onlyIf.Name == "" || s.onlyIf.Type == access.Organization)
}

// passes reports whether those rows are known to pass a restriction.
func (s shown) passes(r restriction) bool {
	return slices.ContainsFunc(s.restrictions, func(met restriction) bool {
		return met.Name == r.Name && (met.unless == r.unless || met.unless == "")
	})
}

// needed is a field's rule for rows of which something is known: the places of the forms whose if they meet, and the
// restrictions that they may fail.
func needed(field Rule, rows shown) *form {
	need := &form{}
	for _, way := range waysOf(WithoutColleagues(field)) {
		own, err := shownBy(way)
		if err != nil {
			return &form{places: under(Site), tests: []Rule{refusal{err}}}
		}
		if own.onlyIf.Name == "" || own.onlyIf.Name == rows.onlyIf.Name {
			need.places = model.Distinct(slices.Concat(need.places, own.places))
		}
		for _, r := range own.restrictions {
			if !rows.passes(r) {
				need.tests = append(need.tests, r)
			}
		}
	}
	return need
}

// neededOnColleagues is the part of a field's rule that is not settled on their organization. For a permission that reaches
// colleagues, that is its restrictions on users.
func neededOnColleagues(field Rule, organizations shown) Rule {
	organizations.onlyIf = access.Condition{} // It says nothing about the members.
	need := needed(field, organizations)
	reachesThem := slices.ContainsFunc(waysOf(field), func(way Rule) bool {
		_, isColleague := way.(colleague)
		return isColleague
	})
	if reachesThem {
		need.places = under(Site)
		need.tests = slices.DeleteFunc(need.tests, func(test Rule) bool {
			r, isRestriction := test.(restriction)
			return isRestriction && r.Type != access.User && !r.isTypeless()
		})
	}
	return need
}
