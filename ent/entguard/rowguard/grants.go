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

// noteGrantEdges notes the edges whose links are grants, and reports whether the rows being written must be noted too.
func (w *write) noteGrantEdges(edges []*sqlgraph.EdgeSpec) (needsRows bool) {
	for _, e := range edges {
		for _, g := range w.grantTables(e.Table) {
			near, far := columnsOf(e, &app.Table{ID: app.Column{Name: e.Target.IDSpec.Column}})
			if ownsKey(e) || !g.Reads(near) {
				continue
			}
			w.changesGrants = true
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

// noteSubjectsOf notes the subjects of the rows that a predicate matches, in a table of grants.
func (w *write) noteSubjectsOf(ctx context.Context, g app.GrantTable, predicate func(*sql.Selector)) ([]access.Ref, error) {
	rows := w.rows(&app.Table{Name: g.Name}, g.Subject.Name, func(s *sql.Selector) {
		predicate(s)
		and(s, sql.NotNull(s.C(g.Subject.Name)))
	})
	subjects, err := w.refs(ctx, w.schema.Of(g.Subject.Type), rows.Distinct())
	w.Grants.Subjects = append(w.Grants.Subjects, subjects...)
	return subjects, err
}

// noteOwnSubjects is noteSubjectsOf for the table being written. It narrows a second predicate to the rows of those subjects:
// one that comes to match meanwhile has not been noted.
func (w *write) noteOwnSubjects(ctx context.Context, matching, predicate func(*sql.Selector)) (func(*sql.Selector), error) {
	for _, g := range w.grantTables(w.table.Name) {
		subjects, err := w.noteSubjectsOf(ctx, g, matching)
		if err != nil {
			return nil, err
		}
		earlier := predicate
		predicate = func(s *sql.Selector) {
			earlier(s)
			column := s.C(g.Subject.Name)
			and(s, sql.Or(sql.IsNull(column), w.store.AmongPredicate(column, w.schema.Of(g.Subject.Type), subjects)))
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
