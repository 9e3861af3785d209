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
		isVoid := func(g access.Grant) bool { return !memberships.Counts(ref, g.Target.Organization()) }
		hasVoid := func(team access.Ref) bool { return slices.ContainsFunc(live.ByGrantee[team], isVoid) }

		own, teams := live.ByGrantee[ref], subject.Teams
		if slices.ContainsFunc(teams.Refs, hasVoid) {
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
