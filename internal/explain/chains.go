package explain

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/rule"
)

// add joins a route to each of some endings, and keeps the chains that are new.
func (e *explainer) add(to *[]Chain, miss Miss, start []Step, endings [][]Step) {
	for _, end := range endings {
		chain := Chain{miss, slices.Concat(start, end)}
		switch {
		case slices.ContainsFunc(*to, func(other Chain) bool { return slices.Equal(other.Steps, chain.Steps) }):
		case len(*to) == maxChains:
			e.Truncated = true
		default:
			*to = append(*to, chain)
		}
	}
}

func (e *explainer) findChains(ctx context.Context) {
	e.add(&e.Chains, "", nil, e.implicitEndings(""))
	teams := e.graph(e.live)
	for _, g := range e.sources.Grants {
		if endings := e.endings(g, e.actingAs, e.path, ""); len(endings) > 0 && e.live(g) && !e.Truncated {
			for _, route := range e.routes(ctx, teams, g.Subject, maxChains+1) {
				e.add(&e.Chains, "", route, endings)
			}
		}
	}
}

func (e *explainer) live(g engine.JudgedGrant) bool            { return rule.Live(g.Expires, e.env.Now) }
func (e *explainer) mayRead(g engine.JudgedGrant) bool         { return e.readable[g.Target] }
func (e *explainer) liveAndReadable(g engine.JudgedGrant) bool { return e.mayRead(g) && e.live(g) }

// graph has the memberships whose grants pass. Of those that may not be read it keeps only where they lead: that
// the subject has the access is known already, but through which other teams is not.
func (e *explainer) graph(pass func(engine.JudgedGrant) bool) *teamGraph {
	graph := &teamGraph{sources: e.sources, subject: e.subject}
	for i, g := range e.sources.Grants {
		switch {
		case !g.GivesMembership(), !pass(g):
		case e.mayRead(g):
			graph.readable.add(&e.sources.Grants[i])
		default:
			graph.hidden.add(&e.sources.Grants[i])
		}
	}
	graph.distance = graph.distances(nil)
	return graph
}

// routes lists up to limit ways from the subject to a grantee, the shortest first.
func (e *explainer) routes(ctx context.Context, teams *teamGraph, grantee access.Ref, limit int) (routes [][]Step) {
	visit := func() bool {
		e.work++
		if e.work > maxWork && len(routes)+len(e.Chains)+len(e.NearMisses) > 0 {
			e.Truncated = true
		}
		return !e.Truncated && ctx.Err() == nil
	}
	teams.routes(grantee, visit, func(route []Step) bool {
		e.work += len(route)
		routes = append(routes, route)
		return len(routes) < limit
	})
	slices.SortStableFunc(routes, func(a, b []Step) int { return cmp.Compare(len(a), len(b)) })
	return routes
}

// findNearMisses goes only through memberships that may be read: a miss must not show where else the subject is.
func (e *explainer) findNearMisses(ctx context.Context) {
	ever, live := e.graph(e.mayRead), e.graph(e.liveAndReadable)
	for _, miss := range []Miss{Restricted, Unmet, OtherProfile, Expired, Elsewhere} {
		if miss == Restricted || miss == Unmet {
			e.add(&e.NearMisses, miss, nil, e.implicitEndings(miss))
		}
		for _, g := range e.sources.Grants {
			var endings [][]Step
			teams := live
			switch {
			case miss == Expired && e.actingAs == "" && e.subject.Type() == access.User:
				// A user's last profile ends with the grant that made it available.
				endings, teams = e.endings(g, g.Definition.Profile, e.path, ""), ever
			case miss == Expired:
				endings, teams = e.endings(g, e.actingAs, e.path, ""), ever
			case !e.live(g):
			case miss == OtherProfile && g.Definition.Profile != e.actingAs && g.Definition.Profile != "":
				endings = e.endings(g, g.Definition.Profile, e.path, "")
			case miss == Restricted, miss == Unmet:
				endings = e.endings(g, e.actingAs, e.path, miss)
			case miss == Elsewhere && !e.reaches(g):
				endings = e.endings(g, e.actingAs, rule.Anywhere, "")
			}
			if len(endings) == 0 || e.Truncated {
				continue
			}
			for _, route := range e.routes(ctx, teams, g.Subject, 1) {
				e.add(&e.NearMisses, miss, route, endings)
			}
		}
	}
}

// reaches reports whether a grant covers the target with any form of the permission.
func (e *explainer) reaches(g engine.JudgedGrant) bool {
	return slices.ContainsFunc(e.forms, func(form string) bool { return e.leadsTo(g.Covers(e.actingAs, form), e.path) })
}

// profileShows reports whether the active profile comes from a grant that may be read. If it does not, it would tell
// one tenant that a stranger exists, and what they are to another.
func (e *explainer) profileShows() bool {
	for _, chain := range e.Chains {
		if slices.ContainsFunc(chain.Steps, func(s Step) bool { return s.Profile == e.actingAs }) {
			return true
		}
	}
	grantees := e.graph(e.liveAndReadable).distance
	return slices.ContainsFunc(e.sources.Grants, func(g engine.JudgedGrant) bool {
		_, reached := grantees[g.Subject]
		return g.Definition.Profile == e.actingAs && e.liveAndReadable(g) && reached
	})
}
