package request

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
	"github.com/canis-graphql/canis/internal/tracing"
)

// Permissions computes the viewer's permissions on first use, and keeps them until a reset. Somebody who is no user has
// those of the policy's anybody role. They are nil for the system.
func (v *Viewer) Permissions(ctx context.Context) (*access.Permissions, error) {
	if v == nil || v.System {
		return nil, nil
	}
	h, err := v.held(ctx)
	return h.permissions, err
}

func (v *Viewer) held(ctx context.Context) (*held, error) {
	m := v.currentMemo()
	m.once.Do(func() {
		// Should the source panic, the viewer is left with an error and not with nothing.
		m.err = errUnknown
		var permissions *access.Permissions
		defer func() { m.held.Store(&held{permissions: permissions}) }()
		permissions, m.err = v.compute(ctx, m)
		if v.Values != nil {
			permissions = engine.WithRequest(permissions, v.Values())
		}
	})
	return m.held.Load(), m.err
}

// compute notes in a memo what it finds out on the way.
func (v *Viewer) compute(ctx context.Context, m *memo) (_ *access.Permissions, err error) {
	if v.System {
		return nil, nil
	}
	if v.Subject == "" {
		return v.source.Anybody(), nil
	}
	ctx, span := tracing.Child(ctx, "canis.permissions")
	defer func() { tracing.End(span, err) }()
	standing, err := v.readStanding(ctx)
	if err != nil {
		return nil, err
	}
	m.paths.settled.Store(standing.Settled)
	if until := standing.Permissions.Until(); !until.IsZero() {
		m.expires.Store(&until)
	}
	m.inTransaction.Store(v.InAppTransaction(ctx))
	if standing.Permissions == nil {
		return v.actAs(ctx, v.source.Anybody(), m.profile)
	}
	return v.actAs(ctx, standing.Permissions, m.profile)
}

// Settled is what was found out when the permissions were computed; nil before that.
func (v *Viewer) Settled() *rule.Settled { return v.currentMemo().paths.settled.Load() }

// Unsettle drops that, after code that may have deleted one of the viewer's places by its own SQL.
func (v *Viewer) Unsettle() { v.currentMemo().paths.settled.Store(nil) }

// Environment is that in which the viewer's rules are made. It has an app's tables only in the app's own schema, so Canis's
// API shows no colleagues.
func (v *Viewer) Environment() rule.Environment {
	env := v.source.Environment()
	env.App = v.API.Tables
	return env
}

// Rule returns the rule that passes the rows on which the viewer has a permission.
func (v *Viewer) Rule(ctx context.Context, permission string) (rule.Rule, error) {
	h, err := v.held(ctx)
	if err != nil {
		return rule.Nothing, err
	}
	stored, _ := h.rules.Load(permission)
	if r, ok := stored.(rule.Rule); ok {
		return r, nil
	}
	r := v.Environment().For(h.permissions, permission)
	h.rules.Store(permission, r)
	return r, nil
}

// GrantsReadable is for a list of who has access below a target on which the viewer has grant.read. It passes the objects there
// on which they have that too. Only a condition can withhold it.
func (v *Viewer) GrantsReadable(ctx context.Context) (rule.Rule, error) {
	r, err := v.Rule(ctx, "grant.read")
	if err != nil || rule.ReadsAttributes(r) {
		return r, err
	}
	return rule.Everything, nil
}

// Subjects is Engine.Subjects for the viewer as its caller.
func (v *Viewer) Subjects(ctx context.Context, q engine.Question) (store.Listing, error) {
	seesAll, err := v.SeesAllUsers(ctx)
	if err != nil {
		return store.Listing{}, err
	}
	q.SeesAllUsers = seesAll
	return Engine(ctx).Subjects(ctx, v, q)
}

// SeesAllUsers reports whether the viewer has grant.read on the site, so that an answer may show who uses it.
func (v *Viewer) SeesAllUsers(ctx context.Context) (bool, error) {
	readsGrants, err := v.Rule(ctx, "grant.read")
	return err == nil && rule.Passes(readsGrants, rule.Site), err
}

// ResolveAddresses is Engine.ResolveAddresses for a viewer who sees all users. For any other, an address is only an id.
func (v *Viewer) ResolveAddresses(ctx context.Context, questions ...engine.Question) error {
	if seesAll, err := v.SeesAllUsers(ctx); !seesAll {
		return err
	}
	return Engine(ctx).ResolveAddresses(ctx, questions...)
}

// Can checks a permission on a path that may stop short of the site. It looks up attributes, and the rest of the path,
// only if they can matter. Unless it is nil, supplied has the attributes of the path's first target.
func (v *Viewer) Can(ctx context.Context, permission string, path access.Path, supplied access.Attributes) (bool, error) {
	r, err := v.Rule(ctx, permission)
	if err != nil {
		return false, err
	}
	return v.Passes(ctx, r, path, supplied)
}

// Passes is Can for a rule.
func (v *Viewer) Passes(ctx context.Context, r rule.Rule, path access.Path, supplied access.Attributes) (bool, error) {
	verdict, err := v.Evaluator().Judge(ctx, r, path, supplied)
	if verdict != rule.Unknown {
		return verdict >= rule.Yes, err
	}
	if len(path) > 1 && !rule.ReadsAttributes(r) {
		// Only what lies above the path is left to judge, which saves making a whole one for each row.
		above, err := v.Path(ctx, path[len(path)-1])
		return err == nil && r.Judge(above, nil) == rule.Throughout, err
	}
	whole, err := v.Complete(ctx, path)
	if err != nil {
		return false, err
	}
	verdict, err = v.Evaluator().Judge(ctx, r, whole, supplied)
	return verdict >= rule.Yes, err
}

var errUnknown = access.Errorf(access.Internal, "the viewer's permissions could not be computed")

// actAs applies the profile that the request has asked for, if any, and its limit.
func (v *Viewer) actAs(ctx context.Context, permissions *access.Permissions, asked string) (*access.Permissions, error) {
	if v.Limit.NoProfile {
		if asked != "" {
			return nil, ProfileUnavailable(asked)
		}
		permissions = permissions.As("")
	}
	if profile := cmp.Or(asked, v.Limit.Profile); profile != "" {
		if !slices.Contains(permissions.Profiles(), profile) || profile != cmp.Or(v.Limit.Profile, profile) {
			return nil, ProfileUnavailable(profile)
		}
		permissions = permissions.As(profile)
	}
	return engine.Narrow(ctx, lookUp{v.source, v.Settled()}, permissions, v.Limit)
}

// ProfileUnavailable is the error for a profile that none of the viewer's roles has.
func ProfileUnavailable(profile string) error {
	return &access.Error{
		Code: access.Forbidden, Profile: profile,
		Message: "the profile " + source.Quote(profile) + " is not available to you",
	}
}
