package rowguard

import (
	"context"
	"database/sql/driver"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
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
	return retrying(ctx, drv, spec.Node.Table, func(ctx context.Context, w writer) error { return w.update(ctx, new(*spec), one, save) })
}

// updating is what an update's wording says.
type updating struct {
	spec *sqlgraph.UpdateSpec
	// one says that it is by id.
	one        bool
	references references
	// attributes are those of its own rows that it may change.
	attributes []access.Attribute
	// toggles says that it may soft-delete or restore its rows. movesRows says that, or that it may move or rename them.
	toggles, movesRows bool
	// changesOwnGrants says that its own rows are grants, and may change as such. newSides is what it puts in them.
	changesOwnGrants bool
	newSides         change.Reach
	grantEdges       []grantEdge
	roles            roleWrite
	// needs are those that each object which it matches has yet to meet.
	needs []need
}

func (u updating) changesGrants() bool {
	return u.changesOwnGrants || setsSide(u.newSides) || len(u.grantEdges) > 0 || u.roles.touchesAny()
}

// setsOnlyFields reports whether it is one UPDATE of a row with an id, which then shows whether the row is there.
func (u updating) setsOnlyFields() bool {
	return u.one && u.spec.Node.ID != nil && len(fieldsOf(u.spec)) > 0 &&
		len(edgesOf(u.spec))+len(u.spec.Modifiers)+len(u.references.rows) == 0
}

func (w writer) update(ctx context.Context, spec *sqlgraph.UpdateSpec, one bool, save saveFunc) error {
	u := w.readUpdate(spec, one)
	children := childWrite{
		edges: w.childEdges(ctx, func(column string) bool { return mayChange(spec, func(other string) bool { return other == column }) }), values: u.roles.values,
	}
	if err := w.checkUpdate(ctx, u, children); err != nil {
		return err
	}
	running, restoring, err := w.reachDeleted(ctx, spec)
	if err != nil {
		return err
	}
	w.restoring = restoring
	withParents(spec.Node, w.table)
	visible := w.filtered(ctx, w.table, spec.Predicate)
	if one && w.restricts(w.table) {
		spec.Predicate = u.matching(visible)
	} else if spec.Predicate != nil || !one {
		spec.Predicate = visible
	}
	affectsAccess := u.movesRows || u.changesGrants() || len(u.references.children) > 0 || slices.ContainsFunc(spec.Edges.Clear, w.holdsChildren)
	describe := func(ctx context.Context, w writer) (change.AppWrite, error) { return u.describe(ctx, w, visible) }
	for _, attribute := range u.attributes {
		w.noteSubjectsWrite(ctx, w.table.Type, attribute.Name)
	}
	pending := w.rechecksFor(ctx, u.row(w.table), u.movesRows || len(u.attributes) > 0)
	var made []*request.Recheck
	changed := w.farSides(fieldsOf(spec), edgesOf(spec))
	if hasAppsModifier(spec) {
		changed = append(changed, w.heldEdges()...)
	}
	children.matching, children.narrow = u.matching(visible), u.narrow
	statement := children.judging(running, w, func(drv dialect.Driver) (_ []access.Ref, err error) {
		made, err = u.save(running, w, drv, pending, visible, func(drv dialect.Driver) error { return save(ctx, drv, spec) })
		return nil, err
	})
	err = w.runChanging(running, append(ownersOf(changed), ownerTypes(children.edges)...), affectsAccess, describe, statement)
	if err == nil {
		w.finish(ctx, made)
	}
	return err
}

// narrow adds to the predicate. An update by id needs no narrowing, and may have no predicate.
func (u updating) narrow(to predicate) {
	if !u.one {
		u.spec.Predicate = both(u.spec.Predicate, to)
	}
}

// row is the one that an update by id is about, or "".
func (u updating) row(t *app.Table) access.Ref {
	if !u.one || u.spec.Node.ID == nil {
		return ""
	}
	return refOf(t.Type, u.spec.Node.ID.Value)
}

func (w writer) readUpdate(spec *sqlgraph.UpdateSpec, one bool) updating {
	t := w.table
	toggles := t.Type != "" && len(app.Marks(t)) > 0 && mayChange(spec, func(column string) bool { return app.IsMark(app.Marks(t), column) })
	values := columnValues(spec.Fields.Set, spec.Edges.Add)
	u := updating{
		spec:             spec,
		one:              one,
		references:       w.referencesOf(spec.Fields.Set, spec.Edges.Add),
		attributes:       w.attributesIn(spec),
		toggles:          toggles,
		movesRows:        toggles || w.changesPlace(spec),
		changesOwnGrants: slices.ContainsFunc(w.grantTables(t.Name), func(g app.GrantTable) bool { return mayChange(spec, g.Reads) }),
		newSides:         w.newSides(values),
		grantEdges:       w.grantEdges(edgesOf(spec)),
		roles: roleWrite{
			own:    slices.DeleteFunc(w.roleSteps(t.Name), func(step roleStep) bool { return !mayChange(spec, step.reads) }),
			values: []map[string]driver.Value{values}, edges: w.roleEdges(edgesOf(spec)...),
		},
	}
	u.needs = w.checks.Unsettled(on([]access.Ref{u.row(t)}, w.needsOfUpdate(spec)...))
	return u
}

// changesPlace reports whether an update may change a row's parent, or what Canis's record of it holds.
func (w writer) changesPlace(spec *sqlgraph.UpdateSpec) bool {
	t := w.table
	return t.Type != "" && mayChange(spec, func(column string) bool {
		return t.IsParent(column) || t.Mirrored() && (column == t.NameColumn || column == t.EmailColumn)
	})
}

// checkUpdate refuses what the wording alone rules out.
func (w writer) checkUpdate(ctx context.Context, u updating, children childWrite) error {
	if err := w.checkEdges(ctx, fieldsOf(u.spec), edgesOf(u.spec)); err != nil {
		return err
	}
	if hasAppsModifier(u.spec) && !w.viewer.System && (len(w.table.Ends) > 0 || u.changesOwnGrants || len(u.roles.own) > 0) {
		refusal := access.Errorf(access.Forbidden, "a modifier could link any rows, so only the system may use one on the table %s", w.table.Name)
		return w.enforcement.Enforce(ctx, authority.OfAccess, refusal)
	}
	if !hasAppsModifier(u.spec) || w.engine.Policy.Version() < 2 {
		return nil
	}
	refusal := access.Errorf(access.Forbidden, "a modifier could change any attribute, so only the system may use one on the table %s", w.table.Name)
	if w.refuseFarSide(ctx, w.heldEdges()) != nil || len(children.edges) > 0 && !w.viewer.System {
		return w.enforcement.Enforce(ctx, authority.OfAccess, refusal)
	}
	if w.judgesChanges() {
		return w.enforcement.Enforce(ctx, w.table.Type, refusal)
	}
	return nil
}

// describe takes the update's predicate with the viewer's filter. It narrows the spec to the rows and the links that it has read.
func (u updating) describe(ctx context.Context, w writer, visible func(*sql.Selector)) (change.AppWrite, error) {
	spec, matching := u.spec, u.matching(visible)
	write := change.AppWrite{Toggling: u.toggles, OnlyAdds: !u.movesRows && !u.changesOwnGrants && len(u.roles.own)+len(spec.Edges.Clear) == 0}
	write.Reach.Add(u.references.reach())
	write.Reach.Add(u.newSides)
	w.reportHiddenRows(ctx, matching)

	rows, listed, err := u.findObjects(ctx, w, matching)
	if err != nil {
		return write, err
	}
	write.Reach.Add(u.reachOfRows(rows))
	if u.toggles {
		write.Deleted = rows
	}
	if listed && !u.one {
		spec.Predicate = w.only(rows, visible)
	}

	if u.changesOwnGrants {
		sides, narrowed, err := w.ownSides(ctx, matching, spec.Predicate)
		if err != nil {
			return write, err
		}
		write.Reach.Add(sides)
		if !u.one {
			spec.Predicate = narrowed
		}
	}

	ofRoles, read, err := u.roles.reach(ctx, w, matching)
	if err != nil {
		return write, err
	}
	write.Reach.Add(ofRoles)
	u.narrow(read)

	cleared, orphans, err := w.clearEdges(ctx, spec.Edges.Clear, matching, u.changesGrants())
	if err != nil {
		return write, err
	}
	spec.Edges.Clear = cleared
	write.Reach.Add(change.Reach{Rows: orphans})

	linked, err := w.reachOfGrantEdges(ctx, u.grantEdges)
	if err != nil {
		return write, err
	}
	write.Reach.Add(linked)
	write.References, err = u.describeReferences(ctx, w, matching)
	// They are judged when the rows are locked. This keeps somebody who will be refused from holding up a tenant.
	if !w.locked && w.restoring == nil {
		write.References.Needs = append(write.References.Needs, on(rows, u.needs...)...)
	}
	return write, err
}

// describeReferences adds what it needs on the rows that it unlinks.
func (u updating) describeReferences(ctx context.Context, w writer, matching predicate) (authority.References, error) {
	ofEnds, read, err := w.needsOfOldEnds(ctx, u.spec, matching)
	if err != nil {
		return authority.References{}, err
	}
	u.narrow(read)
	ofUnlinking, err := w.needsOfUnlinking(ctx, u.spec.Edges.Clear, matching)
	if err != nil {
		return authority.References{}, err
	}
	u.references.needs = slices.Concat(u.references.needs, ofEnds, ofUnlinking)
	return w.describeReferences(ctx, u.references, u.changesGrants())
}

// matching adds the id, if the update is by one, to a predicate.
func (u updating) matching(visible func(*sql.Selector)) func(*sql.Selector) {
	return func(s *sql.Selector) {
		visible(s)
		if u.one {
			and(s, isRow(s, u.spec.Node))
		}
	}
}

// findObjects lists the objects that the update matches, if it has to. An update by id that matches no row fails here, since ent
// checks no predicate in one that changes only edges.
func (u updating) findObjects(ctx context.Context, w writer, matching func(*sql.Selector)) (rows []access.Ref, listed bool, err error) {
	t := w.table
	mustExist := u.one && (w.restricts(t) && !u.setsOnlyFields() || u.changesOwnGrants)
	if !u.movesRows && len(u.grantEdges) == 0 && !u.roles.touchesAny() && !mustExist {
		return nil, false, nil
	}
	rows, err = w.refs(ctx, t, w.rows(t, keyColumn(t), matching))
	switch {
	case err != nil:
		return nil, false, err
	case u.one && len(rows) == 0:
		return nil, false, &sqlgraph.NotFoundError{}
	case t.Type == "":
		return nil, false, nil
	}
	return rows, true, nil
}

// reachOfRows takes the objects that the update matches. Their grants are in reach too, unless its edges name all the subjects.
func (u updating) reachOfRows(rows []access.Ref) change.Reach {
	if slices.ContainsFunc(u.grantEdges, func(e grantEdge) bool { return !e.namesSubjects() }) {
		return change.Reach{Rows: rows, Subjects: rows, Targets: rows}
	}
	return change.Reach{Rows: rows}
}

func fieldsOf(spec *sqlgraph.UpdateSpec) []*sqlgraph.FieldSpec {
	return slices.Concat(spec.Fields.Set, spec.Fields.Add, spec.Fields.Clear)
}

func edgesOf(spec *sqlgraph.UpdateSpec) []*sqlgraph.EdgeSpec {
	return slices.Concat(spec.Edges.Add, spec.Edges.Clear)
}

// mayChange reports whether an update may change some column of its own rows that matters.
func mayChange(spec *sqlgraph.UpdateSpec, matters func(column string) bool) bool {
	return modifies(spec, matters) ||
		slices.ContainsFunc(fieldsOf(spec), func(f *sqlgraph.FieldSpec) bool { return matters(f.Column) }) ||
		slices.ContainsFunc(edgesOf(spec), func(e *sqlgraph.EdgeSpec) bool { return ownsKey(e) && matters(e.Columns[0]) })
}

// isRow is the predicate of an update by id.
func isRow(s *sql.Selector, node *sqlgraph.NodeSpec) *sql.Predicate {
	key := node.CompositeID
	if node.ID != nil {
		key = []*sqlgraph.FieldSpec{node.ID}
	}
	return sql.And(model.Map(key, func(f *sqlgraph.FieldSpec) *sql.Predicate { return sql.EQ(s.C(f.Column), f.Value) })...)
}
