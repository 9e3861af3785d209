package change

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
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
		return inArgument(argument, err)
	}
	if KindOf(policy, ref) != kind {
		return invalid("%s: %s is not a ref of the kind %s", argument, ref, kind)
	}
	return nil
}

// requireOnObject finds the object in the argument id, and checks a permission on it.
func (c *Change) requireOnObject(ctx context.Context, kind, permission string, ref access.Ref) error {
	if err := CheckKind(c.policy, "id", kind, ref); err != nil {
		return err
	}
	_, err := c.requireOn(ctx, "id", permission, ref)
	return err
}

// requireDetails checks the fields that only the site may set, whoever may update the object.
func (c *Change) requireDetails(ctx context.Context, d Details) error {
	var faults []error
	if d.Profiles != nil {
		faults = append(faults, inArgument("profiles", c.require(ctx, "organization.update", access.Site, rule.Site)))
	}
	if d.Email != nil {
		faults = append(faults, inArgument("email", c.require(ctx, "user.update", access.Site, rule.Site)))
	}
	if d.Service != nil {
		faults = append(faults, inArgument("service", c.require(ctx, "user.create", access.Site, rule.Site)))
	}
	return cmp.Or(faults...)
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
		if err := cmp.Or(CheckKind(c.policy, "id", kind, o.Record.ID), c.checkObject(o.Record.Object), c.refuseAppRows(o.Record.ID)); err != nil {
			return at(o.Position, err)
		}
		// Only those who may create something can learn that an id is taken, or that it is free.
		if err := c.require(ctx, kind+".create", "", rule.Anywhere); err != nil {
			return at(o.Position, inArgument("parent", err))
		}
		if fresh[o.Record.ID] {
			return at(o.Position, conflict("id: %s is given twice", o.Record.ID))
		}
		items[i] = At[Object]{o.Position, o.Record.Object}
		fresh[o.Record.ID] = true
		refs = append(refs, o.Record.ID)
	}
	paths, err := c.locate(ctx, append(refs, access.Site))
	if err != nil {
		return err
	}
	for _, o := range objects {
		// What lies below a new object is covered by the permission on that object's parent.
		if parent := orSite(o.Record.Parent); len(paths[parent]) > 0 || !fresh[parent] {
			if err := c.require(ctx, kind+".create", parent, paths[parent]); err != nil {
				return at(o.Position, inArgument("parent", err))
			}
		}
	}
	if err := c.lockPaths(store.Write, model.Map(parents, func(parent access.Ref) access.Path { return paths[parent] })...); err != nil {
		return err
	}
	// An object that only looks missing keeps its id.
	taken := paths
	if len(app.SoftDeleted(c.store.App())) > 0 {
		taken, err = c.locateAll(ctx, refs)
		if err != nil {
			return err
		}
	}
	for _, o := range objects {
		if err := c.requireDetails(ctx, o.Record.details()); err != nil {
			return at(o.Position, err)
		}
		if len(taken[o.Record.ID]) > 0 {
			return at(o.Position, conflict("id: %s already exists", o.Record.ID))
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

// grantCreators gives the creator roles, which are the policy's choice: the actor need not hold them.
func (c *Change) grantCreators(ctx context.Context, objects []At[NewObject]) error {
	var grants, named []At[model.Grant]
	for _, o := range objects {
		typ, _ := c.policy.Type(o.Record.ID.Type())
		grant := At[model.Grant]{o.Position, model.Grant{Subject: cmp.Or(o.Record.Creator, c.actor.Subject), Role: typ.Creator, Target: o.Record.ID}}
		if o.Record.Creator != "" {
			named = append(named, grant)
		}
		if typ.Creator != "" && grant.Record.Subject != "" {
			grants = append(grants, grant)
		}
	}
	facts, err := c.checkAndLoadFacts(ctx, named, func(g model.Grant) error {
		_, err := c.policy.ParseObject(string(g.Subject))
		return inArgument("creator", err)
	}, c.locate)
	if err != nil {
		return err
	}
	for _, g := range named {
		if err := c.requireNaming(ctx, facts, g.Record.Subject, g.Record.Target); err != nil {
			return at(g.Position, inArgument("creator", err))
		}
	}
	return c.saveGrants(ctx, grants, nil)
}

// at says where in the input an error arose.
func at(position source.Position, err error) error {
	if position.File == "" {
		return err
	}
	return inArgument(position.String(), err)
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
	if _, err := c.requireOn(ctx, "parent", kind+".create", moved.Parent); err != nil {
		return err
	}
	return c.save(ctx, At[Object]{Record: moved})
}

// SwitchProfile stores the actor's choice among their available profiles.
func (c *Change) SwitchProfile(ctx context.Context, profile string) error {
	if err := c.requireWholeToken(); err != nil {
		return err
	}
	if _, err := c.policy.Profile(profile); err != nil {
		return inArgument("profile", err)
	}
	// The choice gives nothing by itself, so it need not wait for the tenants that the profile comes from.
	held, err := c.engine.Permissions(ctx, c.actor.Subject)
	if err != nil {
		return err
	}
	if !slices.Contains(held.Profiles(), profile) {
		return request.ProfileUnavailable(profile)
	}
	if err := c.lock(ctx, store.Write, c.actor.Subject); err != nil {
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
	return conflict("this database already has a site, which was left as it is; for a new token, run canis token create")
}
