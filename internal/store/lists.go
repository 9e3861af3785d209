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

// Passing lists the objects of a type that pass a rule.
func (s *Store) Passing(typ string, r rule.Rule) Listing {
	return Listing{store: s, hot: !s.Hosted(typ), query: func(q *rule.Query) string { return q.Select(r, typ) }}
}

// Children lists, for each parent, its children of some types that pass a rule. The paths must be whole.
func (s *Store) Children(parents []access.Path, types []string, r rule.Rule) Listing {
	groups := convert(parents, func(path access.Path) access.Ref { return path[0] })
	return Listing{store: s, groups: groups, query: func(q *rule.Query) string {
		q.Parents = parents
		selects := []string{"SELECT parent_ref AS grp, ref AS item FROM canis_objects WHERE FALSE"}
		for _, typ := range types {
			declared, _ := s.policy.Type(typ)
			allowed := model.ObjectsOf(groups, declared.Parents...)
			if table := q.TableOf(typ); len(allowed) > 0 && q.MayPass(r, typ) {
				selects = append(selects, database.Format("SELECT ${parent}, ${ref} FROM ${table} WHERE ${isChild} AND (${passes})", parts{
					"parent": table.ParentRef(), "ref": table.Ref(), "table": table.From(),
					"isChild": table.IsChildOf(allowed), "passes": r.Where(q, table),
				}))
			}
		}
		return strings.Join(selects, " UNION ALL ")
	}}
}

// forEachTenant runs a step for each organization r.ref at or below some others, with the one above as r.grp.
func forEachTenant(q *rule.Query, organizations []access.Ref, step string) string {
	tenants := q.Walk("tenants", "grp, ref",
		"SELECT ref, ref FROM canis_objects WHERE "+q.In("ref", organizations),
		"SELECT r.grp, o.ref FROM canis_objects o WHERE o.parent_ref = r.ref AND o.type = 'organization'")
	return "WITH RECURSIVE " + tenants + " " + q.ForEach("tenants", step)
}

// Members lists, for each organization, the users with a live grant on it or below it.
func (s *Store) Members(organizations []access.Ref) Listing {
	return Listing{store: s, groups: organizations, query: func(q *rule.Query) string {
		grants := forEachTenant(q, organizations, database.Format(
			"SELECT r.grp AS grp, g.subject AS item FROM canis_grants g WHERE g.organization = r.ref AND ${isUser} AND ${live}",
			parts{"isUser": database.OfType("g.subject", access.User), "live": q.Live()}))
		return "SELECT DISTINCT grp, item FROM (" + grants + ") members"
	}}
}

// OrganizationsOf returns, for each of some users, the nearest organizations of their live grants.
func (s *Store) OrganizationsOf(ctx context.Context, users []access.Ref) (map[access.Ref][]access.Ref, error) {
	q := s.query()
	text := database.Format(
		"SELECT DISTINCT g.subject, g.organization FROM canis_grants g WHERE ${isTheirs} AND g.organization IS NOT NULL AND ${live}",
		parts{"isTheirs": q.In("g.subject", users), "live": q.Live()})
	found := map[access.Ref][]access.Ref{}
	var user, organization access.Ref
	return found, s.each(ctx, q, text, func() { found[user] = append(found[user], organization) }, &user, &organization)
}

// GrantQuery narrows a listing of grants, whose items are the strings of model.GrantKey.
type GrantQuery struct {
	// Role, if set, keeps the grants of that role.
	Role string
	// Memberships keeps the live grants that give team.member.
	Memberships bool
}

// selectGrants selects the grants that a query keeps, in a group, from among those that meet a condition.
func (query GrantQuery) selectGrants(q *rule.Query, group, condition string) string {
	if query.Role != "" {
		condition += " AND g.gives = " + q.Text(query.Role)
	}
	if query.Memberships {
		condition += " AND " + q.GivesMembership()
	}
	return database.Format(
		"SELECT ${group} AS grp, g.subject || ${newline} || g.target || ${newline} || g.gives AS item FROM canis_grants g WHERE ${condition}",
		parts{"group": group, "newline": q.Text("\n"), "condition": condition})
}

// ListGrantsOn lists, for each target, the grants directly on it.
func (s *Store) ListGrantsOn(targets []access.Ref, query GrantQuery) Listing {
	return Listing{store: s, groups: targets, query: func(q *rule.Query) string {
		return query.selectGrants(q, "g.target", q.In("g.target", targets))
	}}
}

// ListGrantsOnAny lists, as one group, the grants directly on any of some targets.
func (s *Store) ListGrantsOnAny(targets []access.Ref) Listing {
	return s.listing(s.ListGrantsOn(targets, GrantQuery{}).query)
}

// ListGrantsBelow lists, for each organization, the grants on it and below it.
func (s *Store) ListGrantsBelow(organizations []access.Ref, query GrantQuery) Listing {
	return Listing{store: s, groups: organizations, query: func(q *rule.Query) string {
		return forEachTenant(q, organizations, query.selectGrants(q, "r.grp", "g.organization = r.ref"))
	}}
}

// ListInvitations lists, for each organization, the ids of the pending invitations to it and below it.
func (s *Store) ListInvitations(organizations []access.Ref) Listing {
	return Listing{store: s, groups: organizations, query: func(q *rule.Query) string {
		return forEachTenant(q, organizations,
			"SELECT r.grp AS grp, i.id AS item FROM canis_invitations i WHERE i.organization = r.ref AND i.lapses > "+q.Arg(q.Now.UnixMicro()))
	}}
}

// ListRoles lists, for each owner, the keys of its roles. Those of the site include the built-in ones.
func (s *Store) ListRoles(owners []access.Ref) Listing {
	return Listing{store: s, groups: owners, query: func(q *rule.Query) string {
		stored := "SELECT coalesce(organization, 'site') AS grp, key AS item FROM canis_roles WHERE " + ownedBy(q, owners)
		if !slices.Contains(owners, access.Site) {
			return stored
		}
		builtIn := convert(s.policy.Roles(), func(role access.Role) string { return role.Key })
		return stored + " UNION SELECT 'site', value FROM " + database.Values(q.Statement, builtIn) + " built_in"
	}}
}
