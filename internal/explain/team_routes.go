package explain

import (
	"cmp"
	"slices"
	"sync"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
)

// memberships indexes some grants of membership by their subjects and by their targets.
type memberships struct {
	of, on map[access.Ref][]*engine.JudgedGrant
}

func (m *memberships) add(g *engine.JudgedGrant) {
	if m.of == nil {
		m.of, m.on = map[access.Ref][]*engine.JudgedGrant{}, map[access.Ref][]*engine.JudgedGrant{}
	}
	m.of[g.Subject] = append(m.of[g.Subject], g)
	m.on[g.Target] = append(m.on[g.Target], g)
}

// teamGraph is the steps that lead from one subject to its teams. A readable membership is one step. So is a whole run of
// hidden ones, so that their number and order show nowhere.
type teamGraph struct {
	sources          engine.Sources
	subject          access.Ref
	readable, hidden memberships
	// distance is the least number of steps to each team that can be reached.
	distance map[access.Ref]int
}

// distances finds how far each team is, on ways that stop at none of those avoided.
func (g *teamGraph) distances(avoided map[access.Ref]bool) map[access.Ref]int {
	distance := map[access.Ref]int{g.subject: 0}
	readableEntered, hiddenEntered := map[access.Ref]bool{}, map[access.Ref]bool{}
	for queue := []access.Ref{g.subject}; len(queue) > 0; queue = queue[1:] {
		member := queue[0]
		teams := g.teamsEntered(g.readable.of[member], readableEntered)
		for run := g.teamsEntered(g.hidden.of[member], hiddenEntered); len(run) > 0; run = run[1:] {
			teams = append(teams, run[0])
			run = append(run, g.teamsEntered(g.hidden.of[run[0]], hiddenEntered)...)
		}
		for _, team := range teams {
			if _, reached := distance[team]; !reached && !avoided[team] {
				distance[team] = distance[member] + 1
				queue = append(queue, team)
			}
		}
	}
	return distance
}

// teamsEntered lists the teams that some memberships cover, leaving out the targets that were entered before.
func (g *teamGraph) teamsEntered(grants []*engine.JudgedGrant, entered map[access.Ref]bool) (teams []access.Ref) {
	for _, grant := range grants {
		if !entered[grant.Target] {
			entered[grant.Target] = true
			teams = append(teams, g.sources.TeamsUnder[grant.Target]...)
		}
	}
	return teams
}

// link is a step into a team. A run of hidden memberships has no grant.
type link struct {
	from  access.Ref
	grant *engine.JudgedGrant
}

// linksInto lists the steps into a team from the members that can be reached, the nearest first.
func (g *teamGraph) linksInto(team access.Ref, withHidden bool) []link {
	var links []link
	for _, target := range g.sources.Covering[team] {
		for _, grant := range g.readable.on[target] {
			links = append(links, link{grant.Subject, grant})
		}
	}
	if withHidden {
		for _, start := range g.startsOfHiddenRuns(team) {
			links = append(links, link{from: start})
		}
	}
	links = slices.DeleteFunc(links, func(l link) bool {
		_, reached := g.distance[l.from]
		return !reached
	})
	slices.SortStableFunc(links, func(a, b link) int {
		return cmp.Or(cmp.Compare(g.distance[a.from], g.distance[b.from]), cmp.Compare(a.from, b.from))
	})
	return links
}

// startsOfHiddenRuns lists where a run into a team can start: at the subject, or at a team that a readable step enters.
func (g *teamGraph) startsOfHiddenRuns(team access.Ref) (starts []access.Ref) {
	met, searched := map[access.Ref]bool{team: true}, map[access.Ref]bool{}
	hasReadableStep := func(target access.Ref) bool { return len(g.readable.on[target]) > 0 }
	for queue := []access.Ref{team}; len(queue) > 0; queue = queue[1:] {
		for _, target := range g.sources.Covering[queue[0]] {
			if searched[target] {
				continue
			}
			searched[target] = true
			for _, grant := range g.hidden.on[target] {
				member := grant.Subject
				if met[member] {
					continue
				}
				met[member] = true
				queue = append(queue, member)
				if member == g.subject || slices.ContainsFunc(g.sources.Covering[member], hasReadableStep) {
					starts = append(starts, member)
				}
			}
		}
	}
	return starts
}

// routeSearch goes back from a team to the subject, by every way that passes no team twice.
type routeSearch struct {
	*teamGraph
	// visit is called for each team on the way, and found with each route. False from either ends the search.
	visit func() bool
	found func(route []Step) bool

	passed map[access.Ref]bool
	// backward is the steps from the last one back to the present team.
	backward []Step
}

// routes searches for the ways from the subject to a grantee. The first that it finds is a shortest.
func (g *teamGraph) routes(grantee access.Ref, visit func() bool, found func(route []Step) bool) {
	if distance, reached := g.distance[grantee]; reached {
		search := routeSearch{teamGraph: g, visit: visit, found: found, passed: map[access.Ref]bool{}}
		search.from(grantee, distance)
	}
}

// from reports whether to go on. nearest is the least distance of any team that has been passed.
func (r *routeSearch) from(team access.Ref, nearest int) bool {
	if team == r.subject {
		route := slices.Clone(r.backward)
		slices.Reverse(route)
		return r.found(route)
	}
	if !r.visit() {
		return false
	}
	r.passed[team] = true
	defer delete(r.passed, team)
	// Going back only to members that can still be reached keeps teams that are all in each other from taking for ever.
	// No passed team lies on the shortest way to a member that is as near as the nearest of them.
	around := sync.OnceValue(func() map[access.Ref]int { return r.distances(r.passed) })
	reachable := func(member access.Ref) bool {
		if r.passed[member] || r.distance[member] <= nearest {
			return !r.passed[member]
		}
		_, reached := around()[member]
		return reached
	}
	afterHidden := len(r.backward) > 0 && r.backward[len(r.backward)-1].Kind == Hidden
	for _, l := range r.linksInto(team, !afterHidden) {
		if !reachable(l.from) {
			continue
		}
		step := Step{Kind: Hidden, From: l.from, To: team}
		if l.grant != nil {
			step = stepBy(*l.grant, Membership, team)
		}
		r.backward = append(r.backward, step)
		goOn := r.from(l.from, min(nearest, r.distance[l.from]))
		r.backward = r.backward[:len(r.backward)-1]
		if !goOn {
			return false
		}
	}
	return true
}
