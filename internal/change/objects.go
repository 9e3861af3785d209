package change

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// Resource stands, as a kind of object, for all of the app's own types.
const Resource = "resource"

// KindOf returns the type whose create, update and delete permissions govern an object.
func KindOf(policy *access.Policy, ref access.Ref) string {
	if typ, _ := policy.Type(ref.Type()); typ.BuiltIn {
		return typ.Name
	}
	return Resource
}

// CheckKind refuses a ref of another kind than a call is for, which its guard may have judged by the wrong rule.
func CheckKind(policy *access.Policy, argument, kind string, ref access.Ref) error {
	if _, err := policy.ParseObject(string(ref)); err != nil {
		return input.InArgument(argument, err)
	}
	if KindOf(policy, ref) != kind {
		return input.Invalid("%s: %s is not a ref of the kind %s", argument, ref, kind)
	}
	return nil
}

// requireOnObject finds the object in the argument id, and checks a permission on it.
func (c *Change) requireOnObject(ctx context.Context, kind, permission string, ref access.Ref) error {
	if err := CheckKind(c.policy, "id", kind, ref); err != nil {
		return err
	}
	_, err := c.authority.RequireOn(ctx, "id", permission, ref)
	return err
}

// requireDetails checks the fields that only the site may set.
func (c *Change) requireDetails(ctx context.Context, d Details) error {
	return c.authority.RequireSiteFields(ctx, authority.SiteFields{Profiles: d.Profiles != nil, Email: d.Email != nil, Service: d.Service != nil})
}

func (c *Change) save(ctx context.Context, items ...At[Object]) error {
	var faults source.Faults
	batch, err := c.putObjects(ctx, items, &faults)
	if err != nil {
		return err
	}
	if err := batch.checkNarrowed(ctx); err != nil {
		return err
	}
	return faults.Err()
}

type NewObject struct {
	Object
	// Creator gets the type's creator role; "" stands for the actor.
	Creator access.Ref
}

// Create makes objects of one kind. They may come in any order, and lie below each other.
func (c *Change) Create(ctx context.Context, kind string, objects ...At[NewObject]) error {
	items, fresh := make([]At[Object], len(objects)), make(map[access.Ref]bool, len(objects))
	if len(objects) == 0 {
		return nil
	}
	var refs []access.Ref
	for _, o := range objects {
		if parent, err := c.policy.ParseObject(string(o.Record.Parent)); err == nil {
			refs = append(refs, parent)
		}
	}
	parents := slices.Clone(refs)
	for i, o := range objects {
		if err := c.checkNew(kind, o.Record.Object); err != nil {
			return input.AtPosition(o.Position, err)
		}
		// Only those who may create something can learn that an id is taken, or that it is free.
		if err := c.authority.Require(ctx, kind+".create", "", rule.Anywhere); err != nil {
			return input.AtPosition(o.Position, input.InArgument("parent", err))
		}
		if fresh[o.Record.ID] {
			return input.AtPosition(o.Position, input.Conflict("id: %s is given twice", o.Record.ID))
		}
		items[i] = At[Object]{Position: o.Position, Record: o.Record.Object}
		fresh[o.Record.ID] = true
		refs = append(refs, o.Record.ID)
	}
	paths, err := c.reader.Locate(ctx, append(refs, access.Site))
	if err != nil {
		return err
	}
	for _, o := range objects {
		// What lies below a new object is covered by the permission on that object's parent.
		if parent := orSite(o.Record.Parent); len(paths[parent]) > 0 || !fresh[parent] {
			if err := c.authority.Require(ctx, kind+".create", parent, paths[parent]); err != nil {
				return input.AtPosition(o.Position, input.InArgument("parent", err))
			}
		}
	}
	if err := c.locks.Paths(store.Write, model.Map(parents, func(parent access.Ref) access.Path { return paths[parent] })...); err != nil {
		return err
	}
	// An object that only looks missing keeps its id.
	taken := paths
	if len(app.SoftDeleted(c.store.App())) > 0 {
		taken, err = c.reader.LocateAll(ctx, refs)
		if err != nil {
			return err
		}
	}
	for _, o := range objects {
		if err := c.requireDetails(ctx, o.Record.details()); err != nil {
			return input.AtPosition(o.Position, err)
		}
		if len(taken[o.Record.ID]) > 0 {
			return input.AtPosition(o.Position, input.Conflict("id: %s already exists", o.Record.ID))
		}
	}
	if err := c.requireNamingValues(ctx, items, fresh); err != nil {
		return err
	}
	if err := c.save(ctx, items...); err != nil {
		return err
	}
	if err := c.grantCreators(ctx, objects); err != nil {
		return err
	}
	// This is judged last, since the creator's role may be what allows it.
	return c.requireSetting(ctx, slices.DeleteFunc(items, func(item At[Object]) bool { return !hasAttributes(item) }))
}

func (c *Change) checkNew(kind string, o Object) error {
	if err := CheckKind(c.policy, "id", kind, o.ID); err != nil {
		return err
	}
	if err := c.checkObject(o); err != nil {
		return err
	}
	return c.refuseAppRows(o.ID)
}

// grantCreators gives the creator roles, which are the policy's choice: the actor need not hold them.
func (c *Change) grantCreators(ctx context.Context, objects []At[NewObject]) error {
	var grants, named []At[model.Grant]
	for _, o := range objects {
		typ, _ := c.policy.Type(o.Record.ID.Type())
		grant := At[model.Grant]{Position: o.Position, Record: model.Grant{Subject: cmp.Or(o.Record.Creator, c.actor.Subject), Role: typ.Creator, Target: o.Record.ID}}
		if o.Record.Creator != "" {
			named = append(named, grant)
		}
		if typ.Creator != "" && grant.Record.Subject != "" {
			grants = append(grants, grant)
		}
	}
	for _, g := range named {
		if _, err := c.policy.ParseObject(string(g.Record.Subject)); err != nil {
			return input.AtPosition(g.Position, input.InArgument("creator", err))
		}
	}
	if err := c.authority.RequireNaming(ctx, "creator", named); err != nil {
		return err
	}
	return c.saveGrants(ctx, grants, nil)
}

func (c *Change) Update(ctx context.Context, kind string, id access.Ref, details Details) error {
	if err := c.requireOnObject(ctx, kind, kind+".update", id); err != nil {
		return err
	}
	if err := c.requireDetails(ctx, details); err != nil {
		return err
	}
	if t := c.store.App().Of(id.Type()); t != nil && (t.NameColumn != "" && details.Name != nil || t.EmailColumn != "" && details.Email != nil) {
		return c.refuseAppRows(id)
	}
	if id == c.actor.Subject && details.Email != nil {
		return c.saveOwnAddress(ctx, Object{ID: id, Details: &details})
	}
	return c.save(ctx, At[Object]{Record: Object{ID: id, Details: &details}})
}

// saveOwnAddress saves a record of the actor that has an address.
func (c *Change) saveOwnAddress(ctx context.Context, own Object) error {
	before, err := c.store.Objects(ctx, own.ID)
	if err != nil {
		return err
	}
	if err := c.save(ctx, At[Object]{Record: own}); err != nil || model.EmailKey(*own.Email) == model.EmailKey(before[own.ID].Email) {
		return err
	}
	return c.authority.RequireOwnInvitations(ctx)
}

// Move gives an object another parent, or none for "".
func (c *Change) Move(ctx context.Context, kind string, id, parent access.Ref) error {
	moved := Object{ID: id, Parent: orSite(parent)}
	if err := c.requireOnObject(ctx, kind, access.Escalation, id); err != nil {
		return err
	}
	if err := c.checkObject(moved); err != nil {
		return err
	}
	if t := c.store.App().Of(id.Type()); t != nil && len(t.Parents) > 0 {
		return c.refuseAppRows(id)
	}
	if _, err := c.authority.RequireOn(ctx, "parent", kind+".create", moved.Parent); err != nil {
		return err
	}
	return c.save(ctx, At[Object]{Record: moved})
}

// SwitchProfile stores the actor's choice among their available profiles.
func (c *Change) SwitchProfile(ctx context.Context, profile string) error {
	if err := c.actor.RequireWholeToken(); err != nil {
		return err
	}
	if _, err := c.policy.Profile(profile); err != nil {
		return input.InArgument("profile", err)
	}
	// The choice gives nothing by itself, so it need not wait for the tenants that the profile comes from.
	permissions, err := c.engine.Permissions(ctx, c.actor.Subject)
	if err != nil {
		return err
	}
	if !slices.Contains(permissions.Profiles(), profile) {
		return request.ProfileUnavailable(profile)
	}
	if err := c.locks.Targets(ctx, store.Write, c.actor.Subject); err != nil {
		return err
	}
	return c.save(ctx, At[Object]{Record: Object{ID: c.actor.Subject, Details: &Details{Profile: &profile}}})
}

func (c *Change) RequireEmpty(ctx context.Context) error {
	if err := c.store.NeedWholeSite(); err != nil {
		return err
	}
	empty, err := c.store.Empty(ctx)
	if err != nil || empty {
		return err
	}
	return input.Conflict("this database already has a site, which was left as it is; for a new token, run canis token create")
}
