package notes_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/examples/notes"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// The app does not supply pinned. Canis stores frozen.
const notesConditions = `
objects:
  organization: {attributes: {frozen: bool}}
  note: {parent: organization, operations: [read, create, see_drafts], attributes: {author: user, status: string, pinned: bool}}
conditions:
  own:      {type: note, label: their own, where: {author: $subject}}
  open:     {type: note, label: open, where: {any: [{not: {status: draft}}, {author: $subject}]}}
  unsigned: {type: note, label: unsigned, where: {author: null, status: [final, draft]}}
  unpinned: {type: note, label: unpinned, where: {not: {pinned: true}}}
  no_pin:   {type: note, label: with no pin, where: {pinned: null}}
  thawed:   {type: organization, label: not frozen, where: {not: {frozen: true}}}
`

func withReader(table notes.Table) readers { return readers{"note": table.Attributes} }

// openWithNotes gives Ana's role a form of note.read, and adds four notes at Acme and one at Birch.
func openWithNotes(t *testing.T, form, restriction string, attributes func(notes.Table) readers) notesApp {
	a := openNotes(t, notesConditions+"roles: {editor: {permissions: ["+form+"]}}\nrestrictions: ["+restriction+"]", attributes)
	_, err := a.db.ExecContext(t.Context(), `INSERT INTO notes VALUES ('1', 'acme', '', 'user:bob', 'draft'), ('2', 'acme', '', 'user:ana', 'draft'),
		('3', 'acme', '', NULL, NULL), ('4', 'acme', '', NULL, 'final'), ('5', 'birch', '', 'user:ana', 'final')`)
	a.must(err)
	for id, organization := range map[access.Ref]access.Ref{"1": "acme", "2": "acme", "3": "acme", "4": "acme", "5": "birch"} {
		a.must(a.site.CreateObject(a.site.AsSystem(t.Context()), "note:"+id, "organization:"+organization))
	}
	return a
}

func (a notesApp) grant(permission string, target access.Ref) {
	_, err := a.site.Grant(a.site.AsSystem(a.t.Context()), canis.Grant{Subject: "user:ana", Permission: permission, Target: target})
	a.must(err)
}

// expect names the notes that Ana gets from the guard, which has their rows, and from Can, which has their refs. Code that
// knows no conditions must find no others.
func (a notesApp) expect(byGuard, byCan string) {
	a.t.Helper()
	ctx := a.site.AsUser(a.t.Context(), "ana", "")
	held, err := canis.Permissions(ctx)
	a.must(err)
	filter := held.Filter("note.read")
	var guarded, asked string
	for _, id := range strings.Split("123456", "") {
		guarded += a.as("ana", "/graphql").OK(`query($id: ID!) { node(id: $id) { id } }`, apitest.Vars{"id": id}).One("node.id")
		path := access.Path{access.Ref("note:" + id), "organization:acme", access.Site}
		if id >= "5" {
			path[1] = "organization:birch"
		}
		if canis.Can(ctx, "note.read", path[0]) {
			asked += id
		}
		byFields := filter.All || len(filter.Types) > 0 || slices.Contains(filter.Objects, path[0]) || slices.Contains(filter.Objects, path[1])
		if (byFields || filter.Passes(path) || held.Can("note.read", path) || held.Can("note.read", path[:1])) && !strings.Contains(byGuard, id) {
			a.t.Errorf("the path alone lets Ana read note %s: %+v", id, filter)
		}
	}
	if guarded != byGuard || asked != byCan {
		a.t.Errorf("the guard gives %q and Can %q, want %q and %q", guarded, asked, byGuard, byCan)
	}
}

// expectPage asks for no more than it expects. So a row that the app's query passes wrongly takes the place of another.
func (a notesApp) expectPage(ids string) {
	a.t.Helper()
	a.expect(ids, ids)
	r := a.as("ana", "/graphql").OK(`query($first: Int!) { notes(first: $first) { id } }`, apitest.Vars{"first": len(ids)})
	if got := strings.Join(r.At("notes.id"), ""); got != ids {
		a.t.Errorf("the page has %q, want %q", got, ids)
	}
}

func TestAnAppWithoutEntFiltersByItsOwnAttributes(t *testing.T) {
	openWithNotes(t, "note.read if own, note.read if unsigned", "", withReader).expectPage("24")

	a := openWithNotes(t, "note.read", "{permissions: [note.read], only_if: open, unless: note.see_drafts}", withReader)
	a.expectPage("234")
	a.grant("note.read", access.Site)
	a.expectPage("2345")
	_, err := a.db.ExecContext(t.Context(), "UPDATE notes SET status = 'draft' WHERE id = '3'")
	a.must(err)
	a.expectPage("245")
	a.grant("note.see_drafts", "note:1")
	a.expectPage("1245")
	a.as("ana", "/canis/graphql").Fails(`{ viewer { objects(anyOf: ["note.read"], type: "note") { totalCount } } }`, access.BadUserInput, "only the app can list")
}

func TestAnAttributeThatIsLeftOutDenies(t *testing.T) {
	openWithNotes(t, "note.read if unpinned, note.read if no_pin, note.read if own", "", withReader).expect("2", "2")
	openWithNotes(t, "note.read", "{permissions: [note.read], only_if: unpinned}", withReader).expect("", "")
	// With no reader, only a check that has the row knows its attributes.
	openWithNotes(t, "note.read if open", "", func(notes.Table) readers { return readers{"note": nil} }).expect("234", "")
}

func TestAValueMayNotSupplyAttributesThatCanisStores(t *testing.T) {
	a := openWithNotes(t, "note.read if open", "", noReaders)
	for _, query := range []string{`{ node(id: "1") { id } }`, `{ node(id: "4") { id } }`, `{ notes(first: 9) { id } }`} {
		if r := a.as("ana", "/graphql").Fails(query, access.Internal, ""); strings.Contains(r.Body, `"id"`) {
			t.Errorf("%s gave %s", query, r.Body)
		}
	}
}

func TestAShortPathPassesNoRestriction(t *testing.T) {
	a := openWithNotes(t, "note.read", "{permissions: [note.read], only_if: thawed}", withReader)
	system := a.site.AsSystem(t.Context())
	a.grant("note.read", access.Site)
	// Nobody knows what lies above this note's organization.
	_, err := a.db.ExecContext(t.Context(), "INSERT INTO notes VALUES ('6', 'unregistered', '', NULL, NULL)")
	a.must(err)
	a.expect("12345", "12345")
	// A row's own path stops at Acme.
	a.must(a.site.CreateObjectWith(system, "organization:holding", "", access.Attributes{"frozen": access.BoolValue(true)}))
	a.must(a.site.MoveObject(system, "organization:acme", "organization:holding"))
	a.expect("5", "5")
}
