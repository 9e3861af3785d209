package request

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// A resolver can return a soft-deleted row, which it has fetched as the system, by its own SQL or through a modifier.

// AnyDeleted reports whether any of some paths leads through a row that looks missing to the viewer. It looks up, together, only
// those that the viewer has neither loaded nor located. A row that the request itself has deleted does not count, so that
// a mutation can return it.
func (v *Viewer) AnyDeleted(ctx context.Context, paths ...access.Path) (bool, error) {
	p := &v.currentMemo().paths
	deleted, unknown := p.deletions(paths)
	if len(unknown) == 0 {
		return deleted, nil
	}
	p.fetching.Lock()
	defer p.fetching.Unlock()
	// Another field may have looked them up while this one waited.
	deleted, unknown = p.deletions(paths)
	if len(unknown) == 0 {
		return deleted, nil
	}
	found, err := v.source.DeletedOn(ctx, unknown)
	if err != nil {
		return true, err
	}
	p.mu.Lock()
	p.init()
	for _, ref := range unknown {
		p.deleted[ref] = slices.ContainsFunc(found[ref], func(row access.Ref) bool { return !v.Request.hasDeleted(row) })
	}
	p.mu.Unlock()
	deleted, _ = p.deletions(paths)
	return deleted, nil
}

// deletions reports whether some paths are known to lead through a deleted row, and lists the objects that must be looked up.
func (p *pathMemo) deletions(paths []access.Path) (anyDeleted bool, unknown []access.Ref) {
	p.mu.RLock()
	defer p.mu.RUnlock()
	for _, path := range paths {
		for _, ref := range path {
			if p.present[ref] || len(p.paths[ref]) > 0 || !ref.IsObject() {
				break // It is there, and so is all above it.
			}
			deleted, known := p.deleted[ref]
			if !known {
				unknown = append(unknown, ref)
			}
			anyDeleted = anyDeleted || deleted
		}
	}
	return anyDeleted, model.Distinct(unknown)
}

// Deleted tells the request, and those around it, of rows that it has soft-deleted.
func (r *Request) Deleted(rows ...access.Ref) {
	// Background work has a request that has ended, and may go on for long.
	for ; r != nil && !r.ended.Load(); r = r.outer {
		for _, row := range rows {
			r.deleted.Store(row, true)
		}
	}
}

func (r *Request) hasDeleted(row access.Ref) bool {
	if r == nil {
		return false
	}
	_, found := r.deleted.Load(row)
	return found
}
