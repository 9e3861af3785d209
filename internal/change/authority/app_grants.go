package authority

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// The rows of an app's tables that are grants obey the rules for giving. The write has been made by the time that they are
// compared, so all that is known about the actor must have been read before it.

// ReadExpiries is Read, and also reads when the actor's grants end, which otherwise waits until a rule asks.
func (a *Authority) ReadExpiries(ctx context.Context) error {
	if err := a.Read(ctx); err != nil || a.actor.system || a.permissions.Until().IsZero() {
		return err
	}
	_, err := a.expiries()
	return err
}

// ChangedRowsInfo is GrantInfo for the grants that a write has given and taken away. Its Stored has only the stored twins of the
// given ones. It also locks their subjects and some places, since a modifier or an upsert may have put any in the rows.
func (r *Reader) ChangedRowsInfo(ctx context.Context, given, taken []model.Grant, places []access.Ref) (info GrantInfo, err error) {
	s, grants := r.Engine.Store, slices.Concat(given, taken)
	sides := model.Distinct(append(subjectsOf(grants), model.Map(grants, func(g model.Grant) access.Ref { return g.Target })...))
	err = s.Together(ctx,
		func() (err error) { info.Paths, err = r.LocateAll(ctx, sides); return err },
		func() (err error) { info.Roles, err = s.RolesOf(ctx, grants); return err },
		func() (err error) {
			info.Stored, err = s.StoredGrants(ctx, model.Map(given, model.Grant.Key)...)
			return err
		},
	)
	if err != nil {
		return GrantInfo{}, err
	}
	subjects := map[access.Ref]access.Path{}
	for _, g := range given {
		subjects[g.Subject] = info.Paths[g.Subject]
	}
	// Ask for both, so that the next attempt has both.
	subjectsErr := r.Locks.Subjects(subjects)
	placesErr := r.Locks.Targets(ctx, store.Write, places...)
	if err := cmp.Or(subjectsErr, placesErr); err != nil {
		return GrantInfo{}, err
	}
	return r.lockTargets(ctx, grants, info)
}

// RequireChangingGrants checks the grants that a write has given and taken away, along with creating some rows. Whom the
// actor may name has been checked, as for any edge.
func (a *Authority) RequireChangingGrants(ctx context.Context, info GrantInfo, given, taken []model.Grant, created []access.Ref) error {
	for _, g := range taken {
		if err := a.requireEnding(ctx, info, g); err != nil {
			return err
		}
	}
	isNew := model.SetOf(created)
	for _, g := range given {
		err := a.requireGivingRow(ctx, info, g)
		if input.IsFault(err) && isNew[g.Target] && !a.actor.system {
			err = a.requireGivingAsCreator(ctx, info, g, err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// RequireReviving checks that the actor could give some grants that count again, since their subjects have become members.
func (a *Authority) RequireReviving(ctx context.Context, grants []model.Grant) error {
	return a.requireBehindMembership(ctx, grants, giving, "the membership would bring back a grant on ")
}

// RequireSuspending checks that the actor could take away some grants that count no more, since their subjects are members no more.
func (a *Authority) RequireSuspending(ctx context.Context, grants []model.Grant) error {
	return a.requireBehindMembership(ctx, grants, takingAway, "the membership would take with it a grant on ")
}

func (a *Authority) requireBehindMembership(ctx context.Context, grants []model.Grant, way direction, consequence string) error {
	grants, info, err := a.reader.inForce(ctx, grants)
	if err != nil {
		return err
	}
	for _, g := range grants {
		if err := a.requireGift(ctx, way, info, g); err != nil {
			return input.InArgument(consequence+string(g.Target), a.concealRole(ctx, info, g, err))
		}
	}
	return nil
}

func (a *Authority) requireGivingRow(ctx context.Context, info GrantInfo, g model.Grant) error {
	if err := a.requirePermission(ctx, "grant.create", info.Paths[g.Target]); err != nil {
		return input.InArgument("target", err)
	}
	return a.requireGivable(ctx, info, g)
}

// requireGivingAsCreator judges a grant on a new row by the role that its creator gets. Without one it returns the refusal.
func (a *Authority) requireGivingAsCreator(ctx context.Context, info GrantInfo, g model.Grant, refusal error) error {
	typ, _ := a.policy.Type(g.Target.Type())
	role, err := a.policy.Role(typ.Creator)
	if err != nil {
		return refusal
	}
	if g.Subject == a.actor.Subject && g.Role == role.Key {
		return a.CheckRole(ctx, info, g)
	}
	withRole := access.Holder{Subject: a.actor.Subject, Teams: a.teams, Grants: []access.Grant{{Role: &role, Target: info.Paths[g.Target]}}}
	creator := a.unread()
	if err := creator.actWith(ctx, a.policy.Decide(withRole, time.Time{}).With(a.permissions.Variables()), a.teams); err != nil {
		return err
	}
	return creator.requireGivingRow(ctx, info, g)
}
