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
	"github.com/canis-graphql/canis/internal/store"
)

// The rules about what the caller holds. The system skips these, and only these.

var site = access.PathOf(access.Site)

// holdings is what somebody holds now, and until when.
type holdings struct {
	now *access.Permissions
	// expiries is read on first use, and is needed only if one of their grants expires.
	expiries func() (*engine.Expiries, error)
}

func newHoldings(ctx context.Context, s *store.Store, now *access.Permissions) *holdings {
	return &holdings{now, sync.OnceValues(func() (*engine.Expiries, error) { return engine.LoadExpiries(ctx, s, now.Subject(), now.Profile()) })}
}

// lasts reports whether a permission is held on a path until an expiry, where zero is never.
func (h *holdings) lasts(permission string, path access.Path, expires time.Time) (bool, error) {
	if !h.now.Can(permission, path) {
		return false, nil
	}
	if !outlasts(expires, h.now.Until()) {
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
		held, err := c.tx.Permissions(ctx, c.actor.Subject)
		if err != nil {
			return nil, err
		}
		c.holdings = newHoldings(ctx, c.tx, held.As(c.actor.Profile))
	}
	return c.holdings.now, nil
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
	escalates := g.now.Can(access.Escalation, g.path)
	unlimited := len(policy.Profiles()) == 0 || g.now.Can(access.Escalation, site) || permission == access.Membership
	if escalates && (unlimited || slices.ContainsFunc(g.organization.Profiles, applicable)) {
		return "", nil
	}
	lasts, err := g.lasts(permission, g.path, g.expires)
	switch {
	case err != nil, lasts:
		return "", err
	case g.now.Can(permission, g.path):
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
func (c *Change) requireGift(ctx context.Context, seen surroundings, g model.Grant) error {
	permissions, _ := c.policy.Gives(access.Role{Permissions: []string{g.Permission}})
	if g.Role != "" {
		permissions, _ = c.policy.Gives(seen.roles[g.Role])
	}
	path := seen.paths[g.Target]
	return c.requireHolding(ctx, permissions, path, seen.organizations[path.Organization()], g.Expires)
}

// requireRevoking checks that the actor may end a stored grant, as anybody may their own.
func (c *Change) requireRevoking(ctx context.Context, seen surroundings, g model.Grant) error {
	if g.Subject == c.actor.Subject {
		c.noteRequired("grant.delete")
		return nil
	}
	if err := c.require(ctx, "grant.delete", g.Target, seen.paths[g.Target]); err != nil {
		return err
	}
	return c.concealRole(ctx, seen, g, c.requireGift(ctx, seen, g))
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

// CreatePermissions lists the permissions of which any one lets its holder put a row of a type below a parent.
func CreatePermissions(policy *access.Policy, typ string) []string {
	switch declared, _ := policy.Type(typ); {
	case declared.BuiltIn:
		return []string{typ + ".create"}
	case slices.Contains(declared.Operations, "create"):
		return []string{typ + ".create", "resource.create"}
	}
	return []string{"resource.create"}
}

// memberships returns a look-up of the organizations that some subjects are members of, which reads them on first use.
func (c *Change) memberships(ctx context.Context, subjects []access.Ref) func() (map[store.Membership]bool, error) {
	return sync.OnceValues(func() (map[store.Membership]bool, error) { return c.tx.MembershipsOf(ctx, sorted(subjects)) })
}

// requireNaming checks that the actor may name a subject: one that they may read, or a member of the organization.
// The answer is the same for a subject that is hidden and one that is missing.
func (c *Change) requireNaming(ctx context.Context, seen surroundings, subject, target access.Ref) error {
	held, err := c.held(ctx)
	if err != nil {
		return err
	}
	path, organization := seen.paths[subject], seen.paths[target].Organization()
	reading := ReadPermissions(c.policy, subject)
	switch {
	case len(path) == 0 && (c.actor.system || held.CanAny(reading, site)):
		return notFound(subject)
	case c.actor.system, subject == c.actor.Subject, held.CanAny(reading, path):
		return nil
	case organization != "":
		members, err := seen.memberships()
		if err != nil || members[store.Membership{User: subject, Organization: organization}] {
			return err
		}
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
	return c.actor.system || held.Can("role.read", owner.Under(model.RoleRef(key))), nil
}

// concealRole replaces a refusal that is about a grant's role, if the actor may not read that role. They get the same
// whether it is missing, cannot be granted there, or holds what they do not.
func (c *Change) concealRole(ctx context.Context, seen surroundings, g model.Grant, refusal error) error {
	path := seen.paths[g.Target]
	if !isFault(refusal) || g.Role == "" || checkOwner(g.Role, path) != nil {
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
