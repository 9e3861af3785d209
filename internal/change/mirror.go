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
)

// Sync fills in the records of an app's users, organizations and teams, and repairs the grants on rows that were
// moved or deleted behind ent's back. It deletes no record.
func (c *Change) Sync(ctx context.Context) error {
	if !c.actor.system || c.store.App() == nil {
		return invalid("only the system syncs, and only on a site that was opened with an app's entities")
	}
	if err := c.store.NeedWholeSite(); err != nil {
		return err
	}
	if err := c.store.AllowLongPauses(ctx); err != nil {
		return err
	}
	c.alwaysCommit = true // To detach an audit entry makes no new one.
	var mirrored []model.Object
	var referenced []access.Ref
	for _, t := range c.store.App().Tables {
		if t.Mirrored() {
			rows, err := c.store.AllAppRows(ctx, &t)
			if err != nil {
				return err
			}
			mirrored = slices.AppendSeq(mirrored, maps.Values(rows))
		} else if t.Type != "" {
			refs, err := c.store.Referenced(ctx, t.Type)
			if err != nil {
				return err
			}
			referenced = append(referenced, refs...)
		}
	}
	if err := c.saveRecords(ctx, mirrored); err != nil {
		return err
	}
	found, err := c.store.AppRows(ctx, referenced)
	if err != nil {
		return err
	}
	existing := slices.Collect(maps.Keys(found))
	if err := c.dropReferences(ctx, without(referenced, existing)); err != nil {
		return err
	}
	return c.repairGrants(ctx, existing)
}

func (w *AppWrite) mirror(ctx context.Context) error {
	var rows []model.Object
	for ref, now := range w.after {
		old, existed := w.before[ref]
		if w.mirrored(ref) && (!existed || old.Parent != now.Parent || old.Name != now.Name || old.Email != now.Email || old.Deleted != now.Deleted) {
			rows = append(rows, now)
		}
	}
	return w.saveRecords(ctx, rows)
}

// saveRecords copies rows of users, organizations and teams into their slim records.
func (c *Change) saveRecords(ctx context.Context, rows []model.Object) error {
	slices.SortFunc(rows, func(a, b model.Object) int { return cmp.Compare(a.ID, b.ID) })
	items := make([]At[Object], len(rows))
	for i, row := range rows {
		t, object := c.store.App().Of(row.ID.Type()), Object{ID: row.ID, Details: &Details{}}
		if len(t.Parents) > 0 {
			object.Parent = orSite(row.Parent)
		}
		if t.NameColumn != "" {
			object.Name = new(fitName(row.Name))
		}
		if t.EmailColumn != "" {
			object.Email = new(row.Email)
		}
		if t.EmailColumn != "" && row.Deleted {
			object.Email = new("") // No invitation reaches them, and another user may have the address.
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
