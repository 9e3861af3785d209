package diff

import (
	"cmp"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// Comparison is a report on two policies, to which schemas and stored roles can be added.
type Comparison struct {
	Report
	old, now *access.Policy
	// covered remembers the answers of covers, which many roles share.
	covered map[coverage]bool
}

// Policies compares two of them.
func Policies(old, now *access.Policy) *Comparison {
	c := &Comparison{old: old, now: now, covered: map[coverage]bool{}}
	c.compareVersions()
	c.comparePermissions()
	c.compareRequest()
	c.compareConditions()
	c.compareRestrictions()
	c.compareProfiles()
	c.compareRoles()
	c.compareImplicitRoles()
	for _, typ := range now.Types() {
		before, err := old.Type(typ.Name)
		if err != nil {
			c.add(Wider, "The type %s is new, and grants reach it from %s.", code(typ.Name), cmp.Or(codes(typ.Parents), "the site"))
		} else {
			c.compareParents(before, typ)
			c.compareOperations(before, typ)
		}
		c.compareRolesOfType(before, typ)
		c.compareChanges(before, typ)
	}
	return c
}

func (c *Comparison) compareVersions() {
	switch {
	case c.now.Version() < c.old.Version():
		c.add(Wider, "The policy goes back to version 1: nothing enforces %s, and every user may make API tokens.", code("changes"))
	case c.now.Version() > c.old.Version():
		c.add(Narrower, "The policy moves to version 2: viewers set attributes only as %s allows, and an API token needs %s.",
			code("changes"), code("user.create_token"))
		for _, permission := range c.old.Permissions() {
			if c.now.Operation(permission).BuiltIn && !c.old.Operation(permission).BuiltIn {
				c.add(Wider, "The permission %s was your own, and is now built in. %s", code(permission), c.now.Operation(permission).Description).reachHoldersOf(permission)
			}
		}
	}
}

func (c *Comparison) comparePermissions() {
	if added := model.Without(c.now.Permissions(), c.old.Permissions()); len(added) > 0 {
		c.add(Wider, "It is now possible to grant %s.", codes(added)).reachHoldersOf(added...)
	}
	if removed := model.Without(c.old.Permissions(), c.now.Permissions()); len(removed) > 0 {
		c.add(Narrower, "The policy no longer has %s.", codes(removed)).reachHoldersOf(removed...)
	}
}

// compareOperations is for those that an app asks for only if the policy has them.
func (c *Comparison) compareOperations(old, now access.Type) {
	removed := model.Without(old.Operations, now.Operations)
	if slices.Contains(removed, "delete") {
		c.add(Wider, "With %s gone, an app no longer asks for it before a row is soft-deleted or restored.", code(old.Name+".delete"))
	}
	if creating := old.Name + ".create"; slices.Contains(removed, "create") && len(c.old.RestrictionsOn(creating)) > 0 {
		c.add(Wider, "With %s gone, its restrictions no longer bind those who have %s.", code(creating), code("resource.create"))
	}
}

// compareRequest is for a ref, which can be a directive's target. The conditions that read a value have their own findings.
func (c *Comparison) compareRequest() {
	for _, now := range c.now.Request() {
		old, err := c.old.RequestValue(now.Name)
		if added := model.Without(now.Types, old.Types); err == nil && len(added) > 0 {
			c.add(Wider, "The request value %s may now name an object of the type %s, and so make that a directive's target.", code(now.Name), codes(added))
		}
	}
}

func (c *Comparison) compareParents(old, now access.Type) {
	for _, parent := range model.Without(now.Parents, old.Parents) {
		c.add(Wider, "The type %s may now lie below %s, whose grants then reach it.", code(now.Name), code(parent))
	}
	for _, parent := range model.Without(old.Parents, now.Parents) {
		if escaped := c.restrictingFrom(append(c.old.Above(parent), parent)); len(escaped) > 0 {
			c.add(Wider, "The type %s no longer lies below %s, so its rows may escape the restriction to %s.", code(now.Name), code(parent), codes(escaped))
		} else {
			c.add(Narrower, "The type %s no longer lies below %s, and inherits nothing from it.", code(now.Name), code(parent))
		}
	}
}

// restrictingFrom names the conditions by which objects of some types have restricted what lay below them.
func (c *Comparison) restrictingFrom(types []string) (conditions []string) {
	for _, permission := range c.old.Permissions() {
		for _, r := range c.old.RestrictionsOn(permission) {
			if r.OnlyIf.Inherit && slices.Contains(types, r.OnlyIf.Type) {
				conditions = append(conditions, r.OnlyIf.Name)
			}
		}
	}
	return model.Distinct(conditions)
}
