package engine

import (
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/store"
)

// sources are the grants that a subject's permissions come from, kept apart.
type sources struct {
	// grants are those to the subject and to each of its teams, expired or not.
	grants []heldGrant
	// teamsUnder has the teams that a grant of membership on each target covers, and covering the reverse. A grant
	// on an organization covers all of its teams, so to list each pair of a grant and a team could take their product.
	teamsUnder, covering map[access.Ref][]access.Ref
}

// heldGrant is a grant with what it alone would give, had it not expired. So what is said of it comes from the same
// code as the decision.
type heldGrant struct {
	store.Grant
	role  access.Role
	path  access.Path
	alone *access.Permissions
}

func (g heldGrant) givesMembership() bool {
	return g.alone.Can(access.Membership, access.PathOf(access.Anywhere))
}

// loadSources reads the grants of a subject and of the teams that it is a member of at the store's time.
func loadSources(ctx context.Context, s *store.Store, subject access.Ref) (sources, error) {
	found := sources{teamsUnder: map[access.Ref][]access.Ref{}, covering: map[access.Ref][]access.Ref{}}
	teams, err := s.TeamsOf([]access.Ref{subject}).Refs(ctx)
	if err != nil {
		return found, err
	}
	grants, err := s.GrantsTo(ctx, append(teams, subject)...)
	if err != nil {
		return found, err
	}
	found.grants, err = judgeAlone(ctx, s, grants)
	if err != nil {
		return found, err
	}
	paths, err := s.Locate(ctx, teams)
	if err != nil {
		return found, err
	}
	for _, team := range teams {
		var targets []access.Ref
		for _, ref := range paths[team] {
			targets = append(targets, ref)
			if class := access.Class(ref.Type()); ref.IsObject() && !slices.Contains(targets, class) {
				targets = append(targets, class)
			}
		}
		found.covering[team] = targets
		for _, target := range targets {
			found.teamsUnder[target] = append(found.teamsUnder[target], team)
		}
	}
	return found, nil
}

// judgeAlone leaves out the grants whose role no longer counts.
func judgeAlone(ctx context.Context, s *store.Store, grants []store.Grant) ([]heldGrant, error) {
	var refs []access.Ref
	var keys []string
	for _, g := range grants {
		refs, keys = append(refs, g.Target, g.Organization), append(keys, g.Role)
	}
	paths, err := s.Locate(ctx, slices.Compact(slices.Sorted(slices.Values(refs))))
	if err != nil {
		return nil, err
	}
	roles, err := s.Roles(ctx, slices.Compact(slices.Sorted(slices.Values(keys)))...)
	if err != nil {
		return nil, err
	}
	var held []heldGrant
	for _, g := range grants {
		alone := access.Grant{Permission: g.Permission, Target: paths[g.Target]}
		if g.Organization != "" { // The target stays in it even if the policy has dropped a link on the way up.
			alone.Target = paths[g.Organization].Under(g.Target)
		}
		if role, known := roles[g.Role]; known {
			if _, counts := s.Policy().Gives(role); !counts {
				continue
			}
			alone.Role = &role
		}
		decided := s.Policy().Decide(access.Holder{Grants: []access.Grant{alone}}, time.Time{})
		held = append(held, heldGrant{g, roles[g.Role], paths[g.Target], decided})
	}
	return held, nil
}

// Gift is a grant with what it alone gives under its own profile.
type Gift struct {
	store.Grant
	Gives *access.Permissions
}

// Gifts says what each of some grants gives, whoever holds it and whenever it expires.
func Gifts(ctx context.Context, s *store.Store, grants []store.Grant) ([]Gift, error) {
	held, err := judgeAlone(ctx, s, grants)
	gifts := make([]Gift, len(held))
	for i, g := range held {
		gifts[i] = Gift{g.Grant, g.alone.As(g.role.Profile)}
	}
	return gifts, err
}
