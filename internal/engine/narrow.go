package engine

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// Narrow returns what a token leaves of its owner's permissions, which are already under the profile that it acts as.
//
// In an organization it keeps what is held at or below that, and moves down to it what is held above. A grant on every
// object of a type that lies below organizations is lost, since no place stands for the part of them in one.
func Narrow(ctx context.Context, places Locator, permissions *access.Permissions, limit model.Limit) (*access.Permissions, error) {
	if permissions == nil || !limit.Narrows() {
		return permissions, nil
	}
	if limit.Organization == "" {
		return permissions.Narrow(limit.Permissions, func(target access.Ref) access.Ref { return target }, limit.FixesProfile()), nil
	}
	targets := rule.Environment{}.For(permissions, permissions.Policy().Permissions()...).Places()
	paths, err := places.Locate(ctx, append(slices.Clone(targets), limit.Organization))
	if err != nil {
		return nil, err
	}
	above := rule.Covering(paths[limit.Organization])
	return permissions.Narrow(limit.Permissions, func(target access.Ref) access.Ref {
		switch {
		case slices.Contains(above, target):
			return limit.Organization
		case paths[target].Within(limit.Organization):
			return target
		}
		return ""
	}, limit.FixesProfile()), nil
}
