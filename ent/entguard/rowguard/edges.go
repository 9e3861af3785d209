package rowguard

import (
	"cmp"
	"context"
	"database/sql/driver"
	"slices"

	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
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
func (w *write) farTable(e *sqlgraph.EdgeSpec) *app.Table {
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
func (w *write) holdsChildren(e *sqlgraph.EdgeSpec) bool {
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
func (w *write) checkEdges(ctx context.Context, fields []*sqlgraph.FieldSpec, edges []*sqlgraph.EdgeSpec) error {
	// The anybody role can show rows to a request with no credentials, which still writes none.
	writesObject := func(e *sqlgraph.EdgeSpec) bool { return !ownsKey(e) && w.restricts(w.farTable(e)) }
	if w.viewer.Subject == "" && w.engine.Policy.Anybody() != "" && slices.ContainsFunc(edges, writesObject) {
		return request.ErrSignedOut
	}
	return w.excuse(ctx, "", cmp.Or(w.refuseFarSide(fields, edges), w.refuseTakingLinks(edges)))
}

func (w *write) setFields(fields []*sqlgraph.FieldSpec) {
	for _, f := range fields {
		w.setColumn(f.Column, f.Value)
	}
}

func (w *write) setColumn(column string, value driver.Value) {
	for _, parent := range w.table.Parents {
		if parent.Name == column && value != nil {
			ref := refOf(parent.Type, value)
			w.attached = append(w.attached, ref)
			w.parents = append(w.parents, ref)
		}
	}
}

func (w *write) addEdges(edges []*sqlgraph.EdgeSpec) {
	for _, e := range edges {
		// A parent's column may also be the key of an edge to a table that is not guarded.
		if ownsKey(e) && w.table.IsParent(e.Columns[0]) {
			w.setColumn(e.Columns[0], e.Target.Nodes[0])
		} else if far := w.farTable(e); far != nil {
			w.attached = append(w.attached, targetsOf(e, far)...)
			if w.holdsChildren(e) {
				w.Watched = append(w.Watched, targetsOf(e, far)...)
			}
		} else if ownsKey(e) && w.guards(app.Referred(w.schema, e.Table, e.Columns[0])) {
			w.attachedLinks = append(w.attachedLinks, e)
		}
	}
}

func notFound(what string) error {
	return access.Errorf(access.NotFound, "%s does not exist, or is not yours to see", what)
}

// checkAttached gives the same answer for a hidden row as for a missing one, which a foreign key would not.
func (w *write) checkAttached(ctx context.Context) error {
	if w.viewer.System {
		return nil
	}
	paths, err := w.nameable(ctx, w.attached)
	if err != nil {
		return err
	}
	for _, ref := range w.attached {
		if paths[ref] == nil {
			// Whom a grant may name is a rule about access, and not about that type alone.
			typ := ref.Type()
			if w.changesGrants {
				typ = ""
			}
			if err := w.excuse(ctx, typ, notFound(source.Quote(ref))); err != nil {
				return err
			}
		}
	}
	for _, parent := range w.parents {
		if err := w.excuse(ctx, w.table.Type, change.CheckDepth(w.engine, paths[parent].Under(""))); err != nil {
			return err
		}
	}
	return nil
}

// nameable returns the paths of those of some objects that the viewer may name.
func (w *write) nameable(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
	refs = slices.DeleteFunc(slices.Clone(refs), func(ref access.Ref) bool {
		_, err := access.NewRef(ref.Type(), ref.ID())
		return err != nil
	})
	paths, err := w.engine.Locate(ctx, refs)
	if err != nil {
		return nil, err
	}
	w.facts.ExpectAll(paths)
	naming, knownMembers := w.engine.Naming(ctx, w.viewer.Subject, refs, w.facts), rule.For(w.held, "user.read")
	if w.changesGrants {
		knownMembers = rule.For(w.held, "user.read", "grant.create", "grant.delete")
	}
	readable := map[string]rule.Rule{}
	for _, typ := range model.Distinct(model.Map(refs, access.Ref.Type)) {
		readable[typ] = rule.For(w.held, rule.ReadPermissions(w.engine.Policy, typ)...)
		if t := w.schema.Of(typ); t != nil {
			readable[typ] = w.visible(t)
		}
	}
	for ref, path := range paths {
		allowed, err := naming.Allows(ctx, path, readable[ref.Type()], knownMembers)
		if err != nil {
			return nil, err
		}
		if !allowed {
			delete(paths, ref)
		}
	}
	return paths, nil
}
