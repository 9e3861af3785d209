package diff

import (
	"cmp"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// addDifference makes a finding for the gains and one for the losses, if there are any. They start with the holder's words.
func (c *Comparison) addDifference(holder string, d difference, reach store.Holding) {
	if len(d.gains) > 0 {
		f := c.add(Wider, "%s gains %s.", holder, wordsOf(d.gains))
		f.reach, f.gained = reach, permissionsOf(d.gains)
	}
	if len(d.losses) > 0 {
		c.add(Narrower, "%s loses %s.", holder, wordsOf(d.losses)).reach = reach
	}
}

func (c *Comparison) compareProfiles() {
	for _, now := range c.now.Profiles() {
		name := "The profile " + code(now.Name)
		old, err := c.old.Profile(now.Name)
		if err != nil {
			c.add(Wider, "%s is new. Its roles may hold %s.", name, cmp.Or(codes(now.Permissions), "nothing"))
			continue
		}
		c.addDifference(name, c.differenceOf(holding{c.old, old.Permissions}, holding{c.now, now.Permissions}), store.Holding{})
		if old.Scope != now.Scope {
			c.add(effectOf(old.Scope == "", now.Scope == ""), "%s now has its roles given %s, not %s.", name, where(now.Scope), where(old.Scope))
		}
	}

	nameOf := func(profile access.Profile) string { return profile.Name }
	old, now := model.Map(c.old.Profiles(), nameOf), model.Map(c.now.Profiles(), nameOf)
	for _, name := range model.Without(old, now) {
		c.add(Narrower, "The profile %s is gone, and its roles give nothing.", code(name))
	}
	if len(old) > 0 && len(now) == 0 {
		c.add(Wider, "The policy has no profiles any more, so a tenant's roles and its %s may reach any permission.", code(access.Escalation))
	}
	if !slices.Equal(model.Without(old, model.Without(old, now)), model.Without(now, model.Without(now, old))) {
		c.add(Neither, "The order of the profiles is now %s. Somebody who has several and has chosen none starts in the first.", codes(now))
	}
}

func where(scope string) string {
	switch access.Ref(scope) {
	case "":
		return "on any target"
	case access.Site:
		return "on the site"
	}
	return "on objects of the type " + code(scope)
}

func (c *Comparison) compareRoles() {
	for _, now := range c.now.Roles() {
		old, err := c.old.Role(now.Key)
		if err == nil {
			c.compareRole(old, now)
			continue
		}
		forms := given(c.now, now).forms
		f := c.add(Wider, "The role %s is new. It gives %s, %s.", code(now.Key), cmp.Or(codes(forms), "nothing"), where(now.Scope))
		f.reach = store.Holding{Gives: []string{now.Key}}
	}
	for _, old := range c.old.Roles() {
		if !c.now.IsBuiltIn(old.Key) {
			c.add(Narrower, "The role %s is gone, and its grants give nothing.", code(old.Key)).reach = store.Holding{Gives: []string{old.Key}}
		}
		now, _ := c.now.Role(old.Key)
		c.checkMembership("The role "+code(old.Key), old, now)
	}
}

func (c *Comparison) compareRole(old, now access.Role) {
	name, granted := "The role "+code(now.Key), store.Holding{Gives: []string{now.Key}}
	c.addDifference(name, c.differenceOf(given(c.old, old), given(c.now, now)), holdersOf(c.now, now.Key))
	if old.Scope != now.Scope {
		c.add(effectOf(old.Scope == "", now.Scope == ""), "%s now counts %s, not %s.", name, where(now.Scope), where(old.Scope)).reach = granted
	}
	switch {
	case old.Profile == now.Profile:
	case now.Profile == "":
		c.add(Wider, "%s now counts under every profile, not only under %s.", name, code(old.Profile)).reach = granted
	default:
		c.add(Wider, "%s now counts under the profile %s, and lets its holders act as that.", name, code(now.Profile)).reach = granted
	}
}

// holdersOf includes those who have a built-in role with no grant of it.
func holdersOf(policy *access.Policy, key string) store.Holding {
	holders := store.Holding{Gives: []string{key}, Everybody: key == policy.Self() || key == policy.Everyone() || key == policy.Anybody()}
	for _, typ := range policy.Types() {
		if typ.Upstream == key {
			holders.OnTypes = append(holders.OnTypes, typ.Name)
		}
	}
	return holders
}

// checkMembership finds where an ended membership can give access: a test that keeps a team out no longer holds its members back.
func (c *Comparison) checkMembership(holder string, old, now access.Role) {
	makesMembers := func(role access.Role) bool { return slices.Contains(role.Permissions, access.Membership) }
	stillDoes := makesMembers(now) && (now.Scope == "" || now.Scope == old.Scope)
	if makesMembers(old) && !stillDoes && rewardsLeaving(c.now) {
		f := c.add(Wider, "%s makes fewer people members of teams. They then pass a test that has %s below %s.", holder, code("$subject"), code("not"))
		f.reach = store.Holding{Gives: []string{old.Key}}
	}
}

// compareImplicitRoles is about which roles the keys name. A change within a role has its own finding.
func (c *Comparison) compareImplicitRoles() {
	old, now, everybody := c.old, c.now, store.Holding{Everybody: true}
	if old.Self() != now.Self() {
		c.addDifference("On their own account, every user", c.differenceOf(heldBy(old, old.Self()), heldBy(now, now.Self())), everybody)
	}
	if old.Everyone() != now.Everyone() || old.Anybody() != now.Anybody() {
		d := c.differenceOf(heldBy(old, old.Everyone(), old.Anybody()), heldBy(now, now.Everyone(), now.Anybody()))
		c.addDifference("On the whole site, every user", d, everybody)
	}
	if old.Anybody() != now.Anybody() {
		d := c.differenceOf(heldBy(old, old.Anybody()), heldBy(now, now.Anybody()))
		c.addDifference("On the whole site, a request with no credentials", d, store.Holding{})
	}
}

func (c *Comparison) compareRolesOfType(old, now access.Type) {
	if old.Upstream != now.Upstream {
		d := c.differenceOf(heldBy(c.old, old.Upstream), heldBy(c.now, now.Upstream))
		c.addDifference("On its organization, whoever has a grant on an object of the type "+code(now.Name), d, store.Holding{OnTypes: []string{now.Name}})
	}
	if old.Creator == now.Creator {
		return
	}
	creator := "Whoever creates an object of the type " + code(now.Name)
	c.addDifference(creator, c.differenceOf(heldBy(c.old, old.Creator), heldBy(c.now, now.Creator)), store.Holding{})
	oldRole, _ := c.old.Role(old.Creator)
	role, _ := c.now.Role(now.Creator)
	// Any grant makes its holder a member of the organization, and brings the type's upstream role.
	if now.Creator != "" && (old.Creator == "" || oldRole.Profile != role.Profile) {
		c.add(Wider, "%s now gets the role %s on it.", creator, code(now.Creator))
	}
	role.Scope = ""
	c.checkMembership("The creator role of the type "+code(now.Name), oldRole, role)
}
