package rowguard

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// notePlacement is for an entity with several possible parents, where the app may have checked one and the row lands
// under another. Outside a mutation no rule says what was checked, so only a row that names more than one is in doubt.
func (w *write) notePlacement(ctx context.Context, spec *sqlgraph.CreateSpec) {
	if len(w.table.Parents) < 2 || !w.guards(w.table) {
		return
	}
	values := columnValues(spec.Fields, spec.Edges)
	var named []access.Ref
	for _, parent := range w.table.Parents {
		if value := values[parent.Name]; value != nil {
			named = append(named, refOf(parent.Type, value))
		}
	}
	if _, inMutation := request.Checked(ctx); inMutation || len(named) > 1 {
		w.unchecked = append(w.unchecked, append(named, access.Site)[0])
	}
}

// placement judges the real parents of new rows.
type placement struct {
	*write
	// creating are the permissions of which any one lets the viewer create such a row.
	creating []string
	// checked has, for each permission of the mutation's rules, what lies at or below the targets on which it has passed.
	checked map[string]rule.Rule
}

// checkPlacement requires the right to create on each parent that the rules of the mutation have not covered.
func (w *write) checkPlacement(ctx context.Context) error {
	if len(w.unchecked) == 0 {
		return nil
	}
	paths, err := w.engine.Locate(ctx, w.unchecked)
	if err != nil {
		return err
	}
	w.facts.ExpectAll(paths)
	p := placement{w, rule.CreatePermissions(w.engine.Policy, w.table.Type), checkedPlaces(ctx)}
	for _, parent := range model.Distinct(w.unchecked) {
		allowed, err := p.allows(ctx, paths[parent])
		if err != nil {
			return err
		}
		if !allowed {
			return fmt.Errorf("the new row's parent is %s: %w", parent, access.Denied(p.creating[0]))
		}
	}
	return nil
}

func checkedPlaces(ctx context.Context) map[string]rule.Rule {
	checks, _ := request.Checked(ctx)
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

func (p placement) allows(ctx context.Context, parent access.Path) (bool, error) {
	if restricted, err := p.isRestricted(ctx, parent); err != nil || restricted {
		return false, err
	}
	// What passed on a target need not pass below it, so each rule that covers the parent is asked again.
	var covering []rule.Rule
	for permission, places := range p.checked {
		if rule.Passes(places, parent) {
			covering = append(covering, rule.For(p.held, permission))
		}
	}
	placeable := rule.For(p.held, p.creating...)
	if len(covering) > 0 {
		placeable = rule.Any(placeable, rule.All(covering[0], covering[1:]...))
	}
	return p.facts.Passes(ctx, placeable, parent)
}

// isRestricted reports whether a restriction would have refused the write, had the parent been the target that was checked.
// No other permission makes up for that, not even resource.create.
func (p placement) isRestricted(ctx context.Context, parent access.Path) (bool, error) {
	for _, permission := range append(slices.Collect(maps.Keys(p.checked)), p.creating[0]) {
		if restricted, err := p.facts.Restricts(ctx, p.held, permission, parent); restricted {
			return true, err
		}
	}
	return false, nil
}
