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
	isMember, known := c.amongKnownMembers(q.forOtherRows(), table)
	if !known {
		isMember = q.isAmong(table, c.selectMembers(q.forOtherRows()))
	}
	return sqltree.And(isMember, c.restrictions.where(q, table))
}

// amongKnownMembers finds the members by the app's own keys, if their organizations are known without a statement.
func (c colleague) amongKnownMembers(q *Query, users sqltree.Table) (_ fragment, known bool) {
	if users.App == nil || ReadsAttributes(c.organizations) {
		return nil, false
	}
	organizations, known := q.organizationsUnder(c.organizations.Places())
	if !known {
		return nil, false
	}
	var selects []sqltree.Select
	for _, g := range q.grantTables() {
		ids := g.Select(g.Subject().key(users.App), g.Subject().HasType(access.User), g.presentIn(model.Distinct(organizations)), g.Live())
		if !ids.Empty() {
			selects = append(selects, ids)
		}
	}
	if len(selects) == 0 {
		return sqltree.False, true
	}
	return q.InFew(users.ID(), sqltree.UnionAll(selects...)), true
}

// selectMembers selects them as item.
func (c colleague) selectMembers(q *Query) fragment {
	inside := belowMatch{access.Organization, func(q *Query, row sqltree.Table) fragment {
		return q.onOwnRow(row, true, func(own sqltree.Table) fragment {
			return q.isAmong(own, q.Select(c.organizations, access.Organization))
		})
	}}
	return sqltree.Union(q.SelectGrants(func(g Grant) sqltree.Select {
		return g.Select(sqltree.SQL("? AS item", g.Subject().Ref()),
			g.Subject().HasType(access.User), g.inside(inside), g.Live(), q.TargetPresent(g.Target().Ref(), g.Target().Types()...))
	})...)
}

// isAmong is the condition that a row is one of the few objects that a subquery selects as item.
func (q *Query) isAmong(row sqltree.Table, items fragment) fragment {
	if row.App == nil {
		return q.InFew(row.Ref(), items)
	}
	return q.RefersToItems(row.ID(), row.App.ID.Kind, row.Type, items, true)
}
