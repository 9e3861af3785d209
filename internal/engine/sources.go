package engine

import (
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// sources are the grants that a subject's permissions come from, kept apart.
type sources struct {
	// grants are those to the subject and to each of its teams, expired or not.
	grants []JudgedGrant
	// paths has the whole paths of their targets, and of the teams.
	paths map[access.Ref]access.Path
	// teamsUnder has the teams that a grant of membership on each target covers, and covering the reverse. A grant
	// on an organization covers all of its teams, so to list each pair of a grant and a team could take their product.
	teamsUnder, covering map[access.Ref][]access.Ref
}

// loadSources reads the grants of a subject and of the teams that it is a member of at the engine's time.
func (e *Engine) loadSources(ctx context.Context, subject access.Ref) (sources, error) {
	found := sources{teamsUnder: map[access.Ref][]access.Ref{}, covering: map[access.Ref][]access.Ref{}}
	teams, err := e.Store.TeamsOf([]access.Ref{subject}).Refs(ctx)
	if err != nil {
		return found, err
	}
	grants, err := e.Store.GrantsTo(ctx, append(teams, subject)...)
	if err != nil {
		return found, err
	}
	found.grants, err = e.JudgeEach(ctx, grants)
	if err != nil {
		return found, err
	}
	refs := slices.Clone(teams)
	for _, grant := range grants {
		refs = append(refs, grant.Target)
	}
	found.paths, err = e.Locate(ctx, model.Distinct(refs))
	if err != nil {
		return found, err
	}
	for _, team := range teams {
		found.covering[team] = rule.Covering(found.paths[team])
		for _, target := range found.covering[team] {
			found.teamsUnder[target] = append(found.teamsUnder[target], team)
		}
	}
	return found, nil
}

// JudgedGrant is a grant with what it alone would give, had it not expired. So what is said of one grant comes from the
// same code as the decision.
type JudgedGrant struct {
	model.Grant
	role  access.Role
	alone *access.Permissions
}

// Rule passes the rows on which the grant gives a permission, under its own profile.
func (g JudgedGrant) Rule(permission string) rule.Rule { return g.ruleAs(g.role.Profile, permission) }

func (g JudgedGrant) ruleAs(profile, permission string) rule.Rule {
	return rule.For(g.alone.As(profile), permission)
}

// GivesMembership reports whether the grant gives team.member, which no profile has.
func (g JudgedGrant) GivesMembership() bool {
	return rule.Can(g.alone, rule.Anywhere, access.Membership)
}

// JudgeEach leaves out the grants whose role no longer counts.
func (e *Engine) JudgeEach(ctx context.Context, grants []model.Grant) (judged []JudgedGrant, err error) {
	roles, err := e.Store.RolesOf(ctx, grants)
	if err != nil {
		return nil, err
	}
	organizations, err := e.Locate(ctx, organizationsBelowOwners(grants))
	if err != nil {
		return nil, err
	}
	for _, grant := range grants {
		role, known := roles[grant.Role]
		if _, counts := e.Policy.Gives(role); !counts {
			continue
		}
		alone := toDecide(grant, nil, organizations)
		alone.Expires = time.Time{}
		if known {
			alone.Role = &role
		}
		judged = append(judged, JudgedGrant{grant, role, e.Policy.Decide(access.Holder{Grants: []access.Grant{alone}}, time.Time{})})
	}
	return judged, nil
}

// selfRule passes the rows on which a subject has a permission with no grant at all.
func selfRule(policy *access.Policy, subject access.Ref, permission string) rule.Rule {
	return rule.For(policy.Decide(access.Holder{Subject: subject}, time.Time{}), permission)
}
