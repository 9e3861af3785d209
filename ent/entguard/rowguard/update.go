package rowguard

import (
	"context"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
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
	return retrying(ctx, drv, spec.Node.Table, func(ctx context.Context, w *write) error { return w.update(ctx, new(*spec), one, save) })
}

// reachDeleted lets an update that clears the column of soft deletion reach the rows in which that is set, and nothing else
// that looks missing. It returns the context of the view of deleted rows, in which the right to restore them is judged.
func (w *write) reachDeleted(ctx context.Context, spec *sqlgraph.UpdateSpec) (context.Context, error) {
	clears := func(f *sqlgraph.FieldSpec) bool { return f.Column == w.table.DeletedColumn }
	if !slices.ContainsFunc(spec.Fields.Clear, clears) || w.store.ShowsDeleted() {
		return ctx, nil
	}
	ctx, _ = request.WithDeleted(ctx)
	_, withDeleted, _, err := begin(ctx, w.drv, w.table.Name)
	if err != nil {
		return nil, err
	}
	withDeleted.store = withDeleted.engine.Store // As in retrying.
	w.restoring = &restoring{w.table, withDeleted}
	return ctx, nil
}

func fieldsOf(spec *sqlgraph.UpdateSpec) []*sqlgraph.FieldSpec {
	return slices.Concat(spec.Fields.Set, spec.Fields.Add, spec.Fields.Clear)
}

func edgesOf(spec *sqlgraph.UpdateSpec) []*sqlgraph.EdgeSpec {
	return slices.Concat(spec.Edges.Add, spec.Edges.Clear)
}

// mayChange reports whether an update may change some column of its own rows that matters.
func mayChange(spec *sqlgraph.UpdateSpec, matters func(column string) bool) bool {
	return len(spec.Modifiers) > 0 ||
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

// updating is an update on its way.
type updating struct {
	*write
	spec *sqlgraph.UpdateSpec
	// one says that it is by id.
	one bool
	// visible is its predicate with the viewer's filter, and matching the same with its id.
	visible, matching func(*sql.Selector)
	// movesRows says that its rows must be watched, and linksRows that their grants must be.
	movesRows, linksRows bool
	// changesOwnGrants says that its own rows are grants, and may change as such.
	changesOwnGrants bool
}

func (w *write) update(ctx context.Context, spec *sqlgraph.UpdateSpec, one bool, save saveFunc) error {
	t, u := w.table, &updating{write: w, spec: spec, one: one}
	w.save = func() ([]access.Ref, error) { return nil, save(ctx, w.drv, spec) }
	if err := w.checkEdges(ctx, fieldsOf(spec), edgesOf(spec)); err != nil {
		return err
	}
	if err := u.plan(ctx); err != nil {
		return err
	}
	running, err := w.reachDeleted(ctx, spec)
	if err != nil {
		return err
	}
	withParents(spec.Node, t)
	u.visible = w.filtered(ctx, t, spec.Predicate)
	u.matching = func(s *sql.Selector) {
		u.visible(s)
		if one {
			and(s, isRow(s, spec.Node))
		}
	}
	if one && w.restricts(t) {
		spec.Predicate = u.matching
	} else if spec.Predicate != nil || !one {
		spec.Predicate = u.visible
	}
	return w.run(running, u.prepare)
}

// plan finds out what the update may do to access.
func (u *updating) plan(ctx context.Context) error {
	t, spec := u.table, u.spec
	u.setFields(spec.Fields.Set)
	u.addEdges(spec.Edges.Add)
	u.Toggling = t.Type != "" && t.DeletedColumn != "" && mayChange(spec, func(column string) bool { return column == t.DeletedColumn })
	u.movesRows = u.Toggling || u.changesPlace(spec)
	u.linksRows = u.noteGrantEdges(edgesOf(spec))
	u.noteNewSubjects(columnValues(spec.Fields.Set, spec.Edges.Add))
	for _, g := range u.grantTables(t.Name) {
		u.changesOwnGrants = u.changesOwnGrants || mayChange(spec, g.Reads)
	}
	u.changesGrants = u.changesGrants || u.changesOwnGrants
	u.OnlyAdds = !u.movesRows && !u.changesOwnGrants && len(spec.Edges.Clear) == 0
	u.affectsAccess = u.movesRows || u.changesGrants || len(u.Watched) > 0 || slices.ContainsFunc(spec.Edges.Clear, u.holdsChildren)
	if len(spec.Modifiers) > 0 && !u.viewer.System && (len(t.Ends) > 0 || u.changesOwnGrants) {
		return u.excuse(ctx, "", access.Errorf(access.Forbidden, "a modifier could link any rows, so only the system may use one on the table %s", t.Name))
	}
	return nil
}

func (u *updating) prepare(ctx context.Context) (err error) {
	t, spec := u.table, u.spec
	u.reportHiddenRows(ctx, u.matching)
	// ent checks no predicate in an update that changes only edges.
	if u.movesRows || u.linksRows || u.rowsAreTargets || u.one && (u.restricts(t) || u.changesOwnGrants) {
		if err := u.findRows(ctx); err != nil {
			return err
		}
	}
	if u.changesOwnGrants {
		// An update by id needs no narrowing, and may have no predicate.
		narrowed, err := u.noteOwnSides(ctx, u.matching, spec.Predicate)
		if err != nil {
			return err
		}
		if !u.one {
			spec.Predicate = narrowed
		}
	}
	spec.Edges.Clear, err = u.clearEdges(ctx, spec.Edges.Clear, func() *sql.Selector { return u.rows(t, t.ID.Name, u.matching) })
	return err
}

func (u *updating) findRows(ctx context.Context) error {
	t := u.table
	rows, err := u.refs(ctx, t, u.rows(t, keyColumn(t), u.matching))
	switch {
	case err != nil:
		return err
	case u.one && len(rows) == 0:
		return &sqlgraph.NotFoundError{}
	case t.Type == "":
		return nil
	}
	u.Watched = append(u.Watched, rows...)
	if u.Toggling {
		u.Deleted = rows
	}
	if u.linksRows {
		u.Grants.Subjects, u.Grants.Targets = append(u.Grants.Subjects, rows...), rows
	}
	if !u.one {
		u.spec.Predicate = u.only(rows, u.visible)
	}
	return nil
}

// changesPlace reports whether an update may change a row's parent, or what Canis's record of it holds.
func (w *write) changesPlace(spec *sqlgraph.UpdateSpec) bool {
	t := w.table
	return t.Type != "" && mayChange(spec, func(column string) bool {
		return t.IsParent(column) || t.Mirrored() && (column == t.NameColumn || column == t.EmailColumn)
	})
}
