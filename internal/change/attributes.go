package change

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// Stored attributes decide access, so to set one is a change of access, with its rules and its audit entry.

// maxSetItems bounds an audit entry, which holds the whole set before and after.
const maxSetItems = 10_000

// SetAttributes sets the attributes that each record has, and leaves the others. Each is judged by what the actor held
// before any of them.
func (c *Change) SetAttributes(ctx context.Context, items ...At[Object]) error {
	if len(items) == 0 {
		return nil
	}
	for _, item := range items {
		if err := c.checkObject(item.Record); err != nil {
			return input.AtPosition(item.Position, err)
		}
	}
	if err := c.requireSetting(ctx, items); err != nil {
		return err
	}
	if err := c.requireNamingValues(ctx, items, nil); err != nil {
		return err
	}
	return c.save(ctx, items...)
}

func hasAttributes(item At[Object]) bool { return len(item.Record.details().Attributes) > 0 }

// requireSetting checks that the actor may set the attributes of some objects, as a back end may.
func (c *Change) requireSetting(ctx context.Context, items []At[Object]) error {
	if len(items) == 0 {
		return nil
	}
	paths, err := c.reader.Locate(ctx, model.Map(items, func(item At[Object]) access.Ref { return item.Record.ID }))
	if err != nil {
		return err
	}
	for _, item := range items {
		id := item.Record.ID
		if err := c.authority.RequireSettingAttributes(ctx, KindOf(c.policy, id), id, paths[id]); err != nil {
			return input.AtPosition(item.Position, input.InArgument("attributes", err))
		}
	}
	return c.locks.Paths(store.Write, slices.Collect(maps.Values(paths))...)
}

// requireNamingValues checks that the actor may name each object that they add to an attribute. A value that stays needs
// nothing, and nor does an object that the same change makes.
func (c *Change) requireNamingValues(ctx context.Context, items []At[Object], fresh map[access.Ref]bool) error {
	if c.actor.IsSystem() || !slices.ContainsFunc(items, hasAttributes) {
		return nil
	}
	stored, err := c.store.StoredAttributes(ctx, model.Map(items, func(item At[Object]) access.Ref { return item.Record.ID }))
	if err != nil {
		return err
	}
	parents := make(map[access.Ref]access.Ref, len(items))
	for _, item := range items {
		parents[item.Record.ID] = item.Record.Parent
	}
	var named []At[model.Grant]
	for _, item := range items {
		// A new object is in the organization of its nearest ancestor that exists.
		place := item.Record.ID
		for steps := 0; fresh[place] && steps <= c.engine.MaxDepth; steps++ {
			place = parents[place]
		}
		for _, ref := range c.addedRefs(item.Record, stored[item.Record.ID]) {
			if !fresh[ref] {
				named = append(named, At[model.Grant]{Position: item.Position, Record: model.Grant{Subject: ref, Target: orSite(place)}})
			}
		}
	}
	return c.authority.RequireNaming(ctx, "attributes", named)
}

// addedRefs lists the objects that a record's attributes name, and that the same attribute did not name before.
func (c *Change) addedRefs(o Object, old model.Attributes) (refs []access.Ref) {
	given := o.details().Attributes
	if len(given) == 0 {
		return nil
	}
	typ, _ := c.policy.Type(o.ID.Type())
	for _, declared := range typ.Attributes {
		if len(declared.Types) > 0 {
			refs = append(refs, model.Convert[access.Ref](model.Without(given[declared.Name], old[declared.Name].Value))...)
		}
	}
	return refs
}

// checkAttributes applies the rules that need no other data. An attribute that the policy has dropped is unknown.
func (c *Change) checkAttributes(typ access.Type, given access.Attributes) []error {
	if len(given) > 0 && c.store.AppKeepsAttributes(typ.Name) {
		return []error{input.Invalid("attributes: those of the type %s are the app's own: change them through the app", typ.Name)}
	}
	var faults []error
	for _, name := range slices.Sorted(maps.Keys(given)) {
		declared, err := typ.Attribute(name)
		if err == nil {
			_, err = declared.Parse(given[name])
		}
		if err == nil && len(given[name]) > maxSetItems {
			err = access.Errorf(access.LimitExceeded, "%s has more than the limit of %d items; name a team instead", name, maxSetItems)
		}
		faults = append(faults, input.InArgument("attributes", err))
	}
	return faults
}

// mergeAttributes returns what an object's stored attributes become. The given ones have been checked.
func (c *Change) mergeAttributes(o Object, old model.Attributes) model.Attributes {
	given := o.details().Attributes
	if len(given) == 0 {
		return old
	}
	typ, _ := c.policy.Type(o.ID.Type())
	merged := model.Attributes{}
	maps.Copy(merged, old)
	for name, written := range given {
		declared, _ := typ.Attribute(name)
		value, _ := declared.Parse(written)
		merged[name] = model.Attribute{Kind: declared.Kind, Value: model.Distinct(value)}
	}
	return withoutUnset(merged)
}

func withoutUnset(attributes model.Attributes) model.Attributes {
	maps.DeleteFunc(attributes, func(_ string, a model.Attribute) bool { return len(a.Value) == 0 })
	if len(attributes) == 0 {
		return nil
	}
	return attributes
}

// checkNamedExist records a fault for each ref in the batch's attributes that names nothing, now that it is written.
func (b *objectBatch) checkNamedExist(ctx context.Context) error {
	for chunk := range slices.Chunk(b.named, 10*database.ChunkSize) {
		refs := model.Distinct(model.Map(chunk, func(named At[access.Ref]) access.Ref { return named.Record }))
		parents, err := b.engine.Parents(ctx, refs)
		if err != nil {
			return err
		}
		if err := b.locks.Subjects(b.engine.PathsIn(refs, parents)); err != nil {
			return err
		}
		for _, named := range chunk {
			if _, exists := parents[named.Record]; !exists {
				b.faults.Check(named.Position, input.InArgument("attributes", missing(named.Record)))
			}
		}
	}
	return nil
}

// dropFromAttributes takes some objects that are being deleted out of the stored attributes of all others.
func (c *Change) dropFromAttributes(ctx context.Context, refs []access.Ref) error {
	naming, err := c.store.ObjectsNaming(ctx, refs)
	naming = model.Without(naming, refs)
	if err != nil || len(naming) == 0 {
		return err
	}
	if err := c.locks.Targets(ctx, store.Write, naming...); err != nil {
		return err
	}
	objects, err := c.store.ObjectsWithAttributes(ctx, naming...)
	if err != nil {
		return err
	}
	parents, err := c.engine.Parents(ctx, naming)
	if err != nil {
		return err
	}
	gone, stored := model.SetOf(refs), tree{stored: parents}
	changed := make([]model.Object, len(naming))
	for i, ref := range naming {
		kept := maps.Clone(objects[ref].Attributes)
		for name, a := range kept {
			a.Value = slices.DeleteFunc(slices.Clone(a.Value), func(text string) bool { return a.NamesObjects() && gone[access.Ref(text)] })
			kept[name] = a
		}
		changed[i] = objects[ref]
		changed[i].Attributes = withoutUnset(kept)
		c.audit(model.AuditEntry{
			Action: model.ObjectUpdated, Object: ref, Organization: stored.storedOrganization(ref),
			Before: model.JSON(objects[ref]), After: model.JSON(changed[i]),
		})
	}
	return c.store.PutAttributes(ctx, changed)
}
