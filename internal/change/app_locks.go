package change

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// Which locks an app's write needs, beyond those of any change.

// Lock takes the plan, and locks all that the write can change. It must come before the rows are first read: another change
// to one of them, between the two readings, could otherwise hide the write's own.
func (w *AppWrite) Lock(ctx context.Context, plan Plan) error {
	w.Plan = plan
	var leaving []access.Ref
	if w.endsGrants() {
		leaving = model.ObjectsOf(w.Watched, access.User)
	}
	return cmp.Or(
		w.lock(ctx, store.Remove, leaving...),
		w.lock(ctx, store.Write, slices.Concat(w.Watched, w.Places)...),
		w.lock(ctx, store.Keep, model.ObjectsOf(w.Grants.Subjects, access.User)...),
	)
}

// endsGrants reports whether the watched rows may lose grants in any tenant.
func (w *AppWrite) endsGrants() bool { return w.Deleting || w.Toggling || w.Unlinking }

// lockGrants is for the grants that have changed, among which a modifier or an upsert may have put any.
func (w *AppWrite) lockGrants(ctx context.Context, given, taken []model.Grant) error {
	subjects, err := w.locateAll(ctx, model.Distinct(model.Map(given, func(g model.Grant) access.Ref { return g.Subject })))
	if err != nil {
		return err
	}
	return cmp.Or(w.lockSubjects(subjects), w.lock(ctx, store.Write, model.Map(slices.Concat(given, taken), placeOf)...))
}

// lockPlaced locks the parents of the rows that are new or have moved, which a modifier or a cascade may have chosen.
func (w *AppWrite) lockPlaced(ctx context.Context) error {
	created := setOf(w.created)
	var parents []access.Ref
	for _, ref := range slices.Concat(w.created, w.moved) {
		parent := w.after[ref].Parent
		if parent == "" && !w.mirrored(ref) && !w.Deleting {
			parent = access.Site
		}
		if !created[parent] {
			parents = append(parents, parent)
		}
	}
	if len(parents) == 0 {
		return nil
	}
	if err := w.lock(ctx, store.Write, parents...); err != nil {
		return err
	}
	w.noteLocked(w.hosted(w.created)...)
	return nil
}
