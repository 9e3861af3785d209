package engine

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// Naming says which objects somebody may name in a change: as the subject of a grant, or at the far end of an edge.
// To name an object shows that it exists, so the answer is the same for one that is hidden and one that is missing.
type Naming struct {
	self      access.Ref
	evaluator *Evaluator
	// organizations has the paths of the organizations that each user is a member of. It is read on first use.
	organizations func() (map[access.Ref][]access.Path, error)
}

// Naming readies the answers about some objects, for one caller. The organizations on the known paths are not looked up again.
func (e *Engine) Naming(ctx context.Context, caller access.Ref, refs []access.Ref, evaluator *Evaluator, known ...access.Path) Naming {
	return e.naming(ctx, caller, refs, evaluator, known, e.Store.OrganizationsOf)
}

// NamingInGrants is Naming for a write of grants. A user who lacks a required membership can be named there while they still have a
// grant in the organization, or nobody could take that away.
func (e *Engine) NamingInGrants(ctx context.Context, caller access.Ref, refs []access.Ref, evaluator *Evaluator, known ...access.Path) Naming {
	return e.naming(ctx, caller, refs, evaluator, known, e.Store.OrganizationsGranting)
}

func (e *Engine) naming(
	ctx context.Context, caller access.Ref, refs []access.Ref, evaluator *Evaluator, known []access.Path,
	organizationsOf func(context.Context, []access.Ref) (map[access.Ref][]access.Ref, error),
) Naming {
	return Naming{caller, evaluator, sync.OnceValues(func() (map[access.Ref][]access.Path, error) {
		byUser, err := organizationsOf(ctx, model.Distinct(model.ObjectsOf(refs, access.User)))
		if err != nil {
			return nil, err
		}
		located := map[access.Ref]access.Path{}
		for _, path := range known {
			if i := slices.Index(path, path.Organization()); i >= 0 {
				located[path[i]] = path[i:]
			}
		}
		wanted := model.Distinct(slices.Concat(slices.Collect(maps.Values(byUser))...))
		others, err := e.Locate(ctx, slices.DeleteFunc(wanted, func(organization access.Ref) bool { return located[organization] != nil }))
		maps.Copy(located, others)
		evaluator.ExpectAll(located)
		paths := map[access.Ref][]access.Path{}
		for user, organizations := range byUser {
			for _, organization := range organizations {
				paths[user] = append(paths[user], located[organization])
			}
		}
		return paths, err
	})}
}

// Allows takes an object's whole path. The caller may name themselves, an object that is readable, and a user who is a
// member of an organization whose members they may know.
func (n Naming) Allows(ctx context.Context, path access.Path, readable, knownMembers rule.Rule) (bool, error) {
	if len(path) == 0 || path[0] == n.self {
		return len(path) > 0, nil
	}
	allowed, err := n.evaluator.Passes(ctx, readable, path)
	if err != nil || allowed || path[0].Type() != access.User {
		return allowed, err
	}
	organizations, err := n.organizations()
	if err != nil {
		return false, err
	}
	for _, organization := range organizations[path[0]] {
		if allowed, err := n.evaluator.Passes(ctx, knownMembers, organization); err != nil || allowed {
			return allowed, err
		}
	}
	return false, nil
}

// Shows is Allows by one rule that reads an object. A restriction on the object itself hides it, even as a member.
func (n Naming) Shows(ctx context.Context, path access.Path, readable rule.Rule) (bool, error) {
	if passes, err := n.evaluator.Passes(ctx, rule.RestrictionsOnly(readable), path); err != nil || !passes {
		return false, err
	}
	return n.Allows(ctx, path, readable, readable)
}

// IsKnownAt reports whether somebody who reads a target's grants could know of a question's subject anyway: they may name the subject there,
// or one of its grants covers the target.
func (e *Engine) IsKnownAt(ctx context.Context, reader *access.Permissions, q Question, target access.Ref) (bool, error) {
	subject := access.Ref(q.Subject)
	if !subject.IsObject() {
		return true, nil
	}
	paths, err := e.Locate(ctx, []access.Ref{subject, target})
	if err != nil {
		return false, err
	}
	path := paths[target]
	readable := rule.WithoutColleagues(e.Rule(reader, rule.ReadPermissions(e.Policy, subject.Type())...))
	names := e.Naming(ctx, reader.Subject(), []access.Ref{subject}, e.NewEvaluator(paths[subject], path), path)
	if named, err := names.Allows(ctx, paths[subject], readable, rule.Under(path.Organization())); named || err != nil {
		return named, err
	}
	permissions, err := e.Permissions(ctx, subject)
	own, common := q.AsAsked(permissions), e.Everyone()
	return slices.ContainsFunc(e.Policy.Permissions(), func(permission string) bool {
		covers := func(p *access.Permissions) bool { return rule.Passes(rule.PlacesOnly(e.Rule(p, permission)), path) }
		return covers(own) && !covers(common)
	}), err
}
