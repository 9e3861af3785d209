package change

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/source/suggest"
	"github.com/canis-graphql/canis/internal/store"
)

// checkGrant applies the rules that need no other data.
func (c *Change) checkGrant(g model.Grant) error {
	_, err := c.soundParts(g)
	return err
}

// soundParts is checkGrant, and returns the grant without the parts that fail, so that the others can be looked up.
func (c *Change) soundParts(g model.Grant) (model.Grant, error) {
	var subject, target error
	g.Subject, subject = c.policy.ParseObject(string(g.Subject))
	g.Target, target = c.policy.ParseTarget(string(g.Target))
	gives := c.checkGives(g)
	if gives != nil {
		g.Role, g.Permission = "", ""
	}
	return g, errors.Join(named("subject", subject), gives, named("target", target))
}

// checkGift is checkGrant for a role with no subject yet.
func (c *Change) checkGift(g model.Grant) error {
	if g.Role == "" {
		return invalid("role: the key of a role cannot be empty")
	}
	_, target := c.policy.ParseTarget(string(g.Target))
	return cmp.Or(named("target", target), c.checkGives(g))
}

func (c *Change) checkGives(g model.Grant) error {
	switch {
	case (g.Role == "") == (g.Permission == ""):
		return invalid("give exactly one of role and permission")
	case g.Role == "":
		return named("permission", c.policy.CheckPermissions(g.Permission))
	case strings.Contains(g.Role, ".") && c.policy.CheckPermissions(g.Role) == nil:
		return invalid("role: %s is a permission, not a role", g.Role)
	}
	_, err := c.policy.ParseAsked(string(model.RoleRef(g.Role)))
	return named("role", err)
}

// surroundings is what the rules need to know about some grants, read in a fixed number of statements.
type surroundings struct {
	paths         map[access.Ref]access.Path
	roles         map[string]access.Role
	organizations map[access.Ref]model.Object
	stored        map[model.GrantKey]store.Grant
	memberships   func() (map[store.Membership]bool, error)
}

func (c *Change) survey(ctx context.Context, grants []model.Grant) (seen surroundings, err error) {
	var refs, subjects, organizations []access.Ref
	var roles []string
	keys := make([]model.GrantKey, len(grants))
	for i, g := range grants {
		keys[i], refs = g.Key(), append(refs, g.Subject, g.Target)
		subjects = append(subjects, g.Subject)
		if g.Role != "" {
			roles = append(roles, g.Role)
		}
	}
	if seen.paths, err = c.tx.Locate(ctx, sorted(refs)); err != nil {
		return seen, err
	}
	for _, g := range grants {
		organizations = append(organizations, seen.paths[g.Target].Organization())
	}
	if seen.organizations, err = c.tx.Objects(ctx, sorted(organizations)...); err != nil {
		return seen, err
	}
	if seen.roles, err = c.tx.Roles(ctx, sorted(roles)...); err != nil {
		return seen, err
	}
	seen.memberships = c.memberships(ctx, subjects)
	seen.stored, err = c.tx.Grants(ctx, keys...)
	return seen, err
}

// checkOwner goes by the key alone, so that its answer says nothing about another organization's roles.
func checkOwner(key string, path access.Path) error {
	if owner := (access.Role{Key: key}).Owner(); !path.Within(owner) {
		return invalid("role: %s can be granted only at or below %s", key, owner)
	}
	return nil
}

// checkRole says why a grant's role cannot be given on its target, which exists.
func (c *Change) checkRole(ctx context.Context, seen surroundings, g model.Grant) error {
	if g.Role == "" {
		return nil
	}
	path := seen.paths[g.Target]
	if err := checkOwner(g.Role, path); err != nil {
		return err
	}
	role, known := seen.roles[g.Role]
	if !known {
		return c.unknownRole(ctx, g.Role, path)
	}
	if _, counts := c.policy.Gives(role); !counts {
		return invalid("role: the profile or the scope of %s is no longer in the policy", role.Key)
	}
	if !role.Fits(g.Target) {
		return invalid("role: %s has the scope %s, so it cannot be granted on %s", role.Key, role.Scope, g.Target)
	}
	return named("role", checkApplicable(role, seen.organizations[path.Organization()]))
}

// unknownRole suggests the nearest of the roles that could be granted there, and that the actor may read.
func (c *Change) unknownRole(ctx context.Context, key string, path access.Path) error {
	roles, err := c.tx.RolesAt(ctx, path)
	if err != nil {
		return err
	}
	var keys []string
	for _, role := range roles {
		readable, err := c.mayReadRole(ctx, role.Key, path)
		if err != nil {
			return err
		}
		if readable {
			keys = append(keys, role.Key)
		}
	}
	if len(keys) == 0 {
		return access.Errorf(access.NotFound, "role: unknown role %s", suggest.Quote(key))
	}
	return access.Errorf(access.NotFound, "role: %s", suggest.Unknown("role", key, keys))
}

// pendingGrant is a grant on its way to the store.
type pendingGrant struct {
	At[model.Grant]
	// doomed is set if it will not be stored, and is looked up only to learn whether what it names exists.
	doomed bool
}

// putGrants stores the grants that have no fault, and records the faults of the others. A grant is excused from the
// rules about where a role may be granted, and is not stored, when its role or target has a fault of its own.
func (c *Change) putGrants(ctx context.Context, items []At[model.Grant], excused func(model.Grant) bool, faults *source.Faults) error {
	type given struct {
		line    source.Position
		expires time.Time
	}
	first := make(map[model.GrantKey]given, len(items))
	for chunk := range slices.Chunk(items, chunkSize) {
		var pending []pendingGrant
		for _, item := range chunk {
			earlier, repeated := first[item.Record.Key()]
			switch sound, err := c.soundParts(item.Record); {
			case !check(faults, item.Position, err):
				pending = append(pending, pendingGrant{At[model.Grant]{item.Position, sound}, true})
			case !repeated:
				first[item.Record.Key()] = given{item.Position, item.Record.Expires}
				pending = append(pending, pendingGrant{item, excused(item.Record)})
			case !earlier.expires.Equal(item.Record.Expires):
				faults.Check(item.Position, conflict("this grant is also given, with another expiry, at %s", earlier.line))
			}
		}
		if err := c.writeGrants(ctx, pending, faults); err != nil {
			return err
		}
		c.advance(len(chunk))
	}
	return nil
}

// checkPendingRole is checkRole for a grant whose target may be missing.
func (c *Change) checkPendingRole(ctx context.Context, seen surroundings, g pendingGrant) error {
	key, path := g.Record.Role, seen.paths[g.Record.Target]
	// Only the system may learn that a role is missing without first being able to grant it there.
	if _, known := seen.roles[key]; key != "" && !known && c.actor.system {
		if len(path) == 0 {
			path = access.PathOf(access.Role{Key: key}.Owner())
		}
		return missingError{c.unknownRole(ctx, key, path), model.RoleRef(key)}
	}
	if g.doomed || len(path) == 0 {
		return nil
	}
	return c.checkRole(ctx, seen, g.Record)
}

func (c *Change) writeGrants(ctx context.Context, pending []pendingGrant, faults *source.Faults) error {
	grants := make([]model.Grant, len(pending))
	for i, item := range pending {
		grants[i] = item.Record
	}
	seen, err := c.survey(ctx, grants)
	if err != nil {
		return err
	}
	var changed, shortened []store.Grant
	for _, item := range pending {
		g, before := item.Record, len(*faults)
		if g.Subject != "" && len(seen.paths[g.Subject]) == 0 {
			faults.Check(item.Position, named("subject", missing(g.Subject)))
		}
		if err := c.checkPendingRole(ctx, seen, item); isFault(err) {
			faults.Check(item.Position, err)
		} else if err != nil {
			return err
		}
		if g.Target != "" && len(seen.paths[g.Target]) == 0 {
			faults.Check(item.Position, named("target", missing(g.Target)))
		}
		old, exists := seen.stored[g.Key()]
		if item.doomed || len(*faults) > before || exists && old.Expires.Equal(g.Expires) {
			continue
		}
		grant := store.Grant{Grant: g, Organization: seen.paths[g.Target].Organization()}
		entry := grantEntry(GrantCreated, grant)
		if entry.After = model.JSON(g); exists {
			entry.Action, entry.Before = GrantUpdated, model.JSON(old.Grant)
		}
		if exists && old.Expires.IsZero() {
			shortened = append(shortened, old)
		}
		changed = append(changed, grant)
		c.audit(entry)
	}
	if err := c.watchOwners(ctx, shortened, nil); err != nil {
		return err
	}
	if err := c.tx.PutGrants(ctx, changed); err != nil {
		return err
	}
	return c.flush(ctx)
}

// isFault tells a fault of the input from a failure to read the database.
func isFault(err error) bool {
	code := access.CodeOf(err)
	return code != "" && code != access.Internal && code != access.Unavailable
}

func grantEntry(action string, g store.Grant) store.Entry {
	return store.Entry{Action: action, Object: g.Target, Subject: g.Subject, Organization: g.Organization}
}

func (c *Change) deleteGrants(ctx context.Context, grants []store.Grant) error {
	if err := c.watchOwners(ctx, grants, nil); err != nil {
		return err
	}
	var keys []model.GrantKey
	seen := map[model.GrantKey]bool{}
	for _, grant := range grants {
		if !seen[grant.Key()] {
			seen[grant.Key()], keys = true, append(keys, grant.Key())
			entry := grantEntry(GrantDeleted, grant)
			entry.Before = model.JSON(grant.Grant)
			c.audit(entry)
		}
	}
	return c.tx.DeleteGrants(ctx, keys)
}
