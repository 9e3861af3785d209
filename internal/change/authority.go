package change

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// The rules about what the caller holds. The system skips these, and only these.

// holdings is what somebody holds now, and until when.
type holdings struct {
	held *access.Permissions
	// expiries is read on first use, and is needed only if one of their grants expires.
	expiries func() (*engine.Expiries, error)
}

func newHoldings(ctx context.Context, e *engine.Engine, held *access.Permissions) *holdings {
	return &holdings{held, sync.OnceValues(func() (*engine.Expiries, error) { return e.Expiries(ctx, held.Subject(), held.Profile()) })}
}

// lasts reports whether a permission is held on a path until an expiry, where zero is never.
func (h *holdings) lasts(permission string, path access.Path, expires time.Time) (bool, error) {
	if !rule.Can(h.held, path, permission) {
		return false, nil
	}
	if !rule.Outlasts(expires, h.held.Until()) {
		return true, nil
	}
	expiries, err := h.expiries()
	if err != nil {
		return false, err
	}
	return expiries.Lasts(permission, path, expires), nil
}

// held is nil for the system.
func (c *Change) held(ctx context.Context) (*access.Permissions, error) {
	if c.actor.system {
		return nil, nil
	}
	if c.holdings == nil {
		held, err := c.engine.Permissions(ctx, c.actor.Subject)
		if err != nil {
			return nil, err
		}
		c.holdings = newHoldings(ctx, c.engine, held.As(c.actor.Profile))
	}
	return c.holdings.held, nil
}

// noteRequired records a permission that the change needs.
func (c *Change) noteRequired(permission string) {
	if !slices.Contains(c.required, permission) {
		c.required = append(c.required, permission)
	}
}

// require checks a permission on a target. A missing one is judged as the site, so that a tenant cannot tell it
// from a hidden one.
func (c *Change) require(ctx context.Context, permission string, target access.Ref, path access.Path) error {
	c.noteRequired(permission)
	judged := path
	if len(path) == 0 {
		judged = rule.Site
	}
	held, err := c.held(ctx)
	switch {
	case err != nil:
		return err
	case !c.actor.system && !rule.Can(held, judged, permission):
		return access.Denied(permission)
	case len(path) == 0:
		return notFound(target)
	}
	return nil
}

// requireOn finds the target in an argument, and checks a permission on it.
func (c *Change) requireOn(ctx context.Context, argument, permission string, target access.Ref) (access.Path, error) {
	path, err := c.engine.Path(ctx, target)
	if err != nil {
		return nil, err
	}
	return path, inArgument(argument, c.require(ctx, permission, target, path))
}

// giver says which permissions somebody may give on one target.
type giver struct {
	*holdings
	path access.Path
	// expires is when the gift ends; zero for never.
	expires time.Time
	// organization is the target's, if it has one.
	organization model.Object
}

// whyNot applies the rule that nobody gives what they do not hold, and its one exception. It is "" if they may.
func (g giver) whyNot(policy *access.Policy, permission string) (string, error) {
	applicable := func(name string) bool {
		profile, _ := policy.Profile(name)
		return slices.Contains(profile.Permissions, permission)
	}
	escalates := rule.Can(g.held, g.path, access.Escalation)
	unlimited := len(policy.Profiles()) == 0 || rule.Can(g.held, rule.Site, access.Escalation) || permission == access.Membership
	if escalates && (unlimited || slices.ContainsFunc(g.organization.Profiles, applicable)) {
		return "", nil
	}
	lasts, err := g.lasts(permission, g.path, g.expires)
	switch {
	case err != nil, lasts:
		return "", err
	case rule.Can(g.held, g.path, permission):
		return "your own expires sooner", nil
	case escalates:
		return "you do not hold it on " + string(g.path[0]) + ", and it belongs to none of the applicable profiles there", nil
	}
	return "you do not hold it on " + string(g.path[0]), nil
}

// requireHolding checks that the actor may give, or take away, some permissions on a path until an expiry.
func (c *Change) requireHolding(ctx context.Context, permissions []string, path access.Path, organization model.Object, expires time.Time) error {
	if c.actor.system {
		return nil
	}
	if _, err := c.held(ctx); err != nil {
		return err
	}
	g := giver{c.holdings, path, expires, organization}
	for _, permission := range permissions {
		reason, err := g.whyNot(c.policy, permission)
		if err != nil {
			return err
		}
		if reason != "" {
			return &access.Error{
				Code: access.Forbidden, Permission: permission, Message: "you cannot give or take away " + permission + ": " + reason,
			}
		}
	}
	return nil
}

// requireGift is requireHolding for what a grant gives.
func (c *Change) requireGift(ctx context.Context, facts grantFacts, g model.Grant) error {
	permissions, _ := c.policy.Gives(access.Role{Permissions: []string{g.Permission}})
	if g.Role != "" {
		permissions, _ = c.policy.Gives(facts.roles[g.Role])
	}
	path := facts.paths[g.Target]
	return c.requireHolding(ctx, permissions, path, facts.organizations[path.Organization()], g.Expires)
}

// requireRevoking checks that the actor may end a stored grant, as anybody may their own.
func (c *Change) requireRevoking(ctx context.Context, facts grantFacts, g model.Grant) error {
	if g.Subject == c.actor.Subject {
		c.noteRequired("grant.delete")
		return nil
	}
	if err := c.require(ctx, "grant.delete", g.Target, facts.paths[g.Target]); err != nil {
		return err
	}
	return c.concealRole(ctx, facts, g, c.requireGift(ctx, facts, g))
}

// requireNaming lets the actor name a subject that they may read, or a member of the target's organization.
func (c *Change) requireNaming(ctx context.Context, facts grantFacts, subject, target access.Ref) error {
	held, err := c.held(ctx)
	if err != nil {
		return err
	}
	reading := rule.ReadPermissions(c.policy, subject.Type())
	readable := rule.For(held, reading...)
	if c.actor.system {
		readable = rule.Everything
	}
	if len(facts.paths[subject]) == 0 && rule.PassesAll(readable) {
		return notFound(subject)
	}
	allowed, err := facts.naming.Allows(facts.paths[subject], readable, rule.Under(facts.paths[target].Organization()))
	if err != nil || allowed {
		return err
	}
	return &access.Error{
		Code: access.Forbidden, Permission: reading[0],
		Message: "you can name only what you may read, or a member of the organization; invite anybody else by email",
	}
}

// mayReadRole goes by the key alone, so it is the same for a role that does not exist.
func (c *Change) mayReadRole(ctx context.Context, key string, target access.Path) (bool, error) {
	held, err := c.held(ctx)
	if err != nil {
		return false, err
	}
	owner := target[max(0, slices.Index(target, access.Role{Key: key}.Owner())):]
	return c.actor.system || rule.Can(held, owner.Under(model.RoleRef(key)), "role.read"), nil
}

// concealRole replaces a refusal that is about a grant's role, if the actor may not read that role. They get the same
// whether it is missing, cannot be granted there, or holds what they do not.
func (c *Change) concealRole(ctx context.Context, facts grantFacts, g model.Grant, refusal error) error {
	path := facts.paths[g.Target]
	if !isFault(refusal) || g.Role == "" || rule.CheckOwner(g.Role, path) != nil {
		return refusal
	}
	readable, err := c.mayReadRole(ctx, g.Role, path)
	if err != nil || readable {
		return cmp.Or(err, refusal)
	}
	return &access.Error{
		Code: access.Forbidden, Permission: "role.read",
		Message: "role: it is no role that you can give or take away there; to be told why, you need role.read",
	}
}
