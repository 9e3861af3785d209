package store

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
)

// RoleHolders lists the users with an unexpired grant of a role, their own or a team's.
func (s *Store) RoleHolders(key string) Listing {
	return Listing{store: s, query: func(q *statement) string {
		seed := "SELECT g.subject, TRUE FROM canis_grants g WHERE g.gives = " + q.text(key) + " AND " + s.live(q)
		return "WITH RECURSIVE " + s.members(q, seed) + " SELECT ref AS item FROM holders WHERE holds AND " + q.ofType("ref", access.User)
	}}
}

// UsersIn lists the users who are members of any of some teams.
func (s *Store) UsersIn(teams []access.Ref) Listing {
	return Listing{store: s, query: func(q *statement) string {
		seed := "SELECT value, TRUE FROM " + table(q, teams) + " teams"
		return "WITH RECURSIVE " + s.members(q, seed) + " SELECT ref AS item FROM holders WHERE holds AND " + q.ofType("ref", access.User)
	}}
}

// RolesFor lists, sorted, the keys of the roles whose owner, scope and profile allow a grant on a whole path's target.
func (s *Store) RolesFor(ctx context.Context, path access.Path) ([]string, error) {
	owners := append(ofTypes(path, access.Organization), access.Site)
	roles, err := s.storedRoles(ctx, func(q *statement) string { return ownedBy(q, owners) })
	if err != nil {
		return nil, err
	}
	nearest := path.Organization()
	organizations, err := s.Objects(ctx, nearest)
	var keys []string
	for _, role := range append(roles, s.policy.Roles()...) {
		_, counts := s.policy.Gives(role)
		applicable := role.Profile == "" || nearest == "" || slices.Contains(organizations[nearest].Profiles, role.Profile)
		if counts && applicable && role.Fits(path[0]) {
			keys = append(keys, role.Key)
		}
	}
	slices.Sort(keys)
	return keys, err
}
