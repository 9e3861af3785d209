package store

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// The listings of what organizations and targets have: members, grants, invitations and roles.

// Members lists, for each organization, the users with a live grant on it or below it.
func (s *Store) Members(organizations []access.Ref) Listing {
	return Listing{store: s, groups: organizations, query: func(q *rule.Query) fragment {
		return sqltree.SQL("SELECT DISTINCT grp, item FROM (?) members", q.SelectGrantsBelow(organizations, func(g rule.Grant) (item, condition fragment) {
			return g.Subject().Ref(), sqltree.And(g.Subject().HasType(access.User), g.Live(), q.GrantPresent(g))
		}))
	}}
}

// OrganizationsOf returns, for each of some users, the nearest organizations of their live grants. Some of those may look missing.
func (s *Store) OrganizationsOf(ctx context.Context, users []access.Ref) (map[access.Ref][]access.Ref, error) {
	return s.organizationsOf(ctx, users, rule.Grant.Live)
}

// OrganizationsGranting is OrganizationsOf with the grants that lack a required membership.
func (s *Store) OrganizationsGranting(ctx context.Context, users []access.Ref) (map[access.Ref][]access.Ref, error) {
	return s.organizationsOf(ctx, users, rule.Grant.Unexpired)
}

func (s *Store) organizationsOf(ctx context.Context, users []access.Ref, counts func(rule.Grant) fragment) (map[access.Ref][]access.Ref, error) {
	q := s.query()
	text := distinct(q.SelectGrants(func(g rule.Grant) sqltree.Select {
		return g.Select(sqltree.SQL("?, coalesce(?, '')", g.Subject().Ref(), g.Organization()),
			g.Subject().In(users), counts(g), q.SubjectPresent(g.Subject().Ref(), access.User), q.TargetPresentInOrganization(g))
	}))
	found := map[access.Ref][]access.Ref{}
	var user, organization access.Ref
	return found, s.each(ctx, q, text, func() {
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

// keeps is the condition that a query keeps a grant.
func (query GrantQuery) keeps(q *rule.Query, g rule.Grant) fragment {
	var conditions []fragment
	if query.Role != "" {
		conditions = append(conditions, g.Giving(query.Role))
	}
	if query.Memberships {
		conditions = append(conditions, q.GivesMembership(g))
	}
	return sqltree.And(append(conditions, q.GrantPresent(g))...)
}

// keyOf is the string of a grant's key.
func keyOf(q *rule.Query, g rule.Grant) fragment {
	separator := q.Text("\n")
	return sqltree.Join(" || ", g.Subject().Ref(), separator, g.Target().Ref(), separator, g.Gives())
}

// ListGrantsOn lists, for each target, the grants directly on it.
func (s *Store) ListGrantsOn(targets []access.Ref, query GrantQuery) Listing {
	return Listing{store: s, groups: targets, query: func(q *rule.Query) fragment {
		return sqltree.Union(q.SelectGrants(func(g rule.Grant) sqltree.Select {
			return g.Select(sqltree.SQL("? AS grp, ? AS item", g.Target().Ref(), keyOf(q, g)), g.Target().In(targets), query.keeps(q, g))
		})...)
	}}
}

// ListGrantsOnAny lists, as one group, the grants directly on any of some targets.
func (s *Store) ListGrantsOnAny(targets []access.Ref) Listing {
	return s.listing(s.ListGrantsOn(targets, GrantQuery{}).query)
}

// ListGrantsBelow lists, for each organization, the grants on it and below it whose targets pass a rule.
func (s *Store) ListGrantsBelow(organizations []access.Ref, query GrantQuery, readable rule.Rule) Listing {
	return Listing{store: s, groups: organizations, query: func(q *rule.Query) fragment {
		return q.SelectGrantsBelow(organizations, func(g rule.Grant) (item, condition fragment) {
			return keyOf(q, g), sqltree.And(query.keeps(q, g), q.GrantTargetPasses(g, readable))
		})
	}}
}

// ListInvitations lists, for each organization, the ids of the pending invitations to it and below it whose targets pass a rule.
func (s *Store) ListInvitations(organizations []access.Ref, readable rule.Rule) Listing {
	return Listing{store: s, groups: organizations, query: func(q *rule.Query) fragment {
		const target = column("i.target")
		pending := sqltree.SelectFrom(sqltree.SQL("r.grp AS grp, i.id AS item"), sqltree.SQL("canis_invitations i"),
			sqltree.SQL("i.organization = r.ref"), sqltree.SQL("i.lapses > ?", sqltree.Arg(q.Now.UnixMicro())),
			q.TargetPresent(target), q.TargetPasses(target, readable))
		return q.AfterWalkToTenants(organizations, q.ForEach("tenants", pending))
	}}
}

// ListRoles lists, for each owner, the keys of its roles. Those of the site include the built-in ones.
func (s *Store) ListRoles(owners []access.Ref) Listing {
	return Listing{store: s, groups: owners, query: func(q *rule.Query) fragment {
		stored := sqltree.SQL("SELECT coalesce(organization, 'site') AS grp, key AS item FROM canis_roles WHERE ?", ownedBy(q, owners))
		if !slices.Contains(owners, access.Site) {
			return stored
		}
		builtIn := model.Map(s.policy.Roles(), func(role access.Role) string { return role.Key })
		return sqltree.Union(stored, sqltree.SQL("SELECT 'site', value FROM ? built_in", sqltree.Values(q.Statement, builtIn)))
	}}
}
