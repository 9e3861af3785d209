package change

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// The rules about what the caller holds. The system skips these, and only these.

// holdings is what somebody holds now, and until when.
type holdings struct {
	held  *access.Permissions
	facts *engine.Facts
	// teams are those that an actor is a member of.
	teams []access.Ref
	// expiries is read on first use, and is needed only if one of their grants expires.
	expiries func() (*engine.Expiries, error)
	// rules has those that have been made, since a batch asks the same for each item.
	rules map[string]rule.Rule
}

func newHoldings(ctx context.Context, e *engine.Engine, held *access.Permissions, facts *engine.Facts) *holdings {
	expiries := sync.OnceValues(func() (*engine.Expiries, error) { return e.Expiries(ctx, held.Subject(), held.Profile()) })
	return &holdings{held: held, facts: facts, expiries: expiries, rules: map[string]rule.Rule{}}
}

// actWith makes some permissions the actor's, under their profile and within the limit of their token.
func (c *Change) actWith(ctx context.Context, held *access.Permissions, teams []access.Ref) error {
	held, err := engine.Narrow(ctx, c.engine, held.As(c.actor.Profile), c.actor.Limit)
	if err != nil {
		return err
	}
	c.holdings = newHoldings(ctx, c.engine, held, c.facts)
	c.holdings.teams = teams
	return nil
}

func (h *holdings) once(key string, build func() rule.Rule) rule.Rule {
	if h.rules[key] == nil {
		h.rules[key] = build()
	}
	return h.rules[key]
}

// rule is rule.For.
func (h *holdings) rule(anyOf ...string) rule.Rule {
	return h.once(strings.Join(anyOf, " "), func() rule.Rule { return rule.For(h.held, anyOf...) })
}

func (h *holdings) can(ctx context.Context, path access.Path, anyOf ...string) (bool, error) {
	return h.facts.Passes(ctx, h.rule(anyOf...), path)
}

// held is nil for the system.
func (c *Change) held(ctx context.Context) (*access.Permissions, error) {
	if c.actor.system {
		return nil, nil
	}
	if c.holdings == nil {
		authority, err := c.authority(ctx)
		if err != nil {
			return nil, err
		}
		if err := c.actWith(ctx, authority.Held, authority.Teams); err != nil {
			return nil, err
		}
	}
	return c.holdings.held, nil
}

// actsAsSelf reports whether the actor may do for a subject what anybody may for themselves, with no permission.
func (c *Change) actsAsSelf(subject access.Ref) bool {
	return subject == c.actor.Subject && !c.actor.Limit.Narrows()
}

// requireWholeToken is for a change that no permission stands for, and that a token's limit therefore cannot allow.
func (c *Change) requireWholeToken() error {
	if c.actor.Limit.Narrows() {
		return request.ErrNarrowToken
	}
	return nil
}

// noteRequired records a permission that the change needs.
func (c *Change) noteRequired(permission string) {
	if !slices.Contains(c.required, permission) {
		c.required = append(c.required, permission)
	}
}

// can reports whether the actor has any of some permissions on the first target of a path, as the system has all.
func (c *Change) can(ctx context.Context, path access.Path, anyOf ...string) (bool, error) {
	if _, err := c.held(ctx); err != nil || c.actor.system {
		return err == nil, err
	}
	if len(path) == 0 {
		return rule.PassesAll(c.holdings.rule(anyOf...)), nil
	}
	return c.holdings.can(ctx, path, anyOf...)
}

// require checks a permission on a target. Only somebody from whom nothing is hidden is told that it is missing.
func (c *Change) require(ctx context.Context, permission string, target access.Ref, path access.Path) error {
	c.noteRequired(permission)
	switch allowed, err := c.can(ctx, path, permission); {
	case err != nil:
		return err
	case !allowed:
		return access.Denied(permission)
	case len(path) == 0:
		return notFound(target)
	}
	return nil
}

// requireOn finds the target in an argument, checks a permission on it, and locks it.
func (c *Change) requireOn(ctx context.Context, argument, permission string, target access.Ref) (access.Path, error) {
	path, err := c.engine.Path(ctx, target)
	if err != nil {
		return nil, err
	}
	if err := c.require(ctx, permission, target, path); err != nil {
		return nil, inArgument(argument, err)
	}
	return path, c.lockPaths(store.Write, path)
}

// requireRevoking checks that the actor may end a stored grant, as anybody may their own.
func (c *Change) requireRevoking(ctx context.Context, facts grantFacts, g model.Grant) error {
	if c.actsAsSelf(g.Subject) {
		c.noteRequired("grant.delete")
		return nil
	}
	if err := c.require(ctx, "grant.delete", g.Target, facts.paths[g.Target]); err != nil {
		return err
	}
	return c.concealRole(ctx, facts, g, c.requireGift(ctx, takingAway, facts, g))
}

// requireNaming lets the actor name a subject that they may read, or a member of the target's organization.
func (c *Change) requireNaming(ctx context.Context, facts grantFacts, subject, target access.Ref) error {
	if _, err := c.held(ctx); err != nil {
		return err
	}
	reading, readable := rule.ReadPermissions(c.policy, subject.Type()), rule.Everything
	if !c.actor.system {
		readable = c.holdings.rule(reading...)
	}
	if len(facts.paths[subject]) == 0 && rule.PassesAll(readable) {
		return notFound(subject)
	}
	allowed, err := facts.naming.Allows(ctx, facts.paths[subject], readable, rule.Under(facts.paths[target].Organization()))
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
	owner := target[max(0, slices.Index(target, access.Role{Key: key}.Owner())):]
	return c.can(ctx, owner.Under(model.RoleRef(key)), "role.read")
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
