package change

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// CreateRole makes a role of an organization, or of the site for "". The role's key is only its name.
func (c *Change) CreateRole(ctx context.Context, organization access.Ref, role access.Role) (key string, err error) {
	if role.Owner() != access.Site {
		return "", invalid("name: a role's name has no slash; its organization is a separate argument")
	}
	if organization != "" && organization != access.Site {
		if err := c.checkKind("organization", access.Organization, organization); err != nil {
			return "", err
		}
		role.Key = organization.ID() + "/" + role.Key
	}
	owner, err := c.requireOn(ctx, "organization", "role.create", role.Owner())
	if err != nil {
		return "", err
	}
	if err := c.policy.CheckRole(role); err != nil {
		return "", inArgument("input", err)
	}
	if err := c.requireEditing(ctx, owner, role.Permissions); err != nil {
		return "", err
	}
	stored, err := c.store.Roles(ctx, role.Key)
	if len(stored) > 0 || err != nil {
		return "", cmp.Or(err, conflict("name: the role %s already exists", role.Key))
	}
	var faults source.Faults
	_, err = c.putRoles(ctx, []At[access.Role]{{Record: role}}, &tree{}, &faults)
	return role.Key, cmp.Or(err, faults.Err())
}

// requireEditing checks that the actor holds, on a role's owner and for good, what they put in it or take out.
func (c *Change) requireEditing(ctx context.Context, owner access.Path, permissions []string) error {
	organizations, err := c.store.Objects(ctx, owner[0])
	if err != nil {
		return err
	}
	return inArgument("permissions", c.requireHolding(ctx, permissions, owner, organizations[owner[0]], time.Time{}))
}

// requireOnRole finds a stored role, and checks a permission on its owner.
func (c *Change) requireOnRole(ctx context.Context, permission, key string) (role access.Role, owner access.Path, err error) {
	ref, err := c.policy.ParseAsked(string(model.RoleRef(key)))
	if err != nil {
		return role, nil, inArgument("key", err)
	}
	path, err := c.requireOn(ctx, "key", permission, ref)
	if err != nil {
		return role, nil, err
	}
	if c.policy.IsBuiltIn(key) {
		return role, nil, invalid("key: %s is a built-in role, which only the policy can change", key)
	}
	roles, err := c.store.Roles(ctx, key)
	return roles[key], path[1:], err
}

// RoleUpdate is a change to a role. What is nil stays as it is.
type RoleUpdate struct {
	Label, Description *string
	Permissions        []string
	// Expected, unless nil, must list what the role gives at present.
	Expected []string
}

// UpdateRole changes a stored role.
func (c *Change) UpdateRole(ctx context.Context, key string, update RoleUpdate) error {
	old, owner, err := c.requireOnRole(ctx, "role.update", key)
	if err != nil {
		return err
	}
	gave, _ := c.policy.Gives(old)
	if update.Expected != nil && !slices.Equal(model.Distinct(update.Expected), gave) {
		return conflict("expected: the permissions of %s have changed since they were read", key)
	}
	role := old
	assign(&role.Label, update.Label)
	assign(&role.Description, update.Description)
	if update.Permissions != nil {
		role.Permissions = append([]string{}, model.Distinct(update.Permissions)...)
		if err := c.policy.CheckRole(role); err != nil {
			return inArgument("permissions", err)
		}
		if err := c.requireEditing(ctx, owner, slices.Concat(without(role.Permissions, gave), without(gave, role.Permissions))); err != nil {
			return err
		}
	}
	if err := checkRoleTexts(role); err != nil || reflect.DeepEqual(old, role) {
		return err
	}
	if err := c.watchOwnersOfRole(ctx, key, without(gave, role.Permissions)); err != nil {
		return err
	}
	c.auditRole(old, role)
	return c.store.PutRoles(ctx, []access.Role{role})
}

// DeleteRole deletes a stored role and, with cascade, revokes its grants.
func (c *Change) DeleteRole(ctx context.Context, key string, cascade bool) error {
	role, _, err := c.requireOnRole(ctx, "role.delete", key)
	if err != nil {
		return err
	}
	grants, err := c.store.GrantsOf(ctx, key)
	if err != nil {
		return err
	}
	if len(grants) > 0 && !cascade {
		return conflict("key: the role %s is in use; revoke its grants first, or say cascade", key)
	}
	if err := c.revokeStored(ctx, grants); err != nil {
		return err
	}
	if err := c.withdrawWhere(ctx, store.InvitationQuery{Role: key}); err != nil {
		return err
	}
	c.auditRole(role, access.Role{})
	return c.store.DeleteRole(ctx, key)
}
