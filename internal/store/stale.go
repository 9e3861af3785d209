package store

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// CheckRoleNames refuses a policy that has a built-in role with the name of a stored one: a grant of it could mean
// either.
func (s *Store) CheckRoleNames(ctx context.Context) error {
	stored, err := s.RolesOwnedBy(ctx, access.Site)
	for _, role := range stored {
		if s.policy.IsBuiltIn(role.Key) {
			return fmt.Errorf("the policy's role %q has the name of a stored site role: rename it in the policy", role.Key)
		}
	}
	return err
}

// Stale describes the stored data that names something the policy no longer has. Such data is kept, and gives
// nothing by that name.
func (s *Store) Stale(ctx context.Context) ([]string, error) {
	var notes []string
	roles, err := s.StoredRoles(ctx)
	if err != nil {
		return nil, err
	}
	for _, role := range roles {
		if fault := s.policy.CheckRole(role); fault != nil {
			notes = append(notes, fmt.Sprintf("the role %q: %s", role.Key, strings.ReplaceAll(fault.Error(), "\n", "; ")))
		}
	}
	var gives, typ, parentType string
	var count int
	const grants = "SELECT CASE WHEN stored_role IS NULL THEN gives ELSE '' END, target_type, count(*) FROM canis_grants GROUP BY 1, 2 ORDER BY 1, 2"
	err = s.each(ctx, s.statement(), grants, func() {
		if fault := s.staleGrant(model.GrantKey{Gives: gives}.Grant(), typ); fault != nil {
			notes = append(notes, fmt.Sprintf("%s: %v", counted(count, "grant"), fault))
		}
	}, &gives, &typ, &count)
	if err != nil {
		return nil, err
	}
	q := s.statement()
	objects := "SELECT type, coalesce(" + q.typeOf("parent_ref") + ", ''), count(*) FROM canis_objects GROUP BY 1, 2 ORDER BY 1, 2"
	err = s.each(ctx, q, objects, func() {
		if declared, fault := s.policy.Type(typ); fault != nil {
			notes = append(notes, fmt.Sprintf("%s: %v", counted(count, "object"), fault))
		} else if parentType != "" && !slices.Contains(declared.Parents, parentType) {
			notes = append(notes, fmt.Sprintf("%s: the type %s may no longer lie below %s, and inherits nothing from it",
				counted(count, "object"), typ, parentType))
		}
	}, &typ, &parentType, &count)
	return notes, err
}

func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}

func (s *Store) staleGrant(grant model.Grant, targetType string) error {
	target := access.Site
	if targetType != "" {
		if _, err := s.policy.Type(targetType); err != nil {
			return err
		}
		target = access.Class(targetType)
	}
	if grant.Permission != "" {
		return s.policy.CheckPermissions(grant.Permission)
	}
	if grant.Role == "" {
		return nil
	}
	role, err := s.policy.Role(grant.Role)
	if err == nil && !role.Fits(target) {
		return fmt.Errorf("the role %s now has the scope %s, and gives nothing on %s", role.Key, role.Scope, target)
	}
	return err
}
