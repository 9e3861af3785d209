package change

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// AppWrite is a write by an embedding app to its own tables.
type AppWrite struct {
	// Watched are the rows that it may move, rename or delete.
	Watched []access.Ref
	// Deleting says that the rows below those may go, or lose their parent, too.
	Deleting bool
	// Upsert says that the rows which Run returns may have existed.
	Upsert bool
	// Run makes the write, and returns the rows that it created.
	Run func() (created []access.Ref, err error)
}

// following compares an app's rows before and after a write, so it does not matter how the write was worded.
type following struct {
	*Change
	AppWrite
	// held, parents and paths are from before the write.
	held          *access.Permissions
	parents       map[access.Ref]access.Ref
	paths         map[access.Ref]access.Path
	before, after map[access.Ref]model.Object

	created, moved, gone []access.Ref
}

// Follow makes an app's write, applies the rules for changing access to it, and brings grants and records in line.
func (c *Change) Follow(ctx context.Context, write AppWrite) (err error) {
	c.keep = true
	f := following{Change: c, AppWrite: write}
	if err := f.look(ctx); err != nil {
		return err
	}
	if f.created, err = write.Run(); err != nil {
		return err
	}
	if f.after, err = c.tx.AppRows(ctx, slices.Concat(f.Watched, f.created)); err != nil {
		return err
	}
	f.compare()
	steps := []func(context.Context) error{f.authorize, f.checkTree, f.requireCreating, f.clearWay, f.mirror, f.settleMoved, f.dropGone}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return err
		}
	}
	fresh := make([]At[NewObject], len(f.created))
	for i, ref := range f.created {
		fresh[i].Record.ID = ref
	}
	return c.grantCreators(ctx, fresh)
}

func (f *following) look(ctx context.Context) (err error) {
	if f.Deleting {
		below, err := f.tx.Below(ctx, f.Watched)
		if err != nil {
			return err
		}
		f.Watched = slices.AppendSeq(f.Watched, maps.Keys(below))
	}
	f.Watched = sorted(f.Watched)
	if f.held, err = f.Change.held(ctx); err != nil {
		return err
	}
	if f.parents, err = f.tx.Parents(ctx, f.Watched); err != nil {
		return err
	}
	f.paths = f.tx.PathsIn(f.Watched, f.parents)
	f.before, err = f.tx.AppRows(ctx, f.Watched)
	return err
}

func (f *following) compare() {
	for _, ref := range f.Watched {
		old, existed := f.before[ref]
		if now, exists := f.after[ref]; existed && !exists {
			f.gone = append(f.gone, ref)
		} else if existed && old.Parent != now.Parent {
			f.moved = append(f.moved, ref)
		}
	}
	f.created = slices.DeleteFunc(f.created, func(ref access.Ref) bool {
		_, existed := f.before[ref]
		_, exists := f.after[ref]
		return existed || !exists
	})
}

func (f *following) mirrored(ref access.Ref) bool { return !f.tx.Hosted(ref.Type()) }

func (f *following) hosted(refs []access.Ref) []access.Ref {
	return slices.DeleteFunc(slices.Clone(refs), f.mirrored)
}

// moves lists the rows whose new parent needs authority. One that a deletion leaves with none only loses access,
// but one that falls to its next parent's column gives access there.
func (f *following) moves() []access.Ref {
	return slices.DeleteFunc(slices.Clone(f.moved), func(ref access.Ref) bool {
		return f.Deleting && !f.mirrored(ref) && f.after[ref].Parent == ""
	})
}

// authorize applies the rules about what the actor holds. Whether they may create or change one of the app's own
// rows is for the app's directives to say; a move, and all that touches a built-in type, is ours.
func (f *following) authorize(context.Context) error {
	if f.actor.system {
		return nil
	}
	for _, ref := range f.moves() {
		f.noteRequired(access.Escalation)
		if !f.held.Can(access.Escalation, f.paths[ref]) {
			return named("to give a row of the type "+ref.Type()+" another parent is a move", access.Denied(access.Escalation))
		}
	}
	for _, ref := range without(f.gone, f.hosted(f.gone)) {
		f.noteRequired(ref.Type() + ".delete")
		if !f.held.Can(ref.Type()+".delete", f.paths[ref]) {
			return access.Denied(ref.Type() + ".delete")
		}
	}
	for ref, now := range f.after {
		if now.Email != f.before[ref].Email && !f.held.Can("user.update", site) {
			return named("email", access.Denied("user.update"))
		}
	}
	return nil
}

// requireCreating checks the parents of what has moved, and of new users, organizations and teams.
func (f *following) requireCreating(ctx context.Context) error {
	if f.actor.system {
		return nil
	}
	placed := append(without(f.created, f.hosted(f.created)), f.moves()...)
	// A new record is judged where it will hang from what exists.
	created := setOf(f.created)
	holder := func(ref access.Ref) access.Ref {
		parent := orSite(f.after[ref].Parent)
		for range f.created {
			if f.mirrored(parent) && created[parent] {
				parent = orSite(f.after[parent].Parent)
			} else {
				break
			}
		}
		return parent
	}
	holders := make([]access.Ref, len(placed))
	for i, ref := range placed {
		holders[i] = holder(ref)
	}
	paths, err := f.tx.Locate(ctx, holders)
	if err != nil {
		return err
	}
	for i, ref := range placed {
		anyOf := CreatePermissions(f.policy, ref.Type())
		if !f.held.CanAny(anyOf, paths[holders[i]]) {
			return named("parent", access.Denied(anyOf[0]))
		}
	}
	return nil
}

// checkTree refuses a cycle among the app's rows, and a child whose parent has gone: a later object with that id
// would inherit it.
func (f *following) checkTree(ctx context.Context) error {
	gone := setOf(f.gone)
	for _, ref := range f.Watched {
		parent := f.parents[ref]
		if now, isRow := f.after[ref]; isRow && len(f.tx.App().Of(ref.Type()).Parents) > 0 {
			parent = now.Parent
		}
		if gone[parent] && !gone[ref] {
			return conflict("%s has objects below it; delete or move them first", parent)
		}
	}
	placed := f.hosted(slices.Concat(f.moved, f.created))
	parents, err := f.tx.Parents(ctx, placed)
	for _, ref := range placed {
		levels := 0
		for above := parents[ref]; above != "" && levels < f.maxDepth; above = parents[above] {
			if levels++; above == ref {
				return conflict("parent: %s would lie below itself", ref)
			}
		}
		if levels == f.maxDepth {
			return f.tooDeep()
		}
	}
	return err
}

// clearWay makes sure that a new row inherits nothing from an earlier object with its id.
func (f *following) clearWay(ctx context.Context) error {
	if f.Upsert {
		// With an id that was not given, it may be a row whose unique key was met, and which has perhaps moved.
		unsure := without(f.hosted(f.created), f.Watched)
		below, err := f.tx.Below(ctx, unsure)
		if err != nil {
			return err
		}
		if err := f.mendGrants(ctx, slices.Collect(maps.Keys(below))); err != nil {
			return err
		}
		return f.forget(ctx, without(f.hosted(f.created), unsure))
	}
	if !f.actor.system {
		records, err := f.tx.Objects(ctx, without(f.created, f.hosted(f.created))...)
		for ref := range records {
			return conflict("id: %s already exists", ref)
		}
		if err != nil {
			return err
		}
	}
	return f.forget(ctx, f.hosted(f.created))
}

func (c *Change) forget(ctx context.Context, rows []access.Ref) error {
	if len(rows) == 0 {
		return nil
	}
	if err := c.dropGrants(ctx, rows); err != nil {
		return err
	}
	return c.disown(ctx, rows)
}

func (f *following) mirror(ctx context.Context) error {
	var rows []model.Object
	for ref, now := range f.after {
		old, existed := f.before[ref]
		if f.mirrored(ref) && (!existed || old.Parent != now.Parent || old.Name != now.Name || old.Email != now.Email) {
			rows = append(rows, now)
		}
	}
	return f.saveRecords(ctx, rows)
}

// saveRecords copies rows of users, organizations and teams into their slim records.
func (c *Change) saveRecords(ctx context.Context, rows []model.Object) error {
	slices.SortFunc(rows, func(a, b model.Object) int { return cmp.Compare(a.ID, b.ID) })
	items := make([]At[Object], len(rows))
	for i, row := range rows {
		t, object := c.tx.App().Of(row.ID.Type()), Object{ID: row.ID, Details: &Details{}}
		if len(t.Parents) > 0 {
			object.Parent = orSite(row.Parent)
		}
		if t.NameColumn != "" {
			object.Name = new(fitName(row.Name))
		}
		if t.EmailColumn != "" {
			object.Email = new(row.Email)
		}
		items[i].File, items[i].Record = string(row.ID), object
	}
	return c.save(ctx, items...)
}

// fitName keeps the app's own rules for a name from failing on ours, since ours is only a copy for display.
func fitName(name string) string {
	letters := []rune(strings.Join(strings.FieldsFunc(name, unicode.IsControl), " "))
	return string(letters[:min(len(letters), maxName)])
}

func (f *following) settleMoved(ctx context.Context) error {
	moved := f.hosted(f.moved)
	paths, err := f.tx.Locate(ctx, moved)
	if err != nil || len(moved) == 0 {
		return err
	}
	for _, ref := range moved {
		f.auditMove(store.Entry{
			Object: ref, Organization: paths[ref].Organization(), Before: model.JSON(f.before[ref]), After: model.JSON(f.after[ref]),
		}, f.paths[ref].Organization())
	}
	created := setOf(f.created)
	tooDeep, err := f.settle(ctx, moved, f.parents, func(ref access.Ref) bool { return created[ref] })
	if len(tooDeep) > 0 {
		return f.tooDeep()
	}
	return err
}

func (f *following) dropGone(ctx context.Context) error {
	if err := f.forget(ctx, f.hosted(f.gone)); err != nil {
		return err
	}
	return f.erase(ctx, without(f.gone, f.hosted(f.gone)))
}

// Sync fills in the records of an app's users, organizations and teams, and mends the grants on rows that were
// moved or deleted behind ent's back. It deletes no record.
func (c *Change) Sync(ctx context.Context) error {
	if !c.actor.system || c.tx.App() == nil {
		return invalid("only the system syncs, and only on a site that was opened with an app's entities")
	}
	if err := c.tx.AllowLongPauses(ctx); err != nil {
		return err
	}
	// To record that a grant's target has moved makes no audit entry.
	c.keep = true
	var rows []model.Object
	var mentioned []access.Ref
	for _, t := range c.tx.App().Tables {
		var err error
		switch {
		case t.Mirrored():
			var all map[access.Ref]model.Object
			all, err = c.tx.AllAppRows(ctx, &t)
			rows = slices.AppendSeq(rows, maps.Values(all))
		case t.Type != "":
			var refs []access.Ref
			refs, err = c.tx.Mentioned(ctx, t.Type)
			mentioned = append(mentioned, refs...)
		}
		if err != nil {
			return err
		}
	}
	if err := c.saveRecords(ctx, rows); err != nil {
		return err
	}
	found, err := c.tx.AppRows(ctx, mentioned)
	if err != nil {
		return err
	}
	existing := slices.Collect(maps.Keys(found))
	if err := c.forget(ctx, without(mentioned, existing)); err != nil {
		return err
	}
	return c.mendGrants(ctx, existing)
}

// requireOurs refuses a change that belongs in an app's own table, from which Canis would then differ.
func (c *Change) requireOurs(refs ...access.Ref) error {
	for _, ref := range refs {
		if c.tx.App().Of(ref.Type()) != nil {
			return invalid("%s is a row of the app's own table: change it through the app", ref)
		}
	}
	return nil
}
