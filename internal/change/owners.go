package change

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// An organization's owners are the users who hold grant.create on it with no expiry and no if that has a type, other than
// site-wide. A condition with no type is judged for each of them, with the request in their favour. The
// site's are those who hold grant.escalate on it with no expiry. A suspended user is none. No change may take away the last, or nobody could give
// access there again. Each write that could is announced here first, and the change is checked at its end.

const grantCreate = "grant.create"

// ownerWatch is what was true before a change took anything away.
type ownerWatch struct {
	// before has each organization, or the site, that the change could affect.
	before map[access.Ref]ownership
	// authority is the actor's, read with the first of those.
	authority *authority.Authority
}

type ownership struct {
	path     access.Path
	hasOwner bool
}

// watchOwners is called before some grants are deleted or weakened. Where a grant gives membership, all that those
// teams hold is at risk.
func (c *Change) watchOwners(ctx context.Context, grants []model.Grant, places []access.Ref) error {
	if c.actor.IsSystem() {
		return nil
	}
	judged, err := c.judgeLasting(ctx, grants)
	if err != nil {
		return err
	}
	teams, err := c.teamsJoinedBy(ctx, judged)
	if err != nil {
		return err
	}
	throughTeams, err := c.judgeTeamGrants(ctx, teams)
	if err != nil {
		return err
	}
	for _, grant := range slices.Concat(judged, throughTeams) {
		places = append(places, ownedBy(grant.Places)...)
	}
	return c.recordOwners(ctx, places)
}

// teamsJoinedBy lists the teams that some grants make their subjects members of.
func (c *Change) teamsJoinedBy(ctx context.Context, grants []engine.JudgedGrant) ([]access.Ref, error) {
	var places []access.Ref
	for _, grant := range grants {
		if grant.GivesMembership() {
			places = append(places, grant.Target)
		}
	}
	if teams := model.ObjectsOf(places, access.Team); len(teams) == len(places) {
		return model.Distinct(teams), nil
	}
	return c.store.Passing(access.Team, rule.Under(places...)).Refs(ctx)
}

// watchOwnersOfRole is called before a role loses some permissions.
func (c *Change) watchOwnersOfRole(ctx context.Context, key string, lost []string) error {
	others := model.Without(lost, append(rule.FormsForAllRows(c.policy, grantCreate), access.Escalation, access.Membership))
	if c.actor.IsSystem() || len(others) == len(lost) {
		return nil
	}
	grants, err := c.store.GrantsOf(ctx, key)
	if err != nil {
		return err
	}
	return c.watchOwners(ctx, grants, nil)
}

// watchOwnersBelow is called before some objects move. They leave the owners and the memberships that they had from
// above, and the grants on them may become invalid.
func (c *Change) watchOwnersBelow(ctx context.Context, moving []access.Ref) error {
	if c.actor.IsSystem() || len(moving) == 0 {
		return nil
	}
	below, err := c.store.Below(ctx, moving)
	if err != nil {
		return err
	}
	refs := slices.Collect(maps.Keys(below))
	grants, err := c.store.AllGrants(ctx, store.GrantScope{Targets: refs})
	if err != nil {
		return err
	}
	judged, err := c.judgeTeamGrants(ctx, model.ObjectsOf(refs, access.Team))
	if err != nil {
		return err
	}
	places := model.ObjectsOf(refs, access.Organization)
	for _, grant := range judged {
		places = append(places, ownedBy(grant.Places)...)
	}
	return c.watchOwners(ctx, grants, places)
}

// judgeLasting says what those of some grants give that never expire.
func (c *Change) judgeLasting(ctx context.Context, grants []model.Grant) ([]engine.JudgedGrant, error) {
	return c.engine.JudgeEach(ctx, slices.DeleteFunc(slices.Clone(grants), func(g model.Grant) bool { return !g.Expires.IsZero() }))
}

// judgeTeamGrants is judgeLasting for the grants to some teams, and to those that they are members of for good. It locks them
// all, since a change elsewhere could otherwise make one of them an only owner, and count on the members who are leaving.
func (c *Change) judgeTeamGrants(ctx context.Context, teams []access.Ref) ([]engine.JudgedGrant, error) {
	if len(teams) == 0 {
		return nil, nil
	}
	teams, err := c.store.At(rule.Forever).TeamsOf(teams).Refs(ctx)
	if err != nil {
		return nil, err
	}
	grants, err := c.store.AllGrants(ctx, store.GrantScope{Subjects: teams})
	if err != nil {
		return nil, err
	}
	judged, err := c.judgeLasting(ctx, grants)
	if err != nil {
		return nil, err
	}
	// A membership of all the teams in some place covers those that are being made there.
	var memberships []model.Grant
	for _, grant := range judged {
		if grant.GivesMembership() {
			memberships = append(memberships, grant.Grant)
		}
	}
	// Ask for both, so that the next attempt has both.
	teamsErr := c.locks.Targets(ctx, store.Write, teams...)
	membershipsErr := c.locks.TakingAway(ctx, memberships)
	return judged, cmp.Or(teamsErr, membershipsErr)
}

// ownedBy takes where somebody holds each permission for good. It lists the places that they own, leaving out those below them.
func ownedBy(placesOf func(permission string) []access.Ref) []access.Ref {
	places := model.ObjectsOf(placesOf(grantCreate), access.Organization)
	if slices.Contains(placesOf(access.Escalation), access.Site) {
		return append(places, access.Site)
	}
	return places
}

func (c *Change) recordOwners(ctx context.Context, places []access.Ref) error {
	places = slices.DeleteFunc(model.Distinct(places), func(place access.Ref) bool {
		_, watched := c.owners.before[place]
		return watched
	})
	if len(places) == 0 {
		return nil
	}
	if err := c.locks.Targets(ctx, store.Write, places...); err != nil {
		return err
	}
	if c.owners.before == nil {
		if err := c.authority.Read(ctx); err != nil {
			return err
		}
		c.owners = ownerWatch{before: map[access.Ref]ownership{}, authority: c.authority}
	}
	found, err := c.ownerships(ctx, places)
	maps.Copy(c.owners.before, found)
	return err
}

// requireOwnersRemain refuses a change that has taken away a last owner.
func (c *Change) requireOwnersRemain(ctx context.Context) error {
	var places []access.Ref
	for place, before := range c.owners.before {
		if before.hasOwner && (place == access.Site || !c.owners.authority.MayLeaveNoOwner()) {
			places = append(places, place)
		}
	}
	if len(places) == 0 {
		return nil
	}
	after, err := c.ownerships(ctx, places)
	if err != nil {
		return err
	}
	for _, place := range model.Distinct(places) {
		if now, exists := after[place]; exists && !now.hasOwner {
			return c.lastOwner(ctx, place)
		}
	}
	return nil
}

func (c *Change) lastOwner(ctx context.Context, place access.Ref) error {
	if place == access.Site {
		return input.Conflict("this would leave the site with nobody who holds %s for good; first give it, with no expiry, to another user",
			access.Escalation)
	}
	// A team of one tenant can own another, whose id is not the actor's to know.
	name := "another organization"
	known, err := c.owners.authority.MayKnow(ctx, c.owners.before[place].path)
	if err != nil {
		return err
	}
	if known {
		name = string(place)
	}
	return input.Conflict("this would leave %s with no owner; first give another user a role with %s on it, with no expiry", name, grantCreate)
}
