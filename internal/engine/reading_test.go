package engine_test

import (
	"fmt"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const readingPolicy = `
objects:
  shelf: {parent: organization, operations: [read], attributes: {open: bool}}
  box: {parent: [box, shelf], operations: [read], attributes: {open: bool, size: int}}
  note: {parent: box, operations: [read], attributes: {open: bool, readers: [user]}}
conditions:
  small: {type: box, label: small, where: {open: true, size: {lt: 5}}}
  shared: {type: note, label: shared, where: {open: true, not: {readers: $subject}}}
  opened: {type: shelf, label: open, where: {open: true}}
roles:
  reader: {scope: organization, permissions: [box.read if small, note.read if shared, shelf.read if opened]}
`

// Box 3 passes and the one that it lies in does not. Boxes 7, 9 and 10 would pass, but for a deletion.
const readingTables = `
CREATE TABLE shelves (id BIGINT, org VARCHAR, open BOOLEAN, deleted BIGINT);
CREATE TABLE boxes (id BIGINT, box BIGINT, shelf BIGINT, open BOOLEAN, size BIGINT, deleted BIGINT);
CREATE TABLE notes (id BIGINT, box BIGINT, open BOOLEAN);
CREATE TABLE note_readers (note BIGINT, reader VARCHAR);
INSERT INTO shelves VALUES (1, 'acme', TRUE, NULL), (2, 'acme', FALSE, NULL), (3, 'acme', TRUE, 1), (4, 'other', TRUE, NULL);
INSERT INTO boxes VALUES (1, NULL, 1, TRUE, 1, NULL), (2, NULL, 1, FALSE, 1, NULL), (3, 2, NULL, TRUE, 4, NULL), (4, 2, NULL, TRUE, 5, NULL),
	(5, 2, NULL, TRUE, NULL, NULL), (6, NULL, 2, TRUE, 1, NULL), (7, NULL, 3, TRUE, 1, NULL), (8, NULL, 4, TRUE, 1, NULL),
	(9, 1, NULL, TRUE, 1, 1), (10, 9, NULL, TRUE, 1, NULL);
INSERT INTO notes VALUES (1, 1, TRUE), (2, 1, TRUE), (3, 1, FALSE);
INSERT INTO note_readers VALUES (1, 'bob'), (2, 'ann')`

func readingSchema() *app.Schema {
	number := func(name string) app.Column { return app.Column{Name: name, Kind: app.Int} }
	box := app.Parent{Column: number("box"), Type: "box"}
	tables := []app.Table{
		{Name: "shelves", Type: "shelf", DeletedColumn: "deleted", Parents: []app.Parent{{Column: app.Column{Name: "org", Kind: app.String}, Type: "organization"}}},
		{Name: "boxes", Type: "box", DeletedColumn: "deleted", Parents: []app.Parent{box, {Column: number("shelf"), Type: "shelf"}}},
		{Name: "notes", Type: "note", Parents: []app.Parent{box}},
	}
	for i := range tables {
		tables[i].ID, tables[i].Read = number("id"), "read"
		app.Bind(&tables[i], app.Binding{Attribute: "open", Column: app.Column{Name: "open", Kind: app.Bool}})
	}
	app.Bind(&tables[1], app.Binding{Attribute: "size", Column: number("size")})
	app.Bind(&tables[2], app.Binding{
		Attribute: "readers", Type: "user", Column: app.Column{Name: "reader", Kind: app.String}, Link: "note_readers", Key: "note", Many: true,
	})
	return &app.Schema{Tables: tables}
}

func TestARowThatIsReadWithItsAttributesIsJudgedByItsOwn(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		ctx := t.Context()
		db, _, _ := testdb.Counted(t, location)
		must(db.ExecContext(ctx, readingTables))
		e := testdb.Engine(t, location, must(access.ParsePolicy("canis.yaml", []byte(readingPolicy))))
		if err := e.Store.Embed(ctx, readingSchema()); err != nil {
			t.Fatal(err)
		}
		records := change.Records{Grants: []change.At[model.Grant]{
			{Record: model.Grant{Subject: "user:ann", Role: "reader", Target: "organization:acme"}},
		}}
		for _, ref := range []access.Ref{"user:ann", "organization:acme", "organization:other"} {
			records.Objects = append(records.Objects, change.At[change.Object]{Record: change.Object{ID: ref}})
		}
		must(change.Do(ctx, e, change.System, func(c *change.Change) error { return c.Import(ctx, &records) }))

		passes := func(viewer *request.Viewer, ref access.Ref) bool {
			return must(viewer.PassesEach(ctx, must(viewer.Rule(ctx, ref.Type()+".read")), rule.Yes, []access.Ref{ref}))
		}
		newViewer := func() *request.Viewer { return request.NewViewer(request.Caller{Subject: "user:ann"}, e) }
		for typ, want := range map[string]string{"shelf": "[1]", "box": "[1 3 6]", "note": "[1]"} {
			var got []int
			for id := range 12 {
				if passes(newViewer(), access.Ref(fmt.Sprint(typ, ":", id))) {
					got = append(got, id)
				}
			}
			if fmt.Sprint(got) != want {
				t.Errorf("ann reads the %s rows %v, want %s", typ, got, want)
			}
		}

		viewer := newViewer()
		before := passes(viewer, "box:1")
		must(db.ExecContext(ctx, "UPDATE boxes SET open = FALSE WHERE id = 1"))
		if after := passes(viewer, "box:1"); !before || after {
			t.Errorf("ann reads a box while it is open: %t, and once it is closed: %t", before, after)
		}
	})
}
