package change

import (
	"cmp"
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// Change.loadFacts locks the targets of some grants as soon as it has located them. These refuse the actor in between.

// locateToGive returns a locator that refuses whoever lacks grant.create on one of the grants' targets.
func (c *Change) locateToGive(grants ...At[model.Grant]) locator {
	return c.locateRefusing(grants, func(ctx context.Context, _ model.Grant, target access.Path) error {
		return c.refuseWithout(ctx, "grant.create", target)
	})
}

// locateToRevoke is locateToGive for grant.delete, which nobody needs for a grant of their own.
func (c *Change) locateToRevoke(grants []At[model.Grant]) locator {
	return c.locateRefusing(grants, func(ctx context.Context, g model.Grant, target access.Path) error {
		if c.actsAsSelf(g.Subject) {
			return nil
		}
		if err := c.refuseWithout(ctx, "grant.delete", target); err != nil {
			return cmp.Or(c.checkGrant(g), err)
		}
		return nil
	})
}

func (c *Change) locateRefusing(grants []At[model.Grant], refuse func(context.Context, model.Grant, access.Path) error) locator {
	return func(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
		paths, err := c.locate(ctx, refs)
		if err != nil {
			return nil, err
		}
		for _, g := range grants {
			if err := refuse(ctx, g.Record, paths[g.Record.Target]); err != nil {
				return nil, at(g.Position, err)
			}
		}
		return paths, nil
	}
}

// refuseWithout gives the same refusal for a target that is missing, and for one that is hidden.
func (c *Change) refuseWithout(ctx context.Context, permission string, target access.Path) error {
	if allowed, err := c.can(ctx, target, permission); err != nil || allowed {
		return err
	}
	return inArgument("target", access.Denied(permission))
}

// canOn is Change.can for a target that must exist, and is not to be locked.
func (c *Change) canOn(ctx context.Context, permission string, target access.Ref) (bool, error) {
	path, err := c.engine.Path(ctx, target)
	if err != nil || len(path) == 0 {
		return false, err
	}
	return c.can(ctx, path, permission)
}

// withoutOwnMissing leaves out, of some grants to revoke, those to the actor that do not exist. Anybody may ask to end one
// of those on any target, and that must lock nothing.
func (c *Change) withoutOwnMissing(ctx context.Context, grants []At[model.Grant]) (kept []At[model.Grant], err error) {
	var own []model.GrantKey
	for _, g := range grants {
		if err := c.checkRevoked(g.Record); err != nil {
			return nil, at(g.Position, err)
		}
		if c.actsAsSelf(g.Record.Subject) {
			own = append(own, g.Record.Key())
		}
	}
	if len(own) == 0 {
		return grants, nil
	}
	stored, err := c.store.Grants(ctx, own...)
	if err != nil {
		return nil, err
	}
	for _, g := range grants {
		if _, exists := stored[g.Record.Key()]; exists || !c.actsAsSelf(g.Record.Subject) {
			kept = append(kept, g)
		} else if err := c.checkGrant(g.Record); err != nil {
			return nil, at(g.Position, err)
		}
	}
	return kept, nil
}
