package store

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

func (s *Store) storedRoles(ctx context.Context, condition func(*statement) string) ([]access.Role, error) {
	q := s.hotStatement()
	text := "SELECT key, label, description, profile, scope, permissions FROM canis_roles WHERE " + condition(q) + " ORDER BY key"
	var roles []access.Role
	var role access.Role
	var permissions []byte
	var unread error
	err := s.each(ctx, q, text, func() {
		role.Permissions = nil
		unread = cmp.Or(unread, json.Unmarshal(permissions, &role.Permissions))
		roles = append(roles, role)
	}, &role.Key, &role.Label, &role.Description, &role.Profile, &role.Scope, &permissions)
	return roles, cmp.Or(err, unread)
}

// Roles returns those of the roles that exist, built in or stored.
func (s *Store) Roles(ctx context.Context, keys ...string) (map[string]access.Role, error) {
	found := map[string]access.Role{}
	var stored []string
	for _, key := range keys {
		if s.policy.IsBuiltIn(key) {
			found[key], _ = s.policy.Role(key)
		} else {
			stored = append(stored, key)
		}
	}
	if len(stored) == 0 {
		return found, nil
	}
	roles, err := s.storedRoles(ctx, func(q *statement) string { return in(q, "key", stored) })
	for _, role := range roles {
		found[role.Key] = role
	}
	return found, err
}

// StoredRoles lists every stored role, by key.
func (s *Store) StoredRoles(ctx context.Context) ([]access.Role, error) {
	return s.storedRoles(ctx, func(*statement) string { return "TRUE" })
}

// RolesOwnedBy lists the stored roles of some owners: organizations, or the site.
func (s *Store) RolesOwnedBy(ctx context.Context, owners ...access.Ref) ([]access.Role, error) {
	return s.storedRoles(ctx, func(q *statement) string { return ownedBy(q, owners) })
}

func ownedBy(q *statement, owners []access.Ref) string {
	if slices.Contains(owners, access.Site) {
		return "(organization IS NULL OR " + in(q, "organization", owners) + ")"
	}
	return in(q, "organization", owners)
}

// RolesAt lists every role that a grant on the path could have: built in, the site's, and its organizations'.
func (s *Store) RolesAt(ctx context.Context, path access.Path) ([]access.Role, error) {
	stored, err := s.RolesOwnedBy(ctx, append(organizationsOn(path), access.Site)...)
	return slices.Concat(s.policy.Roles(), stored), err
}

func organizationsOn(path access.Path) []access.Ref {
	return slices.DeleteFunc(slices.Clone(path), func(ref access.Ref) bool {
		return ref.Type() != access.Organization || ref.IsClass()
	})
}

var roleColumns = []column{
	{"key", "TEXT"}, {"organization", "TEXT"}, {"profile", "TEXT"}, {"scope", "TEXT"},
	{"label", "TEXT"}, {"description", "TEXT"}, {"permissions", "TEXT"}, {"membership", "BOOLEAN"},
}

// PutRoles creates or replaces stored roles. A role's profile and scope stay as they are.
func (s *Store) PutRoles(ctx context.Context, roles []access.Role) error {
	return insert(ctx, s, "canis_roles", roleColumns, replacing("key", roleColumns[4:]), roles, func(r access.Role) []any {
		var owner any
		if r.Owner() != access.Site {
			owner = r.Owner()
		}
		return []any{
			r.Key, owner, r.Profile, r.Scope, r.Label, r.Description,
			model.JSON(append([]string{}, r.Permissions...)), slices.Contains(r.Permissions, access.Membership),
		}
	})
}

// DeleteRole deletes a stored role and its grants.
func (s *Store) DeleteRole(ctx context.Context, key string) error {
	return s.ent.Role.DeleteOneID(key).Exec(ctx)
}
