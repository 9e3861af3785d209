package rowguard

import (
	"context"
	"database/sql/driver"

	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
)

// clearEdges narrows the edges that an update removes from the rows that it matches, to the links that the viewer may remove.
// It also returns the far rows that lose their parent. changesGrants is about the whole update.
func (w writer) clearEdges(
	ctx context.Context, edges []*sqlgraph.EdgeSpec, matching func(*sql.Selector), changesGrants bool,
) (kept []*sqlgraph.EdgeSpec, orphans []access.Ref, err error) {
	for _, e := range edges {
		far := w.farTable(e)
		if far == nil || ownsKey(e) || w.isOwnSet(e) || !w.guards(far) && !w.holdsChildren(e) {
			kept = append(kept, e)
			continue
		}
		onlyReports := w.guards(far) && !w.restricts(far)
		linked := targetsOf(e, far)
		if len(linked) == 0 || len(w.marksOfLinks(e)) > 0 || onlyReports {
			linked, err = w.linkedTo(ctx, e, far, w.rows(w.table, w.table.ID.Name, matching))
			if err != nil {
				return nil, nil, err
			}
		}
		removable := linked
		if w.guards(far) {
			unlinking := authority.Unlinking{
				Far: far, Named: targetsOf(e, far), Linked: linked, AreGrants: len(w.grantsOfEdge(e))+len(w.roleEdges(e)) > 0,
				InGrants: changesGrants, Needs: on(linked, w.farNeeds(e)...),
			}
			removable, err = w.checks.Removable(ctx, unlinking, w.enforcement)
			if err != nil {
				return nil, nil, err
			}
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
			orphans = append(orphans, linked...)
		}
		// With no ids, the edge would stand for all.
		if len(linked) > 0 || onlyReports && !w.holdsChildren(e) {
			kept = append(kept, e)
		}
	}
	return kept, orphans, nil
}

// marksOfLinks are those by which some of an edge's links look missing to the viewer.
func (w writer) marksOfLinks(e *sqlgraph.EdgeSpec) []app.Mark {
	if links := w.schema.Named(e.Table); e.Rel == sqlgraph.M2M && w.restricts(links) && !w.store.ShowsDeleted() {
		return app.Marks(links)
	}
	return nil
}

// linkedTo lists the far rows that an edge links to some rows. If the edge names any, they are among those.
func (w writer) linkedTo(ctx context.Context, e *sqlgraph.EdgeSpec, far *app.Table, rows *sql.Selector) ([]access.Ref, error) {
	nearColumn, farColumn := columnsOf(e, far)
	return w.refs(ctx, far, w.rows(&app.Table{Name: e.Table}, farColumn, func(s *sql.Selector) {
		s.Where(sql.In(s.C(nearColumn), rows))
		if len(e.Target.Nodes) > 0 {
			s.Where(w.store.AmongPredicate(s.C(farColumn), far, targetsOf(e, far)))
		}
		if marks := w.marksOfLinks(e); len(marks) > 0 {
			s.Where(w.store.LivePredicate(w.schema.Named(e.Table), s.C, marks))
		}
	}).Distinct())
}
