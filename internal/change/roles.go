package change

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// CreateRole makes a role of an organization, or of the site for "". The role's key is only its name.
func (c *Change) CreateRole(ctx context.Context, organization access.Ref, role access.Role) (key string, err error) {
	if role.Owner() != access.Site {
		return "", input.Invalid("name: a role's name has no slash; its organization is a separate argument")
	}
	if organization != "" && organization != access.Site {
		if err := CheckKind(c.policy, "organization", access.Organization, organization); err != nil {
			return "", err
		}
		role.Key = organization.ID() + "/" + role.Key
	}
	owner, err := c.authority.RequireOn(ctx, "organization", "role.create", role.Owner())
	if err != nil {
		return "", err
	}
	role = withProfileScope(c.policy, role)
	if err := checkNewRole(c.policy, role); err != nil {
		return "", input.InArgument("input", err)
	}
	gives, _ := c.policy.Gives(role)
	if err := c.authority.RequireAddingToRole(ctx, owner, gives); err != nil {
		return "", err
	}
	stored, err := c.store.Roles(ctx, role.Key)
	if len(stored) > 0 || err != nil {
		return "", cmp.Or(err, input.Conflict("name: the role %s already exists", role.Key))
	}
	var faults source.Faults
	if _, err := c.putRoles(ctx, []At[access.Role]{{Record: role}}, &tree{}, &faults); err != nil {
		return role.Key, err
	}
	return role.Key, faults.Err()
}

// withProfileScope gives a role that names no scope that of its profile.
func withProfileScope(policy *access.Policy, role access.Role) access.Role {
	profile, _ := policy.Profile(role.Profile)
	role.Scope = cmp.Or(role.Scope, profile.Scope)
	return role
}

// checkNewRole applies the rules for a role whose scope is being chosen.
func checkNewRole(policy *access.Policy, role access.Role) error {
	if err := rule.CheckProfileScope(policy, role); err != nil {
		return err
	}
	return policy.CheckRole(role)
}

// requireOnRole finds a stored role, and checks a permission on its owner.
func (c *Change) requireOnRole(ctx context.Context, permission, key string) (role access.Role, owner access.Path, err error) {
	ref, err := c.policy.ParseAsked(string(model.RoleRef(key)))
	if err != nil {
		return role, nil, input.InArgument("key", err)
	}
	path, err := c.authority.RequireOn(ctx, "key", permission, ref)
	if err != nil {
		return role, nil, err
	}
	if c.policy.IsBuiltIn(key) {
		return role, nil, input.Invalid("key: %s is a built-in role, which only the policy can change", key)
	}
	if err := c.locks.Roles(ctx, key); err != nil {
		return role, nil, err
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

func (c *Change) UpdateRole(ctx context.Context, key string, update RoleUpdate) error {
	old, owner, err := c.requireOnRole(ctx, "role.update", key)
	if err != nil {
		return err
	}
	gave, _ := c.policy.Gives(old)
	if update.Expected != nil && !slices.Equal(model.Distinct(update.Expected), gave) {
		return input.Conflict("expected: the permissions of %s have changed since they were read", key)
	}
	role := old
	assign(&role.Label, update.Label)
	assign(&role.Description, update.Description)
	if update.Permissions != nil {
		role.Permissions = append([]string{}, model.Distinct(update.Permissions)...)
		if err := c.policy.CheckRole(role); err != nil {
			return input.InArgument("permissions", err)
		}
	}
	gives, _ := c.policy.Gives(role)
	if err := c.authority.RequireAddingToRole(ctx, owner, model.Without(gives, gave)); err != nil {
		return err
	}
	if err := c.authority.RequireRemovingFromRole(ctx, owner, model.Without(gave, gives)); err != nil {
		return err
	}
	if err := checkRoleTexts(role); err != nil || reflect.DeepEqual(old, role) {
		return err
	}
	if err := c.watchOwnersOfRole(ctx, key, model.Without(gave, gives)); err != nil {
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
		return input.Conflict("key: the role %s is in use; revoke its grants first, or say cascade", key)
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

func checkRoleTexts(role access.Role) error {
	return errors.Join(input.CheckText("label", role.Label, input.MaxName), input.CheckText("description", role.Description, input.MaxDescription))
}

// putRoles creates or replaces the roles that have no fault, and returns the keys of the others.
func (c *Change) putRoles(ctx context.Context, items []At[access.Role], objects *tree, faults *source.Faults) (map[string]bool, error) {
	failed, valid := map[string]bool{}, map[string]At[access.Role]{}
	var owners []access.Ref
	for _, item := range items {
		role := &item.Record
		role.Permissions = append([]string{}, model.Distinct(role.Permissions)...)
		allowed := check(faults, item.Position, c.policy.CheckRole(*role))
		if first, repeated := valid[role.Key]; !check(faults, item.Position, checkRoleTexts(*role)) || !allowed {
			failed[role.Key] = true
		} else if !repeated {
			valid[role.Key] = item
			owners = append(owners, role.Owner())
		} else if !reflect.DeepEqual(first.Record, *role) {
			faults.Check(item.Position, input.Conflict("the role %s is also given, differently, at %s", role.Key, first.Position))
		}
	}
	delete(failed, "") // It is the role of every grant of a single permission.
	keys := slices.Sorted(maps.Keys(valid))
	if err := c.locks.Roles(ctx, keys...); err != nil {
		return nil, err
	}
	organizations, err := c.store.Objects(ctx, owners...)
	if err != nil {
		return nil, err
	}
	stored, err := c.store.Roles(ctx, keys...)
	if err != nil {
		return nil, err
	}
	orphans, err := c.orphanedKeys(ctx, model.Without(keys, slices.Collect(maps.Keys(stored))))
	if err != nil {
		return nil, err
	}
	var changed []access.Role
	for _, key := range keys {
		role := valid[key].Record
		old, exists := stored[key]
		organization, found := organizations[role.Owner()]
		fault := rule.CheckApplicable(role, organization)
		// A role that was stored before its profile had a scope keeps its own.
		if !exists || old.Scope != role.Scope {
			role = withProfileScope(c.policy, role)
			if fault == nil {
				fault = checkNewRole(c.policy, role)
			}
		}
		switch {
		case !found && role.Owner() != access.Site:
			fault = missing(role.Owner())
		case exists && (old.Profile != role.Profile || old.Scope != role.Scope):
			fault = input.Conflict("the role %s has the profile %q and the scope %q, which never change", key, old.Profile, old.Scope)
		case orphans[key]:
			fault = input.Conflict("grants of a former built-in role named %s are still stored: revoke them, or pick another name", key)
		}
		if objects.failed(role.Owner()) || !faults.Check(valid[key].Position, fault) {
			failed[key] = true
		} else if !reflect.DeepEqual(old, role) {
			changed = append(changed, role)
			c.auditRole(old, role)
		}
	}
	return failed, c.store.PutRoles(ctx, changed)
}

// orphanedKeys finds the new keys that old grants name. Those grants would come to life with the new role.
func (c *Change) orphanedKeys(ctx context.Context, keys []string) (map[string]bool, error) {
	keys = slices.DeleteFunc(keys, func(key string) bool { return access.Role{Key: key}.Owner() != access.Site })
	if len(keys) == 0 {
		return nil, nil
	}
	grants, err := c.store.GrantsOf(ctx, keys...)
	orphans := map[string]bool{}
	for _, grant := range grants {
		orphans[grant.Role] = true
	}
	return orphans, err
}

// auditRole takes the zero role for one that does not exist, before or after.
func (c *Change) auditRole(old, role access.Role) {
	entry := model.AuditEntry{Action: model.RoleUpdated, Before: model.JSON(model.Role(old)), After: model.JSON(model.Role(role))}
	switch {
	case old.Key == "":
		entry.Action, entry.Before = model.RoleCreated, ""
	case role.Key == "":
		entry.Action, entry.After, role = model.RoleDeleted, "", old
	}
	entry.Object, entry.Organization = model.RoleRef(role.Key), access.Path{role.Owner()}.Organization()
	c.audit(entry)
}
