package engine

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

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
