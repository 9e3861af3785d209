package admin

import (
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/record"
)

// The rules about what the caller holds. The system skips these, and only these.

var (
	site = access.PathOf(access.Site)
	// forever is later than any expiry.
	forever = time.Date(10000, time.January, 1, 0, 0, 0, 0, time.UTC)
)

func (c *Change) held(ctx context.Context) (*access.Permissions, error) { return c.heldAt(ctx, c.now) }

// heldAt is what the actor will still hold at a time. Grants only ever expire, so they hold it until then too.
func (c *Change) heldAt(ctx context.Context, at time.Time) (*access.Permissions, error) {
	held, known := c.holdings[at]
	if known || c.actor.system {
		return held, nil
	}
	held, err := c.tx.At(at).Permissions(ctx, c.actor.Subject)
	if err != nil {
		return nil, err
	}
	c.holdings[at] = held.As(c.actor.Profile)
	return c.holdings[at], nil
}

// require checks a permission on a target. A missing one is judged as the site, so that a tenant cannot tell it
// from a hidden one.
func (c *Change) require(ctx context.Context, permission string, target access.Ref, path access.Path) error {
	judged := path
	if len(path) == 0 {
		judged = site
	}
	held, err := c.held(ctx)
	switch {
	case err != nil:
		return err
	case !c.actor.system && !held.Can(permission, judged):
		return access.Denied(permission)
	case len(path) == 0:
		return notFound(target)
	}
	return nil
}

// reach finds the target in an argument, and checks a permission on it.
func (c *Change) reach(ctx context.Context, argument, permission string, target access.Ref) (access.Path, error) {
	path, err := c.tx.Path(ctx, target)
	if err != nil {
		return nil, err
	}
	return path, named(argument, c.require(ctx, permission, target, path))
}

// giver says which permissions somebody may give on one target.
type giver struct {
	// now is what they hold, and then what they will still hold when the gift ends.
	now, then *access.Permissions
	path      access.Path
	// organization is the target's, if it has one.
	organization record.Object
}

// whyNot applies the rule that nobody gives what they do not hold, and its one exception. It is "" if they may.
func (g giver) whyNot(policy *access.Policy, permission string) string {
	applicable := func(name string) bool {
		profile, _ := policy.Profile(name)
		return slices.Contains(profile.Permissions, permission)
	}
	escalates := g.now.Can(access.Escalation, g.path)
	unlimited := len(policy.Profiles()) == 0 || g.now.Can(access.Escalation, site) || permission == access.Membership
	switch {
	case g.then.Can(permission, g.path), escalates && (unlimited || slices.ContainsFunc(g.organization.Profiles, applicable)):
		return ""
	case g.now.Can(permission, g.path):
		return "your own expires sooner"
	case escalates:
		return "you do not hold it on " + string(g.path[0]) + ", and it belongs to none of the applicable profiles there"
	}
	return "you do not hold it on " + string(g.path[0])
}

// requireHolding checks that the actor may give, or take away, some permissions on a path until an expiry.
func (c *Change) requireHolding(ctx context.Context, permissions []string, path access.Path, organization record.Object, expires time.Time) error {
	if c.actor.system {
		return nil
	}
	last := forever
	if !expires.IsZero() {
		if last = expires.Add(-time.Microsecond); last.Before(c.now) {
			last = c.now
		}
	}
	now, err := c.held(ctx)
	if err != nil {
		return err
	}
	then, err := c.heldAt(ctx, last)
	if err != nil {
		return err
	}
	g := giver{now, then, path, organization}
	for _, permission := range permissions {
		if reason := g.whyNot(c.policy, permission); reason != "" {
			return &access.Error{
				Code: access.Forbidden, Permission: permission, Message: "you cannot give or take away " + permission + ": " + reason,
			}
		}
	}
	return nil
}

// requireGift is requireHolding for what a grant gives.
func (c *Change) requireGift(ctx context.Context, seen surroundings, g record.Grant) error {
	permissions, _ := c.policy.Gives(access.Role{Permissions: []string{g.Permission}})
	if g.Role != "" {
		permissions, _ = c.policy.Gives(seen.roles[g.Role])
	}
	path := seen.paths[g.Target]
	return c.requireHolding(ctx, permissions, path, seen.organizations[path.Organization()], g.Expires)
}

// requireRevoking checks that the actor may end a stored grant, as anybody may their own.
func (c *Change) requireRevoking(ctx context.Context, seen surroundings, g record.Grant) error {
	if g.Subject == c.actor.Subject {
		return nil
	}
	if err := c.require(ctx, "grant.delete", g.Target, seen.paths[g.Target]); err != nil {
		return err
	}
	return c.requireGift(ctx, seen, g)
}

// ReadPermissions lists the permissions of which any one lets its holder read an object.
func ReadPermissions(policy *access.Policy, object access.Ref) []string {
	own := object.Type() + ".read"
	switch typ, _ := policy.Type(object.Type()); {
	case typ.BuiltIn:
		return []string{own}
	case slices.Contains(typ.Operations, "read"):
		return []string{"resource.read", own}
	}
	return []string{"resource.read"}
}

// requireNaming checks that the actor may name a subject: one that they may read, or a member of the organization.
// The answer is the same for a subject that is hidden and one that is missing.
func (c *Change) requireNaming(ctx context.Context, subject access.Ref, path access.Path, organization access.Ref) error {
	held, err := c.held(ctx)
	if err != nil {
		return err
	}
	reading := ReadPermissions(c.policy, subject)
	switch {
	case len(path) == 0 && (c.actor.system || held.CanAny(reading, site)):
		return notFound(subject)
	case c.actor.system, subject == c.actor.Subject, held.CanAny(reading, path):
		return nil
	case organization != "":
		members, err := c.tx.Members([]access.Ref{organization}).Among([]access.Ref{subject}).Refs(ctx)
		if err != nil || len(members) > 0 {
			return err
		}
	}
	return &access.Error{
		Code: access.Forbidden, Permission: reading[0],
		Message: "you can name only what you may read, or a member of the organization; invite anybody else by email",
	}
}
