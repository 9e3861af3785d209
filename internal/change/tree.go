package change

import (
	"cmp"
	"context"
	"maps"
	"reflect"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// tree is the part of the tree that a batch touches, as it will be once the batch is written.
type tree struct {
	items []At[Object]
	index map[access.Ref]int
	// levels has each item's level, counted from 1; 0 is not yet known.
	levels []int
	// stored has the parents, as they were, of the batch's objects, of their new parents, and of all above those.
	stored map[access.Ref]access.Ref
}

// The levels that are no depth.
const (
	// faulty is an object that cannot be written.
	faulty = -1
	// climbing is an object on the way up from the one whose level is being found.
	climbing = -2
)

// orSite turns the empty parent of a record into a target.
func orSite(parent access.Ref) access.Ref { return cmp.Or(parent, access.Site) }

// item finds an object that the batch writes.
func (t *tree) item(ref access.Ref) (int, bool) {
	i, ok := t.index[ref]
	return i, ok && t.levels[i] != faulty
}

// failed reports whether the batch could not write an object. What refers to it need not be reported too.
func (t *tree) failed(ref access.Ref) bool {
	i, ok := t.index[ref]
	return ok && t.levels[i] == faulty
}

func (t *tree) parent(ref access.Ref) access.Ref {
	if i, ok := t.item(ref); ok && t.items[i].Record.Parent != "" {
		return t.items[i].Record.Parent
	}
	return orSite(t.stored[ref])
}

func (t *tree) organization(ref access.Ref) access.Ref {
	for ; ref != access.Site; ref = t.parent(ref) {
		if ref.Type() == access.Organization {
			return ref
		}
	}
	return ""
}

func (t *tree) storedOrganization(ref access.Ref) access.Ref {
	// An app's tables can hold a cycle, which its own SQL has made.
	for range len(t.stored) + 1 {
		if ref == "" || ref.Type() == access.Organization {
			return ref
		}
		ref = t.stored[ref]
	}
	return ""
}

// arrange checks the batch's objects, and returns those that can be written, parents first.
func (b *objectBatch) arrange(ctx context.Context) (order []int, err error) {
	t := &b.tree
	t.items, t.index, t.levels = b.items, make(map[access.Ref]int, len(b.items)), make([]int, len(b.items))
	refs := make([]access.Ref, 0, len(b.items))
	for i, item := range b.items {
		first, repeated := t.index[item.Record.ID]
		valid := check(b.faults, item.Position, b.checkObject(item.Record))
		if repeated && valid && !reflect.DeepEqual(b.items[first].Record, item.Record) {
			b.faults.Check(item.Position, input.Conflict("%s is also given, differently, at %s", item.Record.ID, b.items[first].Position))
		}
		if !repeated {
			t.index[item.Record.ID] = i
		}
		if repeated || !valid {
			t.levels[i] = faulty
		} else {
			refs = append(refs, item.Record.ID)
		}
	}
	for i, item := range b.items {
		if _, listed := t.item(item.Record.Parent); !listed && item.Record.Parent.IsObject() && t.levels[i] != faulty {
			refs = append(refs, item.Record.Parent)
		}
	}
	t.stored, err = b.engine.Parents(ctx, refs)
	if err != nil {
		return nil, err
	}
	if err := b.lockTree(refs); err != nil {
		return nil, err
	}
	for i := range b.items {
		if t.levels[i] == 0 {
			b.climb(i)
		}
		if t.levels[i] != faulty {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(t.levels[i], t.levels[j]) })
	return order, nil
}

// lockTree locks those of the batch's objects and of their parents that exist. A new object needs no lock: nobody else can see it.
func (b *objectBatch) lockTree(refs []access.Ref) error {
	if b.store.HoldsWholeSite() {
		return nil
	}
	if err := b.locks.Paths(store.Write, slices.Collect(maps.Values(b.engine.PathsIn(refs, b.tree.stored)))...); err != nil {
		return err
	}
	b.locks.Note(slices.Collect(maps.Keys(b.tree.index))...)
	return nil
}

// places reports whether the batch creates the object or gives it another parent.
func (t *tree) places(ref access.Ref) bool {
	old, stored := t.stored[ref]
	return !stored || orSite(old) != t.parent(ref)
}

// climb gives a level to an item and to the items above it. Whatever it marks as faulty has a fault, or lies below
// or on a cycle with an item that has one.
func (b *objectBatch) climb(start int) {
	t := &b.tree
	trail, level := b.ascend(start)
	for _, ref := range slices.Backward(trail) {
		i, listed := t.index[ref]
		if level != faulty {
			// What stays where it is gets deeper only by a move above it, which repairMoves checks.
			level++
			if level > b.engine.MaxDepth && listed && t.places(ref) {
				b.faults.Check(b.items[i].Position, input.TooDeep(b.engine.MaxDepth))
				level = faulty
			}
		}
		if listed {
			t.levels[i] = level
		}
	}
}

// ascend lists the objects from an item up to the site or to an item whose level is known, and returns that level.
func (b *objectBatch) ascend(start int) (trail []access.Ref, level int) {
	t, last := &b.tree, start
	// More stored objects in a row than there are is a cycle in the database itself.
	for ref, unlisted := b.items[start].Record.ID, 0; ref != access.Site; ref = t.parent(ref) {
		i, listed := t.index[ref]
		_, stored := t.stored[ref]
		switch {
		case listed && t.levels[i] == climbing:
			b.reportCycle(trail[slices.Index(trail, ref):])
			return trail, faulty
		case listed && t.levels[i] != 0:
			return trail, t.levels[i]
		case listed:
			t.levels[i], last, unlisted = climbing, i, 0
		case !stored:
			b.faults.Check(b.items[last].Position, input.InArgument("parent", missing(ref)))
			return trail, faulty
		case unlisted > len(t.stored):
			b.faults.Check(b.items[last].Position, input.Conflict("parent: %s lies below itself", ref))
			return trail, faulty
		default:
			unlisted++
		}
		trail = append(trail, ref)
	}
	return trail, 0
}

// reportCycle blames the earliest of the items that close a cycle. The cycle starts with an item.
func (b *objectBatch) reportCycle(cycle []access.Ref) {
	t := &b.tree
	blamed := t.index[cycle[0]]
	for _, ref := range cycle {
		if i, listed := t.index[ref]; listed && t.places(ref) && (i < blamed || !t.places(b.items[blamed].Record.ID)) {
			blamed = i
		}
	}
	b.faults.Check(b.items[blamed].Position, input.Conflict("parent: %s would lie below itself", b.items[blamed].Record.ID))
}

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
	paths, err := c.reader.LocateAll(ctx, refs)
	if err != nil {
		return nil, err
	}
	// Together with the old parents above, these are the whole of the old tree there.
	maps.Copy(below, before)
	old := tree{stored: below}
	var left []access.Ref
	for _, ref := range refs {
		if input.CheckDepth(paths[ref], c.engine.MaxDepth) != nil {
			tooLong = append(tooLong, paths[ref])
		}
		if !isNew(ref) && old.storedOrganization(ref) != paths[ref].Organization() {
			left = append(left, ref)
		}
	}
	if err := c.repairGrants(ctx, refs); err != nil {
		return nil, err
	}
	if err := c.requireAppGrantsFit(ctx, left); err != nil {
		return nil, err
	}
	return tooLong, c.detachRecords(ctx, left)
}

// blameMove reports the nearest move on a path that is too long.
func (b *objectBatch) blameMove(path access.Path) {
	for _, ref := range path {
		if i, listed := b.tree.item(ref); listed && b.tree.places(ref) {
			b.faults.Check(b.items[i].Position, input.TooDeep(b.engine.MaxDepth))
			return
		}
	}
}

// repairGrants deletes the grants that a move has made invalid, and records where the others now are.
func (c *Change) repairGrants(ctx context.Context, targets []access.Ref) error {
	grants, err := c.store.StoredGrantsIn(ctx, store.GrantScope{Targets: targets})
	if err != nil {
		return err
	}
	if err := c.locks.TakingAway(ctx, grants); err != nil {
		return err
	}
	if err := c.watchOwners(ctx, grants, nil); err != nil {
		return err
	}
	info, err := c.reader.GrantInfo(ctx, grants)
	if err != nil {
		return err
	}
	var invalidated, relocated []model.Grant
	for _, grant := range grants {
		path := info.Paths[grant.Target]
		var obstacles rule.Obstacles
		if _, known := info.Roles[grant.Role]; known && len(path) > 0 {
			obstacles = info.Obstacles(c.policy, grant)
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
	if err := c.writeAuditEntries(ctx); err != nil {
		return err
	}
	return c.store.DetachAuditEntries(ctx, objects)
}
