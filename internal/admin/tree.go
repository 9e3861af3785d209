package admin

import (
	"cmp"
	"context"
	"maps"
	"reflect"
	"slices"

	"github.com/canis-graphql/canis/access"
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

// faulty is the level of an object that cannot be written.
const faulty = -1

// item finds an object that the batch writes.
func (t *tree) item(ref access.Ref) (int, bool) {
	i, ok := t.index[ref]
	return i, ok && t.levels[i] != faulty
}

// failed reports whether the batch has the object but could not write it. Its fault is enough: what refers to it
// need not be reported too.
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
	for ref != "" && ref.Type() != access.Organization {
		ref = t.stored[ref]
	}
	return ref
}

// arrange checks the batch's objects, and returns those that can be written, parents first.
func (b *objectBatch) arrange(ctx context.Context) (order []int, err error) {
	t := &b.tree
	t.items, t.index, t.levels = b.items, make(map[access.Ref]int, len(b.items)), make([]int, len(b.items))
	refs := make([]access.Ref, 0, len(b.items))
	for i, item := range b.items {
		first, repeated := t.index[item.Record.ID]
		if repeated && !reflect.DeepEqual(b.items[first].Record, item.Record) {
			b.faults.Check(item.Position, conflict("%s is also given, differently, at %s", item.Record.ID, b.items[first].Position))
		}
		if !repeated {
			t.index[item.Record.ID] = i
		}
		if repeated || !check(b.faults, item.Position, b.checkObject(item.Record)) {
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
	if t.stored, err = b.tx.Parents(ctx, refs); err != nil {
		return nil, err
	}
	for i, item := range b.items {
		if t.levels[i] == 0 {
			t.levels[i] = b.climb(item)
		}
		if t.levels[i] != faulty {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(t.levels[i], t.levels[j]) })
	return order, nil
}

// climb finds an item's level on the way to the site, or to an item whose level is known.
func (b *objectBatch) climb(item At[Object]) int {
	t, level := &b.tree, 1
	for ref := t.parent(item.Record.ID); ref != access.Site && level <= b.maxDepth; ref = t.parent(ref) {
		above, listed := t.item(ref)
		_, stored := t.stored[ref]
		switch {
		case ref == item.Record.ID:
			b.faults.Check(item.Position, conflict("parent: %s would lie below itself", ref))
			return faulty
		case t.failed(ref), !listed && !stored && level > 1: // The fault is another item's.
			return faulty
		case !listed && !stored:
			b.faults.Check(item.Position, named("parent", notFound(ref)))
			return faulty
		}
		if listed && t.levels[above] != 0 {
			level += t.levels[above]
			break
		}
		level++
	}
	if level > b.maxDepth {
		b.faults.Check(item.Position, b.tooDeep())
		return faulty
	}
	return level
}

func (c *Change) tooDeep() error {
	return access.Errorf(access.LimitExceeded, "parent: this would make a cycle, or pass the limit of %d on tree depth", c.maxDepth)
}

// settleMoves checks the depth of what the moved objects took with them, and mends the grants there.
func (b *objectBatch) settleMoves(ctx context.Context) error {
	if len(b.moved) == 0 || len(*b.faults) > 0 {
		return nil
	}
	below, err := b.tx.Below(ctx, b.moved)
	if err != nil {
		return err
	}
	refs := slices.Sorted(maps.Keys(below))
	paths, err := b.tx.Locate(ctx, refs)
	if err != nil {
		return err
	}
	// Together with the stored parents above, these are the whole of the old tree there.
	maps.Copy(below, b.tree.stored)
	old := tree{stored: below}
	var left []access.Ref
	for _, ref := range refs {
		if len(paths[ref])-1 > b.maxDepth {
			i, _ := b.tree.item(b.moved[0])
			b.faults.Check(b.items[i].Position, b.tooDeep())
			return nil
		}
		if old.storedOrganization(ref) != paths[ref].Organization() {
			left = append(left, ref)
		}
	}
	if err := b.mendGrants(ctx, refs); err != nil {
		return err
	}
	return b.disown(ctx, left)
}

// mendGrants deletes the grants that a move has made invalid, and records where the others now are.
func (c *Change) mendGrants(ctx context.Context, targets []access.Ref) error {
	grants, err := c.tx.GrantsOn(ctx, targets...)
	if err != nil {
		return err
	}
	seen, err := c.survey(ctx, records(grants))
	if err != nil {
		return err
	}
	var invalidated, relocated []store.Grant
	for _, grant := range grants {
		path := seen.paths[grant.Target]
		if role, known := seen.roles[grant.Role]; len(path) == 0 || known && seen.checkPlace(role, path) != nil {
			invalidated = append(invalidated, grant)
		} else if grant.Organization != path.Organization() {
			relocated = append(relocated, store.Grant{Grant: grant.Grant, Organization: path.Organization()})
		}
	}
	if err := c.tx.Relocate(ctx, relocated); err != nil {
		return err
	}
	return c.deleteGrants(ctx, invalidated)
}

// disown cuts the ties between an organization's records and objects that are no longer in it.
func (c *Change) disown(ctx context.Context, objects []access.Ref) error {
	if len(objects) == 0 {
		return nil
	}
	if err := c.withdrawWhere(ctx, store.InvitationQuery{Targets: objects}); err != nil {
		return err
	}
	if err := c.flush(ctx); err != nil {
		return err
	}
	return c.tx.DetachAudit(ctx, objects)
}
