package authority

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// requirePlacement requires the right to create on each parent that the rules of the mutation have not covered. It is for an
// entity with several possible parents, where the app may have checked one and the row lands under another.
func (v Viewer) requirePlacement(ctx context.Context, typ string, parents []access.Ref) error {
	if len(parents) == 0 {
		return nil
	}
	paths, err := v.Engine.Locate(ctx, parents)
	if err != nil {
		return err
	}
	v.Evaluator.ExpectAll(paths)
	creating, checked := rule.CreatePermissions(v.Engine.Policy, typ), checkedPlaces(v.Checked)
	for _, parent := range model.Distinct(parents) {
		allowed, err := v.mayPlace(ctx, paths[parent], creating, checked)
		if err != nil {
			return err
		}
		if !allowed {
			return fmt.Errorf("the new row's parent is %s: %w", parent, rule.Denied(parent, creating[0]))
		}
	}
	return nil
}

// checkedPlaces has, for each permission of the mutation's rules, what lies at or below the targets on which it has passed.
func checkedPlaces(checks []request.Check) map[string]rule.Rule {
	targets := map[string][]access.Ref{}
	for _, check := range checks {
		targets[check.Permission] = append(targets[check.Permission], check.Target)
	}
	places := map[string]rule.Rule{}
	for permission := range targets {
		places[permission] = rule.Under(targets[permission]...)
	}
	return places
}

// mayPlace judges one parent. Any one of the permissions in creating lets the viewer create such a row.
func (v Viewer) mayPlace(ctx context.Context, parent access.Path, creating []string, checked map[string]rule.Rule) (bool, error) {
	// A restriction might have refused the write, had the parent been the target that was checked. No other permission makes
	// up for that, not even resource.create.
	for _, permission := range append(slices.Collect(maps.Keys(checked)), creating[0]) {
		if passes, err := v.Evaluator.Passes(ctx, rule.RestrictionsOnly(v.Rule(permission)), parent); err != nil || !passes {
			return false, err
		}
	}
	// What passed on a target need not pass below it, so each rule that covers the parent is asked again.
	var covering []rule.Rule
	for permission, places := range checked {
		if rule.Passes(places, parent) {
			covering = append(covering, v.Rule(permission))
		}
	}
	placeable := v.Rule(creating...)
	if len(covering) > 0 {
		placeable = rule.Any(placeable, rule.All(covering[0], covering[1:]...))
	}
	return v.Evaluator.Passes(ctx, placeable, parent)
}
