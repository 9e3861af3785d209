package change

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// Delete deletes an object with the grants to it and on it and, with cascade, all below it.
func (c *Change) Delete(ctx context.Context, kind string, id access.Ref, cascade bool) error {
	return c.DeleteAll(ctx, kind, []At[access.Ref]{{Record: id}}, cascade)
}

// DeleteAll is Delete for each of some objects in turn. Each is judged by what the actor held before any of them.
func (c *Change) DeleteAll(ctx context.Context, kind string, ids []At[access.Ref], cascade bool) error {
	if len(ids) == 0 {
		return nil
	}
	roots := make([]access.Ref, len(ids))
	for i, id := range ids {
		if err := CheckKind(c.policy, "id", kind, id.Record); err != nil {
			return input.AtPosition(id.Position, err)
		}
		roots[i] = id.Record
	}
	paths, err := c.reader.Locate(ctx, roots)
	if err != nil {
		return err
	}
	for _, id := range ids {
		if err := c.authority.Require(ctx, kind+".delete", id.Record, paths[id.Record]); err != nil {
			return input.AtPosition(id.Position, input.InArgument("id", err))
		}
	}
	if err := c.locks.Paths(store.Write, slices.Collect(maps.Values(paths))...); err != nil {
		return err
	}
	remaining, err := c.store.Below(ctx, roots)
	if err != nil {
		return err
	}
	refs := slices.Sorted(maps.Keys(remaining))
	children := map[access.Ref][]access.Ref{}
	for ref, parent := range remaining {
		children[parent] = append(children[parent], ref)
	}
	for _, id := range ids {
		if err := c.checkDeletion(ctx, kind, id.Record, takeSubtree(id.Record, remaining, children), cascade); err != nil {
			return input.AtPosition(id.Position, err)
		}
	}
	return c.deleteSubtrees(ctx, refs)
}

// takeSubtree removes an object and its descendants from those that remain, and returns them.
func takeSubtree(root access.Ref, remaining map[access.Ref]access.Ref, children map[access.Ref][]access.Ref) (taken []access.Ref) {
	for queue := []access.Ref{root}; len(queue) > 0; queue = queue[1:] {
		if _, remains := remaining[queue[0]]; remains {
			delete(remaining, queue[0])
			taken = append(taken, queue[0])
			queue = append(queue, children[queue[0]]...)
		}
	}
	return taken
}

func (c *Change) checkDeletion(ctx context.Context, kind string, id access.Ref, subtree []access.Ref, cascade bool) error {
	if len(subtree) == 0 {
		// It has gone with an earlier item.
		return input.InArgument("id", c.authority.Require(ctx, kind+".delete", id, nil))
	}
	if err := c.refuseAppRow(id); err != nil {
		return err
	}
	if len(subtree) > 1 && !cascade {
		return input.Conflict("id: %s has objects below it; delete or move them first, or say cascade", id)
	}
	if c.refuseAppRows(subtree...) != nil {
		return input.Conflict("id: %s has rows of the app's own tables below it, which only the app can delete", id)
	}
	return nil
}

// deleteSubtrees deletes whole subtrees, with an audit entry for all that goes with them.
func (c *Change) deleteSubtrees(ctx context.Context, refs []access.Ref) error {
	if len(refs) == 0 {
		return nil
	}
	if err := c.locks.Targets(ctx, store.Remove, model.ObjectsOf(refs, access.User)...); err != nil {
		return err
	}
	parents, err := c.engine.Parents(ctx, refs)
	if err != nil {
		return err
	}
	objects, err := c.store.ObjectsWithAttributes(ctx, refs...)
	if err != nil {
		return err
	}
	roles, err := c.store.RolesOwnedBy(ctx, model.ObjectsOf(refs, access.Organization)...)
	if err != nil {
		return err
	}
	if err := c.dropGrants(ctx, refs); err != nil {
		return err
	}
	if err := c.dropFromAttributes(ctx, refs); err != nil {
		return err
	}
	if err := c.endTokensAndInvitations(ctx, model.ObjectsOf(refs, access.User)); err != nil {
		return err
	}
	if err := c.endTokensLimitedTo(ctx, model.ObjectsOf(refs, access.Organization)); err != nil {
		return err
	}
	old, gone := tree{stored: parents}, slices.Clone(refs)
	for _, role := range roles {
		c.auditRole(role, access.Role{})
		gone = append(gone, model.RoleRef(role.Key))
	}
	for _, ref := range refs {
		if object, kept := objects[ref]; kept {
			c.audit(model.AuditEntry{Action: model.ObjectDeleted, Object: ref, Organization: old.storedOrganization(ref), Before: model.JSON(object)})
		}
	}
	if err := c.detachRecords(ctx, gone); err != nil {
		return err
	}
	// The audit entries of an organization pass to the nearest one above it that stays.
	bySuccessor := map[access.Ref][]access.Ref{}
	for _, organization := range model.ObjectsOf(refs, access.Organization) {
		successor := organization
		for objects[successor].ID != "" {
			successor = parents[successor]
		}
		bySuccessor[successor] = append(bySuccessor[successor], organization)
	}
	for successor, organizations := range bySuccessor {
		if err := c.store.ReassignAuditEntries(ctx, organizations, successor); err != nil {
			return err
		}
	}
	return c.store.DeleteObjects(ctx, refs)
}

// endTokensAndInvitations audits the tokens of some users who are being deleted, and withdraws what they have offered.
func (c *Change) endTokensAndInvitations(ctx context.Context, users []access.Ref) error {
	if len(users) == 0 {
		return nil
	}
	tokens, err := c.store.TokensOf(ctx, users...)
	if err != nil {
		return err
	}
	for _, token := range tokens {
		c.auditRevoked(token)
	}
	return c.withdrawWhere(ctx, store.InvitationQuery{Inviters: users})
}

// endTokensLimitedTo audits the tokens that go with some organizations which are being deleted.
func (c *Change) endTokensLimitedTo(ctx context.Context, organizations []access.Ref) error {
	if len(organizations) == 0 {
		return nil
	}
	tokens, err := c.store.TokensLimitedTo(ctx, organizations)
	for _, token := range tokens {
		c.auditRevoked(token)
	}
	return err
}

// dropGrants deletes the grants to some objects and on them.
func (c *Change) dropGrants(ctx context.Context, refs []access.Ref) error {
	// A row that left an app's table behind ent's back can have left its grants in an organization.
	scope := store.GrantScope{Subjects: refs, Targets: refs, Organizations: model.ObjectsOf(refs, access.Organization)}
	grants, err := c.store.StoredGrantsIn(ctx, scope)
	if err != nil {
		return err
	}
	return c.deleteGrants(ctx, grants)
}
