package change

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
)

// follow brings what Canis stores in line with an app's write. Three rules can be judged only on the way, since they read what
// an earlier step has stored: the actor's new address, the rows that are grants, and the last owner.
func (c *Change) follow(ctx context.Context, d *difference, enforcement authority.Enforcement) error {
	c.auditToggled(d)
	if err := c.dropLeftovers(ctx, d); err != nil {
		return err
	}
	if err := c.mirrorChanged(ctx, d); err != nil {
		return err
	}
	if err := enforcement.Enforce(ctx, authority.OfAccess, c.checkOwnAddress(ctx, d)); err != nil {
		return err
	}
	if err := c.repairMoved(ctx, d); err != nil {
		return err
	}
	if err := c.dropGone(ctx, d); err != nil {
		return err
	}
	if err := c.giveCreatorRoles(ctx, d.Created); err != nil {
		return err
	}
	if err := c.followRoles(ctx, d, enforcement); err != nil {
		return err
	}
	if err := c.followGrantRows(ctx, d, enforcement); err != nil {
		return err
	}
	return enforcement.Enforce(ctx, authority.OfAccess, c.requireOwnersRemain(ctx))
}

// auditToggled is all that follows a soft deletion. Nothing that is stored changes, so a restore brings all back.
func (c *Change) auditToggled(d *difference) {
	for _, ref := range d.Toggled {
		action := model.ObjectRestored
		if d.After[ref].Deleted {
			action = model.ObjectSoftDeleted
		}
		c.audit(model.AuditEntry{Action: action, Object: ref, Organization: d.Paths[ref].Organization()})
	}
}

// dropLeftovers makes sure that a new row inherits nothing from an earlier object with its id.
func (c *Change) dropLeftovers(ctx context.Context, d *difference) error {
	if d.write.Upsert {
		// An upsert with no id may have updated an existing row, and moved it. Its grants stay.
		unsure := model.Without(c.hosted(d.Created), d.Watched)
		below, err := c.store.Below(ctx, unsure)
		if err != nil {
			return err
		}
		if err := c.repairGrants(ctx, slices.Collect(maps.Keys(below))); err != nil {
			return err
		}
		return c.dropReferences(ctx, model.Without(c.hosted(d.Created), unsure))
	}
	if !c.actor.IsSystem() {
		records, err := c.store.Objects(ctx, c.store.Registered(d.Created)...)
		if err != nil {
			return err
		}
		for ref := range records {
			return input.Conflict("id: %s already exists", ref)
		}
	}
	return c.dropReferences(ctx, c.hosted(d.Created))
}

// mirrorChanged updates the records of the users, organizations and teams that are new or have changed.
func (c *Change) mirrorChanged(ctx context.Context, d *difference) error {
	var rows []model.Object
	for ref, now := range d.After {
		old, existed := d.Before[ref]
		if c.isMirrored(ref) && (!existed || old.Parent != now.Parent || old.Name != now.Name || old.Email != now.Email || old.Deleted != now.Deleted) {
			rows = append(rows, now)
		}
	}
	return c.saveRecords(ctx, rows)
}

// checkOwnAddress keeps the actor from taking somebody's invitations. It comes after their record has followed the row.
func (c *Change) checkOwnAddress(ctx context.Context, d *difference) error {
	own := c.actor.Subject
	if c.actor.IsSystem() || model.EmailKey(d.After[own].Email) == model.EmailKey(d.Before[own].Email) {
		return nil
	}
	c.authority = c.authority.Renewed() // Their row has changed.
	return d.before.authority.RequireOwnInvitations(ctx)
}

// repairMoved audits the moves of hosted rows, and mends the grants on them.
func (c *Change) repairMoved(ctx context.Context, d *difference) error {
	moved := c.hosted(d.Moved)
	paths, err := c.reader.LocateAll(ctx, moved)
	if err != nil || len(moved) == 0 {
		return err
	}
	for _, ref := range moved {
		// Whoever reads the log may not read the row's name.
		before, after := model.Object{ID: ref, Parent: d.Before[ref].Parent}, model.Object{ID: ref, Parent: d.After[ref].Parent}
		c.auditMove(model.AuditEntry{
			Object: ref, Organization: paths[ref].Organization(), Before: model.JSON(before), After: model.JSON(after),
		}, d.Paths[ref].Organization())
	}
	created := model.SetOf(d.Created)
	tooLong, err := c.repairAfterMoves(ctx, moved, d.before.parents, func(ref access.Ref) bool { return created[ref] })
	if len(tooLong) > 0 {
		return input.TooDeep(c.engine.MaxDepth)
	}
	return err
}

// dropGone deletes all that Canis has stored about the deleted rows.
func (c *Change) dropGone(ctx context.Context, d *difference) error {
	// The entries of the grants that have gone with their subject or target must come before those are detached.
	for _, g := range d.before.grants {
		if d.hasLostSide(g) {
			c.auditGrantDeleted(g)
		}
	}
	if err := c.dropReferences(ctx, c.hosted(d.Gone)); err != nil {
		return err
	}
	return c.deleteSubtrees(ctx, c.store.Registered(d.Gone))
}

// dropReferences deletes the grants to some of an app's rows and on them, takes them out of stored attributes, and
// detaches their other records.
func (c *Change) dropReferences(ctx context.Context, rows []access.Ref) error {
	if len(rows) == 0 {
		return nil
	}
	if err := c.dropGrants(ctx, rows); err != nil {
		return err
	}
	if err := c.dropFromAttributes(ctx, rows); err != nil {
		return err
	}
	return c.detachRecords(ctx, rows)
}

func (c *Change) giveCreatorRoles(ctx context.Context, created []access.Ref) error {
	return c.grantCreators(ctx, model.Map(created, func(ref access.Ref) At[NewObject] {
		return At[NewObject]{Record: NewObject{Object: Object{ID: ref}}}
	}))
}
