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
	// Profile is the one that the subject acts as. It is "" for none, and for one that only hidden grants give.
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
	switch {
	case err != nil:
		return Explanation{}, err
	case e.Allowed:
		e.findChains()
	case len(e.path) > 0:
		e.findNearMisses()
	}
	if q.Profile != nil {
		e.Profile = *q.Profile
	} else if e.profileShows() {
		e.Profile = e.acting
	}
	return e.Explanation, nil
}

type explainer struct {
	Explanation
	policy     *access.Policy
	now        time.Time
	subject    access.Ref
	acting     string
	permission string
	path       access.Path
	readable   func(access.Path) bool
	// grants are those to the subject and to each team that it is or was a member of.
	grants      []heldGrant
	memberships []membership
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
		refs, keys = append(refs, g.Target, g.Organization), append(keys, g.Role)
	}
	paths, err := s.Locate(ctx, refs)
	if err != nil {
		return err
	}
	roles, err := s.Roles(ctx, keys...)
	e.path, e.acting = paths[target], q.as(held).Profile()
	e.Allowed = q.as(held).Can(e.permission, e.path)
	for _, g := range grants {
		alone := access.Grant{Permission: g.Permission, Target: paths[g.Target]}
		if g.Organization != "" { // The target stays in it even if the policy has dropped a link on the way up.
			alone.Target = paths[g.Organization].Under(g.Target)
		}
		if role, known := roles[g.Role]; known {
			if _, counts := e.policy.Gives(role); !counts {
				continue
			}
			alone.Role = &role
		}
		decided := e.policy.Decide(access.Holder{Grants: []access.Grant{alone}}, e.now)
		e.grants = append(e.grants, heldGrant{g, roles[g.Role], paths[g.Target], decided})
	}
	e.memberships = memberships(teams, paths, e.grants)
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
	if role, err := e.policy.Role(typ.Upstream); err == nil && e.gives(role) && g.Organization != "" {
		up := Step{Kind: Upstream, From: g.Target, To: g.Organization, Role: role.Key}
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
	teams := e.graph(e.live)
	for _, g := range e.grants {
		if endings := e.endings(g, e.acting, e.path); len(endings) > 0 && e.live(g) && !e.Truncated {
			for _, route := range teams.routes(g.Subject, maxChains+1) {
				e.add(&e.Chains, "", route, endings)
			}
		}
	}
}

func (e *explainer) live(g heldGrant) bool     { return g.Live(e.now) }
func (e *explainer) open(g heldGrant) bool     { return e.readable(g.path) }
func (e *explainer) openLive(g heldGrant) bool { return e.open(g) && e.live(g) }

// graph has the memberships whose grants pass. Of those that may not be read it keeps only where they lead: that
// the subject has the access is known already, but through which other teams is not.
func (e *explainer) graph(pass func(heldGrant) bool) teamGraph {
	var open, hidden []Step
	for _, m := range e.memberships {
		switch {
		case !pass(m.grant):
		case e.open(m.grant):
			open = append(open, m.grant.step(Membership, m.team))
		default:
			hidden = append(hidden, Step{From: m.grant.Subject, To: m.team})
		}
	}
	return newTeamGraph(e.subject, open, hidden)
}

// findNearMisses goes only through memberships that may be read: a miss must not show where else the subject is.
func (e *explainer) findNearMisses() {
	ever, live := e.graph(e.open), e.graph(e.openLive)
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
				endings = e.endings(g, e.acting, access.PathOf(access.Anywhere))
			}
			if len(endings) == 0 || e.Truncated {
				continue
			}
			for _, route := range teams.routes(g.Subject, 1) {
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
	_, holders := e.graph(e.openLive).walk(e.subject, nil)
	return slices.ContainsFunc(e.grants, func(g heldGrant) bool {
		return g.role.Profile == e.acting && e.openLive(g) && holders[g.Subject]
	})
}
