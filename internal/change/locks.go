package change

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// Which locks a change needs. An object's tenant is the top-level object above it: an organization, as a rule. A change holds
// each tenant that it writes in, or whose owners it could take away, and reads under a lock each that its actor's authority
// comes through. Only to take something from the site or from a class does it need the whole site, as anybody may rely on that.
//
// Each function here fails if the lock is not held yet, and the change then starts again with it.
//
// Check the actor's permission on a target before locking it, so that nobody holds up a tenant in which they may do nothing.
// The attempt that commits has held its locks from its start, so it makes that check under them too.

// tenantOf takes a whole path. The site stands for the classes too, and for the app's rows that lie below nothing registered.
func (c *Change) tenantOf(path access.Path) access.Ref {
	top := path[max(0, len(path)-2)]
	if !top.IsObject() || top.Type() == "role" || c.store.Hosted(top.Type()) {
		return access.Site
	}
	return top
}

// lockPaths locks the tenants of some whole paths. An empty one, of what does not exist, has none.
func (c *Change) lockPaths(mode store.Mode, paths ...access.Path) error {
	if c.store.HoldsWholeSite() {
		return c.store.Need(mode)
	}
	paths = slices.DeleteFunc(slices.Clone(paths), func(path access.Path) bool {
		return len(path) == 0 || mode <= store.Write && slices.ContainsFunc(path, func(ref access.Ref) bool { return c.locked[ref] })
	})
	if err := c.store.Need(mode, model.Map(paths, c.tenantOf)...); err != nil || mode < store.Write {
		return err
	}
	for _, path := range paths {
		c.noteLocked(path[:len(path)-1]...)
	}
	return nil
}

// noteLocked takes objects that nobody else can change: those of a tenant that is held, or new ones.
func (c *Change) noteLocked(refs ...access.Ref) {
	if c.store.HoldsWholeSite() {
		return
	}
	for _, ref := range refs {
		c.locked[ref] = true
	}
}

// lock is lockPaths for targets whose paths have not been read.
func (c *Change) lock(ctx context.Context, mode store.Mode, targets ...access.Ref) error {
	targets = slices.DeleteFunc(slices.Clone(targets), func(ref access.Ref) bool {
		return ref == "" || c.store.Holds(mode, ref) || mode <= store.Write && c.locked[ref]
	})
	if len(targets) == 0 {
		return c.store.Need(mode)
	}
	paths, err := c.engine.ShowingDeleted(true).Locate(ctx, model.Distinct(targets))
	if err != nil {
		return err
	}
	return c.lockPaths(mode, slices.Collect(maps.Values(paths))...)
}

// lockSubjects is for objects that are being referred to: a user must only stay, since users belong to no tenant.
func (c *Change) lockSubjects(subjects map[access.Ref]access.Path) error {
	var users, others []access.Path
	for ref, path := range subjects {
		if ref.Type() == access.User {
			users = append(users, path)
		} else {
			others = append(others, path)
		}
	}
	return cmp.Or(c.lockPaths(store.Keep, users...), c.lockPaths(store.Write, others...))
}

func withoutUsers(refs []access.Ref) []access.Ref {
	return slices.DeleteFunc(slices.Clone(refs), func(ref access.Ref) bool { return ref.Type() == access.User })
}

// placeOf is something in the tenant of a grant that has been read.
func placeOf(g model.Grant) access.Ref { return cmp.Or(g.Organization, g.Target) }

// lockTakingAway is for grants that are being ended or weakened.
func (c *Change) lockTakingAway(ctx context.Context, grants []model.Grant) error {
	if len(grants) == 0 {
		return nil
	}
	if slices.ContainsFunc(grants, func(g model.Grant) bool { return !g.Target.IsObject() }) {
		return c.store.NeedWholeSite()
	}
	return c.lock(ctx, store.Write, model.Map(grants, placeOf)...)
}

// lockRoles is for roles that are being made or changed. One of the site may be in use in any tenant.
func (c *Change) lockRoles(ctx context.Context, keys ...string) error {
	owners := model.Map(keys, func(key string) access.Ref { return access.Role{Key: key}.Owner() })
	if slices.Contains(owners, access.Site) {
		return c.store.NeedWholeSite()
	}
	return c.lock(ctx, store.Write, owners...)
}

// lockAudited locks the tenants of the audit entries that wait to be written. As every write has one, none can go unlocked.
func (c *Change) lockAudited(ctx context.Context) error {
	if c.store.HoldsWholeSite() {
		return nil
	}
	return c.lock(ctx, store.Write, model.Map(c.pending, func(e model.AuditEntry) access.Ref { return cmp.Or(e.Organization, e.Object) })...)
}

// authority returns what the actor holds, and locks what that comes through.
func (c *Change) authority(ctx context.Context) (engine.Authority, error) {
	if !c.store.Locked() {
		// This attempt can only refuse, so the cache will do. That serves only a view with no fixed time.
		held, err := c.engine.At(time.Time{}).Permissions(ctx, c.actor.Subject)
		return engine.Authority{Held: held}, err
	}
	authority, err := c.engine.Authority(ctx, c.actor.Subject)
	if err != nil {
		return authority, err
	}
	return authority, c.lockAuthority(ctx, authority.Crossings)
}

// lockAuthority keeps somebody in the teams that give them access in a locked tenant, or outside all organizations.
func (c *Change) lockAuthority(ctx context.Context, crossings map[engine.Crossing]bool) error {
	if len(crossings) == 0 || c.store.HoldsWholeSite() {
		return nil
	}
	var refs []access.Ref
	for crossing := range crossings {
		refs = append(refs, crossing.Team, orSite(crossing.Organization))
	}
	paths, err := c.engine.ShowingDeleted(true).Locate(ctx, model.Distinct(refs))
	if err != nil {
		return err
	}
	var teams []access.Path
	for crossing := range crossings {
		// A tenant that is locked for one team makes the teams that reach into it matter, on the next attempt.
		reached := paths[crossing.Organization]
		if len(reached) == 0 || c.store.Holds(store.Read, c.tenantOf(reached)) {
			teams = append(teams, paths[crossing.Team])
		}
	}
	return c.lockPaths(store.Read, teams...)
}

// lockNamed is lockAuthority for conditions, which can ask about the teams and the objects that attributes name.
func (c *Change) lockNamed(ctx context.Context) error {
	return c.lock(ctx, store.Read, withoutUsers(c.facts.Named())...)
}
