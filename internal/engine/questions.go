package engine

import (
	"cmp"
	"context"
	"fmt"
	"strings"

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

// Locator finds whole paths. A request has one that remembers what its guard has looked up.
type Locator interface {
	Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error)
}

// Can answers whether each subject has any of its permissions on its target, in the same statements for any number.
func (e *Engine) Can(ctx context.Context, places Locator, questions ...Question) ([]bool, error) {
	r := reader{policy: e.Policy}
	subjects, targets := make([]access.Ref, len(questions)), make([]access.Ref, len(questions))
	for i, q := range questions {
		subjects[i] = r.ref("subject", q.Subject, r.policy.ParseSubject)
		targets[i] = r.ref("target", q.Target, r.policy.ParseAsked)
		r.common(q)
		if r.err != nil && len(questions) > 1 {
			return nil, fmt.Errorf("questions[%d].%w", i, r.err)
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	held, err := e.PermissionsOf(ctx, subjects...)
	if err != nil {
		return nil, err
	}
	paths, err := places.Locate(ctx, targets)
	if err != nil {
		return nil, err
	}
	facts := e.NewFacts()
	facts.ExpectAll(paths)
	// A rule that reads attributes lists all of its subject's grants, so it is made once.
	type ruleKey struct {
		subject        access.Ref
		profile, anyOf string
	}
	rules := map[ruleKey]rule.Rule{}
	answers := make([]bool, len(questions))
	for i, q := range questions {
		key := ruleKey{subjects[i], *cmp.Or(q.Profile, new("")), strings.Join(q.AnyOf, " ")}
		if rules[key] == nil {
			rules[key] = rule.For(q.as(held[subjects[i]]), q.AnyOf...)
		}
		answers[i], err = facts.Passes(ctx, rules[key], paths[targets[i]])
		if err != nil {
			return nil, err
		}
	}
	return answers, nil
}

// Objects lists the objects of a type, at or below the target, on which the subject has any of the permissions.
func (e *Engine) Objects(ctx context.Context, q Question) (store.Listing, error) {
	r := reader{policy: e.Policy}
	subject := r.ref("subject", q.Subject, r.policy.ParseSubject)
	if r.err != nil {
		return store.Listing{}, r.err
	}
	held, err := e.Permissions(ctx, subject)
	if err != nil {
		return store.Listing{}, err
	}
	return e.ObjectsOf(held, q)
}

// ObjectsOf is Objects for permissions that have been computed.
func (e *Engine) ObjectsOf(held *access.Permissions, q Question) (store.Listing, error) {
	r := reader{policy: e.Policy}
	within := r.ref("within", q.Target, r.policy.ParseTarget)
	r.listed(q)
	if r.err != nil {
		return store.Listing{}, r.err
	}
	return e.passing(q.Type, rule.All(rule.For(q.as(held), q.AnyOf...), rule.Under(within))), e.Store.RequireSeen(q.Type)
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

// GrantableRoles lists, sorted, the keys of the roles that can be granted on the first target of a whole path.
func (e *Engine) GrantableRoles(ctx context.Context, path access.Path) (keys []string, err error) {
	roles, err := e.Store.RolesAt(ctx, path)
	if err != nil {
		return nil, err
	}
	organizations, err := e.Store.Objects(ctx, path.Organization())
	if err != nil {
		return nil, err
	}
	for _, role := range roles {
		if rule.CheckGrantable(e.Policy, role, path, organizations[path.Organization()]).Err() == nil {
			keys = append(keys, role.Key)
		}
	}
	return model.Distinct(keys), nil
}
