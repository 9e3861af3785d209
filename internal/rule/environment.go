package rule

import (
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// This is the one file that reads a subject's permissions as data. All else reads the tree that it makes.

// Environment is all that a decision depends on, apart from the subject's permissions and the row.
type Environment struct {
	// App is nil on a stand-alone site.
	App *app.Schema
	// ShowsDeleted is set in an app's own view of its soft-deleted rows.
	ShowsDeleted bool
	// Now is the one time at which expiry is judged.
	Now time.Time
}

// For returns the rule for the rows on which a subject has any of some permissions. It has a way for the outright grants, one
// for each form that depends on attributes, and one for the colleagues whom a permission reaches.
func (env Environment) For(permissions *access.Permissions, anyOf ...string) Rule {
	ofAll := byGrants(permissions, anyOf)
	r := ofAll
	for _, permission := range anyOf {
		if !env.ReachesColleagues(permission) {
			continue
		}
		ofOne := ofAll
		if len(anyOf) > 1 {
			ofOne = byGrants(permissions, []string{permission})
		}
		r = Any(r, colleaguesBy(ofOne))
	}
	return r
}

// ForForm returns the one way of For that is about a form of a permission, such as report.update or report.update if own. That
// has its tests even if the subject does not hold the form, or holds a wider one.
func (env Environment) ForForm(permissions *access.Permissions, form string) Rule {
	permission, condition := model.SplitForm(form)
	if condition == "" {
		return outright(env.For(permissions, permission))
	}
	return newForm(permissions.Policy(), permissions.Branch(permission, condition))
}

// Can reports whether a subject has any of some permissions on a path, whatever the facts and the environment are.
func Can(permissions *access.Permissions, path access.Path, anyOf ...string) bool {
	return Passes(Environment{}.For(permissions, anyOf...), path)
}

// FilterFor is For as plain data, for an app to turn into a query of its own. It has no colleagues.
func FilterFor(permissions *access.Permissions, permission string) access.Filter {
	return permissions.Filter(permission)
}

func byGrants(permissions *access.Permissions, anyOf []string) Rule {
	r, policy := Nothing, permissions.Policy()
	if permissions.CanAny(anyOf, Anywhere) {
		r = &granted{permissions: permissions, anyOf: anyOf}
	}
	if len(policy.Conditions()) == 0 || policy.CheckPermissions(anyOf...) != nil {
		return r
	}
	for _, permission := range anyOf {
		branches := permissions.Branches(permission)
		// A restriction is in the tree even where no grant is, since it can refuse what another permission would allow.
		hasNoIf := func(branch access.Branch) bool { return branch.If == nil }
		if !slices.ContainsFunc(branches, hasNoIf) && len(policy.RestrictionsOn(permission)) > 0 {
			branches = slices.Insert(branches, 0, permissions.Branch(permission, ""))
		}
		for _, branch := range branches {
			r = Any(r, newForm(policy, branch))
		}
	}
	return r
}

func newForm(policy *access.Policy, branch access.Branch) *form {
	f := &form{permission: branch.Permission, places: placesOf(branch.Granted)}
	if branch.If != nil {
		f.condition, f.tests = branch.If.Name, []Rule{onlyIf{newCondition(policy, *branch.If)}}
	}
	for _, r := range branch.Restrictions {
		f.tests = append(f.tests, restriction{condition: newCondition(policy, r.OnlyIf), unless: r.Unless, exempt: placesOf(r.Exempt)})
	}
	return f
}

// askedByCan returns the rule for the objects that pass a test of the kind can.
func askedByCan(policy *access.Policy, t access.Test) Rule {
	var r Rule = placesOf(t.Passing)
	for _, branch := range t.Passing.Branches {
		r = Any(r, newForm(policy, branch))
	}
	return r
}

// outrightPlaces lists where a subject has any of some permissions with no if and no restriction.
func outrightPlaces(permissions *access.Permissions, anyOf []string) under {
	return placesOf(permissions.Filter(anyOf...))
}

// placesOf leaves out a filter's branches.
func placesOf(filter access.Filter) under {
	places := slices.Clone(filter.Objects)
	for _, typ := range filter.Types {
		places = append(places, access.Class(typ))
	}
	if filter.All {
		places = append(places, access.Site)
	}
	slices.Sort(places)
	return places
}
