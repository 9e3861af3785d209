package rowguard

import (
	"context"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
)

// UpdateNode stands in for sqlgraph.UpdateNode.
func UpdateNode(ctx context.Context, drv dialect.Driver, spec *sqlgraph.UpdateSpec) error {
	return update(ctx, drv, spec, true, sqlgraph.UpdateNode)
}

// UpdateNodes stands in for sqlgraph.UpdateNodes.
func UpdateNodes(ctx context.Context, drv dialect.Driver, spec *sqlgraph.UpdateSpec) (affected int, err error) {
	err = update(ctx, drv, spec, false, func(ctx context.Context, drv dialect.Driver, spec *sqlgraph.UpdateSpec) (err error) {
		affected, err = sqlgraph.UpdateNodes(ctx, drv, spec)
		return err
	})
	return affected, err
}

type saveFunc func(context.Context, dialect.Driver, *sqlgraph.UpdateSpec) error

func update(ctx context.Context, drv dialect.Driver, spec *sqlgraph.UpdateSpec, one bool, save saveFunc) error {
	return retrying(ctx, drv, spec.Node.Table, func(ctx context.Context, w *write) error { return w.update(ctx, new(*spec), one, save) })
}

func (w *write) update(ctx context.Context, spec *sqlgraph.UpdateSpec, one bool, save saveFunc) error {
	t := w.table
	w.save = func() ([]access.Ref, error) { return nil, save(ctx, w.drv, spec) }
	if err := w.checkEdges(slices.Concat(spec.Fields.Set, spec.Fields.Add, spec.Fields.Clear), slices.Concat(spec.Edges.Add, spec.Edges.Clear)); err != nil {
		return err
	}
	w.setFields(spec.Fields.Set)
	w.addEdges(spec.Edges.Add)
	changesPlace := w.changesPlace(spec)
	w.affectsAccess = changesPlace || len(w.Watched) > 0 || slices.ContainsFunc(spec.Edges.Clear, w.holdsChildren)
	withParents(spec.Node, t)
	visible := w.filtered(ctx, t, spec.Predicate)
	matching := visible
	if one && spec.Node.ID != nil {
		matching = func(s *sql.Selector) {
			visible(s)
			and(s, sql.EQ(s.C(t.ID.Name), spec.Node.ID.Value))
		}
	}
	if one && w.restricts(t) {
		spec.Predicate = matching
	} else if spec.Predicate != nil || !one {
		spec.Predicate = visible
	}
	return w.run(ctx, func(ctx context.Context) (err error) {
		// ent checks no predicate in an update that changes only edges.
		if changesPlace || one && w.restricts(t) {
			rows, err := w.refs(ctx, t, w.rows(t, t.ID.Name, matching))
			if err != nil {
				return err
			}
			if one && len(rows) == 0 {
				return &sqlgraph.NotFoundError{}
			}
			w.Watched = append(w.Watched, rows...)
			if !one {
				spec.Predicate = w.only(rows, visible)
			}
		}
		spec.Edges.Clear, err = w.clearEdges(ctx, spec.Edges.Clear, func() *sql.Selector { return w.rows(t, t.ID.Name, matching) })
		return err
	})
}

// changesPlace reports whether an update may change a row's parent, or what Canis's record of it holds.
func (w *write) changesPlace(spec *sqlgraph.UpdateSpec) bool {
	t := w.table
	matters := func(f *sqlgraph.FieldSpec) bool {
		return t.IsParent(f.Column) || f.Column == t.NameColumn || f.Column == t.EmailColumn
	}
	setsParent := func(e *sqlgraph.EdgeSpec) bool { return ownsKey(e) && t.IsParent(e.Columns[0]) }
	return t.Type != "" && (len(spec.Modifiers) > 0 ||
		slices.ContainsFunc(slices.Concat(spec.Fields.Set, spec.Fields.Add, spec.Fields.Clear), matters) ||
		slices.ContainsFunc(slices.Concat(spec.Edges.Add, spec.Edges.Clear), setsParent))
}
