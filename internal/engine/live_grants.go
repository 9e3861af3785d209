package engine

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// LiveGrants are the unexpired grants of some subjects and of their teams. A team's are there once, for all its members.
type LiveGrants struct {
	// At is the time at which they are live.
	At time.Time
	// ByGrantee has those to each subject and to each team, as access.Policy.Decide takes them. Do not change it.
	ByGrantee map[access.Ref][]access.Grant

	policy *access.Policy
	stored store.SubjectGrants
	// attributes has those of the users, as far as conditions read them.
	attributes map[access.Ref]access.Attributes
}

// LiveGrants takes one statement, and a second if a role belongs to an organization above its target's. Soft deletion adds a few,
// and so do conditions that read the subject's attributes.
func (e *Engine) LiveGrants(ctx context.Context, subjects []access.Ref) (*LiveGrants, error) {
	now := e.Now()
	stored, err := e.Store.At(now).SubjectGrants(ctx, subjects)
	if err != nil {
		return nil, err
	}
	deletable := e.deletableIn(stored)
	present, err := e.ShowingDeleted(false).Locate(ctx, deletable)
	if err != nil {
		return nil, err
	}
	e.dropMissing(stored, e.missingAmong(deletable, present))
	var needPaths []access.Ref
	for _, grants := range stored.Grants {
		needPaths = append(needPaths, organizationsBelowOwners(grants)...)
	}
	organizations, err := e.Locate(ctx, needPaths)
	if err != nil {
		return nil, err
	}
	live := e.newLiveGrants(stored, organizations, now)
	live.attributes, err = e.subjectAttributes(ctx, slices.Collect(live.Subjects()))
	return live, err
}

// newLiveGrants takes grants of which none looks missing, and at least the paths that organizationsBelowOwners asks for.
func (e *Engine) newLiveGrants(stored store.SubjectGrants, organizations map[access.Ref]access.Path, now time.Time) *LiveGrants {
	builtIn := map[string]*access.Role{}
	for i, role := range e.Policy.Roles() {
		builtIn[role.Key] = &e.Policy.Roles()[i]
	}
	live := &LiveGrants{At: now, ByGrantee: make(map[access.Ref][]access.Grant, len(stored.Grants)), policy: e.Policy, stored: stored}
	for grantee, grants := range stored.Grants {
		known := make([]access.Grant, 0, len(grants))
		for _, grant := range grants {
			// While servers differ in their policies, a key can name a stored role and a built-in one, or neither.
			if role := cmp.Or(stored.Roles[grant.Role], builtIn[grant.Role]); role != nil || grant.Role == "" {
				known = append(known, toDecide(grant, role, organizations))
			}
		}
		live.ByGrantee[grantee] = known
	}
	if schema := e.Store.App(); app.RequiredMemberships(schema) != nil {
		live.requireMemberships(rule.MembershipsIn(schema, slices.Collect(maps.Values(stored.Grants))...))
	}
	return live
}

// Subjects lists, in no order, those that exist and are not suspended.
func (live *LiveGrants) Subjects() iter.Seq[access.Ref] { return maps.Keys(live.stored.Subjects) }

// Has reports whether a subject is among them.
func (live *LiveGrants) Has(subject access.Ref) bool {
	_, exists := live.stored.Subjects[subject]
	return exists
}

// SharedTeams returns the same pointer for subjects with the same memberships, so that their teams' part of an answer can
// be worked out once. It is nil for a subject that does not exist.
func (live *LiveGrants) SharedTeams(subject access.Ref) *store.Teams {
	return live.stored.Subjects[subject].Teams
}

// TeamsOf is sorted. It is empty for a subject that does not exist.
func (live *LiveGrants) TeamsOf(subject access.Ref) []access.Ref {
	if stored, exists := live.stored.Subjects[subject]; exists {
		return stored.Teams.Refs
	}
	return nil
}

// forDecide gathers, from ByGrantee or a part of it, those to a subject and to its teams.
func (live *LiveGrants) forDecide(subject access.Ref, grants map[access.Ref][]access.Grant) access.Holder {
	h := access.Holder{Subject: subject, Profile: live.stored.Subjects[subject].Profile}
	h.Grants, h.Teams = append(h.Grants, grants[subject]...), slices.Clone(live.SharedTeams(subject).Partly)
	for _, team := range live.TeamsOf(subject) {
		if team != subject {
			h.Teams, h.Grants = append(h.Teams, team), append(h.Grants, grants[team]...)
		}
	}
	return h
}

// Decide returns what a subject may do by ByGrantee or a part of it, with any request; nil if it does not exist.
func (live *LiveGrants) Decide(subject access.Ref, grants map[access.Ref][]access.Grant) *access.Permissions {
	if !live.Has(subject) {
		return nil
	}
	return ForAnyRequest(live.decide(live.forDecide(subject, grants)))
}

// decide takes a holder that is one of the subjects.
func (live *LiveGrants) decide(holder access.Holder) *access.Permissions {
	return live.policy.Decide(holder, live.At).With(access.Variables{Now: live.At, Subject: live.attributes[holder.Subject]})
}

// UpstreamOf returns the role that comes with a grant, and the organization that it is on; "" if there is none.
func UpstreamOf(policy *access.Policy, g access.Grant) (role string, organization access.Ref) {
	for _, typ := range policy.Types() {
		if typ.Upstream != "" && typ.Name == g.Target[0].Type() {
			return typ.Upstream, g.Target.Organization()
		}
	}
	return "", ""
}

// organizationsBelowOwners lists the organizations of the grants whose role is another's. toDecide needs their paths.
func organizationsBelowOwners(grants []model.Grant) (organizations []access.Ref) {
	for _, grant := range grants {
		if owner := (access.Role{Key: grant.Role}).Owner(); owner != access.Site && owner != grant.Organization {
			organizations = append(organizations, grant.Organization)
		}
	}
	return model.Distinct(organizations)
}

// toDecide turns a stored grant into the form that access.Policy.Decide takes. The target stays in its organization
// even if the policy has dropped a link on the way there.
func toDecide(grant model.Grant, role *access.Role, organizations map[access.Ref]access.Path) access.Grant {
	above := organizations[grant.Organization]
	if above == nil && grant.Organization != "" {
		above = access.Path{grant.Organization}
	}
	return access.Grant{Role: role, Permission: grant.Permission, Target: above.Under(grant.Target), Expires: grant.Expires}
}
