package ask

import (
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/store"
)

// Explanation says why a subject has a permission on a target, or what nearly gives it.
type Explanation struct {
	Allowed bool
	// Profile is the one that the subject acts as, or "".
	Profile            string
	Chains, NearMisses []Chain
	// Truncated says that there were more than maxChains to show.
	Truncated bool
}

const maxChains = 100

// Chain leads from the subject to the target, or for a near miss, as far as it goes.
type Chain struct {
	Miss  Miss
	Steps []Step
}

// Miss is the one thing that keeps a chain from counting.
type Miss string

// The misses.
const (
	OtherProfile Miss = "OTHER_PROFILE"
	Expired      Miss = "EXPIRED"
	Elsewhere    Miss = "ELSEWHERE"
)

// StepKind is how one object leads to the next.
type StepKind string

// The kinds of step.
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

// Explain answers a question with one permission. It shows only the grants whose targets pass the filter.
func Explain(ctx context.Context, s *store.Store, q Question, readable access.Filter) (Explanation, error) {
	r := reader{policy: s.Policy()}
	subject, target := r.ref("subject", q.Subject, r.policy.ParseObject), r.ref("target", q.Target, r.policy.ParseAsked)
	r.check("permission", r.policy.CheckPermissions(q.AnyOf...))
	if r.common(q); r.err != nil {
		return Explanation{}, r.err
	}
	e := explainer{policy: s.Policy(), now: s.Now(), subject: subject, permission: q.AnyOf[0], readable: readable.Passes}
	err := s.Snapshot(ctx, func(tx *store.Store) error { return e.load(ctx, tx.At(e.now), q, target) })
	if err != nil || len(e.path) == 0 {
		return e.Explanation, err
	}
	if e.Allowed {
		e.findChains()
	} else {
		e.findNearMisses()
	}
	return e.Explanation, nil
}

type explainer struct {
	Explanation
	policy     *access.Policy
	now        time.Time
	subject    access.Ref
	permission string
	path       access.Path
	readable   func(access.Path) bool
	// grants are those to the subject and to each team that it is or was a member of.
	grants []heldGrant
	teams  teamGraph
}

// heldGrant is a grant with what it alone would give, had it not expired. So the explanation is made by the same
// code as the decision.
type heldGrant struct {
	store.Grant
	role  access.Role
	path  access.Path
	alone *access.Permissions
}

func (e *explainer) load(ctx context.Context, s *store.Store, q Question, target access.Ref) error {
	held, err := s.Permissions(ctx, e.subject)
	if err != nil || held == nil {
		return err
	}
	ever, err := s.At(time.Date(1, time.January, 2, 0, 0, 0, 0, time.UTC)).Permissions(ctx, e.subject)
	if err != nil {
		return err
	}
	teams, err := s.Passing(access.Team, ever.Filter(access.Membership)).Refs(ctx)
	if err != nil {
		return err
	}
	grants, err := s.GrantsTo(ctx, append(teams, e.subject)...)
	if err != nil {
		return err
	}
	refs, keys := append(slices.Clone(teams), target), []string{}
	for _, g := range grants {
		refs, keys = append(refs, g.Target), append(keys, g.Role)
	}
	paths, err := s.Locate(ctx, refs)
	if err != nil {
		return err
	}
	roles, err := s.Roles(ctx, keys...)
	e.path, e.Profile = paths[target], q.as(held).Profile()
	e.Allowed = q.as(held).Can(e.permission, e.path)
	for _, g := range grants {
		alone := access.Grant{Permission: g.Permission, Target: paths[g.Target]}
		if role, known := roles[g.Role]; known {
			alone.Role = &role
		}
		decided := e.policy.Decide(access.Holder{Grants: []access.Grant{alone}}, e.now)
		e.grants = append(e.grants, heldGrant{g, roles[g.Role], paths[g.Target], decided})
	}
	e.teams = newTeamGraph(e.subject, teams, paths, e.grants)
	return err
}

func (g heldGrant) step(kind StepKind, to access.Ref) Step {
	return Step{
		Kind: kind, From: g.Subject, To: to, On: g.Target, Role: g.Role, Permission: g.Permission,
		Profile: g.role.Profile, Expires: g.Expires,
	}
}

func (e *explainer) gives(role access.Role) bool {
	permissions, _ := e.policy.Gives(role)
	return slices.Contains(permissions, e.permission)
}

// reaching returns the steps from a place to the path's target, if the place covers it.
func (e *explainer) reaching(from access.Ref, path access.Path, steps ...Step) [][]Step {
	switch {
	case from == path[0], access.HeldAnywhereSuffices(e.permission, path):
		return [][]Step{steps}
	case store.Within(from).Passes(path):
		return [][]Step{append(steps, Step{Kind: Ancestor, From: from, To: path[0]})}
	}
	return nil
}

// endings lists the ways in which one grant gives the permission on a path, under a profile.
func (e *explainer) endings(g heldGrant, profile string, path access.Path) (ways [][]Step) {
	if !e.readable(g.path) || !g.alone.As(profile).Can(e.permission, path) {
		return nil
	}
	granted := g.step(Granted, g.Target)
	if g.Permission == e.permission || e.gives(g.role) {
		ways = e.reaching(g.Target, path, granted)
	}
	typ, _ := e.policy.Type(g.Target.Type())
	if role, err := e.policy.Role(typ.Upstream); err == nil && e.gives(role) && g.path.Organization() != "" {
		up := Step{Kind: Upstream, From: g.Target, To: g.path.Organization(), Role: role.Key}
		ways = append(ways, e.reaching(up.To, path, granted, up)...)
	}
	return ways
}

func (e *explainer) add(to *[]Chain, miss Miss, start []Step, endings [][]Step) {
	for _, ending := range endings {
		chain := Chain{miss, slices.Concat(start, ending)}
		switch {
		case slices.ContainsFunc(*to, func(other Chain) bool { return slices.Equal(other.Steps, chain.Steps) }):
		case len(*to) == maxChains:
			e.Truncated = true
		default:
			*to = append(*to, chain)
		}
	}
}

func (e *explainer) findChains() {
	if role, err := e.policy.Role(e.policy.Self()); err == nil && e.subject.Type() == access.User && e.gives(role) {
		e.add(&e.Chains, "", nil, e.reaching(e.subject, e.path, Step{Kind: Self, From: e.subject, To: e.subject, Role: role.Key}))
	}
	live := e.teams.only(func(m membership) bool { return m.grant.Live(e.now) })
	for _, g := range e.grants {
		if endings := e.endings(g, e.Profile, e.path); len(endings) > 0 && g.Live(e.now) && !e.Truncated {
			for _, route := range live.routes(g.Subject) {
				e.add(&e.Chains, "", e.mask(route), endings)
			}
		}
	}
}

// mask makes one hidden step of each run of memberships that may not be read. That the subject has the access is
// known already; through which other teams is not.
func (e *explainer) mask(route []membership) (steps []Step) {
	for _, m := range route {
		switch last := len(steps) - 1; {
		case e.readable(m.grant.path):
			steps = append(steps, m.grant.step(Membership, m.team))
		case last >= 0 && steps[last].Kind == Hidden:
			steps[last].To = m.team
		default:
			steps = append(steps, Step{Kind: Hidden, From: m.grant.Subject, To: m.team})
		}
	}
	return steps
}

// findNearMisses goes only through memberships that may be read: a miss must not show where else the subject is.
func (e *explainer) findNearMisses() {
	ever := e.teams.only(func(m membership) bool { return e.readable(m.grant.path) })
	live := ever.only(func(m membership) bool { return m.grant.Live(e.now) })
	for _, miss := range []Miss{OtherProfile, Expired, Elsewhere} {
		for _, g := range e.grants {
			var endings [][]Step
			teams := live
			switch {
			case miss == Expired:
				endings, teams = e.endings(g, e.Profile, e.path), ever
			case !g.Live(e.now):
			case miss == OtherProfile && g.role.Profile != e.Profile && g.role.Profile != "":
				endings = e.endings(g, g.role.Profile, e.path)
			case miss == Elsewhere:
				endings = e.endings(g, e.Profile, access.PathOf(access.Anywhere))
			}
			if len(endings) == 0 || e.Truncated {
				continue
			}
			if routes := teams.routes(g.Subject); len(routes) > 0 {
				e.add(&e.NearMisses, miss, e.mask(routes[0]), endings)
			}
		}
	}
}
