package change

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// checkGrant applies the rules that need no other data.
func (c *Change) checkGrant(g model.Grant) error {
	_, err := c.validParts(g)
	return err
}

// validParts is checkGrant, and returns the grant without the parts that fail, so that the others can be looked up.
func (c *Change) validParts(g model.Grant) (model.Grant, error) {
	var subject, target error
	g.Subject, subject = c.policy.ParseObject(string(g.Subject))
	g.Target, target = c.policy.ParseTarget(string(g.Target))
	gives := c.checkGives(g)
	if gives != nil {
		g.Role, g.Permission = "", ""
	}
	return g, errors.Join(inArgument("subject", subject), gives, inArgument("target", target))
}

// checkGift is checkGrant for a role with no subject yet.
func (c *Change) checkGift(g model.Grant) error {
	if g.Role == "" {
		return invalid("role: the key of a role cannot be empty")
	}
	_, target := c.policy.ParseTarget(string(g.Target))
	return cmp.Or(inArgument("target", target), c.checkGives(g))
}

func (c *Change) checkGives(g model.Grant) error {
	switch {
	case (g.Role == "") == (g.Permission == ""):
		return invalid("give exactly one of role and permission")
	case g.Role == "":
		return inArgument("permission", c.policy.CheckPermissions(g.Permission))
	case strings.Contains(g.Role, ".") && c.policy.CheckPermissions(g.Role) == nil:
		return invalid("role: %s is a permission, not a role", g.Role)
	}
	_, err := c.policy.ParseAsked(string(model.RoleRef(g.Role)))
	return inArgument("role", err)
}

// grantFacts is what the rules need to know about some grants, read in a fixed number of statements.
type grantFacts struct {
	paths         map[access.Ref]access.Path
	roles         map[string]access.Role
	organizations map[access.Ref]model.Object
	stored        map[model.GrantKey]model.Grant
	naming        engine.Naming
}

// obstacles says why a known role cannot be granted on a target that exists.
func (c *Change) obstacles(facts grantFacts, g model.Grant) rule.Obstacles {
	path := facts.paths[g.Target]
	return rule.CheckGrantable(c.policy, facts.roles[g.Role], path, facts.organizations[path.Organization()])
}

// locator is Change.locate, Change.locateAll, or one that also refuses.
type locator func(context.Context, []access.Ref) (map[access.Ref]access.Path, error)

func (c *Change) loadFacts(ctx context.Context, grants []model.Grant, locate locator) (facts grantFacts, err error) {
	if len(grants) == 0 {
		return facts, nil
	}
	var subjects, targets []access.Ref
	var keys []model.GrantKey
	for _, g := range grants {
		subjects = append(subjects, g.Subject)
		targets = append(targets, g.Target)
		keys = append(keys, g.Key())
	}
	if !c.store.Locked() {
		// This attempt only finds the tenants, for which the subjects are not needed.
		paths, err := locate(ctx, model.Distinct(targets))
		if err != nil {
			return facts, err
		}
		return facts, c.lockPaths(store.Write, slices.Collect(maps.Values(paths))...)
	}
	facts.paths, err = locate(ctx, model.Distinct(slices.Concat(subjects, targets)))
	if err != nil {
		return facts, err
	}
	places := model.Map(targets, func(target access.Ref) access.Path { return facts.paths[target] })
	if err := c.lockPaths(store.Write, places...); err != nil {
		return facts, err
	}
	facts.naming = c.engine.Naming(ctx, c.actor.Subject, subjects, c.facts, places...)
	facts.roles, err = c.store.RolesOf(ctx, grants)
	if err != nil {
		return facts, err
	}
	// Only their profiles matter. A stored role can have one that the policy has dropped.
	hasProfile := func(role access.Role) bool { return role.Profile != "" }
	if len(c.policy.Profiles()) > 0 || slices.ContainsFunc(slices.Collect(maps.Values(facts.roles)), hasProfile) {
		facts.organizations, err = c.store.Objects(ctx, model.Distinct(model.Map(places, access.Path.Organization))...)
		if err != nil {
			return facts, err
		}
	}
	facts.stored, err = c.store.Grants(ctx, keys...)
	return facts, err
}

// checkRole says why a grant's role cannot be given on its target, which exists.
func (c *Change) checkRole(ctx context.Context, facts grantFacts, g model.Grant) error {
	if g.Role == "" {
		return nil
	}
	if _, known := facts.roles[g.Role]; known {
		return inArgument("role", c.obstacles(facts, g).Err())
	}
	if err := rule.CheckOwner(g.Role, facts.paths[g.Target]); err != nil {
		return inArgument("role", err)
	}
	return c.unknownRole(ctx, g.Role, facts.paths[g.Target])
}

// unknownRole suggests the nearest of the roles that could be granted there, and that the actor may read.
func (c *Change) unknownRole(ctx context.Context, key string, path access.Path) error {
	roles, err := c.store.RolesAt(ctx, path)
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
		return access.Errorf(access.NotFound, "role: unknown role %s", source.Quote(key))
	}
	return access.Errorf(access.NotFound, "role: %s", source.Unknown("role", key, keys))
}

// pendingGrant is a grant on its way to the store.
type pendingGrant struct {
	At[model.Grant]
	// rejected is set if it will not be stored, and is looked up only to learn whether what it names exists.
	rejected bool
}

// putGrants stores the grants that have no fault, and records the faults of the others. A grant is excused from the
// rules about where a role may be granted, and is not stored, when its role or target has a fault of its own.
// Unless it is nil, known has the facts about all of them.
func (c *Change) putGrants(ctx context.Context, items []At[model.Grant], known *grantFacts, excused func(model.Grant) bool, faults *source.Faults) error {
	type given struct {
		line    source.Position
		expires time.Time
	}
	first := make(map[model.GrantKey]given, len(items))
	for chunk := range slices.Chunk(items, database.ChunkSize) {
		var pending []pendingGrant
		for _, item := range chunk {
			earlier, repeated := first[item.Record.Key()]
			switch valid, err := c.validParts(item.Record); {
			case !check(faults, item.Position, err):
				pending = append(pending, pendingGrant{At[model.Grant]{item.Position, valid}, true})
			case !repeated:
				first[item.Record.Key()] = given{item.Position, item.Record.Expires}
				pending = append(pending, pendingGrant{item, excused(item.Record)})
			case !earlier.expires.Equal(item.Record.Expires):
				faults.Check(item.Position, conflict("this grant is also given, with another expiry, at %s", earlier.line))
			}
		}
		facts := known
		if facts == nil {
			loaded, err := c.loadFacts(ctx, model.Map(pending, func(item pendingGrant) model.Grant { return item.Record }), c.locateAll)
			if err != nil {
				return err
			}
			facts = &loaded
		}
		if err := c.writeGrants(ctx, *facts, pending, faults); err != nil {
			return err
		}
		c.advance(len(chunk))
	}
	return nil
}

// checkPendingRole is checkRole for a grant whose target may be missing.
func (c *Change) checkPendingRole(ctx context.Context, facts grantFacts, g pendingGrant) error {
	key, path := g.Record.Role, facts.paths[g.Record.Target]
	// Only the system may learn that a role is missing without first being able to grant it there.
	if _, known := facts.roles[key]; key != "" && !known && c.actor.system {
		if len(path) == 0 {
			path = access.PathOf(access.Role{Key: key}.Owner())
		}
		return missingError{c.unknownRole(ctx, key, path), model.RoleRef(key)}
	}
	if g.rejected || len(path) == 0 {
		return nil
	}
	return c.checkRole(ctx, facts, g.Record)
}

func (c *Change) writeGrants(ctx context.Context, facts grantFacts, pending []pendingGrant, faults *source.Faults) error {
	var changed, replaced, shortened []model.Grant
	var subjects []access.Path
	for _, item := range pending {
		g, before := item.Record, len(*faults)
		if g.Subject != "" && len(facts.paths[g.Subject]) == 0 {
			faults.Check(item.Position, inArgument("subject", missing(g.Subject)))
		}
		if err := c.checkPendingRole(ctx, facts, item); isFault(err) {
			faults.Check(item.Position, err)
		} else if err != nil {
			return err
		}
		if g.Target != "" && len(facts.paths[g.Target]) == 0 {
			faults.Check(item.Position, inArgument("target", missing(g.Target)))
		}
		old, exists := facts.stored[g.Key()]
		if old.Managed && !g.Expires.IsZero() {
			faults.Check(item.Position, managed(old))
		}
		if item.rejected || len(*faults) > before || exists && old.Expires.Equal(g.Expires) {
			continue
		}
		g.Organization = facts.paths[g.Target].Organization()
		entry := grantEntry(model.GrantCreated, g)
		entry.After = model.JSON(g)
		if exists {
			entry.Action, entry.Before = model.GrantUpdated, model.JSON(old)
			replaced = append(replaced, old)
		}
		// A foreign key keeps a user from being deleted meanwhile.
		if g.Subject.Type() != access.User {
			subjects = append(subjects, facts.paths[g.Subject])
		}
		if exists && old.Expires.IsZero() {
			shortened = append(shortened, old)
		}
		changed = append(changed, g)
		c.audit(entry)
	}
	if err := cmp.Or(c.lockPaths(store.Write, subjects...), c.lockTakingAway(ctx, replaced)); err != nil {
		return err
	}
	if err := c.watchOwners(ctx, shortened, nil); err != nil {
		return err
	}
	if err := c.store.PutGrants(ctx, changed); err != nil {
		return err
	}
	return c.flush(ctx)
}

// isFault tells a fault of the input from a failure to read the database.
func isFault(err error) bool {
	code := access.CodeOf(err)
	return code != "" && code != access.Internal && code != access.Unavailable
}

func grantEntry(action string, g model.Grant) model.AuditEntry {
	return model.AuditEntry{Action: action, Object: g.Target, Subject: g.Subject, Organization: g.Organization}
}

func managed(g model.Grant) error {
	return conflict("the grant of %s to %s on %s is a row of the app's own table: change it through the app", g.Gives(), g.Subject, g.Target)
}

func (c *Change) deleteGrants(ctx context.Context, grants []model.Grant) error {
	if i := slices.IndexFunc(grants, func(g model.Grant) bool { return g.Managed }); i >= 0 {
		return managed(grants[i])
	}
	if err := c.lockTakingAway(ctx, grants); err != nil {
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
			entry := grantEntry(model.GrantDeleted, grant)
			entry.Before = model.JSON(grant)
			c.audit(entry)
		}
	}
	return c.store.DeleteGrants(ctx, keys)
}
