package change

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// AppWrite keeps access data in step with one write by an app to its own tables, and applies the rules for changing
// access to it. It compares the app's rows before and after, so it does not matter how the write was worded.
//
// The caller begins it, calls Before, makes the write, calls After, and ends it, all in one transaction.
type AppWrite struct {
	*Change
	Plan
	savepoint *store.Savepoint
	// held, parents and paths are from before the write.
	held          *access.Permissions
	parents       map[access.Ref]access.Ref
	paths         map[access.Ref]access.Path
	before, after map[access.Ref]model.Object

	// undeletable has the users, organizations and teams that the actor may not delete, as their attributes were.
	undeletable map[access.Ref]bool

	created, moved, gone []access.Ref
}

// Plan is what an app's write may do.
type Plan struct {
	// Watched are the rows that it may move, rename or delete.
	Watched []access.Ref
	// Deleting says that the rows below those may go, or lose their parent, too.
	Deleting bool
	// Deleted are the rows that it deletes itself, and not by a cascade.
	Deleted []access.Ref
	// Upsert says that the rows which it reports as created may have existed.
	Upsert bool
}

// BeginAppWrite takes the writers' lock, as the context's viewer, in the transaction that the context carries.
func BeginAppWrite(ctx context.Context) (*AppWrite, error) {
	actor, err := ActorOf(ctx)
	if err != nil {
		return nil, err
	}
	e := request.Engine(ctx)
	savepoint, err := e.Store.Savepoint(ctx)
	if err != nil {
		return nil, err
	}
	c := newChange(e, savepoint.Store, actor)
	c.alwaysCommit = true
	return &AppWrite{Change: c, savepoint: savepoint}, nil
}

// Before reads the rows that the write may touch.
func (w *AppWrite) Before(ctx context.Context, plan Plan) (err error) {
	w.Plan = plan
	if w.Deleting {
		below, err := w.store.Below(ctx, w.Watched)
		if err != nil {
			return err
		}
		w.Watched = slices.AppendSeq(w.Watched, maps.Keys(below))
	}
	w.Watched = model.Distinct(w.Watched)
	w.held, err = w.Change.held(ctx)
	if err != nil {
		return err
	}
	w.parents, err = w.engine.Parents(ctx, w.Watched)
	if err != nil {
		return err
	}
	w.paths = w.engine.PathsIn(w.Watched, w.parents)
	w.before, err = w.store.AppRows(ctx, w.Watched)
	if err != nil {
		return err
	}
	return w.findUndeletable(ctx)
}

func (w *AppWrite) findUndeletable(ctx context.Context) error {
	w.undeletable = map[access.Ref]bool{}
	if w.actor.system {
		return nil
	}
	w.facts.ExpectAll(w.paths)
	deleted := setOf(w.Deleted)
	for _, ref := range w.store.Registered(w.Watched) {
		permission := ref.Type() + ".delete"
		needed := w.holdings.rule(permission)
		if !deleted[ref] {
			needed = w.holdings.once("cascade "+permission, func() rule.Rule { return rule.Unrestricted(w.held, permission) })
		}
		allowed, err := w.facts.Passes(ctx, needed, w.paths[ref])
		if err != nil {
			return err
		}
		w.undeletable[ref] = !allowed
	}
	return nil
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
	for _, step := range []func(context.Context) error{
		w.authorize, w.checkTree, w.requireCreating, w.dropLeftovers, w.mirror, w.repairMoved, w.dropGone, w.giveCreatorRoles, w.finish,
	} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	w.savepoint.Keep()
	return nil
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

// moves lists the rows whose new parent needs authority. One that a deletion leaves with none only loses access,
// but one that falls to its next parent's column gives access there.
func (w *AppWrite) moves() []access.Ref {
	return slices.DeleteFunc(slices.Clone(w.moved), func(ref access.Ref) bool {
		return w.Deleting && !w.mirrored(ref) && w.after[ref].Parent == ""
	})
}

// authorize applies the rules about what the actor holds. Whether they may create or change one of the app's own
// rows is for the app's directives to say; a move, and all that touches a built-in type, is ours.
func (w *AppWrite) authorize(context.Context) error {
	if w.actor.system {
		return nil
	}
	for _, ref := range w.moves() {
		w.noteRequired(access.Escalation)
		if !rule.Can(w.held, w.paths[ref], access.Escalation) {
			return inArgument("to give a row of the type "+ref.Type()+" another parent is a move", access.Denied(access.Escalation))
		}
	}
	for _, ref := range w.store.Registered(w.gone) {
		w.noteRequired(ref.Type() + ".delete")
		if w.undeletable[ref] {
			return access.Denied(ref.Type() + ".delete")
		}
	}
	for ref, now := range w.after {
		if now.Email != w.before[ref].Email && !rule.Can(w.held, rule.Site, "user.update") {
			return inArgument("email", access.Denied("user.update"))
		}
	}
	return nil
}

// requireCreating checks the parents of what has moved, and of new users, organizations and teams.
func (w *AppWrite) requireCreating(ctx context.Context) error {
	if w.actor.system {
		return nil
	}
	placed := append(w.store.Registered(w.created), w.moves()...)
	// A new record is checked against its nearest ancestor that already existed.
	created := setOf(w.created)
	anchor := func(ref access.Ref) access.Ref {
		parent := orSite(w.after[ref].Parent)
		for range w.created {
			if !w.mirrored(parent) || !created[parent] {
				break
			}
			parent = orSite(w.after[parent].Parent)
		}
		return parent
	}
	anchors := model.Map(placed, anchor)
	paths, err := w.locate(ctx, anchors)
	if err != nil {
		return err
	}
	for i, ref := range placed {
		anyOf := rule.CreatePermissions(w.policy, ref.Type())
		allowed, err := w.facts.Can(ctx, w.held, paths[anchors[i]], anyOf...)
		if err != nil {
			return err
		}
		// resource.create does not make up for a restriction on the type's own create.
		restricted, err := w.facts.Restricts(ctx, w.held, anyOf[0], paths[anchors[i]])
		if err != nil {
			return err
		}
		if !allowed || restricted {
			return inArgument("parent", access.Denied(anyOf[0]))
		}
	}
	return nil
}

// checkTree refuses a cycle among the app's rows, and a child whose parent has gone: a later object with that id
// would inherit it.
func (w *AppWrite) checkTree(ctx context.Context) error {
	gone := setOf(w.gone)
	for _, ref := range w.Watched {
		parent := w.parents[ref]
		if now, isRow := w.after[ref]; isRow && len(w.store.App().Of(ref.Type()).Parents) > 0 {
			parent = now.Parent
		}
		if gone[parent] && !gone[ref] {
			return conflict("%s has objects below it; delete or move them first", parent)
		}
	}
	placed := w.hosted(slices.Concat(w.moved, w.created))
	parents, err := w.engine.Parents(ctx, placed)
	if err != nil {
		return err
	}
	for _, ref := range placed {
		levels := 0
		for above := parents[ref]; above != "" && levels < w.engine.MaxDepth; above = parents[above] {
			levels++
			if above == ref {
				return conflict("parent: %s would lie below itself", ref)
			}
		}
		if levels == w.engine.MaxDepth {
			return tooDeep(w.engine)
		}
	}
	return nil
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
	paths, err := w.engine.Locate(ctx, moved)
	if err != nil || len(moved) == 0 {
		return err
	}
	for _, ref := range moved {
		w.auditMove(model.AuditEntry{
			Object: ref, Organization: paths[ref].Organization(), Before: model.JSON(w.before[ref]), After: model.JSON(w.after[ref]),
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
