package entity

import (
	"context"

	"github.com/canis-graphql/canis/access"
)

const maxNodes = 1000

// refsAmong passes over the malformed ids, which are more that name nothing.
func refsAmong(ctx context.Context, ids []string) []access.Ref {
	var refs []access.Ref
	for _, id := range ids {
		if ref, err := storeOf(ctx).Policy().ParseAsked(id); err == nil {
			refs = append(refs, ref)
		}
	}
	return refs
}

// FindNodes returns the objects and roles that some ids name, in their order.
func FindNodes(ctx context.Context, ids []string) ([]Node, error) {
	if len(ids) > maxNodes {
		return nil, access.Errorf(access.BadUserInput, "ids: at most %d can be looked up at once", maxNodes)
	}
	refs := refsAmong(ctx, ids)
	var keys []string
	var others []access.Ref
	for _, ref := range refs {
		if ref.Type() == "role" {
			keys = append(keys, ref.ID())
		} else {
			others = append(others, ref)
		}
	}
	roles, err := fetchRoles(ctx, keys)
	if err != nil {
		return nil, err
	}
	objects, err := fetchObjects(ctx, others)
	if err != nil {
		return nil, err
	}
	nodes := []Node{}
	for _, ref := range refs {
		if object := objects[ref]; object != nil {
			nodes = append(nodes, object.node())
		} else if role := roles[ref.ID()]; role != nil && role.ID == ref {
			nodes = append(nodes, role)
		}
	}
	return nodes, nil
}
