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
)

// Grants says that the rows of a table are grants.
type Grants struct {
	Table           string
	Subject, Target Parent
	// Gives has a role or a permission for each value of RoleColumn. With no such column its one key is "".
	Gives      map[string]string
	RoleColumn string
}

// WithGrants adds tables of grants to a schema that is not yet in use, and returns it.
func WithGrants(schema *Schema, tables ...Grants) *Schema {
	for _, g := range tables {
		app.AddGrantTable(schema, app.GrantTable{Name: g.Table, Subject: g.Subject, Target: g.Target, Gives: g.Gives, RoleColumn: g.RoleColumn})
	}
	return schema
}

// These functions find the subjects and the targets whose grants a write may change. change.AppWrite compares those before
// and after it.

func (sc scope) grantTables(table string) []app.GrantTable {
	return slices.DeleteFunc(slices.Clone(app.GrantTables(sc.schema)), func(g app.GrantTable) bool { return g.Name != table })
}

// noteNewSubjects takes the values that a write puts in the columns of its own rows.
func (w *write) noteNewSubjects(values map[string]driver.Value) {
	for _, g := range w.grantTables(w.table.Name) {
		subject, target := values[g.Subject.Name], values[g.Target.Name]
		if subject != nil {
			w.Grants.Subjects = append(w.Grants.Subjects, refOf(g.Subject.Type, subject))
		}
		if target != nil {
			w.Places = append(w.Places, refOf(g.Target.Type, target))
		}
		w.changesGrants = w.changesGrants || subject != nil || target != nil
	}
}

// grantsOfEdge lists the tables of grants whose rows are an edge's links, unless the edge is a column of the row being written.
func (sc scope) grantsOfEdge(e *sqlgraph.EdgeSpec) []app.GrantTable {
	near, _ := columnsOf(e, &app.Table{})
	return slices.DeleteFunc(sc.grantTables(e.Table), func(g app.GrantTable) bool { return ownsKey(e) || !g.Reads(near) })
}

// noteGrantEdges notes the edges whose links are grants, and reports whether the rows being written must be noted too.
func (w *write) noteGrantEdges(edges []*sqlgraph.EdgeSpec) (needsRows bool) {
	for _, e := range edges {
		for _, g := range w.grantsOfEdge(e) {
			_, far := columnsOf(e, &app.Table{ID: app.Column{Name: e.Target.IDSpec.Column}})
			w.changesGrants = true
			w.noteTargets(g, e, far)
			if far != g.Subject.Name || len(e.Target.Nodes) == 0 {
				needsRows = true
				continue
			}
			// A subject has few grants, and a target may have very many.
			subjects := model.Map(e.Target.Nodes, func(id driver.Value) access.Ref { return refOf(g.Subject.Type, id) })
			w.Grants.Subjects = append(w.Grants.Subjects, subjects...)
		}
	}
	return needsRows
}

// noteTargets notes what must be locked for an edge whose links are grants. Its column far has the ids of the edge's nodes.
func (w *write) noteTargets(g app.GrantTable, e *sqlgraph.EdgeSpec, far string) {
	switch nodes := e.Target.Nodes; {
	case far == g.Subject.Name:
		w.rowsAreTargets = true
	case len(nodes) == 0:
		w.Unlinking = true
	case far == g.Target.Name:
		w.Places = append(w.Places, model.Map(nodes, func(id driver.Value) access.Ref { return refOf(g.Target.Type, id) })...)
	default:
		w.linkedGrants = append(w.linkedGrants, grantRows{g, func(s *sql.Selector) { s.Where(sql.InValues(s.C(far), nodes...)) }})
	}
}

// grantRows is some rows of a table of grants.
type grantRows struct {
	app.GrantTable
	predicate func(*sql.Selector)
}

// noteSides notes the subjects and the targets of the rows that a predicate matches, in a table of grants. It returns the
// predicate for the rows that have those: one that comes to match meanwhile has been neither noted nor locked.
func (w *write) noteSides(ctx context.Context, g app.GrantTable, predicate func(*sql.Selector)) (noted func(*sql.Selector), err error) {
	sides, found := []app.Parent{g.Subject, g.Target}, make([][]access.Ref, 2)
	for i, side := range sides {
		rows := w.rows(&app.Table{Name: g.Name}, side.Name, func(s *sql.Selector) {
			predicate(s)
			and(s, sql.NotNull(s.C(side.Name)))
		})
		found[i], err = w.refs(ctx, w.schema.Of(side.Type), rows.Distinct())
		if err != nil {
			return nil, err
		}
	}
	w.Grants.Subjects, w.Places = append(w.Grants.Subjects, found[0]...), append(w.Places, found[1]...)
	return func(s *sql.Selector) {
		for i, side := range sides {
			column := s.C(side.Name)
			and(s, sql.Or(sql.IsNull(column), w.store.AmongPredicate(column, w.schema.Of(side.Type), found[i])))
		}
	}, nil
}

// noteOwnSides is noteSides for the table being written. It narrows a second predicate to the rows that have been noted.
func (w *write) noteOwnSides(ctx context.Context, matching, predicate func(*sql.Selector)) (func(*sql.Selector), error) {
	for _, g := range w.grantTables(w.table.Name) {
		noted, err := w.noteSides(ctx, g, matching)
		if err != nil {
			return nil, err
		}
		earlier := predicate
		predicate = func(s *sql.Selector) {
			earlier(s)
			noted(s)
		}
	}
	return predicate, nil
}

// grantKey is a foreign key by which a deletion changes grants, though it is neither of their subjects nor of their targets.
type grantKey struct {
	app.GrantTable
	column string
}

func (w *write) grantKeysTo(t *app.Table) (keys []grantKey) {
	for _, key := range w.schema.ForeignKeys {
		for _, g := range w.grantTables(key.Table) {
			if key.To == t.Name && key.Column != g.Subject.Name && key.Column != g.Target.Name && (key.Cascades || g.Reads(key.Column)) {
				keys = append(keys, grantKey{g, key.Column})
			}
		}
	}
	return keys
}
