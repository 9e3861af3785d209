package store

import (
	"context"
	"database/sql"
	"maps"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// An app that embeds Canis keeps its own resources. These are the places where the tree is read from its tables.

// App describes the app's tables; it is nil for a stand-alone site.
func (s *Store) App() *app.Schema { return s.app }

// Embed makes the store read an app's tables, and notes their types in the database for those who cannot.
// It must be called before the store is shared.
func (s *Store) Embed(ctx context.Context, schema *app.Schema) error {
	if err := schema.Check(s.policy); err != nil {
		return err
	}
	s.app = schema
	s.hosted, _ = schema.Hosted()
	var types []string
	for _, t := range s.hosted {
		types = append(types, t.Type)
	}
	slices.Sort(types)
	noted := s.unseen
	if s.unseen = nil; slices.Equal(noted, types) {
		return nil
	}
	return s.Write(ctx, func(tx *Store) error {
		if err := tx.exec(ctx, tx.statement(), "DELETE FROM canis_app_types"); err != nil {
			return err
		}
		return insert(ctx, tx, "canis_app_types", []column{{"type", "TEXT"}}, "", types, func(typ string) []any { return []any{typ} })
	})
}

func (s *Store) readUnseen(ctx context.Context) error {
	var typ string
	return s.each(ctx, s.statement(), "SELECT type FROM canis_app_types ORDER BY type", func() { s.unseen = append(s.unseen, typ) }, &typ)
}

// Hosted reports whether the objects of a type exist only in an app's tables.
func (s *site) Hosted(typ string) bool {
	return s.app.Hosting(typ) != nil || slices.Contains(s.unseen, typ)
}

// RequireSeen refuses a type whose objects are in tables that this process has not been told about. To go on would
// be to answer that none exists.
func (s *site) RequireSeen(typ string) error {
	if !slices.Contains(s.unseen, typ) {
		return nil
	}
	return access.Errorf(access.BadUserInput,
		"objects of the type %s are kept in an app's own tables, which stand-alone Canis cannot see; use the API that the app mounts", typ)
}

func quote(identifier string) string { return `"` + strings.ReplaceAll(identifier, `"`, `""`) + `"` }

// idsIn lists the ids of those refs that have a type and that a column could hold.
func idsIn(refs []access.Ref, typ string, kind app.Kind) (ids []string) {
	for _, ref := range refs {
		if ref.Type() == typ && ref.IsObject() && kind.Holds(ref.ID()) {
			ids = append(ids, ref.ID())
		}
	}
	return ids
}

// among is the condition that a column holds one of some ids. They take the column's type, so its index is of use.
func (q *statement) among(column string, kind app.Kind, ids []string) string {
	switch {
	case len(ids) == 0:
		return "FALSE"
	case q.postgres && kind == app.Int:
		return column + " = ANY(CAST(" + list(q, ids) + " AS BIGINT[]))"
	case q.postgres:
		return column + " = ANY(" + q.arg(textArray(ids)) + ")"
	case kind == app.Int:
		return column + " IN (SELECT CAST(value AS INTEGER) FROM json_each(" + list(q, ids) + "))"
	}
	return in(q, column, ids)
}

// refOf is the ref of the object whose id a column holds; NULL if the column is.
func (q *statement) refOf(typ, column string) string {
	return q.key(q.text(typ+":") + " || CAST(" + column + " AS TEXT)")
}

// parentOf is the ref of the parent of the row a, or NULL.
func (q *statement) parentOf(t *app.Table) string {
	refs := []string{"NULL", "NULL"}
	for _, parent := range t.Parents {
		refs = append(refs, q.refOf(parent.Type, "a."+quote(parent.Name)))
	}
	return "coalesce(" + strings.Join(refs, ", ") + ")"
}

// holding is the condition that one of a table's columns holds the parent: those before it are NULL.
func holding(t *app.Table, parent int, column func(string) string) string {
	condition := ""
	for _, earlier := range t.Parents[:parent] {
		condition += column(earlier.Name) + " IS NULL AND "
	}
	return condition
}

func ofRowA(name string) string { return "a." + quote(name) }

// rows reads the rows of a table that meet a condition, as objects.
func (s *Store) rows(ctx context.Context, q *statement, t *app.Table, condition string, into map[access.Ref]model.Object) error {
	optional := func(column string) string {
		if column == "" {
			return "NULL"
		}
		return "CAST(" + ofRowA(column) + " AS TEXT)"
	}
	text := "SELECT " + q.refOf(t.Type, ofRowA(t.ID.Name)) + ", " + q.parentOf(t) + ", " + optional(t.NameColumn) + ", " +
		optional(t.EmailColumn) + " FROM " + quote(t.Name) + " a WHERE " + condition
	var ref access.Ref
	var parent, name, email sql.NullString
	return s.each(ctx, q, text, func() {
		into[ref] = model.Object{ID: ref, Parent: access.Ref(parent.String), Name: name.String, Email: email.String}
	}, &ref, &parent, &name, &email)
}

// AppRows returns, as the app's own tables have them, those of the objects that exist there.
func (s *Store) AppRows(ctx context.Context, refs []access.Ref) (map[access.Ref]model.Object, error) {
	found := map[access.Ref]model.Object{}
	for i := range s.app.Tables {
		t, q := &s.app.Tables[i], s.statement()
		if ids := idsIn(refs, t.Type, t.ID.Kind); len(ids) > 0 {
			if err := s.rows(ctx, q, t, q.among(ofRowA(t.ID.Name), t.ID.Kind, ids), found); err != nil {
				return nil, err
			}
		}
	}
	return found, nil
}

// AllAppRows returns every row of the table of a type.
func (s *Store) AllAppRows(ctx context.Context, t *app.Table) (map[access.Ref]model.Object, error) {
	found := map[access.Ref]model.Object{}
	return found, s.rows(ctx, s.statement(), t, "TRUE", found)
}

// closure is the condition that the row a meets a condition, or can be reached from one that does by following a
// table's own parent columns up or down.
func (q *statement) closure(t *app.Table, condition string, up bool) string {
	var steps []step
	for i, parent := range t.Parents {
		from, to := ofRowA(parent.Name), ofRowA(t.ID.Name)
		if up {
			from, to = to, from
		}
		if parent.Type == t.Type {
			steps = append(steps, step{to, quote(t.Name) + " a", holding(t, i, ofRowA) + from + " = r.id AND " + to + " IS NOT NULL"})
		}
	}
	if steps == nil {
		return condition
	}
	seed := "SELECT " + ofRowA(t.ID.Name) + " FROM " + quote(t.Name) + " a WHERE " + condition
	return ofRowA(t.ID.Name) + " IN (WITH RECURSIVE " + q.walk("canis_nested", "id", seed, steps...) + " SELECT id FROM canis_nested)"
}

// appParents is Parents for the app's rows, a statement for each table. It returns the refs that Canis keeps.
func (s *Store) appParents(ctx context.Context, refs []access.Ref, parents map[access.Ref]access.Ref) ([]access.Ref, error) {
	for _, typ := range s.unseen {
		if len(ofTypes(refs, typ)) > 0 {
			return nil, s.RequireSeen(typ)
		}
	}
	for _, t := range slices.Backward(s.hosted) {
		if ids := idsIn(refs, t.Type, t.ID.Kind); len(ids) > 0 {
			q, found := s.statement(), map[access.Ref]model.Object{}
			if err := s.rows(ctx, q, t, q.closure(t, q.among(ofRowA(t.ID.Name), t.ID.Kind, ids), true), found); err != nil {
				return nil, err
			}
			above := map[access.Ref]bool{}
			for ref, row := range found {
				if parents[ref] = row.Parent; row.Parent != "" {
					above[row.Parent] = true
				}
			}
			refs = slices.AppendSeq(slices.Clip(refs), maps.Keys(above))
		}
	}
	if len(s.hosted) == 0 {
		return refs, nil
	}
	return slices.DeleteFunc(slices.Clone(refs), func(ref access.Ref) bool { return s.Hosted(ref.Type()) }), nil
}

// appBelow adds the app's rows to Below.
func (s *Store) appBelow(ctx context.Context, roots []access.Ref, parents map[access.Ref]access.Ref) error {
	for _, t := range s.hosted {
		q, above := s.statement(), slices.Collect(maps.Keys(parents))
		conditions := []string{q.among(ofRowA(t.ID.Name), t.ID.Kind, idsIn(roots, t.Type, t.ID.Kind))}
		for i, parent := range t.Parents {
			if ids := idsIn(above, parent.Type, parent.Kind); len(ids) > 0 {
				conditions = append(conditions, holding(t, i, ofRowA)+q.among(ofRowA(parent.Name), parent.Kind, ids))
			}
		}
		if len(q.args) == 0 {
			continue
		}
		found := map[access.Ref]model.Object{}
		if err := s.rows(ctx, q, t, q.closure(t, "("+strings.Join(conditions, " OR ")+")", false), found); err != nil {
			return err
		}
		for ref, row := range found {
			parents[ref] = row.Parent
		}
	}
	return nil
}

// appChildren selects, for Children, the rows of the app that lie directly below some parents and pass a filter.
func (s *site) appChildren(q *statement, all, passed []access.Ref, types []string, filter access.Filter) (selects []string) {
	for _, t := range s.hosted {
		for i, parent := range t.Parents {
			ids, column := idsIn(all, parent.Type, parent.Kind), ofRowA(parent.Name)
			if len(ids) == 0 || !slices.Contains(types, t.Type) {
				continue
			}
			text := "SELECT " + q.refOf(parent.Type, column) + ", " + q.refOf(t.Type, ofRowA(t.ID.Name)) + " FROM " + quote(t.Name) +
				" a WHERE " + holding(t, i, ofRowA) + q.among(column, parent.Kind, ids)
			if !passesAll(filter, t.Type) {
				text += " AND (" + q.among(column, parent.Kind, idsIn(passed, parent.Type, parent.Kind)) + " OR " +
					q.among(ofRowA(t.ID.Name), t.ID.Kind, idsIn(filter.Objects, t.Type, t.ID.Kind)) + ")"
			}
			selects = append(selects, text)
		}
	}
	return selects
}

// Mentioned lists the objects of a type that are the subject or the target of a grant, or the target of an
// invitation.
func (s *Store) Mentioned(ctx context.Context, typ string) ([]access.Ref, error) {
	return Listing{store: s, query: func(q *statement) string {
		return "SELECT target AS item FROM canis_grants WHERE " + q.ofType("target", typ) + " AND target <> " + q.text(typ+":*") +
			" UNION SELECT subject FROM canis_grants WHERE " + q.ofType("subject", typ) +
			" UNION SELECT target FROM canis_invitations WHERE " + q.ofType("target", typ) + " AND target <> " + q.text(typ+":*")
	}}.Refs(ctx)
}

// Remembered reports whether a grant, an invitation or the audit log still has a place for any of some objects.
func (s *Store) Remembered(ctx context.Context, refs []access.Ref) (found bool, err error) {
	q := s.statement()
	text := "SELECT EXISTS (SELECT 1 FROM canis_grants WHERE " + in(q, "target", refs) + ")" +
		" OR EXISTS (SELECT 1 FROM canis_grants WHERE " + in(q, "subject", refs) + ")" +
		" OR EXISTS (SELECT 1 FROM canis_invitations WHERE " + in(q, "target", refs) + ")" +
		" OR EXISTS (SELECT 1 FROM canis_audit WHERE place IS NOT NULL AND " + in(q, "object", refs) + ")"
	return found, s.each(ctx, q, text, func() {}, &found)
}
