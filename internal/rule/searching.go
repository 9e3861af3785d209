package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Demand is a rule that must pass throughout each of some places.
type Demand struct {
	Rule   Rule
	Places []access.Ref
}

// Searching says what a subject needs in order to filter or order by a field: its permission on every row that they can
// read. So it must have no if, or the if that shows the row, and no restriction that the row does not have. With no
// permissions for the rows, all can be read.
func Searching(schema *app.Schema, held *access.Permissions, field string, rows []string) (demands []Demand) {
	ways := []access.Branch{{Granted: access.Filter{All: true}}}
	if len(rows) > 0 {
		filter := held.Filter(rows...)
		ways = append(slices.Clip(filter.Branches), access.Branch{Granted: filter})
	}
	for _, way := range ways {
		needed := held.Branch(field, "")
		needed.Restrictions = slices.DeleteFunc(needed.Restrictions, func(r access.Restriction) bool {
			return slices.ContainsFunc(way.Restrictions, func(met access.Restriction) bool {
				return met.OnlyIf.Name == r.OnlyIf.Name && (met.Unless == r.Unless || met.Unless == "")
			})
		})
		b := newBranch(held.Policy(), needed)
		if way.If != nil {
			b.places = under(Under(slices.Concat(b.places, placesOf(held.Branch(field, way.If.Name).Granted))...).Places())
		}
		demands = append(demands, Demand{b, placesOf(way.Granted)})
		// Colleagues lie below none of those places, and may be any users.
		if ReachesColleagues(schema, rows...) && holdsOnOrganizations(way) {
			demands = append(demands, Demand{newBranch(held.Policy(), neededOnColleagues(schema, needed)), []access.Ref{access.Class(access.User)}})
		}
	}
	return demands
}

// neededOnColleagues is the part of a field's rule that is not settled on their organization. For a permission that reaches
// colleagues, that is its restrictions on users.
func neededOnColleagues(schema *app.Schema, needed access.Branch) access.Branch {
	if ReachesColleagues(schema, needed.Permission) {
		needed.Granted = access.Filter{All: true}
		needed.Restrictions = slices.DeleteFunc(slices.Clone(needed.Restrictions), func(r access.Restriction) bool { return r.OnlyIf.Type != access.User })
	}
	return needed
}

func holdsOnOrganizations(way access.Branch) bool {
	return placesOf(way.Granted).hasPlaceOf(access.Organization) && (way.If == nil || way.If.Type == access.Organization)
}
