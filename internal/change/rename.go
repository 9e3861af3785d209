package change

import (
	"context"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// When the policy renames a role or a permission, what is stored under the old name gives nothing. These move it to the
// new name. That gives access back, so they are for the system alone.

// RenameRole takes the old and the new key of a built-in role.
func (c *Change) RenameRole(ctx context.Context, old, to string) error {
	role, err := c.policy.Role(to)
	if err != nil {
		return input.InArgument("the new name", err)
	}
	existing, err := c.store.Roles(ctx, old)
	if err != nil {
		return err
	}
	if len(existing) > 0 || (model.GrantKey{Gives: old}).Grant().Role == "" {
		return input.Invalid("%s is not a role that the policy has dropped", source.Quote(old))
	}
	grants, err := c.grantsToRename(ctx, old)
	if err != nil {
		return err
	}
	invitations, err := c.store.Invitations(ctx, store.InvitationQuery{Role: old})
	if err != nil {
		return err
	}
	offered := model.Map(invitations, func(i model.Invitation) model.Grant {
		return model.Grant{Target: i.Target, Organization: i.Organization}
	})
	if err := c.checkReplaces(ctx, role, slices.Concat(grants, offered)); err != nil {
		return input.InArgument("the new name", err)
	}
	if err := c.renameInGrants(ctx, grants, to); err != nil {
		return err
	}
	for _, invitation := range invitations {
		renamed, entry := invitation, invitationEntry(model.InvitationUpdated, invitation)
		renamed.Roles = replaced(invitation.Roles, old, to)
		entry.Before, entry.After = model.JSON(invitation), model.JSON(renamed)
		c.audit(entry)
		if err := c.store.DeleteInvitations(ctx, []string{invitation.ID}); err != nil {
			return err
		}
		if err := c.store.PutInvitation(ctx, renamed); err != nil {
			return err
		}
	}
	return nil
}

// checkReplaces checks that a built-in role could be granted on the target of each of some grants. It goes by their stored
// organizations, since the command line cannot see an app's rows.
func (c *Change) checkReplaces(ctx context.Context, role access.Role, grants []model.Grant) error {
	organizations, err := c.store.Objects(ctx, model.Distinct(model.Map(grants, func(g model.Grant) access.Ref { return g.Organization }))...)
	if err != nil {
		return err
	}
	for _, g := range grants {
		path := access.PathOf(orSite(g.Organization)).Under(g.Target)
		if err := rule.CheckGrantable(c.policy, role, path, organizations[g.Organization]).Err(); err != nil {
			return err
		}
	}
	return nil
}

// RenamePermission reaches grants, stored roles and the limits of tokens.
func (c *Change) RenamePermission(ctx context.Context, old, to string) error {
	switch err := c.policy.CheckPermissions(to); {
	case err != nil:
		return input.InArgument("the new name", err)
	case c.policy.Operation(to).BuiltIn:
		return input.Invalid("%s is built in, so no other permission can become it", to)
	case c.policy.CheckPermissions(old) == nil || (model.GrantKey{Gives: old}).Grant().Permission == "" || strings.Contains(old, " "):
		return input.Invalid("%s is not a permission that the policy has dropped", source.Quote(old))
	}
	grants, err := c.grantsToRename(ctx, old)
	if err != nil {
		return err
	}
	if err := c.renameInGrants(ctx, grants, to); err != nil {
		return err
	}
	if err := c.renameInRoles(ctx, old, to); err != nil {
		return err
	}
	return c.renameInTokens(ctx, old, to)
}

// replaced renames a role or a permission in a list, in which a permission keeps its condition.
func replaced(names []string, old, to string) []string {
	return model.Distinct(model.Map(names, func(form string) string {
		if name, _ := model.SplitForm(form); name == old {
			return to + strings.TrimPrefix(form, old)
		}
		return form
	}))
}

// grantsToRename checks the actor, locks the site, and lists the grants of a role or a permission.
func (c *Change) grantsToRename(ctx context.Context, old string) ([]model.Grant, error) {
	if !c.actor.IsSystem() {
		return nil, access.Errorf(access.Forbidden, "only the command line renames roles and permissions")
	}
	if err := c.store.NeedWholeSite(); err != nil {
		return nil, err
	}
	return c.store.GrantsOf(ctx, old)
}

// renameInGrants keeps the later expiry where a subject has both.
func (c *Change) renameInGrants(ctx context.Context, grants []model.Grant, to string) error {
	renamed := model.Map(grants, func(g model.Grant) model.Grant {
		next := model.GrantKey{Subject: g.Subject, Target: g.Target, Gives: to}.Grant()
		next.Expires, next.Organization = g.Expires, g.Organization
		return next
	})
	existing, err := c.store.StoredGrants(ctx, model.Map(renamed, model.Grant.Key)...)
	if err != nil {
		return err
	}
	if err := c.deleteGrants(ctx, grants); err != nil {
		return err
	}
	renamed = slices.DeleteFunc(renamed, func(g model.Grant) bool {
		other, exists := existing[g.Key()]
		return exists && !rule.Outlasts(g.Expires, other.Expires)
	})
	for _, g := range renamed {
		entry := grantEntry(model.GrantCreated, g)
		if other, exists := existing[g.Key()]; exists {
			entry.Action, entry.Before = model.GrantUpdated, model.JSON(other)
		}
		entry.After = model.JSON(g)
		c.audit(entry)
	}
	return c.store.PutGrants(ctx, renamed)
}

func (c *Change) renameInRoles(ctx context.Context, old, to string) error {
	roles, err := c.store.StoredRoles(ctx)
	if err != nil {
		return err
	}
	var changed []access.Role
	for _, role := range roles {
		renamed := role
		renamed.Permissions = replaced(role.Permissions, old, to)
		if !slices.Equal(renamed.Permissions, role.Permissions) {
			changed = append(changed, renamed)
			c.auditRole(role, renamed)
		}
	}
	return c.store.PutRoles(ctx, changed)
}

func (c *Change) renameInTokens(ctx context.Context, old, to string) error {
	tokens, err := c.store.AllTokens(ctx)
	if err != nil {
		return err
	}
	for _, token := range tokens {
		if !slices.Contains(token.Permissions, old) {
			continue
		}
		renamed := token
		renamed.Permissions = replaced(token.Permissions, old, to)
		c.audit(model.AuditEntry{Action: model.TokenUpdated, Object: token.Subject, Before: model.JSON(token), After: model.JSON(renamed)})
		if err := c.store.SetTokenPermissions(ctx, token.ID, renamed.Permissions); err != nil {
			return err
		}
	}
	return nil
}
