package explain

import (
	"cmp"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/rule"
)

func stepBy(g engine.JudgedGrant, kind StepKind, to access.Ref) Step {
	return Step{
		Kind: kind, From: g.Subject, To: to, On: g.Target, Role: g.Role, Permission: g.Permission,
		Profile: g.Definition.Profile, Expires: g.Expires, Managed: g.Managed, AppRole: g.AppRole,
	}
}

func (e *explainer) gives(role access.Role, form string) bool {
	forms, _ := e.policy.Gives(role)
	return slices.Contains(forms, form)
}

// tests returns the steps that test the conditions of one form on a path, and what keeps it from counting, if anything.
func (e *explainer) tests(form, profile string, path access.Path) (steps []Step, miss Miss) {
	key := formAs{form, profile, path[0]}
	for _, check := range e.checks[key] {
		c := check.Condition
		missedAsItIs := func(strict rule.Check) bool {
			return strict.Condition.Name == c.Name && strict.Restricts == check.Restricts && !strict.Met()
		}
		step := Step{
			Kind: Condition, From: path[0], To: path[0], Condition: c.Name, Label: c.Label, Met: check.Met(),
			Typeless: c.Type == "", Assumed: check.Met() && slices.ContainsFunc(e.strictChecks[key], missedAsItIs),
		}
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
func (e *explainer) endings(g engine.JudgedGrant, profile string, path access.Path, result Miss) (ways [][]Step) {
	for _, form := range e.forms {
		covers := g.Covers(profile, form)
		if !e.mayRead(g) || !e.leadsTo(covers, path) {
			continue
		}
		granted := stepBy(g, Granted, g.Target)
		if g.Permission == form || e.gives(g.Definition, form) {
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
		alone := e.policy.Decide(access.Holder{Grants: []access.Grant{{Role: &role, Target: access.PathOf(step.To)}}}, e.env.Now)
		for _, form := range e.forms {
			ways = append(ways, e.waysOn(e.path, rule.PlacesOnly(e.env.ForForm(alone, form)), form, e.actingAs, result, step)...)
		}
	}
	return ways
}
