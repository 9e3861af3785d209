package change

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/change/locks"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// AskForLocks is the attempt at an app's write that holds no lock. It always fails: with a refusal, or so that the caller starts
// again with the locks that it has asked for. The engine is that of [store.Store.BeginUnlocked].
//
// It takes the paths that the request already knows, and reads only the others. [WriteApp] reads all of them under the locks.
func AskForLocks(
	ctx context.Context, e *engine.Engine, viewer authority.Viewer, enforcement authority.Enforcement,
	write AppWrite, knownPath func(access.Ref) access.Path,
) error {
	// Nobody holds up a tenant by naming what they may not. What leads to no tenant's lock can be checked later.
	locked, references := model.SetOf(slices.Concat(write.Reach.Rows, write.Reach.Places)), write.References
	references.Rows = slices.DeleteFunc(slices.Clone(references.Rows), func(ref access.Ref) bool { return !locked[ref] })
	if err := viewer.RequireReferences(ctx, references, enforcement); err != nil {
		return err
	}
	return lockReach(ctx, locks.Guessing(e, knownPath), write)
}

// lockReach locks all that the write can change. Another change to one of its rows, between the two readings, could otherwise
// hide the write's own.
func lockReach(ctx context.Context, set *locks.Set, write AppWrite) error {
	if write.Reach.SiteRoles {
		return set.WholeSite()
	}
	var leaving []access.Ref
	if write.endsGrants() {
		leaving = model.ObjectsOf(write.Reach.Rows, access.User)
	}
	// Ask for all three, so that the next attempt has them all.
	leavingErr := set.Targets(ctx, store.Remove, leaving...)
	rowsErr := set.Targets(ctx, store.Write, slices.Concat(write.Reach.Rows, write.Reach.Places)...)
	subjectsErr := set.Targets(ctx, store.Keep, model.ObjectsOf(write.Reach.Subjects, access.User)...)
	return cmp.Or(leavingErr, rowsErr, subjectsErr)
}

// lockNewParents locks the parents of the rows that are new or have moved, which a modifier or a cascade may have chosen.
func (c *Change) lockNewParents(ctx context.Context, d *difference) error {
	created := model.SetOf(d.Created)
	var parents []access.Ref
	for _, ref := range slices.Concat(d.Created, d.Moved) {
		parent := d.After[ref].Parent
		if parent == "" && !c.isMirrored(ref) && !d.write.Deleting {
			parent = access.Site
		}
		if !created[parent] {
			parents = append(parents, parent)
		}
	}
	if len(parents) == 0 {
		return nil
	}
	if err := c.locks.Targets(ctx, store.Write, parents...); err != nil {
		return err
	}
	c.locks.Note(c.hosted(d.Created)...)
	return nil
}
