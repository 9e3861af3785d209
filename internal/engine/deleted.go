package engine

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// A row that an app has soft-deleted looks missing, with all below it: it has no path, and no grant to it or on it counts.
// In the app's own view of deleted rows they are there again as targets, though never as subjects.

// ShowingDeleted returns the engine of that view, or of the usual one.
func (e *Engine) ShowingDeleted(shown bool) *Engine { return e.On(e.Store.ShowingDeleted(shown)) }

// readTree is climb, with the rows that look deleted in the engine's view.
func (e *Engine) readTree(ctx context.Context, refs []access.Ref, settled *rule.Settled) (tree, error) {
	t, err := e.climb(ctx, refs, settled)
	if err != nil {
		return tree{}, err
	}
	return e.withDeleted(ctx, t, settled)
}

func (e *Engine) withDeleted(ctx context.Context, t tree, settled *rule.Settled) (tree, error) {
	if e.Store.ShowsDeleted() || len(app.SoftDeleted(e.Store.App())) == 0 {
		return t, nil
	}
	_, err := e.readDeleted(ctx, &t, settled, store.AppScope{})
	return t, err
}

// readDeleted finds the deleted rows of a tree, in at most one statement. That also reads the rest of a scope.
func (e *Engine) readDeleted(ctx context.Context, t *tree, settled *rule.Settled, scope store.AppScope) (store.AppState, error) {
	deletable := model.ObjectsOf(slices.Collect(maps.Keys(t.parents)), app.SoftDeleted(e.Store.App())...)
	deletable = slices.DeleteFunc(deletable, func(ref access.Ref) bool { return !e.Store.Hosted(ref.Type()) && len(settled.PathOf(ref)) > 0 })
	scope.Objects = e.Store.Registered(deletable)
	state, err := e.Store.ReadAppState(ctx, scope)
	maps.Copy(t.rows, state.Rows)
	t.deleted = map[access.Ref]bool{}
	for _, ref := range deletable {
		// A record with no row counts as deleted.
		row, exists := t.rows[ref]
		t.deleted[ref] = row.Deleted || !exists
	}
	return state, err
}

func (t tree) isDeleted(ref access.Ref) bool { return t.deleted[ref] }

// withoutDeleted takes out the paths that lead through a deleted row.
func (t tree) withoutDeleted(paths map[access.Ref]access.Path) map[access.Ref]access.Path {
	if len(t.deleted) > 0 {
		maps.DeleteFunc(paths, func(_ access.Ref, path access.Path) bool { return slices.ContainsFunc(path, t.isDeleted) })
	}
	return paths
}

// deletable keeps those of some objects that a deletion could hide.
func (e *Engine) deletable(refs []access.Ref) []access.Ref {
	var types []string
	for _, typ := range model.Distinct(model.Map(refs, access.Ref.Type)) {
		if len(rule.DeletedWith(e.Policy, e.Store.App(), typ)) > 0 {
			types = append(types, typ)
		}
	}
	return model.Distinct(model.ObjectsOf(refs, types...))
}

// missingAmong returns those of some objects that a deletion could hide, and that have none of some paths.
func (e *Engine) missingAmong(refs []access.Ref, paths map[access.Ref]access.Path) map[access.Ref]bool {
	return model.SetOf(slices.DeleteFunc(e.deletable(refs), func(ref access.Ref) bool { return len(paths[ref]) > 0 }))
}

// DeletedOn returns, for each of some objects that exists, the soft-deleted rows on its path. In the view of deleted rows
// there are none.
func (e *Engine) DeletedOn(ctx context.Context, refs []access.Ref) (map[access.Ref][]access.Ref, error) {
	refs = e.deletable(refs)
	if len(refs) == 0 || e.Store.ShowsDeleted() {
		return nil, nil
	}
	t, err := e.readTree(ctx, refs, nil)
	found := map[access.Ref][]access.Ref{}
	for ref, path := range e.PathsIn(refs, t.parents) {
		found[ref] = slices.DeleteFunc(path, func(above access.Ref) bool { return !t.isDeleted(above) })
	}
	return found, err
}

// IsDeleted reports whether a subject's row is soft-deleted, or lies below one that is.
func (e *Engine) IsDeleted(ctx context.Context, subject access.Ref) (bool, error) {
	deleted, err := e.ShowingDeleted(false).DeletedOn(ctx, []access.Ref{subject})
	return len(deleted[subject]) > 0, err
}

func (e *Engine) sidesOf(grants []model.Grant) (refs []access.Ref) {
	for _, grant := range grants {
		refs = append(refs, grant.Subject)
		if !e.Store.ShowsDeleted() {
			refs = append(refs, grant.Target)
		}
	}
	return refs
}

func (e *Engine) withoutDeleted(grants []model.Grant, deleted map[access.Ref]bool) []model.Grant {
	return slices.DeleteFunc(grants, func(g model.Grant) bool { return deleted[g.Subject] || deleted[g.Target] && !e.Store.ShowsDeleted() })
}

// Present keeps the grants whose subject and target do not look missing.
func (e *Engine) Present(ctx context.Context, grants []model.Grant) ([]model.Grant, error) {
	if len(app.SoftDeleted(e.Store.App())) == 0 {
		return grants, nil
	}
	sides := e.deletable(e.sidesOf(grants))
	paths, err := e.ShowingDeleted(false).Locate(ctx, sides)
	return e.withoutDeleted(grants, e.missingAmong(sides, paths)), err
}

// Grants lists the present grants of a scope in the order of their keys: stored or in an app's tables, expired or not.
func (e *Engine) Grants(ctx context.Context, scope store.GrantScope) ([]model.Grant, error) {
	grants, err := e.Store.AllGrants(ctx, scope)
	if err != nil {
		return nil, err
	}
	return e.Present(ctx, grants)
}

// deletableIn lists the subjects, the teams and the targets that a deletion could hide.
func (e *Engine) deletableIn(stored store.SubjectGrants) []access.Ref {
	if len(app.SoftDeleted(e.Store.App())) == 0 {
		return nil
	}
	refs := stored.Grantees()
	for _, grants := range stored.Grants {
		refs = append(refs, e.sidesOf(grants)...)
	}
	return e.deletable(refs)
}

// dropMissing takes out the subjects, the teams and the grants that look missing.
func (e *Engine) dropMissing(stored store.SubjectGrants, missing map[access.Ref]bool) {
	if len(missing) == 0 {
		return
	}
	stored.Drop(func(subject access.Ref) bool { return missing[subject] })
	for grantee, grants := range stored.Grants {
		stored.Grants[grantee] = e.withoutDeleted(grants, missing)
	}
}
