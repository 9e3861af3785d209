package engine

import (
	"context"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// JudgedGrant is a grant with what it alone would give, had it not expired. So what is said of one grant comes from the
// same code as the decision.
type JudgedGrant struct {
	model.Grant
	// Definition is that of its role, and zero for a grant of one permission.
	Definition access.Role
	alone      *access.Permissions
	env        rule.Environment
}

// Places lists the targets on which the grant gives a permission with no if that has a type, under its own profile.
func (g JudgedGrant) Places(permission string) (places []access.Ref) {
	for _, form := range rule.FormsForAllRows(g.alone.Policy(), permission) {
		places = append(places, g.Covers(g.Definition.Profile, form).Places()...)
	}
	return model.Distinct(places)
}

// Covers passes the rows on which the grant gives one form of a permission, before any attribute is read.
func (g JudgedGrant) Covers(profile, form string) rule.Rule {
	return rule.PlacesOnly(g.env.ForForm(g.alone.As(profile), form))
}

// Reaches reports whether the grant gives some form of a permission on a path's target, under its own profile and before any test.
func (g JudgedGrant) Reaches(permission string, path access.Path) bool {
	return rule.Passes(rule.PlacesOnly(g.env.For(g.alone.As(g.Definition.Profile), permission)), path)
}

// GivesMembership reports whether the grant gives team.member, which no profile has.
func (g JudgedGrant) GivesMembership() bool {
	return rule.Can(g.alone, rule.Anywhere, access.Membership)
}

// GivesAnything reports whether the grant gives any permission, in any form, under its own profile.
func (g JudgedGrant) GivesAnything() bool {
	return len(g.env.For(g.alone.As(g.Definition.Profile), g.alone.Policy().Permissions()...).Places()) > 0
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
	env := e.Environment()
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
		judged = append(judged, JudgedGrant{grant, role, e.Policy.Decide(access.Holder{Grants: []access.Grant{alone}}, time.Time{}), env})
	}
	return judged, nil
}
