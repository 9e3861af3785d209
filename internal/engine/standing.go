package engine

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine/cache"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Where an app's tables hold grants, deleted rows or the subject's attributes, plain SQL can change access with no entry in the log. So permissions are
// cached with all the rows that they were computed from, and each use reads those rows again. That is one small statement,
// which also stands in for the reading of the log.

// Standing is what a subject may do, with what has been found out about their places on the way.
type Standing struct {
	// Permissions is nil for a subject that does not exist, is suspended, or looks missing.
	Permissions *access.Permissions
	// Settled is nil unless ReadsAppState.
	Settled *rule.Settled
}

// basedStanding is a standing with the app's rows that it depends on. It depends on no other.
type basedStanding struct {
	permissions   *access.Permissions
	paths         map[access.Ref]access.Path
	organizations map[access.Ref]bool
	// basis is what the query would have found.
	query store.AppQuery
	basis store.AppState
}

// standingIn takes a state with the same rows.
func (e *Engine) standingIn(ctx context.Context, b *basedStanding, state store.AppState, now time.Time) (Standing, error) {
	standing := Standing{AtTime(b.permissions, now), &rule.Settled{
		Paths: b.paths, Organizations: b.organizations, Flat: !state.Nested, NoStoredGrants: !state.HasStoredGrants,
	}}
	if !e.rereadsSubjects() {
		return standing, nil
	}
	if e.subjectsAreRows() {
		standing.Permissions = b.permissions.With(access.Variables{Now: now, Subject: state.Attributes})
		return standing, nil
	}
	subject := b.permissions.Subject()
	attributes, err := e.subjectAttributes(ctx, []access.Ref{subject})
	standing.Permissions = b.permissions.With(access.Variables{Now: now, Subject: attributes[subject]})
	return standing, err
}

// subjectsAreRows reports whether conditions read columns of an app's table of users.
func (e *Engine) subjectsAreRows() bool {
	return e.readsSubjects() && e.Store.App().Of(access.User) != nil
}

// ReadsAppState reports whether a subject's standing depends on an app's tables.
func (e *Engine) ReadsAppState() bool { return app.HoldsAccess(e.Store.App()) || e.subjectsAreRows() }

// Standing computes one subject's, under its active profile.
func (e *Engine) Standing(ctx context.Context, subject access.Ref) (Standing, error) {
	if !e.ReadsAppState() || e.Store.ShowsDeleted() || !subject.IsObject() || e.Store.Hosted(subject.Type()) {
		all, err := e.PermissionsOf(ctx, subject)
		return Standing{Permissions: all[subject]}, err
	}
	if !e.usesCache(ctx) || !e.Store.AtPresent() {
		return e.readStanding(ctx, subject, nil)
	}
	ctx = e.cache.Share(ctx)
	if standing, current, err := e.cachedStanding(ctx, subject); err != nil || current {
		return standing, err
	}
	view, err := e.cache.Validate(ctx)
	if err != nil {
		return Standing{}, err
	}
	return e.readStanding(ctx, subject, &view)
}

// cachedStanding reports whether there is one, and all that it was computed from is as it was.
func (e *Engine) cachedStanding(ctx context.Context, subject access.Ref) (_ Standing, current bool, err error) {
	kept, found := e.cache.standings.Peek(subject)
	if !found {
		e.cache.Misses.Add(1)
		return Standing{}, false, nil
	}
	var since *store.Position
	// Only a real reading says how far a replica must be.
	if !e.Store.HasReplica() {
		since = e.cache.position.Load()
	}
	var state store.AppState
	view, err := e.cache.Confirm(ctx, func() (isQuiet bool, err error) {
		state, err = e.Store.RunAppQuery(ctx, kept.query, since)
		return state.Quiet, err
	})
	if err != nil {
		return Standing{}, false, err
	}
	now := e.Now()
	if still, _ := e.cache.standings.Get(view, subject); still != kept || !state.HasSameRows(kept.basis) || !rule.Live(kept.permissions.Until(), now) {
		return Standing{}, false, nil
	}
	standing, err := e.standingIn(ctx, kept, state, now)
	return standing, true, err
}

// readStanding caches what it has read, if it is given a view.
func (e *Engine) readStanding(ctx context.Context, subject access.Ref, view *cache.View) (Standing, error) {
	// The clock is read once, as in PermissionsOf.
	now := e.Now()
	stored, err := e.Store.At(now).SubjectGrants(ctx, []access.Ref{subject})
	if err != nil || len(stored.Subjects) == 0 {
		return Standing{}, err
	}
	grants, deletable := slices.Concat(slices.Collect(maps.Values(stored.Grants))...), e.deletableIn(stored)
	b, scope := &basedStanding{}, store.AppScope{Grantees: stored.Grantees(), Organizations: nearestOrganizations(grants)}
	if e.subjectsAreRows() && subject.Type() == access.User {
		scope.User = subject
	}
	appRows := slices.DeleteFunc(grants, func(g model.Grant) bool { return !g.Managed })
	refs := model.Distinct(slices.Concat(deletable, scope.Organizations, model.Map(appRows, func(g model.Grant) access.Ref { return g.Target })))
	t, err := e.climb(ctx, refs, nil)
	if err != nil {
		return Standing{}, err
	}
	state, err := e.readDeleted(ctx, &t, nil, store.AppScope{Organizations: scope.Organizations, User: scope.User})
	if err != nil {
		return Standing{}, err
	}
	b.paths, b.organizations = t.withoutDeleted(e.PathsIn(refs, t.parents)), model.SetOf(scope.Organizations)
	e.dropMissing(stored, e.missingAmong(deletable, b.paths))
	live := e.newLiveGrants(stored, b.paths, now)
	if !live.Has(subject) {
		return Standing{}, nil
	}
	if !e.rereadsSubjects() {
		live.attributes, err = e.subjectAttributes(ctx, []access.Ref{subject})
		if err != nil {
			return Standing{}, err
		}
	}
	loaded := live.loaded(subject)
	b.permissions = loaded.Decide(e.Policy, now)
	// The first statement has found the rows' organizations by itself, and a row may have moved since.
	if view != nil && !slices.ContainsFunc(appRows, func(g model.Grant) bool { return g.Organization != t.organizationOf(g.Target) }) {
		e.keepStanding(*view, b, scope, loaded, appRows, t, refs)
	}
	return e.standingIn(ctx, b, state, now)
}

// keepStanding takes the rows of grants that were read, and the tree that was read for some objects.
func (e *Engine) keepStanding(view cache.View, b *basedStanding, scope store.AppScope, loaded *LoadedSubject, appRows []model.Grant, t tree, refs []access.Ref) {
	// One that is missing may come.
	consulted := model.Distinct(slices.Concat(refs, slices.Collect(maps.Keys(t.parents)), slices.Collect(maps.Values(t.parents))))
	scope.Objects = slices.DeleteFunc(slices.Clone(consulted), func(ref access.Ref) bool {
		_, wasTested := t.deleted[ref]
		return !wasTested && !e.Store.Hosted(ref.Type())
	})
	b.query = e.Store.NewAppQuery(scope)
	b.basis = store.AppState{Grants: make(map[model.GrantKey]bool, len(appRows)), Rows: t.rows}
	for _, g := range appRows {
		b.basis.AddGrant(g.Key(), g.IsMembership)
	}
	tags := model.Distinct(append(loaded.tags, model.Convert[string](e.Store.Registered(consulted))...))
	const bytesOfTheQuery, bytesForEachRow = 4000, 400
	size := loaded.size(e.Policy) + bytesOfTheQuery + bytesForEachRow*(len(consulted)+len(appRows))
	e.cache.standings.Put(view, loaded.Subject, b, size, tags...)
}

func nearestOrganizations(grants []model.Grant) []access.Ref {
	return model.Distinct(model.ObjectsOf(model.Map(grants, func(g model.Grant) access.Ref { return g.Organization }), access.Organization))
}

// organizationOf returns the nearest one at or above an object, or "".
func (t tree) organizationOf(ref access.Ref) access.Ref {
	// An app's own SQL can make a cycle.
	for range len(t.parents) + 1 {
		if ref == "" || ref.Type() == access.Organization {
			return ref
		}
		ref = t.parents[ref]
	}
	return ""
}
