package engine

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Sources are the grants that a subject's permissions come from, kept apart.
type Sources struct {
	// Grants are those to the subject and to each of its teams, expired or not.
	Grants []JudgedGrant
	// Paths has the whole paths of their targets, and of the teams.
	Paths map[access.Ref]access.Path
	// TeamsUnder has the teams that a grant of membership on each target covers, and Covering the reverse. A grant
	// on an organization covers all of its teams, so to list each pair of a grant and a team could take their product.
	TeamsUnder, Covering map[access.Ref][]access.Ref
}

// Sources reads the grants of a subject and of the teams that it is a member of at the engine's time.
func (e *Engine) Sources(ctx context.Context, subject access.Ref) (Sources, error) {
	found := Sources{TeamsUnder: map[access.Ref][]access.Ref{}, Covering: map[access.Ref][]access.Ref{}}
	teams, err := e.Store.TeamsOf([]access.Ref{subject}).Refs(ctx)
	if err != nil {
		return found, err
	}
	grants, err := e.Grants(ctx, store.GrantScope{Subjects: append(teams, subject)})
	if err != nil {
		return found, err
	}
	memberships := rule.MembershipsIn(e.Store.App(), grants)
	grants = slices.DeleteFunc(grants, func(g model.Grant) bool { return !memberships.Counts(subject, g.Organization) })
	found.Grants, err = e.JudgeEach(ctx, grants)
	if err != nil {
		return found, err
	}
	refs := slices.Clone(teams)
	for _, grant := range grants {
		refs = append(refs, grant.Target)
	}
	found.Paths, err = e.Locate(ctx, model.Distinct(refs))
	if err != nil {
		return found, err
	}
	for _, team := range teams {
		found.Covering[team] = rule.Covering(found.Paths[team])
		for _, target := range found.Covering[team] {
			found.TeamsUnder[target] = append(found.TeamsUnder[target], team)
		}
	}
	return found, nil
}
