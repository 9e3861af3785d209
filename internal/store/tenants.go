package store

import (
	"context"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// The listings of what organizations and targets have: members, grants, invitations and roles.

// union joins a SELECT of stored grants to those of an app's tables, which may have the same ones.
func union(stored string, inApp []string) string {
	return strings.Join(append([]string{stored}, inApp...), " UNION ")
}

// walkTenants defines the table tenants: each organization ref at or below some others, with the one above as grp.
func walkTenants(q *rule.Query, organizations []access.Ref) string {
	return q.Walk("tenants", "grp, ref",
		"SELECT ref, ref FROM canis_objects WHERE "+q.In("ref", organizations),
		"SELECT r.grp, o.ref FROM canis_objects o WHERE o.parent_ref = r.ref AND o.type = 'organization'")
}

// forEachTenant runs a step for each row r of that table.
func forEachTenant(q *rule.Query, organizations []access.Ref, step string) string {
	return "WITH RECURSIVE " + walkTenants(q, organizations) + " " + q.ForEach("tenants", step)
}

// appGrantsBelow selects, as grp and item, an item of each grant in an app's tables, for each of the table tenants that it is in.
func appGrantsBelow(q *rule.Query, organizations []access.Ref, item, keeps func(database.GrantRows) string) []string {
	return q.EachAppTable(func(g database.GrantRows) string {
		columns := q.OrganizationOf(g) + " AS nearest, " + item(g) + " AS item"
		grants := rule.SelectWhere(g, columns, keeps(g), q.TargetUnder(g, organizations), q.AppGrantPresent(g))
		if grants == "" {
			return ""
		}
		return "SELECT tenants.grp, item FROM (" + grants + ") managed JOIN tenants ON tenants.ref = nearest"
	})
}

// Members lists, for each organization, the users with a live grant on it or below it.
func (s *Store) Members(organizations []access.Ref) Listing {
	return Listing{store: s, groups: organizations, query: func(q *rule.Query) string {
		stored := forEachTenant(q, organizations, "SELECT r.grp AS grp, g.subject AS item FROM canis_grants g WHERE "+
			database.AllOf("g.organization = r.ref", database.OfType("g.subject", access.User), q.Live(), q.GrantPresent()))
		inApp := appGrantsBelow(q, organizations, func(g database.GrantRows) string { return g.Subject.Ref() }, func(g database.GrantRows) string {
			return g.Giving(func(string) bool { return g.Subject.Type == access.User })
		})
		return "SELECT DISTINCT grp, item FROM (" + union(stored, inApp) + ") members"
	}}
}

// OrganizationsOf returns, for each of some users, the nearest organizations of their live grants.
func (s *Store) OrganizationsOf(ctx context.Context, users []access.Ref) (map[access.Ref][]access.Ref, error) {
	q := s.query()
	stored := "SELECT DISTINCT g.subject, g.organization FROM canis_grants g WHERE " +
		database.AllOf(q.In("g.subject", users), "g.organization IS NOT NULL", q.Live(), q.GrantPresent())
	inApp := q.EachAppTable(func(g database.GrantRows) string {
		return rule.SelectWhere(g, g.Subject.Ref()+", coalesce("+q.OrganizationOf(g)+", '')", g.Subject.In(users), g.Giving(nil), q.AppGrantPresent(g))
	})
	q.Vary()
	found := map[access.Ref][]access.Ref{}
	var user, organization access.Ref
	return found, s.each(ctx, q, union(stored, inApp), func() {
		if organization != "" {
			found[user] = append(found[user], organization)
		}
	}, &user, &organization)
}

// GrantQuery narrows a listing of grants, whose items are the strings of model.GrantKey.
type GrantQuery struct {
	// Role, if set, keeps the grants of that role.
	Role string
	// Memberships keeps the live grants that give team.member.
	Memberships bool
}

// keyOf is the string of a grant's key.
func keyOf(q *rule.Query, subject, target, gives string) string {
	return strings.Join([]string{subject, target, gives}, " || "+q.Text("\n")+" || ")
}

// selectStored selects the stored grants that a query keeps, in a group, from among those that meet a condition.
func (query GrantQuery) selectStored(q *rule.Query, group, condition string) string {
	if query.Role != "" {
		condition += " AND g.gives = " + q.Text(query.Role)
	}
	if query.Memberships {
		condition += " AND " + q.GivesMembership()
	}
	return database.Format("SELECT ${group} AS grp, ${key} AS item FROM canis_grants g WHERE ${condition} AND ${present}", parts{
		"group": group, "key": keyOf(q, "g.subject", "g.target", "g.gives"), "condition": condition, "present": q.GrantPresent(),
	})
}

// keeps is the condition that a query keeps a row of an app's table.
func (query GrantQuery) keeps(q *rule.Query, g database.GrantRows) string {
	giving := g.Giving(func(gives string) bool { return query.Role == "" || gives == query.Role })
	if query.Memberships {
		return database.AllOf(giving, q.AppGivesMembership(g))
	}
	return giving
}

func appKeyOf(q *rule.Query, g database.GrantRows) string {
	return keyOf(q, g.Subject.Ref(), g.Target.Ref(), g.Gives())
}

// ListGrantsOn lists, for each target, the grants directly on it.
func (s *Store) ListGrantsOn(targets []access.Ref, query GrantQuery) Listing {
	return Listing{store: s, groups: targets, query: func(q *rule.Query) string {
		inApp := q.EachAppTable(func(g database.GrantRows) string {
			return rule.SelectWhere(g, g.Target.Ref()+", "+appKeyOf(q, g), g.Target.In(targets), query.keeps(q, g), q.AppGrantPresent(g))
		})
		return union(query.selectStored(q, "g.target", q.In("g.target", targets)), inApp)
	}}
}

// ListGrantsOnAny lists, as one group, the grants directly on any of some targets.
func (s *Store) ListGrantsOnAny(targets []access.Ref) Listing {
	return s.listing(s.ListGrantsOn(targets, GrantQuery{}).query)
}

// ListGrantsBelow lists, for each organization, the grants on it and below it whose targets pass a rule.
func (s *Store) ListGrantsBelow(organizations []access.Ref, query GrantQuery, readable rule.Rule) Listing {
	return Listing{store: s, groups: organizations, query: func(q *rule.Query) string {
		inApp := appGrantsBelow(q, organizations, func(g database.GrantRows) string { return appKeyOf(q, g) }, func(g database.GrantRows) string {
			return database.AllOf(query.keeps(q, g), q.TargetPasses(g.Target.Ref(), readable, g.Target.Type))
		})
		stored := query.selectStored(q, "r.grp", database.AllOf("g.organization = r.ref", q.TargetPasses("g.target", readable)))
		return union(forEachTenant(q, organizations, stored), inApp)
	}}
}

// ListInvitations lists, for each organization, the ids of the pending invitations to it and below it whose targets pass a rule.
func (s *Store) ListInvitations(organizations []access.Ref, readable rule.Rule) Listing {
	return Listing{store: s, groups: organizations, query: func(q *rule.Query) string {
		return forEachTenant(q, organizations,
			"SELECT r.grp AS grp, i.id AS item FROM canis_invitations i WHERE i.organization = r.ref AND i.lapses > "+q.Arg(q.Now.UnixMicro())+
				" AND "+database.AllOf(q.TargetPresent("i.target"), q.TargetPasses("i.target", readable)))
	}}
}

// ListRoles lists, for each owner, the keys of its roles. Those of the site include the built-in ones.
func (s *Store) ListRoles(owners []access.Ref) Listing {
	return Listing{store: s, groups: owners, query: func(q *rule.Query) string {
		stored := "SELECT coalesce(organization, 'site') AS grp, key AS item FROM canis_roles WHERE " + ownedBy(q, owners)
		if !slices.Contains(owners, access.Site) {
			return stored
		}
		builtIn := model.Map(s.policy.Roles(), func(role access.Role) string { return role.Key })
		return stored + " UNION SELECT 'site', value FROM " + database.Values(q.Statement, builtIn) + " built_in"
	}}
}
