package engine

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// requireMemberships takes from each user what is granted in the organizations of which they are no member. If that is a part of
// what a team has, the user gets the rest as their own, and no longer shares the team's grants.
func (live *LiveGrants) requireMemberships(memberships rule.Memberships) {
	for ref, subject := range live.stored.Subjects {
		isStranger := func(organization access.Ref) bool { return !memberships.Counts(ref, organization) }
		isVoid := func(g access.Grant) bool { return isStranger(g.Target.Organization()) }
		hasVoid := func(team access.Ref) bool { return slices.ContainsFunc(live.ByGrantee[team], isVoid) }

		own := live.ByGrantee[ref]
		if slices.ContainsFunc(subject.Teams.Refs, hasVoid) {
			teams := live.stored.TeamsWithout(ref, isStranger)
			whole := slices.DeleteFunc(slices.Clone(teams.Refs), hasVoid)
			subject.Teams = &store.Teams{Refs: whole, Partly: model.Without(teams.Refs, whole), JoinsNew: teams.JoinsNew}
			live.stored.Subjects[ref] = subject
			for _, team := range subject.Teams.Partly {
				own = append(own, live.ByGrantee[team]...)
			}
		}
		live.ByGrantee[ref] = slices.DeleteFunc(own, isVoid)
	}
}
