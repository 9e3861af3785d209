package rowguard

import (
	"context"
	"database/sql/driver"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// CreateNode stands in for sqlgraph.CreateNode.
func CreateNode(ctx context.Context, drv dialect.Driver, spec *sqlgraph.CreateSpec) error {
	return create(ctx, drv, []*sqlgraph.CreateSpec{spec}, len(spec.OnConflict) > 0, func(drv dialect.Driver) error {
		return sqlgraph.CreateNode(ctx, drv, spec)
	})
}

// BatchCreate stands in for sqlgraph.BatchCreate.
func BatchCreate(ctx context.Context, drv dialect.Driver, spec *sqlgraph.BatchCreateSpec) error {
	if len(spec.Nodes) == 0 {
		return nil
	}
	return create(ctx, drv, spec.Nodes, len(spec.OnConflict) > 0, func(drv dialect.Driver) error {
		return sqlgraph.BatchCreate(ctx, drv, spec)
	})
}

func create(ctx context.Context, drv dialect.Driver, specs []*sqlgraph.CreateSpec, upsert bool, insert func(dialect.Driver) error) error {
	givenIDs := make([]driver.Value, len(specs))
	for i, spec := range specs {
		if spec.ID != nil {
			givenIDs[i] = spec.ID.Value
		}
	}
	return retrying(ctx, drv, specs[0].Table, func(ctx context.Context, w *write) error {
		// An attempt that failed may have left the ids that the database chose.
		for i, spec := range specs {
			if spec.ID != nil {
				spec.ID.Value = givenIDs[i]
			}
		}
		return w.create(ctx, specs, upsert, insert)
	})
}

func (w *write) create(ctx context.Context, specs []*sqlgraph.CreateSpec, upsert bool, insert func(dialect.Driver) error) error {
	if upsert && w.restricts(w.table) {
		return access.Errorf(access.Forbidden, "an upsert could change a row that the viewer cannot see, so only the system may make one")
	}
	ids := func() (refs []access.Ref) {
		for _, spec := range specs {
			if w.table.Type != "" && spec.ID.Value != nil {
				refs = append(refs, refOf(w.table.Type, spec.ID.Value))
			}
		}
		return refs
	}
	w.save = func() ([]access.Ref, error) {
		err := insert(w.drv)
		return ids(), err
	}
	for _, spec := range specs {
		if err := w.checkEdges(spec.Fields, spec.Edges); err != nil {
			return err
		}
		w.setFields(spec.Fields)
		w.addEdges(spec.Edges)
		w.notePlacement(ctx, spec)
	}
	// Only rows that it takes from another parent move, not the new ones.
	w.affectsAccess, w.Upsert = len(w.Watched) > 0, upsert
	if w.table.Type != "" {
		if err := w.planCreation(store.WithTransaction(ctx, w.drv), ids()); err != nil {
			return err
		}
	}
	return w.run(ctx, func(context.Context) error { return nil })
}

// planCreation checks the ids that are known beforehand, and spares most inserts the writers' lock.
func (w *write) planCreation(ctx context.Context, ids []access.Ref) error {
	fresh := make(map[access.Ref]bool, len(ids))
	for _, ref := range ids {
		if _, err := access.NewRef(w.table.Type, ref.ID()); err != nil {
			return err
		}
		if !w.table.ID.Kind.Holds(ref.ID()) {
			return access.Errorf(access.BadUserInput, "%s is not a valid ref: its id must be a plain %s", source.Quote(ref), w.table.ID.Kind)
		}
		fresh[ref] = true
	}
	isFresh := func(ref access.Ref) bool { return fresh[ref] }
	outside := slices.DeleteFunc(slices.Clone(w.attached), isFresh)
	// A row below another new row is covered by the check on that one's parent.
	w.unchecked = slices.DeleteFunc(w.unchecked, isFresh)
	typ, _ := w.engine.Policy.Type(w.table.Type)
	w.affectsAccess = w.affectsAccess || w.table.Mirrored() || w.Upsert || typ.Creator != "" && !w.viewer.System || len(outside) < len(w.attached)
	w.attached = outside
	if w.Upsert {
		w.Watched = append(w.Watched, ids...)
	}
	if w.affectsAccess || len(ids) == 0 {
		return nil
	}
	// A row that was deleted behind ent's back has left its grants, which this one must not inherit.
	var err error
	w.affectsAccess, err = w.store.IsReferenced(ctx, ids)
	return err
}
