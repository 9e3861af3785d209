package entguard_test

import (
	"context"
	"strings"
	"testing"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/company"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/doc"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/folder"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/note"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/topic"
	"github.com/canis-graphql/canis/internal/database"
)

func TestListsAndAggregatesHoldOnlyWhatTheViewerMayRead(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		ana := a.as("ana")
		want(t, "all", titles(a.Doc.Query().AllX(ana)), "[d1 d2]")
		want(t, "ids", sorted(a.Folder.Query().IDsX(ana)), "[111 112 113]")
		want(t, "another operation than read", sorted(a.Note.Query().IDsX(ana)), "[a b]")
		want(t, "organizations", a.Company.Query().IDsX(ana), "[101]")
		want(t, "a full page", titles(a.Doc.Query().Order(doc.ByPages(sql.OrderDesc())).Limit(1).AllX(ana)), "[d2]")
		want(t, "count", a.Doc.Query().CountX(ana), "2")
		want(t, "exist", a.Doc.Query().Where(doc.ID(id(3))).ExistX(ana), "false")
		want(t, "select", sorted(a.Doc.Query().Select(doc.FieldTitle).StringsX(ana)), "[d1 d2]")
		want(t, "aggregate", a.Doc.Query().Aggregate(fixture.Sum(doc.FieldPages)).IntX(ana), "30")
		want(t, "group", sorted(a.Doc.Query().GroupBy(doc.FieldFolderID).IntsX(ana)), "[111 112]")
		want(t, "modify", a.Doc.Query().Modify(func(s *sql.Selector) { s.Select(sql.Max(doc.FieldPages)) }).IntX(ana), "20")
		_, err := a.Doc.Get(ana, id(3))
		fails(t, err, access.NotFound, "doc not found")

		for name, predicate := range map[string]func(*sql.Selector){
			"a raw OR":      func(s *sql.Selector) { s.Where(sql.ExprP("pages > 15 OR pages < 0")) },
			"a trailing Or": func(s *sql.Selector) { s.Where(sql.GT(doc.FieldPages, 15)).Or() },
			"a Not":         func(s *sql.Selector) { s.Where(sql.GT(doc.FieldPages, 15)).Not() },
			"Or":            doc.Or(doc.Pages(20), doc.Pages(300)),
		} {
			want(t, name, titles(a.Doc.Query().Where(predicate).AllX(ana)), "[d2]")
			want(t, name+", selected", a.Doc.Query().Where(predicate).Select(doc.FieldTitle).StringsX(ana), "[d2]")
		}
		want(t, "with no grant", a.Doc.Query().CountX(a.as("cy")), "0")
		want(t, "signed out", a.Doc.Query().CountX(a.as("*")), "0")
		want(t, "with the site", a.Doc.Query().CountX(a.as("root")), "4")
		want(t, "the system", a.Doc.Query().CountX(a.system()), "4")
	})
}

// link joins the two tenants by every kind of edge. Ana also gets to read the note c, whose doc is hidden.
func (a *app) link() {
	ctx := a.system()
	a.Folder.UpdateOneID(111).AddShortcutIDs(id(2)).ExecX(ctx)
	a.Folder.UpdateOneID(113).AddShortcutIDs(id(3), id(4)).ExecX(ctx)
	a.Folder.UpdateOneID(121).AddShortcutIDs(id(1)).ExecX(ctx)
	a.Topic.Create().AddNoteIDs("a").ExecX(ctx)
	other := a.Topic.Create().SaveX(ctx)
	for _, name := range []string{"x", "y"} {
		a.Note.Create().SetID(name).SetText(name).SetDocID(id(4)).SetQuestionID("b").SetTopic(other).ExecX(ctx)
	}
	a.Note.UpdateOneID("c").SetQuestionID("a").ExecX(ctx)
	a.Doc.UpdateOneID(id(1)).SetSummaryID("x").ExecX(ctx)
	a.Doc.UpdateOneID(id(2)).SetSummaryID("a").ExecX(ctx)
	a.Doc.UpdateOneID(id(3)).SetSummaryID("b").ExecX(ctx)
	a.grant("user:ana", "note.view", "note:c")
}

func TestEdgesLeadToNoHiddenRow(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		a.link()
		ana := a.as("ana")

		t.Run("traversal", func(t *testing.T) {
			want(t, "M2M", titles(a.Folder.Query().QueryShortcuts().AllX(ana)), "[d2]")
			want(t, "M2M, inverse", a.Doc.Query().QueryLinkedFrom().IDsX(ana), "[111]")
			want(t, "M2O", titles(a.Note.Query().QueryDoc().AllX(ana)), "[d1]")
			want(t, "O2M", a.Note.Query().QueryReplies().IDsX(ana), "[c]")
			want(t, "O2O", a.Doc.Query().QuerySummary().IDsX(ana), "[a]")
			want(t, "from a hidden row", a.Doc.Query().Where(doc.ID(id(3))).QueryNotes().CountX(ana), "0")
			want(t, "through a hidden row", a.Folder.Query().QueryShortcuts().QueryNotes().CountX(ana), "0")
			want(t, "from a loaded row", a.Folder.GetX(ana, 113).QueryShortcuts().CountX(ana), "0")
			want(t, "from an unguarded table", a.Topic.Query().QueryNotes().IDsX(ana), "[a]")
		})

		t.Run("eager loading", func(t *testing.T) {
			folders := a.Folder.Query().WithShortcuts().WithChildren().Order(folder.ByID()).AllX(ana)
			want(t, "M2M", [][]string{titles(folders[0].Edges.Shortcuts), titles(folders[2].Edges.Shortcuts)}, "[[d2] []]")
			want(t, "its own type", len(folders[0].Edges.Children), "1")
			notes := a.Note.Query().WithDoc().WithReplies().WithSummaryOf().Order(note.ByID()).AllX(ana)
			want(t, "M2O", []bool{notes[0].Edges.Doc != nil, notes[2].Edges.Doc != nil}, "[true false]")
			want(t, "O2M", []int{len(notes[0].Edges.Replies), len(notes[1].Edges.Replies)}, "[1 0]")
			want(t, "O2O, inverse", []bool{notes[0].Edges.SummaryOf != nil, notes[1].Edges.SummaryOf != nil}, "[true false]")
			docs := a.Doc.Query().WithSummary().Order(doc.ByTitle()).AllX(ana)
			want(t, "O2O", []bool{docs[0].Edges.Summary != nil, docs[1].Edges.Summary != nil}, "[false true]")
		})

		t.Run("has", func(t *testing.T) {
			folders := func(p func(*sql.Selector)) []int { return sorted(a.Folder.Query().Where(p).IDsX(ana)) }
			docs := func(p func(*sql.Selector)) []string { return titles(a.Doc.Query().Where(p).AllX(ana)) }
			notes := func(p func(*sql.Selector)) []string { return sorted(a.Note.Query().Where(p).IDsX(ana)) }
			want(t, "M2M", folders(folder.HasShortcuts()), "[111]")
			want(t, "M2M, negated", folders(folder.Not(folder.HasShortcuts())), "[112 113]")
			want(t, "M2M, with", folders(folder.HasShortcutsWith(doc.PagesGT(15))), "[111]")
			want(t, "M2M, with a negation", folders(folder.HasShortcutsWith(doc.Not(doc.Pages(20)))), "[]")
			want(t, "M2M, with, negated", folders(folder.Not(folder.HasShortcutsWith(doc.Pages(300)))), "[111 112 113]")
			want(t, "M2M, inverse", docs(doc.HasLinkedFrom()), "[d2]")
			want(t, "M2O", notes(note.HasDoc()), "[a b]")
			want(t, "M2O, negated", notes(note.Not(note.HasDoc())), "[c]")
			want(t, "M2O, with", notes(note.HasDocWith(doc.Pages(300))), "[]")
			want(t, "O2M", notes(note.HasReplies()), "[a]")
			want(t, "O2M, with", notes(note.HasRepliesWith(note.Text("x"))), "[]")
			want(t, "O2O", docs(doc.HasSummary()), "[d2]")
			want(t, "O2O, inverse", notes(note.HasSummaryOf()), "[a]")
			want(t, "O2O, with, negated", docs(doc.Not(doc.HasSummaryWith(note.Text("x")))), "[d1 d2]")
			want(t, "nested", notes(note.HasRepliesWith(note.HasDocWith(doc.HasFolder()))), "[]")
			want(t, "its own type", folders(folder.HasParentWith(folder.HasChildren())), "[112]")
			want(t, "in an Or", folders(folder.Or(folder.HasShortcuts(), folder.HasParent())), "[111 112]")
			want(t, "from an unguarded table", a.Topic.Query().Where(topic.HasNotes()).CountX(ana), "1")
			want(t, "to an unguarded table", notes(note.HasTopicWith(topic.HasNotes())), "[a]")
			want(t, "in an aggregate", a.Folder.Query().Where(folder.HasShortcuts()).Aggregate(fixture.Count()).IntX(ana), "1")
			want(t, "in an update", a.Folder.Update().Where(folder.HasShortcuts()).SetName("m").SaveX(ana), "1")
			want(t, "in a deletion", a.Folder.Delete().Where(folder.HasShortcutsWith(doc.Pages(300))).ExecX(ana), "0")
		})

		t.Run("ordering", func(t *testing.T) {
			desc := sql.OrderDesc()
			// The system's order shows that the hidden rows would have made a difference.
			first := func(name string, query func(context.Context) string, mine, systems string) {
				t.Helper()
				want(t, name, []string{query(ana), query(a.system())}, "["+mine+" "+systems+"]")
			}
			folders := func(order ...folder.OrderOption) func(context.Context) string {
				return func(ctx context.Context) string {
					return a.Folder.Query().Where(folder.IDLT(120)).Order(append(order, folder.ByID())...).FirstX(ctx).Name
				}
			}
			docs := func(order doc.OrderOption) func(context.Context) string {
				return func(ctx context.Context) string {
					return a.Doc.Query().Where(doc.PagesLT(99)).Order(order, doc.ByTitle()).FirstX(ctx).Title
				}
			}
			notes := func(order note.OrderOption) func(context.Context) string {
				return func(ctx context.Context) string {
					return a.Note.Query().Where(note.IDLT("d")).Order(order, note.ByID()).FirstIDX(ctx)
				}
			}
			first("M2M count", folders(folder.ByShortcutsCount(desc)), "m", "o")
			first("M2M term", docs(doc.ByLinkedFrom(sql.OrderBySum(folder.FieldTenant, desc))), "d2", "d1")
			first("two edges", folders(folder.ByShortcutsCount(desc), folder.ByDocsCount()), "m", "o")
			first("M2M count, inverse", docs(doc.ByLinkedFromCount(desc)), "d2", "d1")
			if !database.IsPostgres(a.location) { // PostgreSQL refuses the statement that ent itself writes for this one.
				first("O2O", docs(doc.BySummaryField(note.FieldText, desc)), "d2", "d1")
			}
			first("O2O, inverse", notes(note.BySummaryOfField(doc.FieldPages, desc)), "a", "b")
			first("M2O", notes(note.ByDocField(doc.FieldPages, desc)), "a", "c")
			first("O2M count", notes(note.ByRepliesCount(desc)), "a", "b")
			first("O2M term", notes(note.ByReplies(sql.OrderByCount(note.FieldText, desc))), "a", "b")
			want(t, "after a traversal", a.Doc.Query().QueryNotes().Unique(false).Order(note.ByRepliesCount(desc)).IDsX(ana), "[a b]")

			hidden := a.Note.Query().Where(note.ID("c")).Order(note.ByDocField(doc.FieldPages, sql.OrderSelectAs("size"))).OnlyX(ana)
			size, err := hidden.Value("size")
			must(t, err)
			want(t, "the selected value of a hidden row", size, "<nil>")
		})

		t.Run("mirrored", func(t *testing.T) {
			a.Company.Create().SetID(103).SetParentID(102).ExecX(a.system())
			a.grant("user:cy", "guest", "organization:103")
			want(t, "hidden parent", a.Company.Query().Where(company.HasParent()).CountX(a.as("cy")), "0")
			want(t, "visible parent", a.Company.Query().Where(company.HasParent()).IDsX(a.as("bo")), "[103]")
		})
	})
}

func TestNoViewerFailsClosed(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		ctx := t.Context()
		second := func(_ int, err error) error { return err }
		for name, err := range map[string]error{
			"one":       second(a.Folder.Query().FirstID(ctx)),
			"count":     second(a.Doc.Query().Count(ctx)),
			"aggregate": second(a.Doc.Query().Aggregate(fixture.Count()).Int(ctx)),
			"group":     second(a.Doc.Query().GroupBy(doc.FieldPages).Int(ctx)),
			"traversal": second(a.Folder.Query().QueryDocs().Count(ctx)),
			"unguarded": second(a.Topic.Query().Count(ctx)),
			"create":    a.Folder.Create().Exec(ctx),
			"bulk":      a.Folder.CreateBulk(a.Folder.Create()).Exec(ctx),
			"update":    a.Folder.Update().SetName("x").Exec(ctx),
			"updateOne": a.Folder.UpdateOneID(111).SetName("x").Exec(ctx),
			"delete":    second(a.Folder.Delete().Exec(ctx)),
		} {
			if err == nil || !strings.Contains(err.Error(), "has no viewer") {
				t.Errorf("%s: got %v", name, err)
			}
		}
		fails(t, a.Folder.Create().Exec(a.as("")), access.Unauthenticated, "sign in")
		want(t, "folders", a.stored("SELECT name FROM folders"), "[m n o z]")

		without := open(t, a.location, nil)
		fails(t, second(without.Folder.Query().Count(without.system())), access.Internal, "Config.Entities")
	})
}

func TestParentColumnsAreLoadedWhateverWasSelected(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		ana := a.as("ana")
		folders := a.Folder.Query().Order(folder.ByID()).Select(folder.FieldName).AllX(ana)
		want(t, "a field", folders[0].AccessPath(), "[folder:111 organization:101]")
		want(t, "an edge with no field", folders[1].AccessPath(), "[folder:112 folder:111]")
		want(t, "an edge with a field", a.Doc.Query().Where(doc.ID(id(1))).Select(doc.FieldTitle).OnlyX(ana).AccessPath()[1], "folder:111")
		loaded := a.Doc.Query().Where(doc.ID(id(1))).WithNotes(func(q *fixture.NoteQuery) { q.Select(note.FieldText) }).OnlyX(ana)
		want(t, "eager loading", loaded.Edges.Notes[0].AccessPath()[1], string(docRef(1)))
		want(t, "an update", a.Folder.UpdateOneID(112).SetName("x").Select(folder.FieldName).SaveX(ana).AccessPath()[1], "folder:111")
		want(t, "a creation", a.Folder.Create().SetParentID(113).SaveX(ana).AccessPath()[1], "folder:113")
	})
}

func TestEachRowHasOneSpelling(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		root, system := a.as("root"), a.system()
		want(t, "as it is spelled", []bool{canis.Can(root, "folder.read", "folder:111"), canis.Can(root, "doc.read", docRef(1))}, "[true true]")
		for _, ref := range []access.Ref{
			"folder:0111", "folder:+111", "folder:111.0", "folder:x", "folder:99999999999999999999", "note:A",
			access.Ref("doc:" + strings.ToUpper(id(1).String())), access.Ref("doc:" + strings.ReplaceAll(id(1).String(), "-", "")),
		} {
			want(t, string(ref), canis.Can(root, "doc.read", ref), "false")
			_, err := a.canis.Grant(system, grantOf("user:cy", "reader", ref))
			fails(t, err, access.NotFound, "does not exist")
		}
		for _, bad := range []string{"*", "", " x", "a\nb"} {
			fails(t, a.Note.Create().SetID(bad).Exec(system), access.BadUserInput, "not a valid ref")
			fails(t, a.Person.CreateBulk(a.Person.Create().SetID(bad)).Exec(system), access.BadUserInput, "not a valid ref")
		}

		// Records may have ids that the app's columns cannot hold.
		shouted := access.Ref("team:" + strings.ToUpper(id(9).String()))
		a.load(`{"kind":"object","id":"organization:top"}
			{"kind":"object","id":"organization:0101","parent":"organization:top"}
			{"kind":"object","id":"organization:99999999999999999999","parent":"organization:top"}
			{"kind":"object","id":"` + string(shouted) + `","parent":"organization:top"}`)
		a.Crew.Create().SetID(id(9)).ExecX(system)
		a.Doc.Create().SetCrewID(id(9)).ExecX(system)
		a.grant("user:cy", "owner", "organization:top")
		cy := a.as("cy")
		want(t, "rows", []int{a.Folder.Query().CountX(cy), a.Doc.Query().CountX(cy), a.Crew.Query().CountX(cy)}, "[0 0 0]")
	})
}
