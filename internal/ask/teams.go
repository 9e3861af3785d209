package ask

import (
	"cmp"
	"slices"

	"github.com/canis-graphql/canis/access"
)

// membership is a grant that makes its subject a member of a team.
type membership struct {
	grant heldGrant
	team  access.Ref
}

func memberships(teams []access.Ref, paths map[access.Ref]access.Path, grants []heldGrant) (all []membership) {
	for _, g := range grants {
		if !g.alone.Can(access.Membership, access.PathOf(access.Anywhere)) {
			continue
		}
		for _, team := range teams {
			if g.alone.Can(access.Membership, paths[team]) {
				all = append(all, membership{g, team})
			}
		}
	}
	return all
}

// teamGraph is the steps that lead from one subject to its teams.
type teamGraph struct {
	subject access.Ref
	// into has the steps to each team that can be reached, those from its nearest members first.
	from, into map[access.Ref][]Step
}

// newTeamGraph makes one step of each run of hidden memberships, so that their number and order show nowhere.
func newTeamGraph(subject access.Ref, open, hidden []Step) teamGraph {
	g := teamGraph{subject: subject, from: byStart(open), into: map[access.Ref][]Step{}}
	unseen := teamGraph{from: byStart(hidden)}
	starts := []access.Ref{subject}
	for _, step := range open {
		starts = append(starts, step.To)
	}
	slices.Sort(starts)
	for _, start := range slices.Compact(starts) {
		reached, _ := unseen.walk(start, nil)
		for _, team := range slices.Sorted(slices.Values(reached[1:])) {
			g.from[start] = append(g.from[start], Step{Kind: Hidden, From: start, To: team})
		}
	}
	members, _ := g.walk(subject, nil)
	for _, member := range members {
		for _, step := range g.from[member] {
			g.into[step.To] = append(g.into[step.To], step)
		}
	}
	return g
}

func byStart(steps []Step) map[access.Ref][]Step {
	from := map[access.Ref][]Step{}
	for _, step := range steps {
		from[step.From] = append(from[step.From], step)
	}
	return from
}

// walk finds the start and the teams that it leads to without entering those avoided: nearest first, and as a set.
func (g teamGraph) walk(start access.Ref, avoided map[access.Ref]bool) ([]access.Ref, map[access.Ref]bool) {
	order, reached := []access.Ref{start}, map[access.Ref]bool{start: true}
	for i := 0; i < len(order); i++ {
		for _, step := range g.from[order[i]] {
			if !reached[step.To] && !avoided[step.To] {
				order, reached[step.To] = append(order, step.To), true
			}
		}
	}
	return order, reached
}

// routes lists up to limit ways from the subject to a holder that pass no team twice, the shortest first. It goes
// back only to members that can still be reached, or teams that are all in each other would hold it up for good.
func (g teamGraph) routes(holder access.Ref, limit int) (found [][]Step) {
	passed := map[access.Ref]bool{}
	var back func(at access.Ref, rest []Step)
	back = func(at access.Ref, rest []Step) {
		if at == g.subject {
			found = append(found, rest)
			return
		}
		passed[at] = true
		defer delete(passed, at)
		_, reachable := g.walk(g.subject, passed)
		for _, step := range g.into[at] {
			splitsRun := step.Kind == Hidden && len(rest) > 0 && rest[0].Kind == Hidden
			if len(found) < limit && reachable[step.From] && !splitsRun {
				back(step.From, append([]Step{step}, rest...))
			}
		}
	}
	back(holder, nil)
	slices.SortStableFunc(found, func(a, b []Step) int { return cmp.Compare(len(a), len(b)) })
	return found
}
