package engine

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Objects lists the objects of a type, at or below the target, on which the subject has any of the permissions.
func (e *Engine) Objects(ctx context.Context, q Question) (store.Listing, error) {
	return e.ReadableObjects(ctx, q, rule.Everything)
}

// ReadableObjects is Objects for a caller, who is told only of those that pass a rule.
func (e *Engine) ReadableObjects(ctx context.Context, q Question, readable rule.Rule) (store.Listing, error) {
	r := argumentReader{policy: e.Policy}
	subject := r.ref("subject", q.Subject, r.policy.ParseSubject)
	if r.err != nil {
		return store.Listing{}, r.err
	}
	permissions, err := e.Permissions(ctx, subject)
	if err != nil {
		return store.Listing{}, err
	}
	return e.ObjectsOf(permissions, q, readable)
}

// ObjectsOf is ReadableObjects for permissions that have been computed.
func (e *Engine) ObjectsOf(permissions *access.Permissions, q Question, readable rule.Rule) (store.Listing, error) {
	r := argumentReader{policy: e.Policy}
	within := r.ref("within", q.Target, r.policy.ParseTarget)
	r.listed(q)
	if r.err != nil {
		return store.Listing{}, r.err
	}
	return e.passing(q.Type, rule.All(e.Rule(q.AsAsked(permissions), q.AnyOf...), rule.Under(within), readable)), e.Store.RequireSeen(q.Type)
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
		evaluator := e.NewEvaluator()
		evaluator.ExpectAll(paths)
		for _, ref := range candidates {
			passes, err := evaluator.Passes(ctx, r, paths[ref])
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
