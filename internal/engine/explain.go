package engine

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Explanation says why a subject has a permission on a target, or what nearly gives it.
type Explanation struct {
	Allowed bool
	// Profile is the one that the subject acts as. It is "" for none, and for one that only hidden grants give.
	Profile            string
	Chains, NearMisses []Chain
	// Truncated says that there were more chains than are shown.
	Truncated bool
}

// An explanation shows its first chain however long that is, and others up to these limits. The work is the teams that
// the search visits and the steps that it keeps.
const (
	maxChains = 100
	maxWork   = 40_000
)

// Chain leads from the subject to the target, or for a near miss, as far as it goes.
type Chain struct {
	Miss  Miss
	Steps []Step
}

// Miss is the one thing that keeps a chain from counting.
type Miss string

const (
	OtherProfile Miss = "OTHER_PROFILE"
	Expired      Miss = "EXPIRED"
	Elsewhere    Miss = "ELSEWHERE"
)

// StepKind is how one object leads to the next.
type StepKind string

const (
	Membership StepKind = "MEMBERSHIP"
	Hidden     StepKind = "HIDDEN"
	Granted    StepKind = "GRANT"
	Upstream   StepKind = "UPSTREAM"
	Self       StepKind = "SELF"
	Ancestor   StepKind = "ANCESTOR"
)

// Step is one link of a chain.
type Step struct {
	Kind     StepKind
	From, To access.Ref
	// On is the target of the step's grant, which for a membership may lie above the team.
	On                        access.Ref
	Role, Permission, Profile string
	Expires                   time.Time
}

// Explain answers a question with one permission. It shows only the grants whose targets are readable.
func (e *Engine) Explain(ctx context.Context, q Question, readable rule.Rule) (Explanation, error) {
	r := reader{policy: e.Policy}
	subject := r.ref("subject", q.Subject, r.policy.ParseObject)
	target := r.ref("target", q.Target, r.policy.ParseAsked)
	r.check("permission", r.policy.CheckPermissions(q.AnyOf...))
	r.common(q)
	if r.err != nil {
		return Explanation{}, r.err
	}
	x := explainer{policy: e.Policy, now: e.Now(), subject: subject, permission: q.AnyOf[0], readable: readable}
	err := e.Store.Snapshot(ctx, func(tx *store.Store) error { return x.load(ctx, e.On(tx.At(x.now)), q, target) })
	switch {
	case err != nil:
		return Explanation{}, err
	case x.Allowed:
		x.findChains(ctx)
	case len(x.path) > 0:
		x.findNearMisses(ctx)
	}
	if err := ctx.Err(); err != nil {
		return Explanation{}, err
	}
	if q.Profile != nil {
		x.Profile = *q.Profile
	} else if x.profileShows() {
		x.Profile = x.acting
	}
	return x.Explanation, nil
}

type explainer struct {
	Explanation
	policy     *access.Policy
	now        time.Time
	subject    access.Ref
	acting     string
	permission string
	path       access.Path
	readable   rule.Rule
	sources
	work int
}

func (e *explainer) load(ctx context.Context, site *Engine, q Question, target access.Ref) error {
	held, err := site.Permissions(ctx, e.subject)
	if err != nil || held == nil {
		return err
	}
	// Before any expiry, the subject is in every team that it ever was.
	e.sources, err = site.At(time.Date(1, time.January, 2, 0, 0, 0, 0, time.UTC)).loadSources(ctx, e.subject)
	if err != nil {
		return err
	}
	e.path, err = site.Path(ctx, target)
	e.acting = q.as(held).Profile()
	e.Allowed = rule.Can(q.as(held), e.path, e.permission)
	return err
}

func (g JudgedGrant) step(kind StepKind, to access.Ref) Step {
	return Step{
		Kind: kind, From: g.Subject, To: to, On: g.Target, Role: g.Role, Permission: g.Permission,
		Profile: g.role.Profile, Expires: g.Expires,
	}
}

func (e *explainer) gives(role access.Role) bool {
	permissions, _ := e.policy.Gives(role)
	return slices.Contains(permissions, e.permission)
}

// ending returns the way from some steps to a path's target, if they lead to the place of one of the rule's reasons.
func ending(reasons []rule.Reason, path access.Path, steps ...Step) [][]Step {
	place := steps[len(steps)-1].To
	switch i := slices.IndexFunc(reasons, func(reason rule.Reason) bool { return reason.Place == place }); {
	case i < 0:
		return nil
	case reasons[i].Inherited:
		steps = append(steps, Step{Kind: Ancestor, From: place, To: path[0]})
	}
	return [][]Step{steps}
}

// endings lists the ways in which one grant gives the permission on a path, under a profile: by what it names, and by
// the upstream role that comes with it.
func (e *explainer) endings(g JudgedGrant, profile string, path access.Path) (ways [][]Step) {
	reasons := rule.Why(g.ruleAs(profile, e.permission), path)
	if len(reasons) == 0 || !e.mayRead(g) {
		return nil
	}
	granted := g.step(Granted, g.Target)
	if g.Permission == e.permission || e.gives(g.role) {
		ways = ending(reasons, path, granted)
	}
	typ, _ := e.policy.Type(g.Target.Type())
	if role, err := e.policy.Role(typ.Upstream); err == nil && e.gives(role) {
		ways = append(ways, ending(reasons, path, granted, Step{Kind: Upstream, From: g.Target, To: g.Organization, Role: role.Key})...)
	}
	return ways
}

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
	self := Step{Kind: Self, From: e.subject, To: e.subject, Role: e.policy.Self()}
	e.add(&e.Chains, "", nil, ending(rule.Why(selfRule(e.policy, e.subject, e.permission), e.path), e.path, self))
	teams := e.graph(e.live)
	for _, g := range e.grants {
		if endings := e.endings(g, e.acting, e.path); len(endings) > 0 && e.live(g) && !e.Truncated {
			for _, route := range e.routes(ctx, teams, g.Subject, maxChains+1) {
				e.add(&e.Chains, "", route, endings)
			}
		}
	}
}

func (e *explainer) live(g JudgedGrant) bool            { return rule.Live(g.Expires, e.now) }
func (e *explainer) mayRead(g JudgedGrant) bool         { return rule.Passes(e.readable, e.paths[g.Target]) }
func (e *explainer) liveAndReadable(g JudgedGrant) bool { return e.mayRead(g) && e.live(g) }

// graph has the memberships whose grants pass. Of those that may not be read it keeps only where they lead: that
// the subject has the access is known already, but through which other teams is not.
func (e *explainer) graph(pass func(JudgedGrant) bool) *teamGraph {
	graph := &teamGraph{sources: e.sources, subject: e.subject}
	for i, g := range e.grants {
		switch {
		case !g.GivesMembership(), !pass(g):
		case e.mayRead(g):
			graph.readable.add(&e.grants[i])
		default:
			graph.hidden.add(&e.grants[i])
		}
	}
	graph.distance = graph.distances(nil)
	return graph
}

// routes lists up to limit ways from the subject to a holder, the shortest first.
func (e *explainer) routes(ctx context.Context, teams *teamGraph, holder access.Ref, limit int) (routes [][]Step) {
	visit := func() bool {
		e.work++
		if e.work > maxWork && len(routes)+len(e.Chains)+len(e.NearMisses) > 0 {
			e.Truncated = true
		}
		return !e.Truncated && ctx.Err() == nil
	}
	teams.routes(holder, visit, func(route []Step) bool {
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
	for _, miss := range []Miss{OtherProfile, Expired, Elsewhere} {
		for _, g := range e.grants {
			var endings [][]Step
			teams := live
			switch {
			case miss == Expired && e.acting == "" && e.subject.Type() == access.User:
				// A user's last profile ends with the grant that made it available.
				endings, teams = e.endings(g, g.role.Profile, e.path), ever
			case miss == Expired:
				endings, teams = e.endings(g, e.acting, e.path), ever
			case !e.live(g):
			case miss == OtherProfile && g.role.Profile != e.acting && g.role.Profile != "":
				endings = e.endings(g, g.role.Profile, e.path)
			case miss == Elsewhere:
				endings = e.endings(g, e.acting, rule.Anywhere)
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

// profileShows reports whether the active profile comes from a grant that may be read. If it does not, it would tell
// one tenant that a stranger exists, and what they are to another.
func (e *explainer) profileShows() bool {
	for _, chain := range e.Chains {
		if slices.ContainsFunc(chain.Steps, func(s Step) bool { return s.Profile == e.acting }) {
			return true
		}
	}
	holders := e.graph(e.liveAndReadable).distance
	return slices.ContainsFunc(e.grants, func(g JudgedGrant) bool {
		_, reached := holders[g.Subject]
		return g.role.Profile == e.acting && e.liveAndReadable(g) && reached
	})
}

// String words the step as a sentence.
func (s Step) String() string {
	gift := "the permission " + s.Permission
	if s.Role != "" {
		gift = "the role " + s.Role
	}
	if s.Profile != "" {
		gift += " (as " + s.Profile + ")"
	}
	until := ""
	if !s.Expires.IsZero() {
		until = ", until " + s.Expires.Format(time.RFC3339)
	}
	switch s.Kind {
	case Membership:
		return fmt.Sprintf("%s is a member of %s, by %s on %s%s", s.From, s.To, gift, s.On, until)
	case Hidden:
		return fmt.Sprintf("%s is a member of %s, by grants that you may not read", s.From, s.To)
	case Granted:
		return fmt.Sprintf("%s has %s on %s%s", s.From, gift, s.To, until)
	case Upstream:
		return fmt.Sprintf("a grant on %s also gives %s on %s", s.From, gift, s.To)
	case Self:
		return fmt.Sprintf("every user has %s on their own user, here %s", gift, s.To)
	default:
		return fmt.Sprintf("%s covers %s", s.From, s.To)
	}
}

// Words says what a miss means.
func (m Miss) Words() string {
	return map[Miss]string{OtherProfile: "held under another profile", Expired: "expired", Elsewhere: "held elsewhere"}[m]
}
