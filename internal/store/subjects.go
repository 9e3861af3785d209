package store

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
)

// Subjects lists the subjects of a type that have any of the permissions on a path, under one profile or, for "",
// under any. It starts from the grants that cover the path and follows teams down to their members.
func (s *Store) Subjects(ctx context.Context, typ string, anyOf []string, path access.Path, profile string) (Listing, error) {
	if len(path) == 0 {
		return s.nothing(), nil
	}
	var here, anywhere []string
	for _, permission := range anyOf {
		if access.HeldAnywhereSuffices(permission, path) {
			anywhere = append(anywhere, permission)
		} else {
			here = append(here, permission)
		}
	}
	roles, err := s.rolesReaching(ctx, path, len(anywhere) > 0)
	if err != nil {
		return Listing{}, err
	}
	roles = slices.DeleteFunc(append(roles, s.policy.Roles()...), func(role access.Role) bool {
		return profile != "" && role.Profile != "" && role.Profile != profile
	})
	return Listing{store: s, hot: len(anywhere) == 0, query: func(q *statement) string {
		seeds := slices.Concat(s.direct(q, here, path, roles), s.direct(q, anywhere, nil, roles))
		return "WITH RECURSIVE " + s.members(q, strings.Join(seeds, " UNION ")) +
			" SELECT ref AS item FROM holders WHERE holds AND " + q.ofType("ref", typ)
	}}, nil
}

// rolesReaching lists the stored roles that a grant could have on a path, or anywhere.
func (s *Store) rolesReaching(ctx context.Context, path access.Path, anywhere bool) ([]access.Role, error) {
	if anywhere {
		return s.StoredRoles(ctx)
	}
	// The path stops at a parent that the policy no longer allows, but its objects stay in their organizations.
	above := map[access.Ref]access.Ref{}
	kept := slices.DeleteFunc(slices.Clone(path), func(ref access.Ref) bool { return !ref.IsObject() || ref.Type() == "role" || s.Hosted(ref.Type()) })
	if err := s.keptParents(ctx, kept, above); err != nil {
		return nil, err
	}
	var roles []access.Role
	for _, owner := range append(organizationsOn(slices.Sorted(maps.Keys(above))), access.Site) {
		owned, err := s.rolesOf(ctx, owner)
		if err != nil {
			return nil, err
		}
		roles = append(roles, owned...)
	}
	return roles, nil
}

// members walks from the seed's subjects to the members of those that are teams. A row that does not hold is an
// organization above such a team, where a grant of membership covers the team.
func (s *Store) members(q *statement, seed string) string {
	const isTeam = "r.holds AND r.ref > 'team:' AND r.ref < 'team;'"
	membership := s.membership(q)
	return q.walk("holders", "ref, holds", seed,
		step{"g.subject, TRUE", "canis_grants g", isTeam + " AND g.target IN (r.ref, 'team:*', 'site') AND " + membership},
		step{"g.subject, TRUE", "canis_grants g", "NOT r.holds AND g.target IN (r.ref, 'organization:*') AND " + membership},
		step{"o.parent_ref, FALSE", "canis_objects o", "(NOT r.holds OR " + isTeam + ") AND o.ref = r.ref AND o.parent_ref IS NOT NULL"},
	)
}

// direct selects the subjects that have any of the permissions other than through a team: by a grant, by upstream
// or as self. A nil path stands for anywhere.
func (s *Store) direct(q *statement, anyOf []string, path access.Path, roles []access.Role) []string {
	if len(anyOf) == 0 {
		return nil
	}
	gives := func(role access.Role) bool {
		permissions, _ := s.policy.Gives(role)
		return slices.ContainsFunc(permissions, func(p string) bool { return slices.Contains(anyOf, p) })
	}
	implicit := func(key string) bool {
		role, err := s.policy.Role(key)
		return err == nil && gives(role)
	}
	targets := []access.Ref{access.Site}
	var upstream []access.Ref
	for _, typ := range s.policy.Types() {
		if path == nil || slices.ContainsFunc(path, func(ref access.Ref) bool { return ref.Type() == typ.Name }) {
			targets = append(targets, access.Class(typ.Name))
		}
		if typ.Upstream != "" && implicit(typ.Upstream) {
			upstream = append(upstream, access.Class(typ.Name))
		}
	}
	var giving, counting []access.Role
	names := slices.Clone(anyOf)
	for _, role := range roles {
		if gives(role) {
			giving, names = append(giving, role), append(names, role.Key)
		}
		if _, counts := s.policy.Gives(role); counts {
			counting = append(counting, role)
		}
	}

	const holding = "SELECT g.subject, TRUE FROM canis_grants g WHERE "
	live := s.live(q)
	covering, inOrganization, self := "TRUE", "g.organization IS NOT NULL", "ref > 'user:' AND ref < 'user;'"
	if path != nil {
		covering = in(q, "g.target", slices.Concat(targets, path))
	}
	selects := []string{holding + covering + " AND " + in(q, "g.gives", names) + " AND " + in(q, fit, fits(targets, anyOf, giving)) + " AND " + live}
	if len(upstream) > 0 {
		if path != nil {
			inOrganization = in(q, "g.organization", organizationsOn(path))
		}
		selects = append(selects, holding+inOrganization+" AND "+in(q, fit, fits(upstream, s.policy.Permissions(), counting))+" AND "+live)
	}
	if s.policy.Self() != "" && implicit(s.policy.Self()) {
		if path != nil {
			self = in(q, "ref", ofTypes(path, access.User))
		}
		selects = append(selects, "SELECT ref, TRUE FROM canis_objects WHERE "+self)
	}
	return selects
}

// fits lists the values of fit for grants of these permissions and roles on targets of these types.
func fits(targets []access.Ref, permissions []string, roles []access.Role) []string {
	var values []string
	for _, target := range targets {
		for _, permission := range permissions {
			values = append(values, target.Type()+" "+permission)
		}
		for _, role := range roles {
			if role.Fits(target) {
				values = append(values, target.Type()+" "+role.Key)
			}
		}
	}
	return values
}
