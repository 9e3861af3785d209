// Package engine reads and answers the three questions, the same for the API, the command line and scenario files.
package engine

import (
	"context"
	"fmt"

	"github.com/canis-graphql/canis/access"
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
func Can(ctx context.Context, s *store.Store, places Locator, questions ...Question) ([]bool, error) {
	r := reader{policy: s.Policy()}
	subjects, targets := make([]access.Ref, len(questions)), make([]access.Ref, len(questions))
	for i, q := range questions {
		subjects[i] = r.ref("subject", q.Subject, r.policy.ParseObject)
		targets[i] = r.ref("target", q.Target, r.policy.ParseAsked)
		if r.common(q); r.err != nil && len(questions) > 1 {
			return nil, fmt.Errorf("questions[%d].%w", i, r.err)
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	held, err := s.PermissionsOf(ctx, subjects...)
	if err != nil {
		return nil, err
	}
	paths, err := places.Locate(ctx, targets)
	if err != nil {
		return nil, err
	}
	answers := make([]bool, len(questions))
	for i, q := range questions {
		answers[i] = q.as(held[subjects[i]]).CanAny(q.AnyOf, paths[targets[i]])
	}
	return answers, nil
}

// Objects lists the objects of a type, at or below the target, on which the subject has any of the permissions.
func Objects(ctx context.Context, s *store.Store, q Question) (store.Listing, error) {
	r := reader{policy: s.Policy()}
	subject := r.ref("subject", q.Subject, r.policy.ParseObject)
	if r.err != nil {
		return store.Listing{}, r.err
	}
	held, err := s.Permissions(ctx, subject)
	if err != nil {
		return store.Listing{}, err
	}
	return ObjectsOf(s, held, q)
}

// ObjectsOf is Objects for permissions that have been computed.
func ObjectsOf(s *store.Store, held *access.Permissions, q Question) (store.Listing, error) {
	r := reader{policy: s.Policy()}
	within := r.ref("within", q.Target, r.policy.ParseTarget)
	if r.listed(q); r.err != nil {
		return store.Listing{}, r.err
	}
	return s.Passing(q.Type, q.as(held).Filter(q.AnyOf...), store.Within(within)), s.RequireSeen(q.Type)
}

// Subjects lists the subjects of a type that have any of the permissions on the target.
func Subjects(ctx context.Context, s *store.Store, places Locator, q Question) (store.Listing, error) {
	r := reader{policy: s.Policy()}
	target := r.ref("target", q.Target, r.policy.ParseAsked)
	if r.listed(q); r.err != nil {
		return store.Listing{}, r.err
	}
	paths, err := places.Locate(ctx, []access.Ref{target})
	if err != nil {
		return store.Listing{}, err
	}
	profile := ""
	if q.Profile != nil {
		profile = *q.Profile
	}
	return s.Subjects(ctx, q.Type, q.AnyOf, paths[target], profile)
}
