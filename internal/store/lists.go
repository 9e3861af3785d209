package store

import (
	"context"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
)

// Passing lists the objects of a type that pass all of the filters.
func (s *Store) Passing(typ string, filters ...access.Filter) Listing {
	narrow := slices.DeleteFunc(slices.Clone(filters), func(f access.Filter) bool { return passesAll(f, typ) })
	return Listing{store: s, hot: !s.Hosted(typ), query: func(q *statement) string {
		if len(narrow) == 0 {
			return s.passing(q, typ, access.Filter{All: true})
		}
		sets := make([]string, len(narrow))
		for i, filter := range narrow {
			sets[i] = "SELECT item FROM (" + s.passing(q, typ, filter) + ") passing"
		}
		return strings.Join(sets, " INTERSECT ")
	}}
}

// Children lists, for each parent, its children of some types that pass a filter. The paths must be whole.
func (s *Store) Children(parents []access.Path, types []string, filter access.Filter) Listing {
	var all, passed []access.Ref
	for _, path := range parents {
		if all = append(all, path[0]); filter.Passes(path) {
			passed = append(passed, path[0])
		}
	}
	return Listing{store: s, groups: all, query: func(q *statement) string {
		kept := "SELECT parent_ref AS grp, ref AS item FROM canis_objects WHERE " + in(q, "parent_ref", all) +
			" AND " + in(q, "type", types) + " AND " + in(q, q.typeOf("parent_ref")+" || ' ' || type", s.links(types...)) +
			" AND (" + in(q, "parent_ref", passed) + " OR " + in(q, "type", filter.Types) +
			" OR " + in(q, "ref", ofTypes(filter.Objects, types...)) + ")"
		return strings.Join(append([]string{kept}, s.appChildren(q, all, passed, types, filter)...), " UNION ")
	}}
}

// inTenants takes a step from each organization at or below some others, with the one above as grp.
func inTenants(q *statement, organizations []access.Ref, s step) string {
	tenants := q.walk("tenants", "grp, ref", "SELECT ref, ref FROM canis_objects WHERE "+in(q, "ref", organizations),
		step{"r.grp, o.ref", "canis_objects o", "o.parent_ref = r.ref AND o.type = 'organization'"})
	s.columns = "r.grp AS grp, " + s.columns
	return "WITH RECURSIVE " + tenants + " " + q.follow("tenants", s)
}

func grantsBelow(q *statement, organizations []access.Ref, item, where string) string {
	return inTenants(q, organizations, step{item, "canis_grants g", "g.organization = r.ref AND " + where})
}

// Members lists, for each organization, the users with an unexpired grant on it or below it.
func (s *Store) Members(organizations []access.Ref) Listing {
	return Listing{store: s, groups: organizations, query: func(q *statement) string {
		where := q.ofType("g.subject", access.User) + " AND " + s.live(q)
		return "SELECT DISTINCT grp, item FROM (" + grantsBelow(q, organizations, "g.subject AS item", where) + ") members"
	}}
}

// Membership is a user's in an organization.
type Membership struct{ User, Organization access.Ref }

// MembershipsOf returns the organizations that some users are members of: those with an unexpired grant on or below them.
func (s *Store) MembershipsOf(ctx context.Context, users []access.Ref) (map[Membership]bool, error) {
	q := s.statement()
	seed := "SELECT g.subject, g.organization FROM canis_grants g WHERE " + in(q, "g.subject", ofTypes(users, access.User)) +
		" AND g.organization IS NOT NULL AND " + s.live(q)
	up := q.walk("up", "subject, ref", seed, step{"r.subject, o.parent_ref", "canis_objects o", "o.ref = r.ref AND o.parent_ref IS NOT NULL"})
	found := map[Membership]bool{}
	var m Membership
	return found, s.each(ctx, q, "WITH RECURSIVE "+up+" SELECT subject, ref FROM up", func() { found[m] = true }, &m.User, &m.Organization)
}

// GrantQuery narrows a listing of grants, whose items are the strings of record.GrantKey.
type GrantQuery struct {
	// Role, if set, keeps the grants of that role.
	Role string
	// Memberships keeps the unexpired grants that give team.member.
	Memberships bool
}

func (s *Store) grantCondition(q *statement, query GrantQuery) string {
	condition := "TRUE"
	if query.Role != "" {
		condition += " AND g.gives = " + q.text(query.Role)
	}
	if query.Memberships {
		condition += " AND " + s.membership(q)
	}
	return condition
}

func grantItem(q *statement) string {
	newline := q.text("\n")
	return "g.subject || " + newline + " || g.target || " + newline + " || g.gives AS item"
}

// ListGrantsOn lists, for each target, the grants directly on it.
func (s *Store) ListGrantsOn(targets []access.Ref, query GrantQuery) Listing {
	return Listing{store: s, groups: targets, query: func(q *statement) string {
		return "SELECT g.target AS grp, " + grantItem(q) + " FROM canis_grants g WHERE " + in(q, "g.target", targets) +
			" AND " + s.grantCondition(q, query)
	}}
}

// ListGrantsBelow lists, for each organization, the grants on it and below it.
func (s *Store) ListGrantsBelow(organizations []access.Ref, query GrantQuery) Listing {
	return Listing{store: s, groups: organizations, query: func(q *statement) string {
		return grantsBelow(q, organizations, grantItem(q), s.grantCondition(q, query))
	}}
}

// ListRoles lists, for each owner, the keys of its roles. Those of the site include the built-in ones.
func (s *Store) ListRoles(owners []access.Ref) Listing {
	return Listing{store: s, groups: owners, query: func(q *statement) string {
		text := "SELECT coalesce(organization, 'site') AS grp, key AS item FROM canis_roles WHERE " + ownedBy(q, owners)
		if !slices.Contains(owners, access.Site) {
			return text
		}
		var keys []string
		for _, role := range s.policy.Roles() {
			keys = append(keys, role.Key)
		}
		return text + " UNION SELECT 'site', value FROM " + table(q, keys) + " built_in"
	}}
}
