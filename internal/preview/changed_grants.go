package preview

import (
	"context"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/ability"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// changedGrants says which permissions a change of grants can affect, and where.
type changedGrants struct {
	policy *access.Policy
	env    rule.Environment
	// asked has the permissions that a can or an unless asks for. They have an effect far from their places.
	asked       map[string]bool
	permissions map[string]bool
	// places are those of the changed grants, and covering has those and all above them.
	places, covering map[access.Ref]bool
	// everywhere says that the change is not confined to what lies under some objects.
	everywhere bool
	// pathOf knows the places on which the permissions are held.
	pathOf func(place access.Ref) access.Path
	// gives has the permissions of each role, in any form.
	gives map[string][]string
	// roleNames differ for two roles with one key, if they give different things.
	roleNames map[*access.Role]string
}

// gift is what a grant gives on one place.
type gift struct {
	place       access.Ref
	permissions []string
}

func findChangedGrants(ctx context.Context, e *engine.Engine, comparison *ability.Comparison, before, after *engine.LiveGrants) (*changedGrants, error) {
	c := &changedGrants{
		policy: e.Policy, env: e.Environment(),
		asked: askedPermissions(e.Policy), permissions: map[string]bool{}, pathOf: comparison.Path,
		places: map[access.Ref]bool{}, covering: map[access.Ref]bool{}, gives: map[string][]string{}, roleNames: map[*access.Role]string{},
	}
	c.addOnlyIn(before, after)
	c.addOnlyIn(after, before)
	if c.everywhere {
		return c, nil
	}
	isChanged := func(permission string) bool { return c.permissions[permission] }
	var places []access.Ref
	for _, live := range []*engine.LiveGrants{before, after} {
		for _, grants := range live.ByGrantee {
			for _, gift := range slices.Concat(model.Map(grants, c.giftsOf)...) {
				if slices.ContainsFunc(gift.permissions, isChanged) {
					places = append(places, gift.place)
				}
			}
		}
	}
	err := comparison.Locate(ctx, model.Distinct(places))
	for place := range c.places {
		for _, above := range rule.Covering(c.pathOf(place)) {
			c.covering[above] = true
		}
	}
	return c, err
}

func askedPermissions(policy *access.Policy) map[string]bool {
	asked := map[string]bool{}
	for _, condition := range policy.Conditions() {
		for test := range condition.Where.Walk() {
			if test.Kind == access.TestCan {
				asked[test.Permission] = true
			}
		}
	}
	for _, permission := range policy.Permissions() {
		for _, restriction := range policy.RestrictionsOn(permission) {
			asked[restriction.Unless] = true
		}
	}
	return asked
}

func (c *changedGrants) isAsked(permissions []string) bool {
	return slices.ContainsFunc(permissions, func(permission string) bool { return c.asked[permission] })
}

// addOnlyIn adds the grants, and those of the teams, that somebody has on one side of the change and not on the other.
func (c *changedGrants) addOnlyIn(has, lacks *engine.LiveGrants) {
	teams := map[access.Ref]bool{}
	for subject := range has.Subjects() {
		for _, team := range has.TeamsOf(subject) {
			if _, stays := slices.BinarySearch(lacks.TeamsOf(subject), team); !stays {
				teams[team] = true
			}
		}
	}
	if len(teams) > 0 && slices.ContainsFunc(c.policy.Conditions(), rule.IsPersonal) {
		c.addEverything() // An attribute can name such a team.
	}
	for grantee, grants := range has.ByGrantee {
		others := model.Distinct(model.Map(lacks.ByGrantee[grantee], c.nameOf))
		for _, g := range grants {
			if _, stays := slices.BinarySearch(others, c.nameOf(g)); !stays || teams[grantee] {
				c.add(g)
			}
		}
	}
}

func (c *changedGrants) add(g access.Grant) {
	for _, gift := range c.giftsOf(g) {
		if c.isAsked(gift.permissions) {
			c.addEverything()
		}
		c.places[gift.place], c.everywhere = true, c.everywhere || !gift.place.IsObject()
		for _, permission := range gift.permissions {
			c.permissions[permission] = true
		}
	}
}

func (c *changedGrants) addEverything() {
	c.everywhere = true
	for _, permission := range c.policy.Permissions() {
		c.permissions[permission] = true
	}
}

// bearsOn reports whether a grant could affect who has a permission on the targets that have changed.
func (c *changedGrants) bearsOn(g access.Grant, permission string) bool {
	isChanged := func(place access.Ref) bool { return c.places[place] }
	return slices.ContainsFunc(c.giftsOf(g), func(gift gift) bool {
		if !slices.Contains(gift.permissions, permission) {
			return c.isAsked(gift.permissions)
		}
		// A class can have objects below any place, and two organizations can have the same members.
		overlaps := c.everywhere || !gift.place.IsObject() || c.covering[gift.place] || slices.ContainsFunc(c.pathOf(gift.place), isChanged)
		return overlaps || c.isAsked(gift.permissions) || c.env.ReachesColleagues(permission)
	})
}

// giftsOf may list more than a grant gives, if it no longer counts.
func (c *changedGrants) giftsOf(g access.Grant) []gift {
	var gifts []gift
	if g.Role != nil {
		gifts = append(gifts, gift{g.Target[0], c.permissionsOf(c.roleName(g.Role), *g.Role)})
	} else {
		gifts = append(gifts, gift{g.Target[0], c.permissionsOf(g.Permission, access.Role{Permissions: []string{g.Permission}})})
	}
	if role, organization := engine.UpstreamOf(c.policy, g); organization != "" {
		gifts = append(gifts, gift{organization, c.builtIn(role)})
	}
	return gifts
}

// builtIn lists the permissions of a role of the policy; none for "".
func (c *changedGrants) builtIn(key string) []string {
	if key == "" {
		return nil
	}
	role, _ := c.policy.Role(key)
	return c.permissionsOf(key, role)
}

func (c *changedGrants) permissionsOf(name string, role access.Role) []string {
	if _, known := c.gives[name]; !known {
		forms, _ := c.policy.Gives(role)
		c.gives[name] = model.Distinct(model.Map(forms, func(form string) string {
			permission, _ := model.SplitForm(form)
			return permission
		}))
	}
	return c.gives[name]
}

// nameOf is the same for two live grants that give the same, on either side of the change.
func (c *changedGrants) nameOf(g access.Grant) string {
	if g.Role == nil {
		return fmt.Sprintf("%s %q", g.Permission, g.Target)
	}
	return fmt.Sprintf("%s %q", c.roleName(g.Role), g.Target)
}

func (c *changedGrants) roleName(role *access.Role) string {
	if c.roleNames[role] == "" {
		c.roleNames[role] = fmt.Sprintf("%q", append([]string{role.Key, role.Profile, role.Scope}, role.Permissions...))
	}
	return c.roleNames[role]
}
