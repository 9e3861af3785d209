package rowguard

import (
	"context"
	"database/sql/driver"
	"slices"
	"strings"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// CreateNode stands in for sqlgraph.CreateNode.
func CreateNode(ctx context.Context, drv dialect.Driver, spec *sqlgraph.CreateSpec) error {
	return create(ctx, drv, []*sqlgraph.CreateSpec{spec}, conflicts{spec.OnConflict, false}, func(drv dialect.Driver) error {
		return sqlgraph.CreateNode(ctx, drv, spec)
	})
}

// BatchCreate stands in for sqlgraph.BatchCreate.
func BatchCreate(ctx context.Context, drv dialect.Driver, spec *sqlgraph.BatchCreateSpec) error {
	if len(spec.Nodes) == 0 {
		return nil
	}
	return create(ctx, drv, spec.Nodes, conflicts{spec.OnConflict, true}, func(drv dialect.Driver) error {
		return sqlgraph.BatchCreate(ctx, drv, spec)
	})
}

type insertFunc func(dialect.Driver) error

// conflicts is how an insert treats a row that exists. It has no options unless it is an upsert.
type conflicts struct {
	options []sql.ConflictOption
	inBulk  bool
}

func create(ctx context.Context, drv dialect.Driver, specs []*sqlgraph.CreateSpec, onConflict conflicts, insert insertFunc) error {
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
		return w.create(ctx, specs, onConflict, insert)
	})
}

// onlyInserts reports whether an upsert leaves every existing row, and its edges, as they are.
func (w *write) onlyInserts(specs []*sqlgraph.CreateSpec, onConflict conflicts) bool {
	// The options show only in the statement. ent writes no argument after a DO NOTHING.
	text, _ := sql.Dialect(w.drv.Dialect()).Insert("t").Columns("c").Values(0).OnConflict(onConflict.options...).Query()
	if !strings.HasSuffix(text, " DO NOTHING") || strings.Contains(text, " DO UPDATE ") {
		return false
	}
	// In bulk, even of one row, ent would give the edges of a row that is skipped to another, or to the row that exists.
	hasFarEdges := func(spec *sqlgraph.CreateSpec) bool {
		return slices.ContainsFunc(spec.Edges, func(e *sqlgraph.EdgeSpec) bool { return !ownsKey(e) })
	}
	return !onConflict.inBulk || !slices.ContainsFunc(specs, hasFarEdges)
}

func (w *write) create(ctx context.Context, specs []*sqlgraph.CreateSpec, onConflict conflicts, insert insertFunc) error {
	w.Upsert = len(onConflict.options) > 0 && !w.onlyInserts(specs, onConflict)
	if w.Upsert && (w.guards(w.table) || !w.viewer.System && len(w.grantTables(w.table.Name)) > 0) {
		refusal := access.Errorf(access.Forbidden, "an upsert could change a row that the viewer cannot see, so only the system may make one; "+
			"DoNothing is allowed, in bulk only with no edges to many")
		if err := w.excuse(ctx, "", refusal); err != nil {
			return err
		}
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
		return model.Distinct(ids()), err
	}
	for _, spec := range specs {
		if err := w.checkEdges(ctx, spec.Fields, spec.Edges); err != nil {
			return err
		}
		parents := len(w.parents)
		w.setFields(spec.Fields)
		w.addEdges(spec.Edges)
		if w.table.Type != "" && !w.table.Mirrored() && len(w.parents) == parents {
			w.Places = append(w.Places, access.Site)
		}
		w.notePlacement(ctx, spec)
		w.noteGrantEdges(spec.Edges)
		w.noteNewSubjects(columnValues(spec.Fields, spec.Edges))
	}
	// Only rows that it takes from another parent move, not the new ones.
	w.OnlyAdds = len(w.Watched) == 0 && !w.Upsert
	w.affectsAccess = len(w.Watched) > 0 || w.changesGrants
	if len(onConflict.options) > 0 && w.table.Type != "" {
		// A row that exists already is not new, whatever ent reports.
		w.affectsAccess, w.Watched = true, append(w.Watched, ids()...)
	}
	if w.table.Type != "" {
		if err := w.excuse(ctx, "", w.planCreation(store.WithTransaction(ctx, w.drv), ids())); err != nil {
			return err
		}
	}
	return w.run(ctx, func(context.Context) error { return nil })
}

// planCreation checks the ids that are known beforehand, and spares most inserts any lock.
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
	w.affectsAccess = w.affectsAccess || w.table.Mirrored() || typ.Creator != "" && !w.viewer.System || len(outside) < len(w.attached)
	w.attached = outside
	if w.affectsAccess || len(ids) == 0 {
		return nil
	}
	// A row that was deleted behind ent's back has left its grants, which this one must not inherit.
	var err error
	w.affectsAccess, err = w.store.IsReferenced(ctx, ids)
	return err
}
