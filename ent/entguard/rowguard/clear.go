package rowguard

import (
	"context"
	"database/sql/driver"
	"slices"

	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/source"
)

// An update that clears an edge, or removes some ids from it, keeps the links to hidden rows. If those links are grants it
// fails instead: somebody would otherwise keep their access, with no error to say so.

// clearEdges narrows the edges that an update removes from some rows.
func (w *write) clearEdges(ctx context.Context, edges []*sqlgraph.EdgeSpec, rows func() *sql.Selector) (kept []*sqlgraph.EdgeSpec, err error) {
	for _, e := range edges {
		far := w.farTable(e)
		if far == nil || ownsKey(e) || w.isOwnSet(e) || !w.guards(far) && !w.holdsChildren(e) {
			kept = append(kept, e)
			continue
		}
		onlyReports := w.guards(far) && !w.restricts(far)
		linked := targetsOf(e, far)
		if len(linked) == 0 || w.deletedLinks(e) != "" || onlyReports {
			linked, err = w.linkedTo(ctx, e, far, rows())
			if err != nil {
				return nil, err
			}
		}
		removable, err := w.removable(ctx, e, far, linked)
		if err != nil {
			return nil, err
		}
		if w.restricts(far) {
			linked = removable
			e = new(*e)
			e.Target = new(*e.Target)
			e.Target.Nodes = model.Map(linked, func(ref access.Ref) driver.Value { return ref.ID() })
		} else if len(removable) < len(linked) {
			w.report(ctx, request.WithheldWrite, w.table, far.Permission(), len(linked)-len(removable))
		}
		if w.holdsChildren(e) {
			w.Watched = append(w.Watched, linked...)
		}
		// With no ids, the edge would stand for all.
		if len(linked) > 0 || onlyReports && !w.holdsChildren(e) {
			kept = append(kept, e)
		}
	}
	return kept, nil
}

// removable keeps those of an edge's far rows that the viewer may unlink.
func (w *write) removable(ctx context.Context, e *sqlgraph.EdgeSpec, far *app.Table, linked []access.Ref) ([]access.Ref, error) {
	if !w.guards(far) {
		return linked, nil
	}
	named := targetsOf(e, far)
	paths, err := w.nameable(ctx, slices.Concat(named, linked))
	if err != nil {
		return nil, err
	}
	isNameable := func(ref access.Ref) bool { return paths[ref] != nil }
	if len(w.grantsOfEdge(e)) == 0 {
		return slices.DeleteFunc(slices.Clone(linked), func(ref access.Ref) bool { return !isNameable(ref) }), nil
	}
	if unknown := slices.DeleteFunc(named, isNameable); len(unknown) > 0 {
		return linked, w.excuse(ctx, far.Type, notFound(source.Quote(unknown[0])))
	}
	// The others that have no path are soft-deleted. Their grants go, if the viewer may end them, or a restore would bring them back.
	hidden, err := w.engine.Locate(ctx, slices.DeleteFunc(slices.Clone(linked), isNameable))
	if err != nil || len(hidden) == 0 {
		return linked, err
	}
	return linked, w.excuse(ctx, far.Type, &access.Error{
		Code: access.Forbidden, Permission: far.Permission(),
		Message: "to clear this edge would leave a grant behind, whose " + far.Type + " is not yours to see",
	})
}

// deletedLinks is the column that marks those of an edge's links which look missing to the viewer, or "".
func (w *write) deletedLinks(e *sqlgraph.EdgeSpec) string {
	if links := w.schema.Named(e.Table); e.Rel == sqlgraph.M2M && w.restricts(links) && !w.store.ShowsDeleted() {
		return links.DeletedColumn
	}
	return ""
}

// linkedTo lists the far rows that an edge links to some rows. If the edge names any, they are among those.
func (w *write) linkedTo(ctx context.Context, e *sqlgraph.EdgeSpec, far *app.Table, rows *sql.Selector) ([]access.Ref, error) {
	nearColumn, farColumn := columnsOf(e, far)
	return w.refs(ctx, far, w.rows(&app.Table{Name: e.Table}, farColumn, func(s *sql.Selector) {
		s.Where(sql.In(s.C(nearColumn), rows))
		if len(e.Target.Nodes) > 0 {
			s.Where(w.store.AmongPredicate(s.C(farColumn), far, targetsOf(e, far)))
		}
		if deleted := w.deletedLinks(e); deleted != "" {
			s.Where(sql.IsNull(s.C(deleted)))
		}
	}).Distinct())
}
