package engine

import (
	"context"
	"fmt"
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

// LimitWarnings says where a limit lists a permission whose conditions need another that it leaves out. The permission then
// gives less than its owner has, or nothing.
func (e *Engine) LimitWarnings(ctx context.Context, owner access.Ref, limit model.Limit) ([]string, error) {
	if len(limit.Permissions) == 0 || len(e.Policy.Conditions()) == 0 {
		return nil, nil
	}
	permissions, err := e.Permissions(ctx, owner)
	if err != nil {
		return nil, err
	}
	profiles := append(permissions.Profiles(), "")
	if limit.Profile != "" {
		profiles = []string{limit.Profile}
	}
	var warnings []string
	for _, profile := range profiles {
		held := ForAnyRequest(permissions.As(profile))
		for _, permission := range limit.Permissions {
			for _, need := range needsOf(held, permission) {
				if !slices.Contains(limit.Permissions, need.permission) {
					warnings = append(warnings, fmt.Sprintf("%s depends on %s, by the condition %s, and the token lacks that: list both",
						permission, need.permission, need.condition))
				}
			}
		}
	}
	return model.Distinct(warnings), nil
}

// need is a permission that a condition reads.
type need struct{ permission, condition string }

// needsOf lists those that bear on a subject's permission: in the ifs with which they hold it, and in its restrictions.
func needsOf(held *access.Permissions, permission string) (needs []need) {
	if held == nil {
		return nil
	}
	policy := held.Policy()
	add := func(name string) {
		condition, _ := policy.Condition(name)
		for test := range condition.Where.Walk() {
			if test.Kind == access.TestCan {
				needs = append(needs, need{test.Permission, name})
			}
		}
	}
	for _, branch := range held.Branches(permission) {
		if branch.If != nil {
			add(branch.If.Name)
		}
	}
	for _, restriction := range policy.RestrictionsOn(permission) {
		add(restriction.OnlyIf.Name)
		if restriction.Unless != "" && held.Can(restriction.Unless, rule.Anywhere) {
			needs = append(needs, need{restriction.Unless, restriction.OnlyIf.Name})
		}
	}
	return needs
}
