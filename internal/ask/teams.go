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

// teamGraph is the memberships that lead on from one subject.
type teamGraph struct {
	subject access.Ref
	all     []membership
	// into has the memberships of each team that can be reached, those of its nearest members first.
	into map[access.Ref][]membership
}

func newTeamGraph(subject access.Ref, teams []access.Ref, paths map[access.Ref]access.Path, grants []heldGrant) teamGraph {
	graph := teamGraph{subject: subject}
	for _, g := range grants {
		if !g.alone.Can(access.Membership, access.PathOf(access.Anywhere)) {
			continue
		}
		for _, team := range teams {
			if g.alone.Can(access.Membership, paths[team]) {
				graph.all = append(graph.all, membership{g, team})
			}
		}
	}
	return graph
}

// only returns the graph of the memberships that pass.
func (g teamGraph) only(pass func(membership) bool) teamGraph {
	kept := teamGraph{subject: g.subject, into: map[access.Ref][]membership{}}
	from := map[access.Ref][]membership{}
	for _, m := range g.all {
		if pass(m) {
			kept.all, from[m.grant.Subject] = append(kept.all, m), append(from[m.grant.Subject], m)
		}
	}
	for next := []access.Ref{g.subject}; len(next) > 0; next = next[1:] {
		for _, m := range from[next[0]] {
			if kept.into[m.team] == nil && m.team != g.subject {
				next = append(next, m.team)
			}
			kept.into[m.team] = append(kept.into[m.team], m)
		}
	}
	return kept
}

// routes lists ways from the subject to a holder that pass no team twice, the shortest first. Teams that are all in
// each other have too many to list, so the search is bounded.
func (g teamGraph) routes(holder access.Ref) (found [][]membership) {
	budget := 100 * maxChains
	var back func(at access.Ref, rest []membership)
	back = func(at access.Ref, rest []membership) {
		if at == g.subject {
			found = append(found, rest)
			return
		}
		for _, m := range g.into[at] {
			passed := m.grant.Subject == at || slices.ContainsFunc(rest, func(later membership) bool { return later.team == m.grant.Subject })
			if budget--; budget > 0 && len(found) <= maxChains && !passed {
				back(m.grant.Subject, append([]membership{m}, rest...))
			}
		}
	}
	back(holder, nil)
	slices.SortStableFunc(found, func(a, b []membership) int { return cmp.Compare(len(a), len(b)) })
	return found
}
