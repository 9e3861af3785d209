package change

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

func (b *objectBatch) repairMoves(ctx context.Context) error {
	tooLong, err := b.repairAfterMoves(ctx, b.moved, b.tree.stored, func(ref access.Ref) bool {
		_, listed := b.tree.index[ref]
		_, existed := b.tree.stored[ref]
		return listed && !existed
	})
	for _, path := range tooLong {
		b.blameMove(path)
	}
	return err
}

// repairAfterMoves mends the grants on objects that have moved and on what they took with them, given the parents that they
// and their ancestors had. It returns the paths that are now too long.
func (c *Change) repairAfterMoves(ctx context.Context, moved []access.Ref, before map[access.Ref]access.Ref, isNew func(access.Ref) bool) (tooLong []access.Path, err error) {
	if len(moved) == 0 {
		return nil, nil
	}
	below, err := c.store.Below(ctx, moved)
	if err != nil {
		return nil, err
	}
	refs := slices.Sorted(maps.Keys(below))
	paths, err := c.engine.Locate(ctx, refs)
	if err != nil {
		return nil, err
	}
	// Together with the old parents above, these are the whole of the old tree there.
	maps.Copy(below, before)
	old := tree{stored: below}
	var left []access.Ref
	for _, ref := range refs {
		if CheckDepth(c.engine, paths[ref]) != nil {
			tooLong = append(tooLong, paths[ref])
		}
		if !isNew(ref) && old.storedOrganization(ref) != paths[ref].Organization() {
			left = append(left, ref)
		}
	}
	if err := c.repairGrants(ctx, refs); err != nil {
		return nil, err
	}
	return tooLong, c.detachRecords(ctx, left)
}

// blameMove reports the nearest move on a path that is too long.
func (b *objectBatch) blameMove(path access.Path) {
	for _, ref := range path {
		if i, listed := b.tree.item(ref); listed && b.tree.places(ref) {
			b.faults.Check(b.items[i].Position, tooDeep(b.engine))
			return
		}
	}
}

// repairGrants deletes the grants that a move has made invalid, and records where the others now are.
func (c *Change) repairGrants(ctx context.Context, targets []access.Ref) error {
	grants, err := c.store.GrantsOn(ctx, targets...)
	if err != nil {
		return err
	}
	if err := c.watchOwners(ctx, grants, nil); err != nil {
		return err
	}
	facts, err := c.loadFacts(ctx, grants)
	if err != nil {
		return err
	}
	var invalidated, relocated []model.Grant
	for _, grant := range grants {
		path := facts.paths[grant.Target]
		var obstacles rule.Obstacles
		if _, known := facts.roles[grant.Role]; known && len(path) > 0 {
			obstacles = c.obstacles(facts, grant)
		}
		// A move is the cause of these obstacles alone. Within one organization, it does not change the profiles.
		crossed := grant.Organization != path.Organization()
		if len(path) == 0 || obstacles.Owner != nil || crossed && obstacles.Profile != nil {
			invalidated = append(invalidated, grant)
		} else if crossed {
			grant.Organization = path.Organization()
			relocated = append(relocated, grant)
			entry := grantEntry(model.GrantMoved, grant)
			entry.Before, entry.After = model.JSON(grant), model.JSON(grant)
			c.audit(entry)
		}
	}
	if err := c.store.PutGrants(ctx, relocated); err != nil {
		return err
	}
	return c.deleteGrants(ctx, invalidated)
}

// detachRecords cuts the ties between an organization's records and objects that are no longer in it.
func (c *Change) detachRecords(ctx context.Context, objects []access.Ref) error {
	if len(objects) == 0 {
		return nil
	}
	if err := c.withdrawWhere(ctx, store.InvitationQuery{Targets: objects}); err != nil {
		return err
	}
	if err := c.flush(ctx); err != nil {
		return err
	}
	return c.store.DetachAuditEntries(ctx, objects)
}
