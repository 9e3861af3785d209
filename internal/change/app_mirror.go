package change

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
)

// Sync fills in the records of an app's users, organizations and teams, and repairs the grants on rows that were
// moved or deleted behind ent's back. It deletes no record.
func (c *Change) Sync(ctx context.Context) error {
	if !c.actor.IsSystem() || c.store.App() == nil {
		return input.Invalid("only the system syncs, and only on a site that was opened with an app's entities")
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
				return fmt.Errorf("canis: Sync, which must follow ent's migration, cannot read the table %s: %w", t.Name, err)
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
	if err := c.dropReferences(ctx, model.Without(referenced, existing)); err != nil {
		return err
	}
	return c.repairGrants(ctx, existing)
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
			object.Name = new(input.FitName(row.Name))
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

// isMirrored takes one of the app's rows, and reports whether Canis keeps a record of it.
func (c *Change) isMirrored(row access.Ref) bool { return !c.store.Hosted(row.Type()) }

// hosted keeps those of some rows that exist only in the app's tables.
func (c *Change) hosted(rows []access.Ref) []access.Ref {
	return slices.DeleteFunc(slices.Clone(rows), c.isMirrored)
}

// refuseAppRows refuses a change that belongs in an app's own table, from which Canis would then differ.
func (c *Change) refuseAppRows(refs ...access.Ref) error {
	for _, ref := range refs {
		if c.store.App().Of(ref.Type()) != nil {
			return input.Invalid("%s is a row of the app's own table: change it through the app", ref)
		}
	}
	return nil
}

// refuseAppRow is refuseAppRows for one object, whose table may be one that only another server reads.
func (c *Change) refuseAppRow(ref access.Ref) error {
	if err := c.store.RequireSeen(ref.Type()); err != nil {
		return err
	}
	return c.refuseAppRows(ref)
}
