package store

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// storedRoles lists those that meet a condition, in the order of their keys.
func (s *Store) storedRoles(ctx context.Context, q *rule.Query, condition fragment) (roles []access.Role, err error) {
	var role access.Role
	var permissions []byte
	text := sqltree.SQL("SELECT key, label, description, profile, scope, permissions FROM canis_roles WHERE ? ORDER BY key", condition)
	err = s.stream(ctx, q, text, func() error {
		roles = append(roles, role)
		return json.Unmarshal(permissions, &roles[len(roles)-1].Permissions)
	}, &role.Key, &role.Label, &role.Description, &role.Profile, &role.Scope, &permissions)
	return roles, err
}

// Roles returns those of the roles that exist, built in or stored.
func (s *Store) Roles(ctx context.Context, keys ...string) (map[string]access.Role, error) {
	found := map[string]access.Role{}
	var stored []string
	for _, key := range keys {
		if s.policy.IsBuiltIn(key) {
			found[key], _ = s.policy.Role(key)
		} else if key != "" {
			stored = append(stored, key)
		}
	}
	if len(stored) == 0 {
		return found, nil
	}
	q := s.query()
	roles, err := s.storedRoles(ctx, q, q.InTexts(column("key"), stored))
	for _, role := range roles {
		found[role.Key] = role
	}
	return found, err
}

// RolesOf is Roles for those that some grants name.
func (s *Store) RolesOf(ctx context.Context, grants []model.Grant) (map[string]access.Role, error) {
	return s.Roles(ctx, model.Distinct(model.Map(grants, func(g model.Grant) string { return g.Role }))...)
}

func (s *Store) StoredRoles(ctx context.Context) ([]access.Role, error) {
	return s.storedRoles(ctx, s.query(), sqltree.True)
}

// RolesOwnedBy lists the stored roles of some owners: organizations, or the site.
func (s *Store) RolesOwnedBy(ctx context.Context, owners ...access.Ref) ([]access.Role, error) {
	q := s.query()
	return s.storedRoles(ctx, q, ownedBy(q, owners))
}

func ownedBy(q *rule.Query, owners []access.Ref) fragment {
	if slices.Contains(owners, access.Site) {
		return sqltree.Or(sqltree.SQL("organization IS NULL"), q.In(column("organization"), owners))
	}
	return q.In(column("organization"), owners)
}

// RolesAt lists the built-in roles, the site's, and those of the organizations on a path.
func (s *Store) RolesAt(ctx context.Context, path access.Path) ([]access.Role, error) {
	stored, err := s.RolesOwnedBy(ctx, append(model.ObjectsOf(path, access.Organization), access.Site)...)
	return slices.Concat(s.policy.Roles(), stored), err
}

// PutRoles creates or replaces stored roles. A role's profile and scope stay as they are.
func (s *Store) PutRoles(ctx context.Context, roles []access.Role) error {
	fixed := []sqltree.Column{{Name: "key"}, {Name: "organization"}, {Name: "profile"}, {Name: "scope"}}
	replaced := []sqltree.Column{{Name: "label"}, {Name: "description"}, {Name: "permissions"}, {Name: "membership", Type: "BOOLEAN"}}
	insert := database.Insert{Table: "canis_roles", Columns: slices.Concat(fixed, replaced), Key: "key", Replace: replaced}
	return database.InsertAll(ctx, s.conn(ctx), insert, roles, func(r access.Role) []any {
		return []any{
			r.Key, s.foreignKey(r.Owner()), r.Profile, r.Scope, r.Label, r.Description,
			model.JSON(append([]string{}, r.Permissions...)), slices.Contains(r.Permissions, access.Membership),
		}
	})
}

// DeleteRole deletes a stored role and its grants.
func (s *Store) DeleteRole(ctx context.Context, key string) error {
	return s.ent.Role.DeleteOneID(key).Exec(ctx)
}
