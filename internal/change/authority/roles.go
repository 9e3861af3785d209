package authority

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
)

// RequireAddingToRole checks that the actor holds, on a role's owner and for good, what they put in it.
func (a *Authority) RequireAddingToRole(ctx context.Context, owner access.Path, forms []string) error {
	return a.requireEditing(ctx, giving, owner, forms)
}

// RequireRemovingFromRole is RequireAddingToRole for what they take out.
func (a *Authority) RequireRemovingFromRole(ctx context.Context, owner access.Path, forms []string) error {
	return a.requireEditing(ctx, takingAway, owner, forms)
}

func (a *Authority) requireEditing(ctx context.Context, way direction, owner access.Path, forms []string) error {
	if len(forms) == 0 {
		return nil
	}
	organizations, err := a.reader.Engine.Store.Objects(ctx, owner[0])
	if err != nil {
		return err
	}
	return input.InArgument("permissions", a.requireForms(ctx, gift{direction: way, path: owner, organization: organizations[owner[0]]}, forms))
}

// CheckRole says why a grant's role cannot be given on its target, which exists.
func (a *Authority) CheckRole(ctx context.Context, info GrantInfo, g model.Grant) error {
	if g.Role == "" {
		return nil
	}
	if _, known := info.Roles[g.Role]; known {
		return input.InArgument("role", info.Obstacles(a.policy, g).Err())
	}
	if err := rule.CheckOwner(g.Role, info.Paths[g.Target]); err != nil {
		return input.InArgument("role", err)
	}
	return a.UnknownRole(ctx, g.Role, info.Paths[g.Target])
}

// UnknownRole returns the error for a role that does not exist. It suggests the nearest of the roles that could be granted
// there, and that the actor may read.
func (a *Authority) UnknownRole(ctx context.Context, key string, path access.Path) error {
	roles, err := a.reader.Engine.Store.RolesAt(ctx, path)
	if err != nil {
		return err
	}
	var keys []string
	for _, role := range roles {
		readable, err := a.mayReadRole(ctx, role.Key, path)
		if err != nil {
			return err
		}
		if readable {
			keys = append(keys, role.Key)
		}
	}
	if len(keys) == 0 {
		return access.Errorf(access.NotFound, "role: unknown role %s", source.Quote(key))
	}
	return access.Errorf(access.NotFound, "role: %s", source.Unknown("role", key, keys))
}

// concealRole replaces a refusal that is about a grant's role, if the actor may not read that role. They get the same
// whether it is missing, cannot be granted there, or holds what they do not. One that is derived from the app's own role is
// refused plainly, since the actor has not named it.
func (a *Authority) concealRole(ctx context.Context, info GrantInfo, g model.Grant, refusal error) error {
	path := info.Paths[g.Target]
	if !input.IsFault(refusal) || g.Role == "" || g.Origin != "" || rule.CheckOwner(g.Role, path) != nil {
		return refusal
	}
	readable, err := a.mayReadRole(ctx, g.Role, path)
	if err != nil || readable {
		return cmp.Or(err, refusal)
	}
	return &access.Error{
		Code: access.Forbidden, Permission: "role.read",
		Message: "role: it is no role that you can give or take away there; to be told why, you need role.read",
	}
}

// mayReadRole goes by the key alone, so it is the same for a role that does not exist.
func (a *Authority) mayReadRole(ctx context.Context, key string, target access.Path) (bool, error) {
	owner := target[max(0, slices.Index(target, access.Role{Key: key}.Owner())):]
	return a.can(ctx, owner.Under(model.RoleRef(key)), "role.read")
}
