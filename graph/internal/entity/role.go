package entity

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

type Role struct {
	guard.WithViewerAccess
	ID                          access.Ref
	Key, Name, Label            string
	Description, Profile, Scope *string
	Permissions                 []string
	BuiltIn                     bool
	path                        access.Path
	siblings                    *siblings[*Role]
}

// AccessPath leads to the role's owner.
func (r *Role) AccessPath() access.Path { return r.path }

func (r *Role) Organization(ctx context.Context) (*Organization, error) {
	owner, err := related(ctx, r.siblings, r, func(r *Role) access.Ref { return r.path[1] })
	return as[Organization](owner), err
}

// HolderCounts counts in one organization, or for "" on the whole site.
func HolderCounts(ctx context.Context, keys []string, organization access.Ref) ([]int, error) {
	if len(keys) > maxNodes {
		return nil, access.Errorf(access.BadUserInput, "keys: at most %d can be counted at once", maxNodes)
	}
	s := storeOf(ctx)
	for _, key := range keys {
		if _, err := s.Policy().ParseAsked(string(model.RoleRef(key))); err != nil {
			return nil, access.Errorf(access.BadUserInput, "keys: %q is not the key of a role", key)
		}
	}
	readable, err := request.ViewerOf(ctx).GrantsReadable(ctx)
	if err != nil {
		return nil, err
	}
	counts, err := s.HoldersOfRoles(keys, organization, readable).Counts(ctx)
	return model.Map(keys, func(key string) int { return counts[access.Ref(key)] }), err
}

func fetchRoles(ctx context.Context, keys []string) (map[string]*Role, error) {
	s := storeOf(ctx)
	roles, err := loadersOf(ctx).roles.load(ctx, keys...)
	if err != nil {
		return nil, err
	}
	owners, err := loadersOf(ctx).paths.load(ctx, model.Map(keys, func(key string) access.Ref { return access.Role{Key: key}.Owner() })...)
	if err != nil {
		return nil, err
	}
	found, together := make(map[string]*Role, len(roles)), &siblings[*Role]{}
	for key, role := range roles {
		// A role whose owner was deleted a moment ago must not pass for the site's.
		if owner := owners[role.Owner()]; len(owner) > 0 {
			gives, _ := s.Policy().Gives(role)
			found[key] = &Role{
				ID: model.RoleRef(key), Key: key, Name: role.Name(), Label: cmp.Or(role.Label, role.Name()),
				Description: model.OrNil(role.Description), Profile: model.OrNil(role.Profile), Scope: model.OrNil(role.Scope),
				Permissions: gives, BuiltIn: s.Policy().IsBuiltIn(key), path: owner.Under(model.RoleRef(key)), siblings: together,
			}
			together.rows = append(together.rows, found[key])
		}
	}
	return found, nil
}

func FindRole(ctx context.Context, key string) (*Role, error) {
	if _, err := storeOf(ctx).Policy().ParseAsked(string(model.RoleRef(key))); err != nil {
		return nil, fmt.Errorf("key: %w", err)
	}
	found, err := fetchRoles(ctx, []string{key})
	if err == nil && found[key] == nil {
		return nil, access.Errorf(access.NotFound, "key: the role %s does not exist", key)
	}
	return found[key], err
}

func SiteRoles(ctx context.Context, first *int, after *string) (*RoleConnection, error) {
	return connection(ctx, storeOf(ctx).ListRoles([]access.Ref{access.Site}), access.Site, first, after, fetchRoles)
}

// RolesFor lists the roles that can be granted on a target.
func RolesFor(ctx context.Context, target string, below bool) ([]Role, error) {
	path, err := existingTarget(ctx, target)
	if err != nil {
		return nil, err
	}
	keys, err := request.Engine(ctx).GrantableRoles(ctx, path, below)
	if err != nil {
		return nil, err
	}
	found, err := fetchRoles(ctx, keys)
	keys = slices.DeleteFunc(keys, func(key string) bool { return found[key] == nil })
	return model.Map(keys, func(key string) Role { return *found[key] }), err
}
