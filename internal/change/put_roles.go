package change

import (
	"context"
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
)

func checkRoleTexts(role access.Role) error {
	return errors.Join(checkText("label", role.Label, maxName), checkText("description", role.Description, maxDescription))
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
			faults.Check(item.Position, conflict("the role %s is also given, differently, at %s", role.Key, first.Position))
		}
	}
	delete(failed, "") // It is the role of every grant of a single permission.
	keys := slices.Sorted(maps.Keys(valid))
	organizations, err := c.store.Objects(ctx, owners...)
	if err != nil {
		return nil, err
	}
	stored, err := c.store.Roles(ctx, keys...)
	if err != nil {
		return nil, err
	}
	orphans, err := c.orphanedKeys(ctx, without(keys, slices.Collect(maps.Keys(stored))))
	if err != nil {
		return nil, err
	}
	var changed []access.Role
	for _, key := range keys {
		role := valid[key].Record
		old, exists := stored[key]
		organization, found := organizations[role.Owner()]
		fault := rule.CheckApplicable(role, organization)
		switch {
		case !found && role.Owner() != access.Site:
			fault = missing(role.Owner())
		case exists && (old.Profile != role.Profile || old.Scope != role.Scope):
			fault = conflict("the role %s has the profile %q and the scope %q, which never change", key, old.Profile, old.Scope)
		case orphans[key]:
			fault = conflict("grants of a former built-in role named %s are still stored: revoke them, or pick another name", key)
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
