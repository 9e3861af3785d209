package engine

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Subjects lists the subjects of a type that have any of the permissions on the target. If access.Everyone has, it says
// so, and lists only those who would without the everyone and anybody roles: a tenant must not get the site's users.
func (e *Engine) Subjects(ctx context.Context, places Locator, q Question) (store.Listing, error) {
	r := argumentReader{policy: e.Policy}
	target := r.ref("target", q.Target, r.policy.ParseAsked)
	r.listed(q)
	description := r.readDescription(q, target)
	if r.err != nil {
		return store.Listing{}, r.err
	}
	if err := e.Store.RequireAccessSeen(); err != nil {
		return store.Listing{}, err
	}
	paths, err := places.Locate(ctx, []access.Ref{target})
	if err != nil {
		return store.Listing{}, err
	}
	question := rule.Subjects{Type: q.Type, AnyOf: q.AnyOf, Path: paths[target]}
	if description != nil {
		faults, err := e.describe(ctx, places, []*described{description})
		if err != nil {
			return store.Listing{}, err
		}
		if faults[0] != nil {
			return store.Listing{}, faults[0]
		}
		question.Path = description.path
	}
	if q.Profile != nil {
		question.Profile = *q.Profile
	}
	evaluator, everyone := e.NewEvaluator(question.Path), e.Rule(e.Everyone(), q.AnyOf...)
	evaluator.assume(description)
	question.Everyone, err = evaluator.Passes(ctx, everyone, question.Path)
	if err != nil {
		return store.Listing{}, err
	}
	if !question.Everyone && q.Type == access.User {
		question.Leads, err = evaluator.leads(ctx, everyone, q.AnyOf, question.Path)
		if err != nil {
			return store.Listing{}, err
		}
	}
	throughOrganizations, err := evaluator.colleagueLeads(ctx, q.AnyOf, question.Path)
	if err != nil {
		return store.Listing{}, err
	}
	question.Leads.Asked = append(question.Leads.Asked, throughOrganizations...)
	question.StoredRoles, err = e.storedRolesFor(ctx, question)
	if err != nil || !question.NeedsJudging(e.Policy, e.Environment()) {
		return e.Store.Subjects(question), err
	}
	// The candidates are selected and judged at one time.
	judge := subjectJudge{engine: e.At(e.Now()), question: question, evaluator: evaluator}
	return judge.engine.Store.Subjects(question).Filtered(judge.keep), nil
}

// leads is rule.LeadsOf for the rule of some permissions, with all the facts that there are.
func (ev *Evaluator) leads(ctx context.Context, r rule.Rule, anyOf []string, path access.Path) (leads rule.Leads, err error) {
	if ev == nil {
		return leads, nil
	}
	organizations, err := ev.OrganizationsReaching(ctx, path, anyOf...)
	if err != nil {
		return leads, err
	}
	var unknownNode error
	facts := &loadedFacts{Evaluator: ev}
	err = facts.read(ctx, func() bool {
		leads, unknownNode = rule.LeadsOf(r, append(organizations, path), facts)
		return false
	})
	return leads, cmp.Or(err, unknownNode)
}

// subjectJudge judges candidates as can does.
type subjectJudge struct {
	engine    *Engine
	question  rule.Subjects
	evaluator *Evaluator
}

func (j subjectJudge) keep(ctx context.Context, candidates []access.Ref) (kept []access.Ref, err error) {
	live, err := j.engine.LiveGrants(ctx, candidates)
	if err != nil {
		return nil, err
	}
	batch := j.engine.newSubjectBatch(live, j.evaluator)
	batch.onlyOwn = j.question.Everyone
	asked, err := batch.ask(ctx, j.question.AnyOf, j.question.Path)
	if err != nil {
		return nil, err
	}
	// A question that names no profile is asked under one at a time: what two of them give does not add up.
	profiles := []string{j.question.Profile}
	if j.question.Profile == "" {
		profiles = append(profiles, model.Map(j.engine.Policy.Profiles(), func(p access.Profile) string { return p.Name })...)
	}
	for _, subject := range candidates {
		for _, profile := range profiles {
			allowed, err := asked.can(ctx, subject, &profile)
			if err != nil {
				return nil, err
			}
			if allowed {
				kept = append(kept, subject)
				break
			}
		}
	}
	return kept, nil
}

// storedRolesFor lists the stored roles that a grant could have which counts for the question.
func (e *Engine) storedRolesFor(ctx context.Context, question rule.Subjects) (roles []access.Role, err error) {
	if question.LooksEverywhere() {
		return e.Store.StoredRoles(ctx)
	}
	objects := slices.Clone(question.Path)
	for _, lead := range question.Leads.Asked {
		objects = append(objects, lead.Path...)
	}
	// A path stops at a parent that the policy no longer allows, but its objects stay in their organizations.
	objects = slices.DeleteFunc(e.Store.Registered(objects), func(ref access.Ref) bool { return ref.Type() == "role" })
	above, err := e.Parents(ctx, objects)
	if err != nil {
		return nil, err
	}
	owners := append(model.ObjectsOf(slices.Sorted(maps.Keys(above)), access.Organization), access.Site)
	if len(question.Leads.Asked) > 0 {
		return e.Store.RolesOwnedBy(ctx, owners...) // A set can name objects in very many organizations.
	}
	for _, owner := range owners {
		owned, err := e.rolesOwnedBy(ctx, owner)
		if err != nil {
			return nil, err
		}
		roles = append(roles, *owned...)
	}
	return roles, nil
}
