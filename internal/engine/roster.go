package engine

import (
	"cmp"
	"context"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/store"
)

// Roster has the live grants of some subjects and of their teams, at one time. A team's are there once, for all its members.
type Roster struct {
	policy *access.Policy
	now    time.Time
	stored store.Holders
	// grants has those to each subject and to each team, as access.Policy.Decide takes them.
	grants map[access.Ref][]access.Grant
}

// Roster takes one statement, and a second if a role belongs to an organization above its target's. Soft deletion adds a few.
func (e *Engine) Roster(ctx context.Context, subjects []access.Ref) (*Roster, error) {
	now := e.Now()
	stored, err := e.Store.At(now).Holders(ctx, subjects)
	if err != nil {
		return nil, err
	}
	if err := e.dropDeletedHolders(ctx, stored); err != nil {
		return nil, err
	}
	builtIn := map[string]*access.Role{}
	for i, role := range e.Policy.Roles() {
		builtIn[role.Key] = &e.Policy.Roles()[i]
	}
	var needPaths []access.Ref
	for _, grants := range stored.Grants {
		needPaths = append(needPaths, organizationsBelowOwners(grants)...)
	}
	organizations, err := e.Locate(ctx, needPaths)
	if err != nil {
		return nil, err
	}
	r := &Roster{e.Policy, now, stored, make(map[access.Ref][]access.Grant, len(stored.Grants))}
	for holder, grants := range stored.Grants {
		known := make([]access.Grant, 0, len(grants))
		for _, grant := range grants {
			// While servers differ in their policies, a key can name a stored role and a built-in one, or neither.
			if role := cmp.Or(stored.Roles[grant.Role], builtIn[grant.Role]); role != nil || grant.Role == "" {
				known = append(known, toDecide(grant, role, organizations))
			}
		}
		r.grants[holder] = known
	}
	return r, nil
}

// teamsOf is empty for a subject that does not exist.
func (r *Roster) teamsOf(subject access.Ref) []access.Ref {
	if stored, exists := r.stored.Subjects[subject]; exists {
		return stored.Teams.Refs
	}
	return nil
}

// holder gathers, from all the roster's grants or a part of them, those to a subject and to its teams.
func (r *Roster) holder(subject access.Ref, grants map[access.Ref][]access.Grant) access.Holder {
	h := access.Holder{Subject: subject, Profile: r.stored.Subjects[subject].Profile}
	h.Grants = append(h.Grants, grants[subject]...)
	for _, team := range r.teamsOf(subject) {
		if team != subject {
			h.Teams, h.Grants = append(h.Teams, team), append(h.Grants, grants[team]...)
		}
	}
	return h
}

// decide returns what a subject may do by such grants; nil if it does not exist.
func (r *Roster) decide(subject access.Ref, grants map[access.Ref][]access.Grant) *access.Permissions {
	if _, exists := r.stored.Subjects[subject]; !exists {
		return nil
	}
	return r.policy.Decide(r.holder(subject, grants), r.now)
}

// upstreamOf returns the role that comes with a grant, and the organization that it is on; "" if there is none.
func upstreamOf(policy *access.Policy, g access.Grant) (role string, organization access.Ref) {
	for _, typ := range policy.Types() {
		if typ.Upstream != "" && typ.Name == g.Target[0].Type() {
			return typ.Upstream, g.Target.Organization()
		}
	}
	return "", ""
}
