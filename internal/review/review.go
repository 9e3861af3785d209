// Package review lists who can do what in one organization, and through what, as far as a reader may see.
package review

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Line is one role or permission that one subject has on one target.
type Line struct {
	// Subject may also be access.Everyone or access.Anybody.
	Subject, Target access.Ref
	// Role has no key for a single permission. Its permissions are those that it gives.
	Role access.Role
	// Team is the one whose grant it is, or "" for the subject's own.
	Team access.Ref
	// ComesWith is set for an upstream role. It is the target of the grant that brings it.
	ComesWith access.Ref
	// Expires is the grant's. A membership has a line of its own.
	Expires time.Time
	// organization is the nearest of the grant's target, or "".
	organization access.Ref
}

// Review has its lines by subject, and then by target.
type Review struct {
	Lines []Line
	// Known has what the reader may read of the objects in them.
	Known map[access.Ref]model.Object
}

// mostLines bounds the memory that a review takes.
const mostLines = 200_000

// Of reads one snapshot. The reader must have grant.read on the organization.
func Of(ctx context.Context, e *engine.Engine, reader *access.Permissions, organization access.Ref) (review Review, err error) {
	if err := e.Store.RequireAccessSeen(); err != nil {
		return review, err
	}
	now := e.Now()
	err = e.Store.Snapshot(ctx, func(tx *store.Store) error {
		r := reviewer{engine: e.On(tx.At(now)), reader: reader}
		r.evaluator = r.engine.NewEvaluator()
		review.Lines, err = r.lines(ctx, organization)
		if err != nil {
			return err
		}
		review.Known, err = r.known(ctx, review.Lines)
		return err
	})
	slices.SortStableFunc(review.Lines, func(a, b Line) int { return cmp.Or(cmp.Compare(a.Subject, b.Subject), cmp.Compare(a.Target, b.Target)) })
	return review, err
}

type reviewer struct {
	engine    *engine.Engine
	reader    *access.Permissions
	evaluator *engine.Evaluator
}

func (r reviewer) lines(ctx context.Context, organization access.Ref) ([]Line, error) {
	grants, err := r.liveGrants(ctx, organization)
	if err != nil {
		return nil, err
	}
	granted, err := r.granted(ctx, grants)
	if err != nil {
		return nil, err
	}
	lines, members := r.common(), map[access.Ref][]access.Ref{}
	for _, line := range granted {
		lines = append(lines, line)
		team := line.Subject
		if _, isRead := members[team]; !isRead && team.Type() == access.Team {
			members[team], err = r.engine.Store.UsersIn([]access.Ref{team}).Refs(ctx)
			if err != nil {
				return nil, err
			}
		}
		for _, user := range members[team] {
			line.Subject, line.Team = user, team
			lines = append(lines, line)
		}
		if len(lines) > mostLines {
			return nil, access.Errorf(access.LimitExceeded, "a review has at most %d lines; ask for each organization inside this one", mostLines)
		}
	}
	memberships := rule.MembershipsIn(r.engine.Store.App(), grants)
	return slices.DeleteFunc(lines, func(line Line) bool { return !memberships.Counts(line.Subject, line.organization) }), nil
}

// common has the roles that are held on the site with no grant.
func (r reviewer) common() (lines []Line) {
	policy := r.engine.Policy
	for subject, key := range map[access.Ref]string{access.Everyone: policy.Everyone(), access.Anybody: policy.Anybody()} {
		if role, err := policy.Role(key); err == nil && len(role.Permissions) > 0 {
			lines = append(lines, Line{Subject: subject, Target: access.Site, Role: role})
		}
	}
	return lines
}

// granted has a line for each readable grant that gives something in the organization, and for the upstream role that comes with it.
func (r reviewer) granted(ctx context.Context, grants []model.Grant) (lines []Line, err error) {
	paths, err := r.engine.Locate(ctx, model.Distinct(model.Map(grants, func(g model.Grant) access.Ref { return g.Target })))
	if err != nil {
		return nil, err
	}
	roles, err := r.engine.Store.RolesOf(ctx, grants)
	if err != nil {
		return nil, err
	}
	r.evaluator.ExpectAll(paths)
	policy, readable := r.engine.Policy, r.rule("grant.read")
	for _, g := range grants {
		role, counts := roleOf(policy, g, roles, paths[g.Target])
		if !counts {
			continue
		}
		if allowed, err := r.evaluator.Passes(ctx, readable, paths[g.Target]); err != nil {
			return nil, err
		} else if !allowed {
			continue
		}
		if len(role.Permissions) > 0 {
			lines = append(lines, Line{Subject: g.Subject, Target: g.Target, Role: role, Expires: g.Expires, organization: g.Organization})
		}
		key, above := engine.UpstreamOf(policy, access.Grant{Target: paths[g.Target]})
		if upstream, err := policy.Role(key); err == nil && above != "" && len(upstream.Permissions) > 0 {
			upstream.Profile = role.Profile
			lines = append(lines, Line{Subject: g.Subject, Target: above, Role: upstream, ComesWith: g.Target, Expires: g.Expires, organization: g.Organization})
		}
	}
	return lines, nil
}

// liveGrants lists those at and below an organization, and those that can reach into it from above.
func (r reviewer) liveGrants(ctx context.Context, organization access.Ref) ([]model.Grant, error) {
	path, err := r.engine.Path(ctx, organization)
	if err != nil {
		return nil, err
	}
	if len(path) == 0 {
		return nil, access.Errorf(access.NotFound, "organization: %s does not exist", organization)
	}
	scope := store.GrantScope{Targets: rule.Covering(path)}
	for _, typ := range r.engine.Policy.Types() {
		if slices.Contains(r.engine.Policy.Above(typ.Name), access.Organization) {
			scope.Targets = append(scope.Targets, access.Class(typ.Name))
		}
	}
	scope.Organizations, err = r.engine.Store.Passing(access.Organization, rule.Under(organization)).Refs(ctx)
	if err != nil {
		return nil, err
	}
	grants, err := r.engine.Grants(ctx, scope)
	return slices.DeleteFunc(grants, func(g model.Grant) bool { return !rule.Live(g.Expires, r.engine.Now()) }), err
}

// roleOf returns a grant's role with the permissions that it gives, and whether the grant counts under the present policy.
func roleOf(policy *access.Policy, g model.Grant, roles map[string]access.Role, target access.Path) (role access.Role, counts bool) {
	if g.Role == "" {
		return access.Role{Permissions: []string{g.Permission}}, len(target) > 0 && policy.CheckPermissions(g.Permission) == nil
	}
	role, exists := roles[g.Role]
	role.Permissions, counts = policy.Gives(role)
	return role, exists && counts && len(target) > 0 && role.Fits(g.Target) && (role.Owner() == access.Site || target.Within(role.Owner()))
}

// rule is that of any of some permissions, as Canis's own API has it.
func (r reviewer) rule(anyOf ...string) rule.Rule {
	return rule.WithoutColleagues(r.engine.Rule(r.reader, anyOf...))
}
