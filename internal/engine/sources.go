package engine

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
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
	grants, err := e.Grants(ctx, store.GrantScope{Subjects: append(teams, subject)})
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

// Places lists the targets on which the grant gives a permission with no if, under its own profile.
func (g JudgedGrant) Places(permission string) []access.Ref {
	return g.covers(g.role.Profile, permission).Places()
}

// covers passes the rows on which the grant gives one form of a permission, before any attribute is read.
func (g JudgedGrant) covers(profile, form string) rule.Rule {
	return covered(g.alone.As(profile), form)
}

func covered(held *access.Permissions, form string) rule.Rule {
	permission, condition := model.SplitForm(form)
	return rule.Covered(held, permission, condition)
}

// GivesMembership reports whether the grant gives team.member, which no profile has.
func (g JudgedGrant) GivesMembership() bool {
	return rule.Can(g.alone, rule.Anywhere, access.Membership)
}

// GivesAnything reports whether the grant gives any permission, in any form, under its own profile.
func (g JudgedGrant) GivesAnything() bool {
	return len(rule.PermissionsFor(g.alone.As(g.role.Profile), access.Site)) > 0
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

// Expiries says until when a subject holds each of its permissions. It is not safe for concurrent use.
type Expiries struct {
	sources
	policy  *access.Policy
	subject access.Ref
	profile string
	// memberUntil has, for the subject and each of its teams, when the subject loses that holder's grants.
	memberUntil map[access.Ref]time.Time
	// byPlace has, for each form that has been asked about, the latest expiry on each place.
	byPlace map[string]map[access.Ref]time.Time
}

// Expiries reads a subject's grants once, to answer for any number of times.
func (e *Engine) Expiries(ctx context.Context, subject access.Ref, profile string) (*Expiries, error) {
	found, err := e.loadSources(ctx, subject)
	if err != nil {
		return nil, err
	}
	return &Expiries{found, e.Policy, subject, profile, found.membershipsEnd(subject), map[string]map[access.Ref]time.Time{}}, nil
}

// membershipsEnd returns when the subject's last way into each team ends. It adds the memberships from the latest
// expiry to the earliest, so a team is first reached by the one that limits its best way.
func (s sources) membershipsEnd(subject access.Ref) map[access.Ref]time.Time {
	memberships := slices.DeleteFunc(slices.Clone(s.grants), func(g JudgedGrant) bool { return !g.GivesMembership() })
	slices.SortFunc(memberships, func(a, b JudgedGrant) int {
		return cmp.Or(b.Expires, rule.Forever).Compare(cmp.Or(a.Expires, rule.Forever))
	})
	until := map[access.Ref]time.Time{subject: rule.Forever}
	// waiting has the targets of the memberships whose holder has not been reached yet.
	waiting, entered := map[access.Ref][]access.Ref{}, map[access.Ref]bool{}
	for _, g := range memberships {
		if _, reached := until[g.Subject]; !reached {
			waiting[g.Subject] = append(waiting[g.Subject], g.Target)
			continue
		}
		for targets := []access.Ref{g.Target}; len(targets) > 0; targets = targets[1:] {
			if entered[targets[0]] {
				continue
			}
			entered[targets[0]] = true
			for _, team := range s.teamsUnder[targets[0]] {
				if _, reached := until[team]; !reached {
					until[team] = cmp.Or(g.Expires, rule.Forever)
					targets = append(targets, waiting[team]...)
				}
			}
		}
	}
	return until
}

// Lasts reports whether the subject's grants of one form of a permission cover a whole path until a time, or for good
// if that is zero.
func (e *Expiries) Lasts(form string, path access.Path, until time.Time) bool {
	if e.byPlace[form] == nil {
		e.byPlace[form] = e.latest(form)
	}
	return slices.ContainsFunc(rule.Covering(path), func(place access.Ref) bool {
		return !e.byPlace[form][place].Before(cmp.Or(until, rule.Forever))
	})
}

func (e *Expiries) latest(form string) map[access.Ref]time.Time {
	latest := map[access.Ref]time.Time{}
	withNoGrant := e.policy.Decide(access.Holder{Subject: e.subject}, time.Time{})
	for _, place := range covered(withNoGrant, form).Places() {
		latest[place] = rule.Forever
	}
	for _, g := range e.grants {
		until := slices.MinFunc([]time.Time{cmp.Or(g.Expires, rule.Forever), e.memberUntil[g.Subject]}, time.Time.Compare)
		for _, place := range g.covers(e.profile, form).Places() {
			if until.After(latest[place]) {
				latest[place] = until
			}
		}
	}
	return latest
}
