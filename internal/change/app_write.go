package change

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/store"
)

// AppWrite keeps access data in step with one write by an app to its own tables, and applies the rules for changing
// access to it. It compares the app's rows before and after, so it does not matter how the write was worded.
//
// The caller begins it, calls Lock and Before, makes the write, calls After, and ends it, all in one transaction. It then asks its
// store.Attempts whether to do all of that again.
type AppWrite struct {
	*Change
	Plan
	savepoint *store.Savepoint
	// excuse is as in BeginAppWrite.
	excuse Excuse
	// had, parents, paths and grants are from before the write. had is nil for the system.
	had           *holdings
	parents       map[access.Ref]access.Ref
	paths         map[access.Ref]access.Path
	grants        []model.Grant
	before, after map[access.Ref]model.Object

	// undeletable has the rows that the actor may not delete, as their attributes were.
	undeletable map[access.Ref]bool

	// toggled are the rows that it has soft-deleted or restored.
	created, moved, gone, toggled []access.Ref
}

// Plan is what an app's write may do.
type Plan struct {
	// Watched are the rows that it may move, rename or delete.
	Watched []access.Ref
	// Deleting says that the rows below those may go, or lose their parent, too.
	Deleting bool
	// Toggling says that it may soft-delete or restore the watched rows.
	Toggling bool
	// Deleted are the rows that it deletes or toggles itself, and not by a cascade.
	Deleted []access.Ref
	// Unlinking says that it may end the grants to the watched rows, whatever their targets.
	Unlinking bool
	// Places are the parents that it gives rows, with access.Site for none, and the targets of the grants that it may change.
	Places []access.Ref
	// Upsert says that the rows which it reports as created may have existed.
	Upsert bool
	// Grants covers the rows of grants that it may change, other than those of the rows that it creates or deletes.
	Grants store.GrantScope
	// OnlyAdds says that it takes none of those away.
	OnlyAdds bool
}

// Excuse returns nil for a refusal that is only to be reported, and otherwise the refusal. The type is that of the row
// if the refusal is about nothing more, and "" for a change of access.
type Excuse func(typ string, refusal error) error

// BeginAppWrite starts one attempt, as the context's viewer, in the transaction that the context carries.
func BeginAppWrite(ctx context.Context, attempts *store.Attempts, excuse Excuse) (*AppWrite, error) {
	actor, err := ActorOf(ctx)
	if err := excuse("", err); err != nil {
		return nil, err
	}
	e := request.Engine(ctx)
	savepoint, err := e.Store.BeginWrite(ctx, attempts)
	if err != nil {
		return nil, err
	}
	c := newChange(e, savepoint.Store, actor)
	c.alwaysCommit = true
	return &AppWrite{Change: c, savepoint: savepoint, excuse: excuse}, nil
}

// Before reads the rows that the write may touch.
func (w *AppWrite) Before(ctx context.Context) (err error) {
	if w.Deleting {
		below, err := w.store.Below(ctx, w.Watched)
		if err != nil {
			return err
		}
		w.Watched = slices.AppendSeq(w.Watched, maps.Keys(below))
	}
	if err := w.watchHiddenBelow(ctx); err != nil {
		return err
	}
	w.Watched = model.Distinct(w.Watched)
	if _, err := w.held(ctx); err != nil {
		return err
	}
	w.had = w.holdings
	w.parents, err = w.engine.Parents(ctx, w.Watched)
	if err != nil {
		return err
	}
	w.paths = w.engine.PathsIn(w.Watched, w.parents)
	if err := w.lockPaths(store.Write, slices.Collect(maps.Values(w.paths))...); err != nil {
		return err
	}
	w.before, err = w.store.AppRows(ctx, w.Watched)
	if err != nil {
		return err
	}
	if err := w.readGrants(ctx); err != nil {
		return err
	}
	return w.findUndeletable(ctx)
}

// After reads those rows again, with the new ones. It refuses the write, or brings grants and records in line.
func (w *AppWrite) After(ctx context.Context, created []access.Ref) (err error) {
	w.created = created
	w.facts.Forget()
	w.after, err = w.store.AppRows(ctx, slices.Concat(w.Watched, w.created))
	if err != nil {
		return err
	}
	w.compare()
	if err := w.lockPlaced(ctx); err != nil {
		return err
	}
	if err := w.followOrExcuse(ctx); err != nil {
		return err
	}
	if err := w.lockNamed(ctx); err != nil {
		return err
	}
	w.savepoint.Keep()
	return nil
}

func (w *AppWrite) follow(ctx context.Context) error {
	// An excused check does not keep the later steps from being made.
	check := func(step func(context.Context) error) func(context.Context) error {
		return func(ctx context.Context) error { return w.excuse("", step(ctx)) }
	}
	for _, step := range []func(context.Context) error{
		check(w.authorize), w.followToggled, w.checkTree, check(w.requireCreating), w.dropLeftovers, w.mirror, check(w.requireOwnAddress),
		w.repairMoved, w.dropGone, w.giveCreatorRoles, w.followGrants, check(w.requireOwnersRemain), w.flush,
	} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

// followOrExcuse keeps the app's own write, and nothing else, if access data cannot follow it and that is excused.
func (w *AppWrite) followOrExcuse(ctx context.Context) error {
	if !request.ReportOnlyOf(ctx).Covers("") {
		return w.follow(ctx)
	}
	following, err := w.store.Savepoint(ctx)
	if err != nil {
		return err
	}
	err = w.follow(ctx)
	if err == nil {
		following.Keep()
	}
	return w.excuse("", following.End(ctx, err))
}

// End undoes the write unless After has succeeded. It takes the caller's error, and returns it with any of its own.
func (w *AppWrite) End(ctx context.Context, cause error) error {
	err := w.savepoint.End(ctx, cause)
	if err == nil {
		refreshViewer(ctx, request.Engine(ctx))
	}
	return err
}

func (w *AppWrite) giveCreatorRoles(ctx context.Context) error {
	return w.grantCreators(ctx, model.Map(w.created, func(ref access.Ref) At[NewObject] {
		return At[NewObject]{Record: NewObject{Object: Object{ID: ref}}}
	}))
}

func (w *AppWrite) compare() {
	for _, ref := range w.Watched {
		old, existed := w.before[ref]
		if now, exists := w.after[ref]; existed && !exists {
			w.gone = append(w.gone, ref)
		} else if existed && old.Parent != now.Parent {
			w.moved = append(w.moved, ref)
		}
		if now, exists := w.after[ref]; existed && exists && old.Deleted != now.Deleted {
			w.toggled = append(w.toggled, ref)
		}
	}
	w.created = slices.DeleteFunc(w.created, func(ref access.Ref) bool {
		_, existed := w.before[ref]
		_, exists := w.after[ref]
		return existed || !exists
	})
}

func (w *AppWrite) mirrored(ref access.Ref) bool { return !w.store.Hosted(ref.Type()) }

func (w *AppWrite) hosted(refs []access.Ref) []access.Ref {
	return slices.DeleteFunc(slices.Clone(refs), w.mirrored)
}

// dropLeftovers makes sure that a new row inherits nothing from an earlier object with its id.
func (w *AppWrite) dropLeftovers(ctx context.Context) error {
	if w.Upsert {
		// An upsert with no id may have updated an existing row, and moved it. Its grants stay.
		unsure := without(w.hosted(w.created), w.Watched)
		below, err := w.store.Below(ctx, unsure)
		if err != nil {
			return err
		}
		if err := w.repairGrants(ctx, slices.Collect(maps.Keys(below))); err != nil {
			return err
		}
		return w.dropReferences(ctx, without(w.hosted(w.created), unsure))
	}
	if !w.actor.system {
		records, err := w.store.Objects(ctx, w.store.Registered(w.created)...)
		if err != nil {
			return err
		}
		for ref := range records {
			return conflict("id: %s already exists", ref)
		}
	}
	return w.dropReferences(ctx, w.hosted(w.created))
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

func (w *AppWrite) repairMoved(ctx context.Context) error {
	moved := w.hosted(w.moved)
	paths, err := w.locateAll(ctx, moved)
	if err != nil || len(moved) == 0 {
		return err
	}
	for _, ref := range moved {
		// Whoever reads the log may not read the row's name.
		before, after := model.Object{ID: ref, Parent: w.before[ref].Parent}, model.Object{ID: ref, Parent: w.after[ref].Parent}
		w.auditMove(model.AuditEntry{
			Object: ref, Organization: paths[ref].Organization(), Before: model.JSON(before), After: model.JSON(after),
		}, w.paths[ref].Organization())
	}
	created := setOf(w.created)
	tooLong, err := w.repairAfterMoves(ctx, moved, w.parents, func(ref access.Ref) bool { return created[ref] })
	if len(tooLong) > 0 {
		return tooDeep(w.engine)
	}
	return err
}

// dropGone deletes all that Canis has stored about the deleted rows.
func (w *AppWrite) dropGone(ctx context.Context) error {
	w.auditGone()
	if err := w.dropReferences(ctx, w.hosted(w.gone)); err != nil {
		return err
	}
	return w.deleteSubtrees(ctx, w.store.Registered(w.gone))
}

// refuseAppRows refuses a change that belongs in an app's own table, from which Canis would then differ.
func (c *Change) refuseAppRows(refs ...access.Ref) error {
	for _, ref := range refs {
		if c.store.App().Of(ref.Type()) != nil {
			return invalid("%s is a row of the app's own table: change it through the app", ref)
		}
	}
	return nil
}
