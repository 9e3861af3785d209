package change

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/ability"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// A place may have very many members and owners, and to find one owner is enough. So the search asks about the actor, who nearly
// always is one. Then it reads a few of the grants that could make an owner, and more of them until it has found one or read all.

// sampleGrowth is how many times as many grants each round of the search reads as the last.
const sampleGrowth = 16

// ownerSearch is one such search.
type ownerSearch struct {
	// lasting sees only the grants that never expire, and no soft-deleted row.
	lasting *engine.Engine
	now     time.Time
	paths   map[access.Ref]access.Path
	// owned has the places that are known to have an owner of their own.
	owned map[access.Ref]bool
}

// ownerships says for those of some places that exist whether they have an owner.
func (c *Change) ownerships(ctx context.Context, places []access.Ref) (map[access.Ref]ownership, error) {
	lasting := c.engine.ShowingDeleted(false).At(rule.Forever)
	paths, err := lasting.Locate(ctx, places)
	if err != nil {
		return nil, err
	}
	s := ownerSearch{lasting: lasting, now: c.now, paths: paths, owned: map[access.Ref]bool{}}
	if err := s.askAbout(ctx, c.actor.Subject); err != nil {
		return nil, err
	}
	if err := s.readGrants(ctx); err != nil {
		return nil, err
	}
	found := map[access.Ref]ownership{}
	for place, path := range paths {
		found[place] = ownership{path, s.hasOwner(path)}
	}
	return found, nil
}

// ownersFrom lists the places whose owners a place has: those of the organizations above it too, but not the site's.
func ownersFrom(path access.Path) []access.Ref { return path[:max(1, len(path)-1)] }

func (s ownerSearch) hasOwner(path access.Path) bool {
	return slices.ContainsFunc(ownersFrom(path), func(place access.Ref) bool { return s.owned[place] })
}

// remaining lists the places on which an owner is still looked for.
func (s ownerSearch) remaining() (places []access.Ref) {
	for _, path := range s.paths {
		if !s.hasOwner(path) {
			places = append(places, ownersFrom(path)...)
		}
	}
	return model.Distinct(places)
}

// askAbout notes the places that the users among some subjects own, under any profile.
func (s ownerSearch) askAbout(ctx context.Context, subjects ...access.Ref) error {
	users := model.ObjectsOf(subjects, access.User)
	if len(users) == 0 || len(s.paths) == 0 {
		return nil
	}
	loaded, err := s.lasting.LoadSubjects(ctx, users)
	for _, user := range loaded {
		user.OnlyOwn = true
		for _, acting := range ability.AnyProfile(engine.ForAnyRequest(user.Decide(s.lasting.Policy, s.now))) {
			for _, place := range ownedBy(func(permission string) []access.Ref {
				return rule.PlacesHeld(s.lasting.Rule(acting, permission), s.pathOf)
			}) {
				s.owned[place] = true
			}
		}
	}
	return err
}

// pathOf is whole for the places that the search is about.
func (s ownerSearch) pathOf(place access.Ref) access.Path {
	for _, path := range s.paths {
		if i := slices.Index(path, place); i >= 0 {
			return path[i:]
		}
	}
	return rule.Site.Under(place)
}

// dependsOnUser reports whether two users with the same grants can differ in being owners.
func (s ownerSearch) dependsOnUser() bool {
	return len(rule.FormsForAllRows(s.lasting.Policy, grantCreate)) > 1 || app.RequiredMemberships(s.lasting.Store.App()) != nil
}

// readGrants finds an owner for each remaining place that has one.
func (s ownerSearch) readGrants(ctx context.Context) error {
	places := s.remaining()
	if len(places) == 0 {
		return nil
	}
	kinds, err := s.owningKinds(ctx, places)
	if err != nil {
		return err
	}
	for most := len(places); len(kinds.Targets) > 0; most *= sampleGrowth {
		more, err := s.readSample(ctx, kinds, most)
		if err != nil || !more {
			return err
		}
		kinds.Targets = s.remaining()
	}
	return nil
}

// owningKinds has all the grants that could make an owner of some places, which include those above each.
func (s ownerSearch) owningKinds(ctx context.Context, places []access.Ref) (store.GrantKinds, error) {
	policy := s.lasting.Policy
	stored, err := s.lasting.Store.RolesOwnedBy(ctx, append(model.ObjectsOf(places, access.Organization), access.Site)...)
	if err != nil {
		return store.GrantKinds{}, err
	}
	kinds := store.GrantKinds{Targets: places, Gives: []string{grantCreate, access.Escalation}}
	owning := append(rule.FormsForAllRows(policy, grantCreate), access.Escalation)
	for _, role := range slices.Concat(policy.Roles(), stored) {
		if gives, _ := policy.Gives(role); len(model.Without(gives, owning)) < len(gives) {
			kinds.Gives = append(kinds.Gives, role.Key)
		}
	}
	// Any grant on an object of a type comes with that type's upstream role on its organization.
	for _, typ := range policy.Types() {
		if slices.Contains(kinds.Gives, typ.Upstream) {
			kinds.Types = append(kinds.Types, typ.Name)
		}
	}
	return kinds, nil
}

// readSample notes the owners among at most a number of grants, and as many members of their teams. It says whether it may have
// left any out.
func (s ownerSearch) readSample(ctx context.Context, kinds store.GrantKinds, most int) (more bool, err error) {
	grants, moreGrants, err := s.lasting.Store.SomeGrants(ctx, kinds, most)
	if err != nil {
		return false, err
	}
	grants, err = s.lasting.Present(ctx, grants)
	if err != nil {
		return false, err
	}
	judged, err := s.lasting.JudgeEach(ctx, grants)
	if err != nil {
		return false, err
	}
	owns := map[access.Ref][]access.Ref{}
	for _, grant := range judged {
		if places := ownedBy(grant.Places); len(places) > 0 {
			owns[grant.Subject] = append(owns[grant.Subject], places...)
		}
	}
	subjects := slices.Collect(maps.Keys(owns))
	if s.dependsOnUser() {
		members, moreMembers, err := s.lasting.Store.SomeUsersIn(ctx, model.ObjectsOf(subjects, access.Team), most)
		if err != nil {
			return false, err
		}
		return moreGrants || moreMembers, s.askAbout(ctx, append(subjects, members...)...)
	}
	teams, moreMembers, err := s.teamsWithUsers(ctx, model.ObjectsOf(subjects, access.Team), most)
	if err != nil {
		return false, err
	}
	users, err := s.lasting.Store.Objects(ctx, model.ObjectsOf(subjects, access.User)...)
	if err != nil {
		return false, err
	}
	maps.DeleteFunc(users, func(_ access.Ref, user model.Object) bool { return user.Suspended })
	for _, owner := range slices.AppendSeq(teams, maps.Keys(users)) {
		for _, place := range owns[owner] {
			s.owned[place] = true
		}
	}
	return moreGrants || moreMembers, nil
}

// teamsWithUsers lists the teams of at most a number of the users in some teams. It says whether it may have left any out.
func (s ownerSearch) teamsWithUsers(ctx context.Context, teams []access.Ref, most int) (_ []access.Ref, more bool, err error) {
	if len(teams) == 0 {
		return nil, false, nil
	}
	users, more, err := s.lasting.Store.SomeUsersIn(ctx, teams, most)
	if err != nil || len(users) == 0 {
		return nil, false, err
	}
	teams, err = s.lasting.Store.TeamsOf(users).Refs(ctx)
	return teams, more, err
}
