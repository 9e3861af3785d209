package change

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// saveGrants is putGrants for a change that fails at any fault.
func (c *Change) saveGrants(ctx context.Context, grants []At[model.Grant], known *authority.GrantInfo) error {
	var faults source.Faults
	if err := c.putGrants(ctx, grants, known, func(model.Grant) bool { return false }, &faults); err != nil {
		return err
	}
	return faults.Err()
}

// pendingGrant is a grant on its way to the store.
type pendingGrant struct {
	At[model.Grant]
	// rejected is set if it will not be stored, and is looked up only to learn whether what it names exists.
	rejected bool
}

// putGrants stores the grants that have no fault, and records the faults of the others. A grant is blocked when its role or
// target has a fault of its own: it is then not stored, nor judged by the rules about where a role may be granted.
// Unless it is nil, known has been read for all of them.
func (c *Change) putGrants(ctx context.Context, items []At[model.Grant], known *authority.GrantInfo, blocked func(model.Grant) bool, faults *source.Faults) error {
	type given struct {
		line    source.Position
		expires time.Time
	}
	first := make(map[model.GrantKey]given, len(items))
	for chunk := range slices.Chunk(items, database.ChunkSize) {
		var pending []pendingGrant
		for _, item := range chunk {
			earlier, repeated := first[item.Record.Key()]
			switch valid, err := input.ValidParts(c.policy, item.Record); {
			case !check(faults, item.Position, err):
				pending = append(pending, pendingGrant{At[model.Grant]{Position: item.Position, Record: valid}, true})
			case !repeated:
				first[item.Record.Key()] = given{item.Position, item.Record.Expires}
				pending = append(pending, pendingGrant{item, blocked(item.Record)})
			case !earlier.expires.Equal(item.Record.Expires):
				faults.Check(item.Position, input.Conflict("this grant is also given, with another expiry, at %s", earlier.line))
			}
		}
		info := known
		if info == nil {
			loaded, err := c.reader.GrantInfo(ctx, model.Map(pending, func(item pendingGrant) model.Grant { return item.Record }))
			if err != nil {
				return err
			}
			info = &loaded
		}
		if err := c.writeGrants(ctx, *info, pending, faults); err != nil {
			return err
		}
		c.advance(len(chunk))
	}
	return nil
}

// checkPendingRole is Authority.CheckRole for a grant whose target may be missing.
func (c *Change) checkPendingRole(ctx context.Context, info authority.GrantInfo, g pendingGrant) error {
	key, path := g.Record.Role, info.Paths[g.Record.Target]
	// Only the system may learn that a role is missing without first being able to grant it there.
	if _, known := info.Roles[key]; key != "" && !known && c.actor.IsSystem() {
		if len(path) == 0 {
			path = access.PathOf(access.Role{Key: key}.Owner())
		}
		return missingError{c.authority.UnknownRole(ctx, key, path), model.RoleRef(key)}
	}
	if g.rejected || len(path) == 0 {
		return nil
	}
	return c.authority.CheckRole(ctx, info, g.Record)
}

func (c *Change) writeGrants(ctx context.Context, info authority.GrantInfo, pending []pendingGrant, faults *source.Faults) error {
	var changed, replaced, shortened []model.Grant
	var subjects []access.Path
	for _, item := range pending {
		g, before := item.Record, len(*faults)
		if g.Subject != "" && len(info.Paths[g.Subject]) == 0 {
			faults.Check(item.Position, input.InArgument("subject", missing(g.Subject)))
		}
		if err := c.checkPendingRole(ctx, info, item); input.IsFault(err) {
			faults.Check(item.Position, err)
		} else if err != nil {
			return err
		}
		if g.Target != "" && len(info.Paths[g.Target]) == 0 {
			faults.Check(item.Position, input.InArgument("target", missing(g.Target)))
		}
		old, exists := info.Stored[g.Key()]
		if old.Managed && !g.Expires.IsZero() {
			faults.Check(item.Position, managed(old))
		}
		if item.rejected || len(*faults) > before || exists && old.Expires.Equal(g.Expires) {
			continue
		}
		g.Organization = info.Paths[g.Target].Organization()
		entry := grantEntry(model.GrantCreated, g)
		entry.After = model.JSON(g)
		if exists {
			entry.Action, entry.Before = model.GrantUpdated, model.JSON(old)
			replaced = append(replaced, old)
		}
		// A foreign key keeps a user from being deleted meanwhile.
		if g.Subject.Type() != access.User {
			subjects = append(subjects, info.Paths[g.Subject])
		}
		if exists && old.Expires.IsZero() {
			shortened = append(shortened, old)
		}
		changed = append(changed, g)
		c.audit(entry)
	}
	// Ask for both, so that the next attempt has both.
	subjectsErr := c.locks.Paths(store.Write, subjects...)
	replacedErr := c.locks.TakingAway(ctx, replaced)
	if err := cmp.Or(subjectsErr, replacedErr); err != nil {
		return err
	}
	if err := c.watchOwners(ctx, shortened, nil); err != nil {
		return err
	}
	return c.writeAuditEntries(ctx, func() error { return c.store.PutGrants(ctx, changed) })
}

func grantEntry(action string, g model.Grant) model.AuditEntry {
	return model.AuditEntry{Action: action, Object: g.Target, Subject: g.Subject, Organization: g.Organization}
}

func managed(g model.Grant) error {
	return input.Conflict("the grant of %s to %s on %s is a row of the app's own table: change it through the app", g.Gives(), g.Subject, g.Target)
}

func (c *Change) deleteGrants(ctx context.Context, grants []model.Grant) error {
	if len(grants) == 0 {
		return nil
	}
	if i := slices.IndexFunc(grants, func(g model.Grant) bool { return g.Managed }); i >= 0 {
		return managed(grants[i])
	}
	if err := c.locks.TakingAway(ctx, grants); err != nil {
		return err
	}
	if err := c.watchOwners(ctx, grants, nil); err != nil {
		return err
	}
	var keys []model.GrantKey
	seen := map[model.GrantKey]bool{}
	for _, grant := range grants {
		if !seen[grant.Key()] {
			seen[grant.Key()] = true
			keys = append(keys, grant.Key())
			c.auditGrantDeleted(grant)
		}
	}
	return c.writeAuditEntries(ctx, func() error { return c.store.DeleteGrants(ctx, keys) })
}

func (c *Change) auditGrantDeleted(g model.Grant) {
	entry := grantEntry(model.GrantDeleted, g)
	entry.Before = model.JSON(g)
	c.audit(entry)
}
