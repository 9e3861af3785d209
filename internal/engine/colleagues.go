package engine

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
)

// OrganizationsReaching lists the whole paths of the organizations from which any of some permissions would reach a target,
// because it is one of their members. The highest come first.
func (ev *Evaluator) OrganizationsReaching(ctx context.Context, path access.Path, anyOf ...string) (organizations []access.Path, err error) {
	if ev == nil || !ev.engine.Environment().ReachesColleagues(anyOf...) {
		return nil, nil
	}
	facts := &loadedFacts{Evaluator: ev}
	err = facts.read(ctx, func() (known bool) {
		organizations, known = rule.OrganizationsOf(path, facts)
		return known
	})
	slices.SortFunc(organizations, func(a, b access.Path) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a[0], b[0])) })
	return slices.CompactFunc(organizations, slices.Equal), err
}

// colleagueLeads leads to those who hold any of some permissions on the organizations from which it would reach a target.
func (ev *Evaluator) colleagueLeads(ctx context.Context, anyOf []string, path access.Path) (leads []rule.PermissionOn, err error) {
	for _, permission := range anyOf {
		organizations, err := ev.OrganizationsReaching(ctx, path, permission)
		if err != nil {
			return nil, err
		}
		for _, organization := range organizations {
			leads = append(leads, rule.PermissionOn{Permission: permission, Path: organization})
		}
	}
	return leads, nil
}
