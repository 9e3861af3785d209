package store

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// An app that embeds Canis has its own tables. Canis registers a copy of each user, organization and team, and those
// tables are called mirrored. Any other object exists only as the app's row, and its table is called hosted.

// App describes the app's tables; it is nil for a stand-alone site.
func (s *Store) App() *app.Schema { return s.app }

// Embed makes the store read an app's tables, and notes their types in the database for the processes that cannot.
// It must be called before the store is shared.
func (s *Store) Embed(ctx context.Context, schema *app.Schema) error {
	if err := schema.Check(s.policy); err != nil {
		return err
	}
	schema, err := s.db.WithColumnKinds(ctx, schema)
	if err != nil {
		return err
	}
	s.app = schema
	if users := schema.Of(access.User); users != nil {
		own, linked := bindingsOf(model.SubjectType(s.policy), users)
		s.subjectBindings = slices.Concat(own, linked)
	}
	s.hosted, _ = schema.Hosted() // Check has seen any error.
	types := model.Distinct(model.Map(s.hosted, func(t *app.Table) string { return t.Type }))
	withAccess := app.SoftDeleted(schema)
	for _, g := range app.GrantTables(schema) {
		withAccess = append(withAccess, cmp.Or(g.Target.Type, g.Subject.Type))
	}
	if err := s.noteTypes(ctx, "canis_app_access", s.unseenAccess, model.Distinct(withAccess)); err != nil {
		return err
	}
	noted := s.unseen
	s.unseen, s.unseenAccess = nil, nil
	return s.noteTypes(ctx, "canis_app_types", noted, types)
}

// noteTypes replaces the types in a table, unless they are the ones that it has.
func (s *Store) noteTypes(ctx context.Context, table sqltree.Trusted, noted, types []string) error {
	if slices.Equal(noted, types) {
		return nil
	}
	return s.Write(ctx, WholeSite(), func(tx *Store) error {
		if err := tx.conn(ctx).Run(ctx, "DELETE FROM "+string(table)); err != nil {
			return err
		}
		insert := database.Insert{Table: table, Columns: []sqltree.Column{{Name: "type"}}}
		return database.InsertAll(ctx, tx.conn(ctx), insert, types, func(typ string) []any { return []any{typ} })
	})
}

func (s *Store) readNotedTypes(ctx context.Context) error {
	lists := map[sqltree.Trusted]*[]string{"canis_app_types": &s.unseen, "canis_app_attributes": &s.appAttributes, "canis_app_access": &s.unseenAccess}
	for table, into := range lists {
		var typ string
		if err := s.each(ctx, s.query(), sqltree.SQL("SELECT type FROM ? ORDER BY type", table), func() { *into = append(*into, typ) }, &typ); err != nil {
			return err
		}
	}
	return nil
}

// Hosted reports whether the objects of a type exist only in an app's tables.
func (s *Store) Hosted(typ string) bool {
	return s.app.Hosting(typ) != nil || slices.Contains(s.unseen, typ)
}

// Registered keeps the refs of the objects whose types are not hosted.
func (s *Store) Registered(refs []access.Ref) []access.Ref {
	return slices.DeleteFunc(slices.Clone(refs), func(ref access.Ref) bool { return !ref.IsObject() || s.Hosted(ref.Type()) })
}

// RequireSeen refuses a type whose objects are in tables that this process has not been told about. To go on would
// be to answer that none exists.
func (s *Store) RequireSeen(typ string) error {
	if !slices.Contains(s.unseen, typ) {
		return nil
	}
	return access.Errorf(access.BadUserInput,
		"objects of the type %s are kept in an app's own tables, which stand-alone Canis cannot see; use the API that the app mounts", typ)
}

// RequireAccessSeen refuses to say who holds what while that depends on tables which this process has not been told about.
func (s *Store) RequireAccessSeen() error {
	if len(s.unseenAccess) == 0 {
		return nil
	}
	return access.Errorf(access.BadUserInput,
		"an app's own tables hold grants or deleted rows of the type %s, which stand-alone Canis cannot see; use the API that the app mounts",
		s.unseenAccess[0])
}

// readRows adds, as objects, the rows of an app's table that meet a condition. If that is known to be false, it takes no statement.
func (s *Store) readRows(ctx context.Context, of *app.Table, where func(sqltree.Table) fragment, into map[access.Ref]model.Object) error {
	q := s.query()
	table := q.Table(of.Type, of)
	condition := where(table)
	if condition == sqltree.False {
		return nil
	}
	asText := func(name string) fragment {
		if name == "" {
			return sqltree.Null
		}
		return sqltree.AsText(table.Column(name))
	}
	isDeleted := sqltree.Not(table.IsLive(app.Marks(of)))
	text := table.Select(sqltree.List(table.Ref(), table.ParentRef(), asText(of.NameColumn), asText(of.EmailColumn), isDeleted), condition)
	var ref access.Ref
	var parent, name, email sql.NullString
	var deleted bool
	return s.each(ctx, q, text, func() {
		into[ref] = model.Object{ID: ref, Parent: access.Ref(parent.String), Name: name.String, Email: email.String, Deleted: deleted}
	}, &ref, &parent, &name, &email, &deleted)
}

// AppRows returns, as the app's own tables have them, those of the objects that exist there.
func (s *Store) AppRows(ctx context.Context, refs []access.Ref) (map[access.Ref]model.Object, error) {
	found := map[access.Ref]model.Object{}
	for i := range s.app.Tables {
		if err := s.readRows(ctx, &s.app.Tables[i], func(t sqltree.Table) fragment { return t.Is(refs) }, found); err != nil {
			return nil, err
		}
	}
	return found, nil
}

func (s *Store) AllAppRows(ctx context.Context, table *app.Table) (map[access.Ref]model.Object, error) {
	found := map[access.Ref]model.Object{}
	return found, s.readRows(ctx, table, sqltree.Table.HasType, found)
}

// Referenced lists the objects of a type that a grant, an invitation or a stored attribute names.
func (s *Store) Referenced(ctx context.Context, typ string) ([]access.Ref, error) {
	return s.listing(func(q *rule.Query) fragment {
		return sqltree.Format(`SELECT target AS item FROM canis_grants WHERE ${targetHasType} AND target <> ${class}
			UNION SELECT subject FROM canis_grants WHERE ${subjectHasType}
			UNION SELECT target FROM canis_invitations WHERE ${targetHasType} AND target <> ${class}
			UNION SELECT a.value FROM canis_attributes a WHERE ${namesObject} AND ${valueHasType}`, parts{
			"namesObject": namesObject, "valueHasType": sqltree.OfType(column("a.value"), typ),
			"targetHasType": sqltree.OfType(column("target"), typ), "subjectHasType": sqltree.OfType(column("subject"), typ),
			"class": q.Text(string(access.Class(typ))),
		})
	}).Refs(ctx)
}

// IsReferenced reports whether a grant, an invitation, a stored attribute or an audit entry still names any of some objects.
func (s *Store) IsReferenced(ctx context.Context, refs []access.Ref) (found bool, err error) {
	q := s.query()
	text := sqltree.Format(`SELECT EXISTS (SELECT 1 FROM canis_grants WHERE ${isTarget})
		OR EXISTS (SELECT 1 FROM canis_grants WHERE ${isSubject})
		OR EXISTS (SELECT 1 FROM canis_invitations WHERE ${isTarget})
		OR EXISTS (SELECT 1 FROM canis_attributes a WHERE ${namesObject} AND ${isValue})
		OR EXISTS (SELECT 1 FROM canis_audit WHERE place IS NOT NULL AND ${isObject})`, parts{
		"namesObject": namesObject, "isValue": q.In(column("a.value"), refs),
		"isTarget": q.In(column("target"), refs), "isSubject": q.In(column("subject"), refs), "isObject": q.In(column("object"), refs),
	})
	err = s.each(ctx, q, text, func() {}, &found)
	return found, err
}
