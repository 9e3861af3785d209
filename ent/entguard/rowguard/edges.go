package rowguard

import (
	"context"
	"database/sql/driver"
	"slices"

	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
)

// ownsKey reports whether an edge is a column of the row being written.
func ownsKey(e *sqlgraph.EdgeSpec) bool {
	return e.Rel == sqlgraph.M2O || e.Rel == sqlgraph.O2O && (e.Inverse || e.Bidi)
}

// columnsOf returns the columns of an edge's table that refer to the row being written and to the far end.
func columnsOf(e *sqlgraph.EdgeSpec, far *app.Table) (nearColumn, farColumn string) {
	switch {
	case e.Rel != sqlgraph.M2M:
		return e.Columns[0], far.ID.Name
	case e.Inverse:
		return e.Columns[1], e.Columns[0]
	}
	return e.Columns[0], e.Columns[1]
}

// farTable returns the guarded table at the other end of an edge, or nil.
func (w writer) farTable(e *sqlgraph.EdgeSpec) *app.Table {
	switch {
	case ownsKey(e):
		return w.schema.Target(e.Table, e.Columns[0])
	case e.Rel == sqlgraph.M2M:
		_, column := columnsOf(e, nil)
		return w.schema.Target(e.Table, column)
	}
	if t := w.schema.Named(e.Table); t != nil && t.Type != "" {
		return t
	}
	return nil
}

// holdsChildren reports whether an edge is a parent's side of the tree, so that changing it moves the far rows.
func (w writer) holdsChildren(e *sqlgraph.EdgeSpec) bool {
	far := w.farTable(e)
	return far != nil && !ownsKey(e) && e.Rel != sqlgraph.M2M && far.IsParent(e.Columns[0])
}

func targetsOf(e *sqlgraph.EdgeSpec, far *app.Table) []access.Ref {
	return model.Map(e.Target.Nodes, func(id driver.Value) access.Ref { return refOf(far.Type, id) })
}

// columnValues returns what some fields and edges put in the row's own columns.
func columnValues(fields []*sqlgraph.FieldSpec, edges []*sqlgraph.EdgeSpec) map[string]driver.Value {
	values := map[string]driver.Value{}
	for _, f := range fields {
		values[f.Column] = f.Value
	}
	for _, e := range edges {
		if ownsKey(e) {
			values[e.Columns[0]] = e.Target.Nodes[0]
		}
	}
	return values
}

// checkEdges refuses the edges that the viewer may not write, whichever rows they lead to.
func (w writer) checkEdges(ctx context.Context, fields []*sqlgraph.FieldSpec, edges []*sqlgraph.EdgeSpec) error {
	// The anybody role can show rows to a request with no credentials, which still writes none.
	writesObject := func(e *sqlgraph.EdgeSpec) bool { return !ownsKey(e) && w.restricts(w.farTable(e)) }
	if w.viewer.Subject == "" && w.engine.Policy.Anybody() != "" && slices.ContainsFunc(edges, writesObject) {
		return request.ErrSignedOut
	}
	if err := w.refuseFarSide(ctx, w.farSides(fields, edges)); err != nil {
		return w.enforcement.Enforce(ctx, authority.OfAccess, err)
	}
	return w.enforcement.Enforce(ctx, authority.OfAccess, w.refuseTakingLinks(edges))
}

// references is what the fields and the edges that a write sets refer to.
type references struct {
	// rows are the objects that it links to.
	rows []access.Ref
	// parents are those of them that it puts in a parent's column, and children those that it becomes the parent of.
	parents, children []access.Ref
	// links are its edges to rows that are links.
	links []*sqlgraph.EdgeSpec
	needs []need
}

func (r *references) add(part references) {
	r.rows = append(r.rows, part.rows...)
	r.parents = append(r.parents, part.parents...)
	r.children = append(r.children, part.children...)
	r.links = append(r.links, part.links...)
	r.needs = append(r.needs, part.needs...)
}

func (r references) reach() change.Reach { return change.Reach{Rows: r.children, Places: r.parents} }

func (w writer) referencesOf(fields []*sqlgraph.FieldSpec, edges []*sqlgraph.EdgeSpec) (all references) {
	for _, f := range fields {
		all.add(w.referencesOfColumn(f.Column, f.Value))
	}
	for _, e := range edges {
		all.add(w.referencesOfEdge(e))
	}
	all.needs = w.needsOfValues(edges)
	return all
}

func (w writer) referencesOfColumn(column string, value driver.Value) references {
	var parents []access.Ref
	for _, parent := range w.table.Parents {
		if parent.Name == column && value != nil {
			parents = append(parents, refOf(parent.Type, value))
		}
	}
	return references{rows: parents, parents: parents}
}

func (w writer) referencesOfEdge(e *sqlgraph.EdgeSpec) references {
	// A parent's column may also be the key of an edge to a table that is not guarded.
	if ownsKey(e) && w.table.IsParent(e.Columns[0]) {
		return w.referencesOfColumn(e.Columns[0], e.Target.Nodes[0])
	}
	switch far := w.farTable(e); {
	case w.holdsChildren(e):
		children := targetsOf(e, far)
		return references{rows: children, children: children}
	case far != nil:
		return references{rows: targetsOf(e, far)}
	case ownsKey(e) && w.guards(app.Referred(w.schema, e.Table, e.Columns[0])):
		return references{links: []*sqlgraph.EdgeSpec{e}}
	}
	return references{}
}

// describeReferences puts them as package authority takes them. changesGrants is about the whole write.
func (w writer) describeReferences(ctx context.Context, r references, changesGrants bool) (authority.References, error) {
	hidden, err := w.hiddenLinks(ctx, r.links)
	return authority.References{Type: w.table.Type, Rows: r.rows, Parents: r.parents, HiddenLinks: hidden, InGrants: changesGrants, Needs: r.needs}, err
}
