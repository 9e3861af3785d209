package change

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/model"
)

// followRoles checks what a write has put into the app's own roles, and taken out of them, as for a stored role. Their holders'
// grants are checked too, but a role may have no holder yet.
func (c *Change) followRoles(ctx context.Context, d *difference, enforcement authority.Enforcement) error {
	now, err := c.store.RoleContents(ctx, slices.Concat(d.Watched, d.Created))
	if err != nil {
		return err
	}
	// A role that moves takes all that it holds from one owner to another.
	moved := model.SetOf(d.Moved)
	staying := func(contents []model.Grant) []model.Grant {
		return slices.DeleteFunc(slices.Clone(contents), func(g model.Grant) bool { return moved[g.Subject] })
	}
	added, removed := lacking(now, staying(d.before.roleContents)), lacking(d.before.roleContents, staying(now))
	if len(added)+len(removed) == 0 {
		return nil
	}
	paths, err := c.reader.LocateAll(ctx, model.Distinct(model.Map(added, func(g model.Grant) access.Ref { return g.Subject })))
	if err != nil {
		return err
	}
	earlier, gone := d.before.authority, model.SetOf(d.Gone)
	check := func(contents []model.Grant, paths map[access.Ref]access.Path, require func(context.Context, access.Path, []string) error) error {
		for _, g := range contents {
			owner := ownerOfRole(paths[g.Subject])
			if gone[owner[0]] {
				continue
			}
			// A role of the site may be in use in any tenant.
			if owner[0] == access.Site {
				if err := c.locks.WholeSite(); err != nil {
					return err
				}
			}
			if err := enforcement.Enforce(ctx, authority.OfAccess, require(ctx, owner, c.formsOf(g))); err != nil {
				return err
			}
		}
		return nil
	}
	if err := check(removed, d.Paths, earlier.RequireRemovingFromRole); err != nil {
		return err
	}
	return check(added, paths, earlier.RequireAddingToRole)
}

// ownerOfRole takes the path of a role's row, and returns that of its organization, or else of the site.
func ownerOfRole(path access.Path) access.Path {
	if i := slices.Index(path, path.Organization()); i >= 0 {
		return path[i:]
	}
	return access.PathOf(access.Site)
}

// formsOf lists what a grant of a built-in role, or of a permission, gives.
func (c *Change) formsOf(g model.Grant) []string {
	if role, err := c.policy.Role(g.Role); err == nil {
		return role.Permissions
	}
	return []string{g.Permission}
}
