package change

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// AppWrite describes one write by an app to its own tables. Package rowguard makes it from ent's statement.
type AppWrite struct {
	References authority.References
	Reach      Reach

	// Deleting says that the rows below those in reach may go, or lose their parent, too.
	Deleting bool
	// Toggling says that it may soft-delete or restore the rows in reach.
	Toggling bool
	// Deleted are the rows that it deletes or toggles itself, and not by a cascade.
	Deleted []access.Ref
	// Upsert says that the rows which it reports as created may have existed.
	Upsert bool
	// OnlyAdds says that it takes no grant away.
	OnlyAdds bool
}

// Reach is what a write, or a part of one, may touch.
type Reach struct {
	// Rows are those that it may move, rename or delete.
	Rows []access.Ref
	// Places are the parents that it gives rows, with access.Site for none, and the targets of the grants that it may change.
	Places []access.Ref
	// Subjects and Targets cover the rows of grants that it may change, other than those of the rows that it creates or deletes.
	Subjects, Targets []access.Ref
	// Unlinking says that it may end the grants to its rows, whatever their targets.
	Unlinking bool
	// SiteRoles says that it may change what one of the app's own roles holds, and that any tenant may use that role.
	SiteRoles bool
}

// Add widens a reach by that of another part of the write.
func (r *Reach) Add(part Reach) {
	r.Rows = append(r.Rows, part.Rows...)
	r.Places = append(r.Places, part.Places...)
	r.Subjects = append(r.Subjects, part.Subjects...)
	r.Targets = append(r.Targets, part.Targets...)
	r.Unlinking = r.Unlinking || part.Unlinking
	r.SiteRoles = r.SiteRoles || part.SiteRoles
}

// endsGrants reports whether the rows in reach may lose grants in any tenant.
func (w AppWrite) endsGrants() bool { return w.Deleting || w.Toggling || w.Reach.Unlinking }

// WriteApp makes one attempt, under locks, at an app's write, applies the rules for changing access to it, and keeps access data in step.
// It compares the app's rows before and after the statement, so it does not matter how that was worded.
//
// The engine is that of a savepoint from [store.Store.BeginWrite], which the caller must undo after an error. The viewer is
// the actor as their request knows them. The statement returns the rows that it has created.
func WriteApp(
	ctx context.Context, e *engine.Engine, actor Actor, viewer authority.Viewer, enforcement authority.Enforcement,
	write AppWrite, statement func() ([]access.Ref, error),
) error {
	c := newChange(e, e.Store, actor)
	// An attempt that lacks a lock ends here, and the caller starts again with that lock.
	before, err := c.readBefore(ctx, write, func() error { return viewer.In(e).RequireReferences(ctx, write.References, enforcement) })
	if err != nil {
		return err
	}
	created, err := statement()
	if err != nil {
		return err
	}
	d, err := c.readDifference(ctx, write, before, created)
	if err != nil {
		return err
	}
	d.IsFresh = viewer.HasCreated
	if err := c.lockNewParents(ctx, d); err != nil {
		return err
	}
	err = c.allOrNothing(ctx, enforcement, func() error {
		if err := c.judge(ctx, d, enforcement); err != nil {
			return err
		}
		if err := c.follow(ctx, d, enforcement); err != nil {
			return err
		}
		return c.writeAuditEntries(ctx) // Those of deleted rows were written before the rows' records were detached.
	})
	if err != nil {
		return err
	}
	return c.locks.Named(ctx, c.reader.Evaluator.Named())
}

// snapshot is what was true before a write.
type snapshot struct {
	// authority is what the actor held. The whole write is judged by it.
	authority *authority.Authority
	// watched are the rows in reach, and those that may change with them.
	watched []access.Ref
	parents map[access.Ref]access.Ref
	paths   map[access.Ref]access.Path
	rows    map[access.Ref]model.Object
	// undeletable has those that the actor may not delete.
	undeletable map[access.Ref]bool
	// grants are the app's rows of grants in grantScope.
	grants     []model.Grant
	grantScope store.GrantScope
	// roleContents is what those of the watched rows hold that are the app's own roles.
	roleContents []model.Grant
}

// readBefore also checks that the attempt holds the write's locks, and makes a further check of the caller's. The reads can be sent
// together with those checks, since the attempt that commits has held its locks from its start.
func (c *Change) readBefore(ctx context.Context, write AppWrite, check func() error) (s snapshot, err error) {
	s.authority = c.authority
	s.watched, err = c.rowsToWatch(ctx, write)
	if err != nil {
		return s, err
	}
	s.grantScope = store.GrantScope{Subjects: write.Reach.Subjects, Targets: write.Reach.Targets}
	if write.Deleting {
		s.grantScope = withSides(s.grantScope, s.watched)
	}
	err = c.store.Together(ctx,
		check,
		func() error { return lockReach(ctx, c.locks, write) },
		func() error { return s.authority.Read(ctx) },
		func() error { return c.locateWatched(ctx, &s) },
		func() (err error) { s.rows, err = c.store.AppRows(ctx, s.watched); return err },
		func() (err error) { s.grants, err = c.store.AppGrants(ctx, s.grantScope); return err },
		func() (err error) { s.roleContents, err = c.store.RoleContents(ctx, s.watched); return err },
	)
	if err != nil {
		return s, err
	}
	if err := c.watchGrantRows(ctx, write, s); err != nil {
		return s, err
	}
	s.undeletable, err = s.authority.Undeletable(ctx, s.watched, s.paths, write.Deleted, write.Toggling)
	return s, err
}

// locateWatched adds to a snapshot where the watched rows lie, and locks those places.
func (c *Change) locateWatched(ctx context.Context, s *snapshot) (err error) {
	s.parents, err = c.engine.Parents(ctx, s.watched)
	if err != nil {
		return err
	}
	s.paths = c.engine.PathsIn(s.watched, s.parents)
	return c.locks.Paths(store.Write, slices.Collect(maps.Values(s.paths))...)
}

// rowsToWatch adds to the rows in reach all that lies below a deleted one, and the organizations and the teams that would go,
// or come back, with a toggled one.
func (c *Change) rowsToWatch(ctx context.Context, write AppWrite) ([]access.Ref, error) {
	rows := slices.Clone(write.Reach.Rows)
	if write.Deleting && len(rows) > 0 {
		below, err := c.store.Below(ctx, rows)
		if err != nil {
			return nil, err
		}
		rows = slices.AppendSeq(rows, maps.Keys(below))
	}
	if organizations := model.ObjectsOf(rows, access.Organization); write.Toggling && len(organizations) > 0 {
		for _, typ := range []string{access.Organization, access.Team} {
			below, err := c.store.Passing(typ, rule.Under(organizations...)).Refs(ctx)
			if err != nil {
				return nil, err
			}
			rows = append(rows, below...)
		}
	}
	return model.Distinct(rows), nil
}

// difference is what a write has done.
type difference struct {
	authority.Difference
	write  AppWrite
	before snapshot
	// hasGrants says that grants has been read.
	hasGrants bool
	// grants are the app's rows of grants in the snapshot's scope, as the statement has left them.
	grants []model.Grant
}

// readDifference reads the watched rows again, with those that the statement reports as created, and compares.
func (c *Change) readDifference(ctx context.Context, write AppWrite, before snapshot, created []access.Ref) (*difference, error) {
	c.reader.Evaluator.Forget()
	var after map[access.Ref]model.Object
	var grants []model.Grant
	err := c.store.Together(ctx,
		func() (err error) {
			after, err = c.store.AppRows(ctx, slices.Concat(before.watched, created))
			return err
		},
		func() (err error) {
			if len(created) == 0 {
				grants, err = c.store.AppGrants(ctx, before.grantScope)
			}
			return err
		},
	)
	if err != nil {
		return nil, err
	}
	d := authority.Difference{
		Watched: before.watched, Paths: before.paths, Undeletable: before.undeletable,
		Before: before.rows, After: after, ByDeletion: write.Deleting,
	}
	for _, ref := range before.watched {
		old, existed := before.rows[ref]
		now, exists := after[ref]
		if existed && !exists {
			d.Gone = append(d.Gone, ref)
		}
		if existed && exists && old.Parent != now.Parent {
			d.Moved = append(d.Moved, ref)
		}
		if existed && exists && old.Deleted != now.Deleted {
			d.Toggled = append(d.Toggled, ref)
		}
	}
	for _, ref := range created {
		_, existed := before.rows[ref]
		if _, exists := after[ref]; exists && !existed {
			d.Created = append(d.Created, ref)
		}
	}
	return &difference{d, write, before, len(created) == 0, grants}, nil
}

// allOrNothing runs the steps that come after the statement. If access data cannot follow the write, and the whole app is only
// reported on, it undoes those steps and keeps the app's own write.
func (c *Change) allOrNothing(ctx context.Context, enforcement authority.Enforcement, steps func() error) error {
	if !enforcement.ReportOnly.Covers(authority.OfAccess) {
		return steps()
	}
	savepoint, err := c.store.Savepoint(ctx)
	if err != nil {
		return err
	}
	err = steps()
	if err == nil {
		savepoint.Keep()
	}
	return enforcement.Enforce(ctx, authority.OfAccess, savepoint.End(ctx, err))
}

// judge refuses what the actor may not do to the rows, and what would break the tree. It goes by what they held before the write.
func (c *Change) judge(ctx context.Context, d *difference, enforcement authority.Enforcement) error {
	earlier := d.before.authority
	if err := enforcement.Enforce(ctx, authority.OfAccess, earlier.RequireChangingRows(&d.Difference)); err != nil {
		return err
	}
	if err := earlier.RequireToggling(ctx, &d.Difference, enforcement); err != nil {
		return err
	}
	// The mutation may return a row that it has been allowed to soft-delete.
	for _, ref := range d.Toggled {
		if d.After[ref].Deleted {
			request.From(ctx).Deleted(ref)
		}
	}
	if err := c.checkNoOrphans(d); err != nil {
		return err
	}
	if err := c.checkNoCycles(ctx, c.hosted(slices.Concat(d.Moved, d.Created))); err != nil {
		return err
	}
	return enforcement.Enforce(ctx, authority.OfAccess, earlier.RequireNewParents(ctx, &d.Difference))
}

// checkNoOrphans refuses a child whose parent has gone: a later object with that id would inherit it.
func (c *Change) checkNoOrphans(d *difference) error {
	gone := model.SetOf(d.Gone)
	for _, ref := range d.Watched {
		parent := d.before.parents[ref]
		if now, isRow := d.After[ref]; isRow && len(c.store.App().Of(ref.Type()).Parents) > 0 {
			parent = now.Parent
		}
		if gone[parent] && !gone[ref] {
			return input.Conflict("%s has objects below it; delete or move them first", parent)
		}
	}
	return nil
}

// checkNoCycles refuses a row that now lies below itself, or too deep.
func (c *Change) checkNoCycles(ctx context.Context, placed []access.Ref) error {
	parents, err := c.engine.Parents(ctx, placed)
	if err != nil {
		return err
	}
	for _, ref := range placed {
		levels := 0
		for above := parents[ref]; above != "" && levels < c.engine.MaxDepth; above = parents[above] {
			levels++
			if above == ref {
				return input.Conflict("parent: %s would lie below itself", ref)
			}
		}
		if levels == c.engine.MaxDepth {
			return input.TooDeep(c.engine.MaxDepth)
		}
	}
	return nil
}
