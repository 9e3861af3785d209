package engine

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Explain answers a question with one permission. It shows only the grants and the objects that are readable, and no
// attribute's value.
func (e *Engine) Explain(ctx context.Context, q Question, readable rule.Rule) (Explanation, error) {
	r := reader{policy: e.Policy}
	subject := r.ref("subject", q.Subject, r.policy.ParseSubject)
	target := r.ref("target", q.Target, r.policy.ParseAsked)
	r.check("permission", r.policy.CheckPermissions(q.AnyOf...))
	r.common(q)
	if r.err != nil {
		return Explanation{}, r.err
	}
	x := explainer{policy: e.Policy, now: e.Now(), subject: subject, permission: q.AnyOf[0]}
	err := e.Store.Snapshot(ctx, func(tx *store.Store) error { return x.load(ctx, e.On(tx.At(x.now)), q, target, readable) })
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

// formAs is a form of the permission under a profile, on a target.
type formAs struct {
	form, profile string
	on            access.Ref
}

type explainer struct {
	Explanation
	policy     *access.Policy
	now        time.Time
	subject    access.Ref
	acting     string
	permission string
	path       access.Path
	// organizations has the paths of those from which the permission reaches the target, as one of their members.
	organizations []access.Path
	sources
	// readable has the objects of the sources, and those that conditions were tested on, which the caller may be told of.
	readable map[access.Ref]bool
	// forms are those of the permission that the subject's roles give, and checks what the conditions say of each.
	forms  []string
	checks map[formAs][]rule.Check
	work   int
}

func (e *explainer) load(ctx context.Context, site *Engine, q Question, target access.Ref, readable rule.Rule) error {
	held, err := site.Permissions(ctx, e.subject)
	if err != nil {
		return err
	}
	exists := held != nil
	if !exists && e.subject.Type() == access.User {
		// A user who does not exist has the same near misses as a stranger, so that they do not tell the two apart.
		held = site.unstored[access.Everyone]
	}
	if held == nil {
		return nil
	}
	if exists && e.subject.IsObject() {
		// Before any expiry, the subject is in every team that it ever was.
		e.sources, err = site.At(time.Date(1, time.January, 2, 0, 0, 0, 0, time.UTC)).loadSources(ctx, e.subject)
		if err != nil {
			return err
		}
	}
	e.path, err = site.Path(ctx, target)
	if err != nil {
		return err
	}
	facts := site.NewFacts(e.path)
	facts.ExpectAll(e.paths)
	e.acting = q.as(held).Profile()
	allowed, err := facts.Passes(ctx, site.rule(q.as(held), e.permission), e.path)
	if err != nil {
		return err
	}
	e.Allowed = allowed && exists
	e.organizations, err = facts.organizationsReaching(ctx, e.path, e.permission)
	if err != nil {
		return err
	}
	if err := e.loadChecks(ctx, facts, held); err != nil {
		return err
	}
	return e.loadReadable(ctx, facts, readable)
}

// loadChecks tests the conditions of each form under each profile that a chain could have.
func (e *explainer) loadChecks(ctx context.Context, facts *Facts, held *access.Permissions) (err error) {
	e.forms, e.checks = []string{e.permission}, map[formAs][]rule.Check{}
	if facts == nil || len(e.path) == 0 {
		return nil
	}
	roles, profiles := slices.Clone(e.policy.Roles()), []string{e.acting, ""}
	for _, g := range e.grants {
		roles = append(roles, g.role)
		profiles = append(profiles, g.role.Profile)
	}
	for _, role := range roles {
		gives, _ := e.policy.Gives(role)
		for _, form := range gives {
			if permission, _ := model.SplitForm(form); permission == e.permission && !slices.Contains(e.forms, form) {
				e.forms = append(e.forms, form)
			}
		}
	}
	for _, profile := range model.Distinct(profiles) {
		acting := held.As(profile)
		for _, form := range e.forms {
			for _, path := range append([]access.Path{e.path}, e.organizations...) {
				e.checks[formAs{form, profile, path[0]}], err = facts.Checks(ctx, acting, form, path)
				if err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (e *explainer) loadReadable(ctx context.Context, facts *Facts, readable rule.Rule) (err error) {
	paths := slices.AppendSeq(slices.Clone(e.organizations), maps.Values(e.paths))
	for _, checks := range e.checks {
		paths = append(paths, model.Map(checks, func(c rule.Check) access.Path { return c.Path })...)
	}
	e.readable = make(map[access.Ref]bool, len(paths))
	for _, path := range paths {
		if len(path) == 0 {
			continue
		}
		e.readable[path[0]], err = facts.Passes(ctx, readable, path)
		if err != nil {
			return err
		}
	}
	return nil
}

func (g JudgedGrant) step(kind StepKind, to access.Ref) Step {
	return Step{
		Kind: kind, From: g.Subject, To: to, On: g.Target, Role: g.Role, Permission: g.Permission,
		Profile: g.role.Profile, Expires: g.Expires,
	}
}

func (e *explainer) gives(role access.Role, form string) bool {
	forms, _ := e.policy.Gives(role)
	return slices.Contains(forms, form)
}

// tests returns the steps that test the conditions of one form on a path, and what keeps it from counting, if anything.
func (e *explainer) tests(form, profile string, path access.Path) (steps []Step, miss Miss) {
	if path[0] == access.Anywhere {
		return nil, ""
	}
	for _, check := range e.checks[formAs{form, profile, path[0]}] {
		step := Step{Kind: Condition, From: path[0], To: path[0], Condition: check.Condition, Label: check.Label, Met: check.Met()}
		failure := Unmet
		if check.Restricts {
			step.Kind, step.Permission, failure = Restriction, check.Exemption, Restricted
		}
		if len(check.Path) > 0 && e.readable[check.Path[0]] {
			step.To = check.Path[0]
		}
		if !step.Met {
			miss = cmp.Or(miss, failure)
		}
		steps = append(steps, step)
	}
	return steps, miss
}

// ending returns the way from some steps to a path's target, if they lead to the place of one of the rule's reasons.
func ending(reasons []rule.Reason, path access.Path, steps []Step) []Step {
	place := steps[len(steps)-1].To
	switch i := slices.IndexFunc(reasons, func(reason rule.Reason) bool { return reason.Place == place }); {
	case i < 0:
		return nil
	case reasons[i].Inherited:
		return append(slices.Clip(steps), Step{Kind: Ancestor, From: place, To: path[0]})
	}
	return steps
}

// waysOn returns the way, if there is one, from the steps by which a form is held to a path's target, and through its tests. The
// rule passes what those steps cover. The tests must have one result: a miss, or "" for none.
func (e *explainer) waysOn(path access.Path, covers rule.Rule, form, profile string, result Miss, steps ...Step) [][]Step {
	if way := ending(rule.Why(covers, path), path, steps); way != nil {
		if tests, miss := e.tests(form, profile, path); miss == result {
			return [][]Step{slices.Concat(way, tests)}
		}
	}
	if path[0] == access.Anywhere {
		return nil
	}
	for _, organization := range e.organizations {
		way := ending(rule.Why(covers, organization), organization, steps)
		if way == nil || !e.readable[organization[0]] {
			continue
		}
		// The if is tested on the organization, and the restrictions on both it and the member.
		tests, miss := e.tests(form, profile, organization)
		memberTests, memberMiss := e.tests(e.permission, profile, path)
		if cmp.Or(miss, memberMiss) == result {
			return [][]Step{slices.Concat(way, []Step{{Kind: Ancestor, From: organization[0], To: path[0]}}, tests, memberTests)}
		}
	}
	return nil
}

// endings lists the ways in which one grant gives the permission on a path, under a profile: by what it names, and by
// the upstream role that comes with it. It keeps those whose tests have one result.
func (e *explainer) endings(g JudgedGrant, profile string, path access.Path, result Miss) (ways [][]Step) {
	for _, form := range e.forms {
		covers := g.covers(profile, form)
		if !e.mayRead(g) || !e.leadsTo(covers, path) {
			continue
		}
		granted := g.step(Granted, g.Target)
		if g.Permission == form || e.gives(g.role, form) {
			ways = append(ways, e.waysOn(path, covers, form, profile, result, granted)...)
		}
		typ, _ := e.policy.Type(g.Target.Type())
		if role, err := e.policy.Role(typ.Upstream); err == nil && e.gives(role, form) {
			upstream := Step{Kind: Upstream, From: g.Target, To: g.Organization, Role: role.Key}
			ways = append(ways, e.waysOn(path, covers, form, profile, result, granted, upstream)...)
		}
	}
	return ways
}

// leadsTo reports whether a rule passes a path's target, or an organization from which the permission reaches the question's.
func (e *explainer) leadsTo(covers rule.Rule, path access.Path) bool {
	passes := func(path access.Path) bool { return rule.Passes(covers, path) }
	return passes(path) || slices.ContainsFunc(e.organizations, passes)
}

// implicitEndings is endings for the roles that the subject holds with no grant.
func (e *explainer) implicitEndings(result Miss) (ways [][]Step) {
	isUser := e.subject.Type() == access.User
	var steps []Step
	if isUser {
		steps = append(steps, Step{Kind: Self, From: e.subject, To: e.subject, Role: e.policy.Self()})
	}
	if isUser || e.subject == access.Everyone {
		steps = append(steps, Step{Kind: Everyone, From: e.subject, To: access.Site, Role: e.policy.Everyone()})
	}
	if isUser || !e.subject.IsObject() {
		steps = append(steps, Step{Kind: Anybody, From: e.subject, To: access.Site, Role: e.policy.Anybody()})
	}
	for _, step := range steps {
		role, err := e.policy.Role(step.Role)
		if err != nil {
			continue // The policy names no such role.
		}
		alone := e.policy.Decide(access.Holder{Grants: []access.Grant{{Role: &role, Target: access.PathOf(step.To)}}}, e.now)
		for _, form := range e.forms {
			ways = append(ways, e.waysOn(e.path, covered(alone, form), form, e.acting, result, step)...)
		}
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
	e.add(&e.Chains, "", nil, e.implicitEndings(""))
	teams := e.graph(e.live)
	for _, g := range e.grants {
		if endings := e.endings(g, e.acting, e.path, ""); len(endings) > 0 && e.live(g) && !e.Truncated {
			for _, route := range e.routes(ctx, teams, g.Subject, maxChains+1) {
				e.add(&e.Chains, "", route, endings)
			}
		}
	}
}

func (e *explainer) live(g JudgedGrant) bool            { return rule.Live(g.Expires, e.now) }
func (e *explainer) mayRead(g JudgedGrant) bool         { return e.readable[g.Target] }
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
	for _, miss := range []Miss{Restricted, Unmet, OtherProfile, Expired, Elsewhere} {
		if miss == Restricted || miss == Unmet {
			e.add(&e.NearMisses, miss, nil, e.implicitEndings(miss))
		}
		for _, g := range e.grants {
			var endings [][]Step
			teams := live
			switch {
			case miss == Expired && e.acting == "" && e.subject.Type() == access.User:
				// A user's last profile ends with the grant that made it available.
				endings, teams = e.endings(g, g.role.Profile, e.path, ""), ever
			case miss == Expired:
				endings, teams = e.endings(g, e.acting, e.path, ""), ever
			case !e.live(g):
			case miss == OtherProfile && g.role.Profile != e.acting && g.role.Profile != "":
				endings = e.endings(g, g.role.Profile, e.path, "")
			case miss == Restricted, miss == Unmet:
				endings = e.endings(g, e.acting, e.path, miss)
			case miss == Elsewhere && !e.reaches(g):
				endings = e.endings(g, e.acting, rule.Anywhere, "")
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
func (e *explainer) reaches(g JudgedGrant) bool {
	return slices.ContainsFunc(e.forms, func(form string) bool { return e.leadsTo(g.covers(e.acting, form), e.path) })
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
