package authority

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/locks"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Reader reads what the rules need, inside one change's transaction and at its one time, and locks what must stay true.
type Reader struct {
	Engine *engine.Engine
	// Evaluator must be told to forget after each write.
	Evaluator *engine.Evaluator
	Locks     *locks.Set
}

// permissionsOf returns what a subject holds and their teams, and locks what that comes through.
func (r *Reader) permissionsOf(ctx context.Context, subject access.Ref) (*access.Permissions, []access.Ref, error) {
	if !r.Engine.Store.Locked() {
		// This attempt can only refuse, so the cache will do. That serves only a view with no fixed time.
		permissions, err := r.Engine.At(time.Time{}).Permissions(ctx, subject)
		return permissions, nil, err
	}
	found, err := r.Engine.Authority(ctx, subject)
	if err != nil {
		return nil, nil, err
	}
	return found.Permissions, found.Teams, r.Locks.Teams(ctx, found.Crossings)
}

// Locate is Engine.Locate for targets that are about to be judged.
func (r *Reader) Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
	paths, err := r.Engine.Locate(ctx, refs)
	r.Evaluator.ExpectAll(paths)
	return paths, err
}

// LocateAll is Locate for the upkeep of what is stored, to which soft-deleted rows are still there.
func (r *Reader) LocateAll(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
	paths, err := r.Engine.ShowingDeleted(true).Locate(ctx, refs)
	r.Evaluator.ExpectAll(paths)
	return paths, err
}

// GrantInfo is what the rules need to know about some grants, read in a fixed number of statements.
type GrantInfo struct {
	// Paths has those of their subjects and targets that exist.
	Paths map[access.Ref]access.Path
	Roles map[string]access.Role
	// Stored has those of the grants that exist already.
	Stored        map[model.GrantKey]model.Grant
	organizations map[access.Ref]model.Object
	// memberOf has the organizations of the users among their subjects. It is read only for grants that an actor gives.
	memberOf map[access.Ref][]access.Ref
}

// Obstacles says why a known role cannot be granted on a target that exists.
func (info GrantInfo) Obstacles(policy *access.Policy, g model.Grant) rule.Obstacles {
	path := info.Paths[g.Target]
	return rule.CheckGrantable(policy, info.Roles[g.Role], path, info.organizations[path.Organization()])
}

// GrantInfo locks the targets of some grants, and reads about them. Soft-deleted rows are there.
func (r *Reader) GrantInfo(ctx context.Context, grants []model.Grant) (GrantInfo, error) {
	if len(grants) == 0 {
		return GrantInfo{}, nil
	}
	info, err := r.readAbout(ctx, grants, r.LocateAll)
	if err != nil {
		return GrantInfo{}, err
	}
	return r.lockTargets(ctx, grants, info)
}

// locator is Locate or LocateAll.
type locator func(context.Context, []access.Ref) (map[access.Ref]access.Path, error)

// readAbout is the first half of GrantInfo. Some other reads can be sent with its own.
// An attempt with no locks can only refuse or find the tenants. So it reads only the targets' paths, and skips those others.
func (r *Reader) readAbout(ctx context.Context, grants []model.Grant, locate locator, with ...func() error) (info GrantInfo, err error) {
	s, sides := r.Engine.Store, model.Map(grants, func(g model.Grant) access.Ref { return g.Target })
	if !s.Locked() {
		info.Paths, err = locate(ctx, model.Distinct(sides))
		return info, err
	}
	sides = model.Distinct(append(sides, subjectsOf(grants)...))
	err = s.Together(ctx, append(with,
		func() (err error) { info.Paths, err = locate(ctx, sides); return err },
		func() (err error) { info.Roles, err = s.RolesOf(ctx, grants); return err },
		func() (err error) {
			info.Stored, err = s.Grants(ctx, model.Map(grants, model.Grant.Key)...)
			return err
		},
	)...)
	return info, err
}

// lockTargets is the second half. A caller can refuse the actor in between.
func (r *Reader) lockTargets(ctx context.Context, grants []model.Grant, info GrantInfo) (_ GrantInfo, err error) {
	targets := info.targetsOf(grants)
	if err := r.Locks.Paths(store.Write, targets...); err != nil {
		return GrantInfo{}, err
	}
	// Only their profiles matter. A stored role can have one that the policy has dropped.
	hasProfile := func(role access.Role) bool { return role.Profile != "" }
	if len(r.Engine.Policy.Profiles()) > 0 || slices.ContainsFunc(slices.Collect(maps.Values(info.Roles)), hasProfile) {
		info.organizations, err = r.Engine.Store.Objects(ctx, model.Distinct(model.Map(targets, access.Path.Organization))...)
	}
	return info, err
}

func subjectsOf(grants []model.Grant) []access.Ref {
	return model.Map(grants, func(g model.Grant) access.Ref { return g.Subject })
}

func (info GrantInfo) targetsOf(grants []model.Grant) []access.Path {
	return model.Map(grants, func(g model.Grant) access.Path { return info.Paths[g.Target] })
}

// grantsWithTeams lists a subject's grants, and those of its teams. Those on soft-deleted targets count too, since a
// restore would bring them back.
func (r *Reader) grantsWithTeams(ctx context.Context, subject access.Ref) ([]model.Grant, error) {
	teams, err := r.Engine.Store.TeamsOf([]access.Ref{subject}).Refs(ctx)
	if err != nil {
		return nil, err
	}
	return r.Engine.Store.AllGrants(ctx, store.GrantScope{Subjects: append(teams, subject)})
}

// offersTo lists the grants that a user is invited to.
func (r *Reader) offersTo(ctx context.Context, user access.Ref) (grants []model.Grant, err error) {
	invitations, err := r.Engine.Store.InvitationsTo(ctx, user)
	for _, invitation := range invitations {
		for _, offer := range invitation.GrantsTo(user) {
			offer.Organization = invitation.Organization
			grants = append(grants, offer)
		}
	}
	return grants, err
}

// inForce keeps those of some grants that are live and whose targets may exist, and reads about them.
func (r *Reader) inForce(ctx context.Context, grants []model.Grant) ([]model.Grant, GrantInfo, error) {
	info, err := r.GrantInfo(ctx, grants)
	if err != nil {
		return nil, GrantInfo{}, err
	}
	void := func(g model.Grant) bool {
		// The objects of an unknown type may be in a table that only another server reads.
		_, unknownType := r.Engine.Policy.Type(g.Target.Type())
		return !rule.Live(g.Expires, r.Engine.Now()) || len(info.Paths[g.Target]) == 0 && unknownType == nil
	}
	return slices.DeleteFunc(slices.Clone(grants), void), info, nil
}
