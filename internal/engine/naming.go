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
	self access.Ref
	// organizations has the paths of the organizations that each user is a member of. It is read on first use.
	organizations func() (map[access.Ref][]access.Path, error)
}

// Naming readies the answers about some objects, for one caller.
func (e *Engine) Naming(ctx context.Context, caller access.Ref, refs []access.Ref) Naming {
	return Naming{caller, sync.OnceValues(func() (map[access.Ref][]access.Path, error) {
		byUser, err := e.Store.OrganizationsOf(ctx, model.Distinct(model.ObjectsOf(refs, access.User)))
		if err != nil {
			return nil, err
		}
		located, err := e.Locate(ctx, model.Distinct(slices.Concat(slices.Collect(maps.Values(byUser))...)))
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
func (n Naming) Allows(path access.Path, readable, knownMembers rule.Rule) (bool, error) {
	switch {
	case len(path) == 0:
		return false, nil
	case path[0] == n.self, rule.Passes(readable, path):
		return true, nil
	case path[0].Type() != access.User:
		return false, nil
	}
	organizations, err := n.organizations()
	return slices.ContainsFunc(organizations[path[0]], func(path access.Path) bool { return rule.Passes(knownMembers, path) }), err
}
