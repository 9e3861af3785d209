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

// dropDeleted takes out the paths that lead through a deleted row.
func (e *Engine) dropDeleted(ctx context.Context, paths map[access.Ref]access.Path) error {
	if e.Store.ShowsDeleted() || len(app.SoftDeleted(e.Store.App())) == 0 {
		return nil
	}
	deleted, err := e.Store.SoftDeleted(ctx, model.Distinct(slices.Concat(slices.Collect(maps.Values(paths))...)))
	maps.DeleteFunc(paths, func(_ access.Ref, path access.Path) bool {
		return slices.ContainsFunc(path, func(ref access.Ref) bool { return deleted[ref] })
	})
	return err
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

// deletedAmong returns those of some objects that a deletion could hide, and that look missing in the usual view.
func (e *Engine) deletedAmong(ctx context.Context, refs []access.Ref) (map[access.Ref]bool, error) {
	refs = e.deletable(refs)
	paths, err := e.ShowingDeleted(false).Locate(ctx, refs)
	deleted := map[access.Ref]bool{}
	for _, ref := range refs {
		deleted[ref] = len(paths[ref]) == 0
	}
	return deleted, err
}

// DeletedOn returns, for each of some objects that exists, the soft-deleted rows on its path. In the view of deleted rows
// there are none.
func (e *Engine) DeletedOn(ctx context.Context, refs []access.Ref) (map[access.Ref][]access.Ref, error) {
	refs = e.deletable(refs)
	if len(refs) == 0 || e.Store.ShowsDeleted() {
		return nil, nil
	}
	paths, err := e.ShowingDeleted(true).Locate(ctx, refs)
	if err != nil {
		return nil, err
	}
	deleted, err := e.Store.SoftDeleted(ctx, model.Distinct(slices.Concat(slices.Collect(maps.Values(paths))...)))
	found := map[access.Ref][]access.Ref{}
	for ref, path := range paths {
		found[ref] = slices.DeleteFunc(path, func(above access.Ref) bool { return !deleted[above] })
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
	deleted, err := e.deletedAmong(ctx, e.sidesOf(grants))
	return e.withoutDeleted(grants, deleted), err
}

// Grants lists the present grants of a scope in the order of their keys: stored or in an app's tables, expired or not.
func (e *Engine) Grants(ctx context.Context, scope store.GrantScope) ([]model.Grant, error) {
	grants, err := e.Store.AllGrants(ctx, scope)
	if err != nil {
		return nil, err
	}
	return e.Present(ctx, grants)
}

// dropDeletedSubjects takes out the subjects, the teams and the grants that look missing.
func (e *Engine) dropDeletedSubjects(ctx context.Context, stored store.SubjectGrants) error {
	if len(app.SoftDeleted(e.Store.App())) == 0 {
		return nil
	}
	refs, shared := slices.Collect(maps.Keys(stored.Subjects)), map[*store.Teams]bool{}
	for _, h := range stored.Subjects {
		if !shared[h.Teams] {
			refs, shared[h.Teams] = append(refs, h.Teams.Refs...), true
		}
	}
	for _, grants := range stored.Grants {
		refs = append(refs, e.sidesOf(grants)...)
	}
	deleted, err := e.deletedAmong(ctx, refs)
	for teams := range shared {
		teams.Refs = slices.DeleteFunc(teams.Refs, func(team access.Ref) bool { return deleted[team] })
	}
	for grantee, grants := range stored.Grants {
		stored.Grants[grantee] = e.withoutDeleted(grants, deleted)
	}
	maps.DeleteFunc(stored.Subjects, func(subject access.Ref, _ store.Subject) bool { return deleted[subject] })
	return err
}
