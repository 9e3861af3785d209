package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// ReachesColleagues reports whether any of some permissions on an organization also holds on its members. user.read and
// user.read_email do, if an app's table of users asks for that.
func (env Environment) ReachesColleagues(anyOf ...string) bool {
	return (slices.Contains(anyOf, "user.read") || slices.Contains(anyOf, "user.read_email")) && app.ShowsColleagues(env.App)
}

// colleague passes the users who are members of an organization that passes a rule: they have a grant on it, or below it.
type colleague struct {
	organizations Rule
	// restrictions are those of that rule, which the user must pass too.
	restrictions Rule
}

// colleaguesBy takes the rule of one permission. It is Nothing where it would add nobody to that rule.
func colleaguesBy(r Rule) Rule {
	if PassesAll(r) || !under(r.Places()).hasPlaceOf(access.Organization) {
		return Nothing
	}
	return colleague{organizations: r, restrictions: RestrictionsOnly(r)}
}

func (c colleague) Judge(path access.Path, facts Facts) Verdict {
	organizations, known := OrganizationsOf(path, facts)
	verdict := No
	if !known {
		verdict = Unknown
	}
	for _, organization := range organizations {
		verdict = max(verdict, min(Yes, c.organizations.Judge(organization, facts)))
	}
	return min(verdict, c.restrictions.Judge(path, facts))
}

// OrganizationsOf lists the whole paths of the organizations that a path's first target is a member of, if it is a user.
func OrganizationsOf(path access.Path, facts Facts) (organizations []access.Path, known bool) {
	if len(path) == 0 || path[0].Type() != access.User || !path[0].IsObject() {
		return nil, true
	}
	if facts == nil {
		return nil, false
	}
	nearest, known := facts.Organizations(path[0])
	for _, organization := range nearest {
		location, located := facts.Locate(organization)
		known = known && located
		for i := range len(location.Path) - 1 {
			organizations = append(organizations, location.Path[i:])
		}
	}
	return organizations, known
}

// Places is all users: a member lies below none of their organizations.
func (colleague) Places() []access.Ref { return []access.Ref{access.Class(access.User)} }

func (c colleague) String() string { return describe("colleague", c.organizations, c.restrictions) }

func (c colleague) where(q *Query, table sqltree.Table) fragment {
	if table.Type != access.User {
		return sqltree.False
	}
	q.Vary()
	return sqltree.And(c.isMember(q, table), c.restrictions.where(q, table))
}

func (c colleague) isMember(q *Query, users sqltree.Table) fragment {
	others := q.forOtherRows()
	isInside := c.grantsInside(others)
	if users.App == nil {
		return q.InFew(users.Ref(), sqltree.Union(others.SelectGrants(func(g Grant) sqltree.Select {
			return g.Select(g.Subject().Ref(), g.Subject().HasType(access.User), isInside(g))
		})...))
	}
	if q.RowsAreFound {
		return sqltree.Or(model.Map(others.grantTables(), func(g Grant) fragment {
			return sqltree.Exists(g.Select(sqltree.Number(1), g.Subject().isRow(users), isInside(g)))
		})...)
	}
	selects := slices.DeleteFunc(others.SelectGrants(func(g Grant) sqltree.Select {
		return g.Select(g.Subject().key(users.App), g.Subject().HasType(access.User), isInside(g))
	}), sqltree.Select.Empty)
	if len(selects) == 0 {
		return sqltree.False
	}
	return q.InFew(users.ID(), sqltree.UnionAll(selects...))
}

// grantsInside returns the condition that a grant makes its subject a member of an organization that passes.
func (c colleague) grantsInside(q *Query) func(Grant) fragment {
	isInside := c.anyGrantInside(q)
	return func(g Grant) fragment {
		// Any other grant counts only beside a required membership.
		if app.RequiredMemberships(q.App) != nil && !g.IsMembership() {
			return sqltree.False
		}
		return isInside(g)
	}
}

func (c colleague) anyGrantInside(q *Query) func(Grant) fragment {
	if !ReadsAttributes(c.organizations) {
		if organizations, known := q.organizationsUnder(c.organizations.Places()); known {
			return func(g Grant) fragment { return sqltree.And(g.presentIn(model.Distinct(organizations)), g.Live()) }
		}
	}
	passing := belowMatch{access.Organization, func(q *Query, row sqltree.Table) fragment {
		return q.onOwnRow(row, true, func(own sqltree.Table) fragment {
			return q.isAmong(own, q.Select(c.organizations, access.Organization))
		})
	}}
	return func(g Grant) fragment {
		return sqltree.And(g.inside(passing), g.Live(), q.TargetPresent(g.Target().Ref(), g.Target().Types()...))
	}
}

// isAmong is the condition that a row is one of the few objects that a subquery selects as item.
func (q *Query) isAmong(row sqltree.Table, items fragment) fragment {
	if row.App == nil {
		return q.InFew(row.Ref(), items)
	}
	return q.RefersToItems(row.ID(), row.App.ID.Kind, row.Type, items, true)
}
