package change

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// An organization's owners are the users who hold grant.create on it with no expiry, other than site-wide. The site's
// are those who hold grant.escalate on it with no expiry. No change may take away the last, or nobody could give
// access there again. Each write that could is announced here first, and the change is checked at its end.

const grantCreate = "grant.create"

// forever is later than any expiry.
var forever = time.Date(10000, time.January, 1, 0, 0, 0, 0, time.UTC)

// ownerWatch is what was true before a change took anything away.
type ownerWatch struct {
	// hadOwner has each organization, or the site, that the change could affect.
	hadOwner map[access.Ref]bool
	// known has those of them whose ids the actor could know.
	known map[access.Ref]bool
	// actorHeld is set with the first of those.
	actorHeld *access.Permissions
}

// watchOwners is called before some grants are deleted or weakened. Where a grant gives membership, all that its
// subject holds through teams is at risk.
func (c *Change) watchOwners(ctx context.Context, grants []store.Grant, places []access.Ref) error {
	if c.actor.system {
		return nil
	}
	gifts, err := c.lastingGifts(ctx, grants)
	if err != nil {
		return err
	}
	var members []access.Ref
	for _, gift := range gifts {
		if gift.Gives.Can(access.Membership, access.PathOf(access.Anywhere)) {
			members = append(members, gift.Subject)
		}
	}
	throughTeams, err := c.giftsOfTeams(ctx, sorted(members))
	if err != nil {
		return err
	}
	for _, gift := range slices.Concat(gifts, throughTeams) {
		places = append(places, ownedBy(gift)...)
	}
	return c.noteOwners(ctx, places)
}

// watchOwnersOfRole is called before a role loses some permissions.
func (c *Change) watchOwnersOfRole(ctx context.Context, key string, lost []string) error {
	if c.actor.system || !slices.ContainsFunc(lost, bearsOnOwners) {
		return nil
	}
	grants, err := c.tx.GrantsOf(ctx, key)
	if err != nil {
		return err
	}
	return c.watchOwners(ctx, grants, nil)
}

// watchOwnersBelow is called before some objects move. They leave the owners and the memberships that they had from
// above, and the grants on them may become invalid.
func (c *Change) watchOwnersBelow(ctx context.Context, moving []access.Ref) error {
	if c.actor.system || len(moving) == 0 {
		return nil
	}
	below, err := c.tx.Below(ctx, moving)
	if err != nil {
		return err
	}
	refs := slices.Collect(maps.Keys(below))
	grants, err := c.tx.GrantsOn(ctx, refs...)
	if err != nil {
		return err
	}
	gifts, err := c.giftsOfTeams(ctx, ofType(refs, access.Team))
	if err != nil {
		return err
	}
	places := ofType(refs, access.Organization)
	for _, gift := range gifts {
		places = append(places, ownedBy(gift)...)
	}
	return c.watchOwners(ctx, grants, places)
}

func bearsOnOwners(permission string) bool {
	return permission == grantCreate || permission == access.Escalation || permission == access.Membership
}

// lastingGifts says what some grants give, leaving out those that expire or that could make nobody an owner.
func (c *Change) lastingGifts(ctx context.Context, grants []store.Grant) ([]engine.Gift, error) {
	grants = slices.DeleteFunc(slices.Clone(grants), func(g store.Grant) bool {
		if !g.Expires.IsZero() {
			return true
		}
		return !c.upstreamOwns(g.Target.Type()) && !c.mayBearOnOwners(g.Grant)
	})
	if len(grants) == 0 {
		return nil, nil
	}
	return engine.Gifts(ctx, c.tx, grants)
}

// mayBearOnOwners spares most changes any look-up. What a stored role holds is not known here.
func (c *Change) mayBearOnOwners(g model.Grant) bool {
	if typ := g.Target.Type(); g.Target != access.Site && typ != access.Organization && typ != access.Team {
		return false
	}
	if g.Role == "" {
		return bearsOnOwners(g.Permission)
	}
	if !c.policy.IsBuiltIn(g.Role) {
		return true
	}
	role, _ := c.policy.Role(g.Role)
	return slices.ContainsFunc(role.Permissions, bearsOnOwners)
}

// upstreamOwns reports whether any grant on an object of a type makes an owner of its organization.
func (c *Change) upstreamOwns(typeName string) bool {
	return slices.ContainsFunc(c.policy.Types(), func(typ access.Type) bool {
		if typ.Name != typeName || typ.Upstream == "" {
			return false
		}
		role, _ := c.policy.Role(typ.Upstream)
		return slices.Contains(role.Permissions, grantCreate)
	})
}

// giftsOfTeams is lastingGifts for the grants to the teams that some subjects are, or are members of for good.
func (c *Change) giftsOfTeams(ctx context.Context, subjects []access.Ref) ([]engine.Gift, error) {
	if len(subjects) == 0 {
		return nil, nil
	}
	teams, err := c.tx.At(forever).TeamsOf(subjects).Refs(ctx)
	if err != nil {
		return nil, err
	}
	grants, err := c.tx.GrantsTo(ctx, teams...)
	if err != nil {
		return nil, err
	}
	return c.lastingGifts(ctx, grants)
}

// ownedBy lists the places that a grant makes its holders owners of, leaving out those below them.
func ownedBy(gift engine.Gift) []access.Ref {
	places := ofType(gift.Gives.Filter(grantCreate).Objects, access.Organization)
	if gift.Gives.Can(access.Escalation, site) {
		return append(places, access.Site)
	}
	return places
}

func (c *Change) noteOwners(ctx context.Context, places []access.Ref) error {
	places = slices.DeleteFunc(sorted(places), func(place access.Ref) bool {
		_, watched := c.owners.hadOwner[place]
		return watched
	})
	if len(places) == 0 {
		return nil
	}
	if c.owners.hadOwner == nil {
		held, err := c.held(ctx)
		if err != nil {
			return err
		}
		c.owners = ownerWatch{hadOwner: map[access.Ref]bool{}, known: map[access.Ref]bool{}, actorHeld: held}
	}
	paths, err := c.tx.Locate(ctx, places)
	if err != nil {
		return err
	}
	for place, path := range paths {
		c.owners.known[place] = c.owners.actorHeld.CanAny([]string{"organization.read", grantCreate, "grant.delete", access.Escalation}, path)
	}
	owned, err := c.haveOwners(ctx, paths)
	maps.Copy(c.owners.hadOwner, owned)
	return err
}

// haveOwners says for each of some places whether it has an owner.
func (c *Change) haveOwners(ctx context.Context, paths map[access.Ref]access.Path) (map[access.Ref]bool, error) {
	// An organization has the owners of those above it, but not the site's.
	above := map[access.Ref][]access.Ref{}
	var targets []access.Ref
	for place, path := range paths {
		above[place] = path[:max(1, len(path)-1)]
		targets = append(targets, above[place]...)
	}
	owned, err := c.directlyOwned(ctx, sorted(targets))
	if err != nil {
		return nil, err
	}
	found := map[access.Ref]bool{}
	for place := range paths {
		found[place] = slices.ContainsFunc(above[place], func(ref access.Ref) bool { return owned[ref] })
	}
	return found, nil
}

// directlyOwned finds which of some places have an owner of their own.
func (c *Change) directlyOwned(ctx context.Context, places []access.Ref) (map[access.Ref]bool, error) {
	grants, err := c.tx.GrantsOn(ctx, places...)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(c.policy.Types(), func(typ access.Type) bool { return c.upstreamOwns(typ.Name) }) {
		inside, err := c.tx.GrantsIn(ctx, places...)
		if err != nil {
			return nil, err
		}
		grants = append(grants, inside...)
	}
	gifts, err := c.lastingGifts(ctx, grants)
	if err != nil {
		return nil, err
	}
	holders := map[access.Ref][]access.Ref{}
	for _, gift := range gifts {
		if owns := ownedBy(gift); len(owns) > 0 {
			holders[gift.Subject] = append(holders[gift.Subject], owns...)
		}
	}
	subjects := slices.Collect(maps.Keys(holders))
	teams, err := c.teamsWithUsers(ctx, ofType(subjects, access.Team))
	if err != nil {
		return nil, err
	}
	owned := map[access.Ref]bool{}
	for _, holder := range append(teams, ofType(subjects, access.User)...) {
		for _, place := range holders[holder] {
			owned[place] = true
		}
	}
	return owned, nil
}

// teamsWithUsers lists, among others, those of some teams that have a user as a member for good.
func (c *Change) teamsWithUsers(ctx context.Context, teams []access.Ref) ([]access.Ref, error) {
	if len(teams) == 0 {
		return nil, nil
	}
	lasting := c.tx.At(forever)
	users, err := lasting.UsersIn(teams).Refs(ctx)
	if err != nil {
		return nil, err
	}
	return lasting.TeamsOf(users).Refs(ctx)
}

// requireOwnersRemain refuses a change that has taken away a last owner.
func (c *Change) requireOwnersRemain(ctx context.Context) error {
	var places []access.Ref
	for place, hadOwner := range c.owners.hadOwner {
		if hadOwner && (place == access.Site || !c.actsSiteWide()) {
			places = append(places, place)
		}
	}
	if len(places) == 0 {
		return nil
	}
	// An organization that has been deleted has no path.
	paths, err := c.tx.Locate(ctx, places)
	if err != nil {
		return err
	}
	owned, err := c.haveOwners(ctx, paths)
	if err != nil {
		return err
	}
	for _, place := range sorted(places) {
		if hasOwner, exists := owned[place]; exists && !hasOwner {
			return c.lastOwner(place)
		}
	}
	return nil
}

// actsSiteWide reports whether the actor could give any organization a new owner, or needed nothing from a tenant to
// make the change.
func (c *Change) actsSiteWide() bool {
	everywhere := func(permission string) bool {
		return c.owners.actorHeld.Can(permission, access.PathOf(access.Class(access.Organization)))
	}
	inTenantOnly := func(permission string) bool { return !everywhere(permission) }
	return everywhere(grantCreate) || len(c.required) > 0 && !slices.ContainsFunc(c.required, inTenantOnly)
}

func (c *Change) lastOwner(place access.Ref) error {
	if place == access.Site {
		return conflict("this would leave the site with nobody who holds %s for good; first give it, with no expiry, to another user",
			access.Escalation)
	}
	// A team of one tenant can own another, whose id is not the actor's to know.
	name := "another organization"
	if c.owners.known[place] {
		name = string(place)
	}
	return conflict("this would leave %s with no owner; first give another user a role with %s on it, with no expiry", name, grantCreate)
}

func ofType(refs []access.Ref, typ string) []access.Ref {
	return slices.DeleteFunc(slices.Clone(refs), func(ref access.Ref) bool { return ref.Type() != typ })
}
