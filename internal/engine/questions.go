package engine

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Question is as the caller wrote it. Each kind of question reads the fields that it needs.
type Question struct {
	Subject string
	AnyOf   []string
	Target  string
	Type    string
	// Profile is nil to leave the choice to the question.
	Profile *string
	// Described is nil unless the caller describes the target. Only Can and Subjects read it.
	Described *Description
}

// reader checks the parts of a question and keeps the first fault, under the name of its argument.
type reader struct {
	policy *access.Policy
	err    error
}

func (r *reader) check(argument string, err error) {
	if r.err == nil && err != nil {
		r.err = fmt.Errorf("%s: %w", argument, err)
	}
}

func (r *reader) ref(argument, text string, parse func(string) (access.Ref, error)) access.Ref {
	ref, err := parse(text)
	r.check(argument, err)
	return ref
}

func (r *reader) common(q Question) {
	r.check("anyOf", r.policy.CheckPermissions(q.AnyOf...))
	if q.Profile != nil {
		_, err := r.policy.Profile(*q.Profile)
		r.check("profile", err)
	}
}

func (r *reader) readQuestion(q Question) (subject, target access.Ref, d *described) {
	subject = r.ref("subject", q.Subject, r.policy.ParseSubject)
	target = r.ref("target", q.Target, r.policy.ParseAsked)
	r.common(q)
	return subject, target, r.readDescription(q, target)
}

func (r *reader) listed(q Question) {
	r.common(q)
	_, err := r.policy.TreeType(q.Type)
	r.check("type", err)
}

func (q Question) as(held *access.Permissions) *access.Permissions {
	if q.Profile == nil {
		return held
	}
	return held.As(*q.Profile)
}

// rule is the one by which every question is answered.
func (e *Engine) rule(held *access.Permissions, anyOf ...string) rule.Rule {
	return rule.InApp(e.Store.App(), held, anyOf...)
}

// Locator finds whole paths. A request has one that remembers what its guard has looked up.
type Locator interface {
	Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error)
}

// Can answers whether each subject has any of its permissions on its target, in the same statements for any number.
func (e *Engine) Can(ctx context.Context, places Locator, questions ...Question) ([]bool, error) {
	answers, faults, err := e.answer(ctx, places, questions, 0)
	if err != nil || len(faults) == 0 {
		return answers, err
	}
	first := slices.Min(slices.Collect(maps.Keys(faults)))
	if len(questions) == 1 {
		return nil, faults[first]
	}
	return nil, fmt.Errorf("questions[%d].%w", first, faults[first])
}

// CanEach is Can, but a question with a fault is a no, and the others are answered. The faults are by index.
func (e *Engine) CanEach(ctx context.Context, places Locator, questions []Question) (answers []bool, faults map[int]error, err error) {
	return e.answer(ctx, places, questions, len(questions))
}

// answer gives up, with no answers, when it has read more than so many questions that have a fault.
func (e *Engine) answer(ctx context.Context, places Locator, questions []Question, maxFaults int) (answers []bool, faults map[int]error, err error) {
	subjects, targets := make([]access.Ref, len(questions)), make([]access.Ref, len(questions))
	descriptions := make([]*described, len(questions))
	faults = map[int]error{}
	for i, q := range questions {
		r := reader{policy: e.Policy}
		subjects[i], targets[i], descriptions[i] = r.readQuestion(q)
		if r.err != nil {
			subjects[i], targets[i], descriptions[i], faults[i] = access.Anybody, access.Site, nil, r.err
		}
		if len(faults) > maxFaults || ctx.Err() != nil {
			return nil, faults, ctx.Err()
		}
	}
	facts := e.NewFacts()
	can, err := e.judgeOf(ctx, subjects, facts)
	if err != nil {
		return nil, nil, err
	}
	paths, err := places.Locate(ctx, targets)
	if err != nil {
		return nil, nil, err
	}
	misplaced, err := e.describe(ctx, places, descriptions)
	if err != nil {
		return nil, nil, err
	}
	maps.Copy(faults, misplaced)
	facts.ExpectAll(paths)
	for _, d := range descriptions {
		facts.expectDescribed(d)
	}
	answers = make([]bool, len(questions))
	for i, q := range questions {
		if faults[i] != nil {
			continue
		}
		path := paths[targets[i]]
		if descriptions[i] != nil {
			path = descriptions[i].path
		}
		facts.assume(descriptions[i])
		answers[i], err = can(subjects[i], q, path)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, nil, err
		}
	}
	return answers, faults, nil
}

// Objects lists the objects of a type, at or below the target, on which the subject has any of the permissions.
func (e *Engine) Objects(ctx context.Context, q Question) (store.Listing, error) {
	return e.ReadableObjects(ctx, q, rule.Everything)
}

// ReadableObjects is Objects for a caller, who is told only of those that pass a rule.
func (e *Engine) ReadableObjects(ctx context.Context, q Question, readable rule.Rule) (store.Listing, error) {
	r := reader{policy: e.Policy}
	subject := r.ref("subject", q.Subject, r.policy.ParseSubject)
	if r.err != nil {
		return store.Listing{}, r.err
	}
	held, err := e.Permissions(ctx, subject)
	if err != nil {
		return store.Listing{}, err
	}
	return e.ObjectsOf(held, q, readable)
}

// ObjectsOf is ReadableObjects for permissions that have been computed.
func (e *Engine) ObjectsOf(held *access.Permissions, q Question, readable rule.Rule) (store.Listing, error) {
	r := reader{policy: e.Policy}
	within := r.ref("within", q.Target, r.policy.ParseTarget)
	r.listed(q)
	if r.err != nil {
		return store.Listing{}, r.err
	}
	return e.passing(q.Type, rule.All(e.rule(q.as(held), q.AnyOf...), rule.Under(within), readable)), e.Store.RequireSeen(q.Type)
}

// manyPlaces is where a walk down from all of a rule's places starts to cost more than to judge a run of objects.
const manyPlaces = 500

// passing lists the objects of a type that pass a rule.
func (e *Engine) passing(typ string, r rule.Rule) store.Listing {
	listing := e.Store.Passing(typ, r)
	if e.Store.Hosted(typ) || rule.PassesAll(r) || len(model.ObjectsOf(r.Places(), e.Policy.Above(typ)...)) < manyPlaces {
		return listing
	}
	return listing.Scanning(typ, func(ctx context.Context, candidates []access.Ref) (passing []access.Ref, err error) {
		paths, err := e.Locate(ctx, candidates)
		if err != nil {
			return nil, err
		}
		facts := e.NewFacts()
		facts.ExpectAll(paths)
		for _, ref := range candidates {
			passes, err := facts.Passes(ctx, r, paths[ref])
			if err != nil {
				return nil, err
			}
			if passes {
				passing = append(passing, ref)
			}
		}
		return passing, nil
	})
}

// GrantableRoles lists, sorted, the keys of the roles that can be granted on the first target of a whole path. With below,
// it adds those whose scope is a type that can lie below the target.
func (e *Engine) GrantableRoles(ctx context.Context, path access.Path, below bool) (keys []string, err error) {
	roles, err := e.Store.RolesAt(ctx, path)
	if err != nil {
		return nil, err
	}
	organizations, err := e.Store.Objects(ctx, path.Organization())
	if err != nil {
		return nil, err
	}
	for _, role := range roles {
		obstacles := rule.CheckGrantable(e.Policy, role, path, organizations[path.Organization()])
		if below && (path[0] == access.Site || slices.Contains(e.Policy.Above(role.Scope), path[0].Type())) {
			obstacles.Scope = nil
		}
		if obstacles.Err() == nil {
			keys = append(keys, role.Key)
		}
	}
	return model.Distinct(keys), nil
}
