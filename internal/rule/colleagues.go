package rule

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model/app"
)

// ReachesColleagues reports whether any of some permissions on an organization also holds on its members. user.read and
// user.read_email do, if an app's table of users asks for that.
func ReachesColleagues(schema *app.Schema, anyOf ...string) bool {
	return (slices.Contains(anyOf, "user.read") || slices.Contains(anyOf, "user.read_email")) && app.ShowsColleagues(schema)
}

// InApp is For, with the colleagues that the permissions reach.
func InApp(schema *app.Schema, held *access.Permissions, anyOf ...string) Rule {
	r := For(held, anyOf...)
	for _, permission := range anyOf {
		if !ReachesColleagues(schema, permission) {
			continue
		}
		if own := For(held, permission); !PassesAll(own) && under(own.Places()).hasPlaceOf(access.Organization) {
			r = Any(r, All(memberOf{own}, NotWithheld(held, permission)))
		}
	}
	return r
}

// memberOf passes the users who are members of an organization that passes a rule: they have a grant on it, or below it.
type memberOf struct{ organizations Rule }

func (m memberOf) Judge(path access.Path, facts Facts) Verdict {
	organizations, known := OrganizationsOf(path, facts)
	verdict := No
	if !known {
		verdict = Unknown
	}
	for _, organization := range organizations {
		verdict = max(verdict, min(Yes, m.organizations.Judge(organization, facts)))
	}
	return verdict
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

func (m memberOf) Where(q *Query, table database.Table) string {
	if table.Type != access.User {
		return "FALSE"
	}
	q.Vary()
	q = q.forOtherRows()
	inside := belowMeeting{onlyIf{condition{access.Condition{Type: access.Organization, Inherit: true}, q.Policy, passing(m)}}}
	stored := database.Format("SELECT g.subject AS item FROM canis_grants g WHERE ${isInside} AND ${isUser} AND ${live} AND ${present}", database.Parts{
		"isInside": q.InFew("g.organization", q.Select(inside, access.Organization)),
		"isUser":   database.OfType("g.subject", access.User), "live": q.Live(), "present": q.TargetPresent("g.target"),
	})
	inApp := q.EachAppTable(func(g database.GrantRows) string {
		target := g.Target
		if g.Subject.Type != access.User || !inside.mayLieBelow(target.Type) {
			return ""
		}
		isInside := q.refersTo(g.Table, target.Column, target.Kind, target.Type, inside, true)
		return SelectWhere(g, g.Subject.Ref(), g.Giving(nil), isInside, q.TargetPresent(target.Ref(), target.Type))
	})
	members := strings.Join(slices.Insert(inApp, 0, stored), " UNION ")
	if table.App == nil {
		return q.InFew(table.Ref(), members)
	}
	return q.RefersToItems(table.ID(), table.App.ID.Kind, access.User, members, true)
}

// Places is all users: a member lies below none of their organizations.
func (memberOf) Places() []access.Ref { return []access.Ref{access.Class(access.User)} }

// passing is the test, in SQL alone, that an organization passes a rule.
type passing memberOf

func (passing) judge(access.Attributes, Facts) Verdict { return Unknown }

func (p passing) where(q *Query, row database.Table, _ bool) string {
	organizations := q.Select(p.organizations, access.Organization)
	if row.App == nil {
		return q.InFew(row.Ref(), organizations)
	}
	return q.RefersToItems(row.ID(), row.App.ID.Kind, access.Organization, organizations, true)
}

func (passing) personal() bool { return true }
