package store

import (
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// Teams are all that some memberships lead to, directly or through other teams.
type Teams struct {
	// Refs are sorted. A team that is in a cycle is among its own.
	Refs []access.Ref
	// Partly are further teams, some of whose grants need a membership that the subject lacks. The engine moves them here.
	Partly []access.Ref
	// JoinsNew says that they are all the teams in some place, and so any that come there.
	JoinsNew bool
}

// reached is a row of rule.Query.WalkThroughAllTeams.
type reached struct {
	ref       access.Ref
	isSubject bool
}

// teamLinks has the rows that each row leads to.
type teamLinks map[reached][]reached

// add leaves out a link that it has just been given.
func (l teamLinks) add(from, to reached) {
	if known := l[from]; from != to && (len(known) == 0 || known[len(known)-1] != to) {
		l[from] = append(known, to)
	}
}

// drop takes out the links that lead to some subjects.
func (l teamLinks) drop(missing func(access.Ref) bool) {
	for from, all := range l {
		l[from] = slices.DeleteFunc(all, func(to reached) bool { return to.isSubject && missing(to.ref) })
	}
}

// teamsOf follows the links once for all the subjects that start with the same ones.
func (l teamLinks) teamsOf(subjects []access.Ref) map[access.Ref]*Teams {
	bySubject, byStart := make(map[access.Ref]*Teams, len(subjects)), map[string]*Teams{}
	for _, subject := range subjects {
		start := l[reached{subject, true}]
		key := ""
		if len(subjects) > 1 {
			key = model.JSON(model.Distinct(model.Map(start, func(r reached) string { return fmt.Sprint(r.isSubject, r.ref) })))
		}
		if byStart[key] == nil {
			byStart[key] = l.follow(start, func(_, _ reached) bool { return false })
		}
		bySubject[subject] = byStart[key]
	}
	return bySubject
}

func (l teamLinks) follow(start []reached, isCut func(from, to reached) bool) *Teams {
	teams, met := &Teams{}, map[reached]bool{}
	for queue := slices.Clone(start); len(queue) > 0; queue = queue[1:] {
		next := queue[0]
		if met[next] {
			continue
		}
		met[next] = true
		for _, to := range l[next] {
			if !isCut(next, to) {
				queue = append(queue, to)
			}
		}
		if next.isSubject {
			teams.Refs = append(teams.Refs, next.ref)
		} else {
			teams.JoinsNew = true
		}
	}
	slices.Sort(teams.Refs)
	return teams
}
