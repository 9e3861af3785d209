package rowguard

import (
	"context"
	"database/sql/driver"
	"slices"

	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Grants says that the rows of a table are grants.
type Grants struct {
	Table           string
	Subject, Target Parent
	// Gives has a role or a permission for each value of RoleColumn. With no such column its one key is "".
	Gives      map[string]string
	RoleColumn string
	// RoleKind is "bool" or "list", or else the column is read as text.
	RoleKind string
	// Required says that nothing granted in an organization counts for a user who has no grant in this table on it.
	Required bool
	// Derived says that the grants come from roles in the app's data. Joins then lead from Table to the table with RoleColumn, and
	// Target is in the one that TargetAt of them lead to. With no Target they are on the site.
	Derived  bool
	Joins    []Join
	TargetAt int
}

// Join leads from a column of one table to the rows of another that have its value in the column To.
type Join struct {
	From, Table string
	To          Column
}

// WithGrants adds tables of grants to a schema that is not yet in use, and returns it.
func WithGrants(schema *Schema, tables ...Grants) *Schema {
	for _, g := range tables {
		app.AddGrantTable(schema, app.GrantTable{
			Name: g.Table, Subject: g.Subject, Target: g.Target, Gives: g.Gives, RoleColumn: g.RoleColumn, RoleKind: app.Kind(g.RoleKind),
			Required: g.Required, Derived: g.Derived, TargetAt: g.TargetAt,
			Joins: model.Map(g.Joins, func(j Join) app.Join { return app.Join(j) }),
		})
	}
	return schema
}

// These functions find the subjects and the targets whose grants a write may change. change.WriteApp compares those before
// and after it.

// grantTables leaves out the derived ones, which roles.go looks after.
func (sc scope) grantTables(table string) []app.GrantTable {
	return slices.DeleteFunc(slices.Clone(app.GrantTables(sc.schema)), func(g app.GrantTable) bool { return g.Name != table || g.Derived })
}

// newSides takes the values that a write puts in the columns of its own rows. If those rows are grants, it returns the
// subjects and the targets among the values.
func (w writer) newSides(values map[string]driver.Value) (reach change.Reach) {
	for _, g := range w.grantTables(w.table.Name) {
		if subject := values[g.Subject.Name]; subject != nil {
			reach.Subjects = append(reach.Subjects, refOf(g.Subject.Type, subject))
		}
		if target := values[g.Target.Name]; target != nil {
			reach.Places = append(reach.Places, refOf(g.Target.Type, target))
		}
	}
	return reach
}

// setsSide reports whether newSides has found any.
func setsSide(sides change.Reach) bool { return len(sides.Subjects)+len(sides.Places) > 0 }

// grantsOfEdge lists the tables of grants whose rows are an edge's links, unless the edge is a column of the row being written.
func (sc scope) grantsOfEdge(e *sqlgraph.EdgeSpec) []app.GrantTable {
	near, _ := columnsOf(e, &app.Table{})
	return slices.DeleteFunc(sc.grantTables(e.Table), func(g app.GrantTable) bool { return ownsKey(e) || !g.Reads(near) })
}

// grantEdge is an edge whose links are rows of a table of grants.
type grantEdge struct {
	app.GrantTable
	// far is the column that has the ids of the edge's nodes. With no nodes, the edge stands for all of its links.
	far   string
	nodes []driver.Value
}

func (w writer) grantEdges(edges []*sqlgraph.EdgeSpec) (found []grantEdge) {
	for _, e := range edges {
		for _, g := range w.grantsOfEdge(e) {
			_, far := columnsOf(e, &app.Table{ID: app.Column{Name: e.Target.IDSpec.Column}})
			found = append(found, grantEdge{g, far, e.Target.Nodes})
		}
	}
	return found
}

// namesSubjects reports whether the edge's nodes are the subjects of all the grants that it changes. The grants of the rows
// being written then need not be read: a subject has few, and a target may have very many.
func (e grantEdge) namesSubjects() bool { return e.far == e.Subject.Name && len(e.nodes) > 0 }

func (e grantEdge) nodesAs(side app.Parent) []access.Ref {
	return model.Map(e.nodes, func(id driver.Value) access.Ref { return refOf(side.Type, id) })
}

// reachOfGrantEdges has what lies at the far ends of some edges. It leaves out the rows being written.
func (w writer) reachOfGrantEdges(ctx context.Context, edges []grantEdge) (reach change.Reach, err error) {
	for _, e := range edges {
		switch {
		case e.far == e.Subject.Name:
			reach.Add(change.Reach{Subjects: e.nodesAs(e.Subject)})
		case len(e.nodes) == 0:
			reach.Add(change.Reach{Unlinking: true})
		case e.far == e.Target.Name:
			reach.Add(change.Reach{Places: e.nodesAs(e.Target)})
		default:
			// The nodes are rows of grants, named by their own ids.
			sides, err := w.sides(ctx, e.GrantTable, func(s *sql.Selector) { s.Where(sql.InValues(s.C(e.far), e.nodes...)) })
			if err != nil {
				return reach, err
			}
			reach.Add(sides)
		}
	}
	return reach, nil
}

// ownSides is sides for the table being written. It also narrows a second predicate to the rows that have those subjects and
// targets: one that comes to match meanwhile has been neither described nor locked.
func (w writer) ownSides(ctx context.Context, matching, predicate func(*sql.Selector)) (reach change.Reach, narrowed func(*sql.Selector), err error) {
	narrowed = predicate
	for _, g := range w.grantTables(w.table.Name) {
		sides, err := w.sides(ctx, g, matching)
		if err != nil {
			return reach, nil, err
		}
		reach.Add(sides)
		earlier := narrowed
		narrowed = func(s *sql.Selector) {
			earlier(s)
			and(s, w.nullOrAmong(s, g.Subject, sides.Subjects))
			and(s, w.nullOrAmong(s, g.Target, sides.Places))
		}
	}
	return reach, narrowed, nil
}

func (w writer) nullOrAmong(s *sql.Selector, side app.Parent, refs []access.Ref) *sql.Predicate {
	column := s.C(side.Name)
	return sql.Or(sql.IsNull(column), w.store.AmongPredicate(column, w.schema.Of(side.Type), refs))
}

// sides reads the subjects, and as places the targets, of the rows that a predicate matches in a table of grants.
func (w writer) sides(ctx context.Context, g app.GrantTable, predicate func(*sql.Selector)) (reach change.Reach, err error) {
	s := w.rows(&app.Table{Name: g.Name}, g.Subject.Name, predicate)
	var rows []struct{ Subject, Target sql.NullString }
	s.Select(sql.As(s.C(g.Subject.Name), "subject"), sql.As(s.C(g.Target.Name), "target")).Distinct()
	if err := w.scan(ctx, s, &rows); err != nil {
		return reach, err
	}
	for _, row := range rows {
		if row.Subject.Valid {
			reach.Subjects = append(reach.Subjects, refOf(g.Subject.Type, row.Subject.String))
		}
		if row.Target.Valid {
			reach.Places = append(reach.Places, refOf(g.Target.Type, row.Target.String))
		}
	}
	return change.Reach{Subjects: model.Distinct(reach.Subjects), Places: model.Distinct(reach.Places)}, nil
}

// grantKey is a foreign key by which a deletion changes grants, though it is neither of their subjects nor of their targets.
type grantKey struct {
	app.GrantTable
	column string
}

func (w writer) grantKeysTo(t *app.Table) (keys []grantKey) {
	for _, key := range w.schema.ForeignKeys {
		for _, g := range w.grantTables(key.Table) {
			if key.To == t.Name && key.Column != g.Subject.Name && key.Column != g.Target.Name && (key.Cascades || g.Reads(key.Column)) {
				keys = append(keys, grantKey{g, key.Column})
			}
		}
	}
	return keys
}
