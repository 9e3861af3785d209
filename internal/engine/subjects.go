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
	search := subjectSearch{engine: e, asked: q, path: paths[target]}
	if description != nil {
		faults, err := e.describe(ctx, places, []*described{description})
		if err != nil {
			return store.Listing{}, err
		}
		if faults[0] != nil {
			return store.Listing{}, faults[0]
		}
		search.path = description.path
	}
	search.evaluator = e.NewEvaluator(search.path)
	search.evaluator.assume(description)
	if err := search.findCandidates(ctx); err != nil {
		return store.Listing{}, err
	}
	if !search.candidates.NeedsJudging(e.Policy, e.Environment()) {
		return e.Store.Subjects(search.candidates), nil
	}
	// The candidates are selected and judged at one time.
	search.engine = e.At(e.Now())
	listing := search.engine.Store.Subjects(search.candidates).Filtered(search.keep)
	listing.KeptOut = search.keptOut()
	return listing, nil
}

// subjectSearch is one such question. It selects candidates, and judges them as can does.
type subjectSearch struct {
	engine    *Engine
	asked     Question
	path      access.Path
	evaluator *Evaluator
	// withoutIfsBelow judges by rule.WithoutIfsBelow.
	withoutIfsBelow bool

	candidates rule.Subjects
	// hidesStrangers says that a user's own attributes count towards the everyone and anybody roles only if the user is a member
	// of the target's organization.
	hidesStrangers bool
}

func (s *subjectSearch) findCandidates(ctx context.Context) (err error) {
	q := s.asked
	s.candidates = rule.Subjects{Type: q.Type, AnyOf: q.AnyOf, Path: s.path, Profile: *cmp.Or(q.Profile, new(""))}
	everyone := s.engine.Rule(q.AsAsked(s.engine.Everyone()), q.AnyOf...)
	if s.withoutIfsBelow {
		everyone = rule.WithoutIfsBelow(everyone, s.path)
	}
	s.candidates.Everyone, err = s.evaluator.Passes(ctx, everyone, s.path)
	if err != nil {
		return err
	}
	if !s.candidates.Everyone && q.Type == access.User {
		if err := s.addLeads(ctx, everyone); err != nil {
			return err
		}
	}
	throughOrganizations, err := s.evaluator.colleagueLeads(ctx, q.AnyOf, s.path)
	if err != nil {
		return err
	}
	s.candidates.Leads.Asked = append(s.candidates.Leads.Asked, throughOrganizations...)
	s.candidates.StoredRoles, err = s.engine.storedRolesFor(ctx, s.candidates)
	return err
}

// addLeads finds the users whom the rule of every user may let in, though it does not let all in.
func (s *subjectSearch) addLeads(ctx context.Context, everyone rule.Rule) error {
	readsSubject, err := rule.ReadsSubject(everyone)
	if err != nil {
		return err
	}
	s.candidates.Leads, err = s.evaluator.leads(ctx, everyone, s.asked.AnyOf, s.path)
	s.hidesStrangers = readsSubject && !s.asked.SeesAllUsers
	if s.hidesStrangers {
		s.candidates.Leads.MembersOf = s.path.Organization()
	} else if readsSubject {
		s.candidates.Leads.MembersOf = access.Site
	}
	return err
}

// keptOut asks again, on demand, with one thing in the subjects' favour.
func (s subjectSearch) keptOut() store.KeptOut {
	anyRequest, below := s, s
	anyRequest.asked.AnyRequest, below.withoutIfsBelow = true, true
	var keptOut store.KeptOut
	if len(s.engine.Policy.Reads().Request) > 0 {
		keptOut.ByRequest = func(ctx context.Context) (bool, error) { return anyRequest.findsMoreThan(ctx, s) }
	}
	if slices.ContainsFunc(s.engine.Policy.Conditions(), func(c access.Condition) bool { return rule.LiesBelow(s.engine.Policy, c, s.path) }) {
		keptOut.ByIfBelow = func(ctx context.Context) (bool, error) { return below.findsMoreThan(ctx, s) }
	}
	return keptOut
}

func (s subjectSearch) findsMoreThan(ctx context.Context, strict subjectSearch) (bool, error) {
	if err := s.findCandidates(ctx); err != nil {
		return false, err
	}
	if s.candidates.Everyone && s.asked.Type == access.User {
		return !strict.candidates.Everyone, nil
	}
	pages, err := s.engine.Store.Subjects(s.candidates).Filtered(func(ctx context.Context, candidates []access.Ref) ([]access.Ref, error) {
		listed, err := strict.keep(ctx, candidates)
		if err != nil {
			return nil, err
		}
		return s.keep(ctx, model.Without(candidates, listed))
	}).Pages(ctx, "", 0)
	return pages[""].More, err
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

func (s subjectSearch) keep(ctx context.Context, candidates []access.Ref) ([]access.Ref, error) {
	live, err := s.engine.LiveGrants(ctx, candidates)
	if err != nil {
		return nil, err
	}
	kept, err := s.allowed(ctx, live, s.asked, s.candidates.Everyone, candidates)
	if err != nil || !s.hidesStrangers || len(kept) == 0 {
		return kept, err
	}
	hidden, err := s.strangersAmong(ctx, kept)
	if err != nil {
		return nil, err
	}
	byOwnRoles, err := s.allowed(ctx, live, s.asked, true, hidden)
	if err != nil {
		return nil, err
	}
	unset := s.asked
	unset.SubjectAttributes = nothingSet(s.engine.Policy)
	byBeingNamed, err := s.allowed(ctx, live, unset, false, hidden)
	return model.Without(kept, model.Without(hidden, slices.Concat(byOwnRoles, byBeingNamed))), err
}

// strangersAmong keeps the users who are no members of the target's organization.
func (s subjectSearch) strangersAmong(ctx context.Context, users []access.Ref) ([]access.Ref, error) {
	if s.path.Organization() == "" {
		return users, nil
	}
	members, err := s.engine.Store.Subjects(rule.Subjects{Type: access.User, Path: s.path, Leads: rule.Leads{MembersOf: s.path.Organization()}}).Among(users).Refs(ctx)
	return model.Without(users, members), err
}

// allowed keeps the candidates for whom a question's answer is yes. With onlyOwn, the everyone and anybody roles do not count.
func (s subjectSearch) allowed(ctx context.Context, live *LiveGrants, q Question, onlyOwn bool, candidates []access.Ref) (kept []access.Ref, err error) {
	batch := s.engine.newSubjectBatch(live, s.evaluator)
	batch.onlyOwn, batch.withoutIfsBelow = onlyOwn, s.withoutIfsBelow
	asked, err := batch.ask(ctx, q, s.path)
	if err != nil {
		return nil, err
	}
	// A question that names no profile is asked under one at a time: what two of them give does not add up.
	profiles := []string{s.candidates.Profile}
	if s.candidates.Profile == "" {
		profiles = append(profiles, model.Map(s.engine.Policy.Profiles(), func(p access.Profile) string { return p.Name })...)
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
