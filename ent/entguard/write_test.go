package entguard_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/doc"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/folder"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/note"
)

func TestCreatorsGrantCommitsWithTheRow(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		cy := a.as("cy")
		a.Doc.Create().SetID(id(5)).ExecX(cy)
		a.Doc.CreateBulk(a.Doc.Create(), a.Doc.Create()).ExecX(cy)
		want(t, "outside a transaction", []int{len(a.grantsTo("user:cy")), a.Doc.Query().CountX(cy)}, "[3 3]")
		fails(t, a.Doc.CreateBulk(a.Doc.Create(), a.Doc.Create().SetID(id(5))).Exec(cy), access.Conflict, "")

		for _, commit := range []bool{false, true} {
			tx := a.begin(cy)
			tx.Doc.Create().SetID(id(6)).ExecX(cy)
			tx.Doc.CreateBulk(tx.Doc.Create(), tx.Doc.Create()).ExecX(cy)
			want(t, "inside, and to others", []int{tx.Doc.Query().CountX(cy), len(a.grantsTo("user:cy"))}, "[6 3]")
			if commit {
				must(t, tx.Commit())
				continue
			}
			must(t, tx.Rollback())
			a.Doc.Create().SetID(id(6)).ExecX(a.system())
			want(t, "rolled back", []int{len(a.grantsTo("user:cy")), a.Doc.Query().CountX(cy)}, "[3 3]")
			a.Doc.DeleteOneID(id(6)).ExecX(a.system())
		}
		want(t, "committed", []int{len(a.grantsTo("user:cy")), a.Doc.Query().CountX(a.as("cy"))}, "[6 6]")
	})
}

func TestDeletedRowsLoseTheirGrants(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		system := a.system()
		share := func(refs ...access.Ref) {
			for _, ref := range refs {
				a.grant("user:cy", "reader", ref)
			}
		}
		share("note:a", "note:b")
		a.grant("note:a", "reader", "folder:113")
		tx := a.begin(system)
		tx.Note.Delete().ExecX(system)
		must(t, tx.Rollback())
		want(t, "rolled back", a.grantsTo("user:cy"), "[note:a note:b]")
		want(t, "deleted", a.Note.Delete().Where(note.ID("a")).ExecX(a.as("ana")), "1")
		want(t, "on it and to it", [][]string{a.grantsTo("user:cy"), a.grantsTo("note:a")}, "[[note:b] []]")

		// Each reply takes the next with it, and none lies below another.
		thread := a.Topic.Create().SaveX(system)
		a.Note.Create().SetID("r0").SetTopic(thread).ExecX(system)
		for i := 1; i <= 3; i++ {
			a.Note.Create().SetID(fmt.Sprint("r", i)).SetQuestionID(fmt.Sprint("r", i-1)).ExecX(system)
		}
		share("note:r0", "note:r1", "note:r2", "note:r3")
		a.Topic.DeleteOne(thread).ExecX(a.as("ana"))
		want(t, "a chain of cascades from an unguarded row", a.grantsTo("user:cy"), "[note:b]")

		a.load(`{"kind":"role","id":"101/clerk","permissions":["doc.read"]}
			{"kind":"grant","subject":"user:bo","role":"101/clerk","target":"` + string(docRef(2)) + `"}`)
		share("folder:111", "folder:112", docRef(1))
		a.Folder.DeleteOneID(111).ExecX(a.as("ana"))
		want(t, "cascade, and SET NULL", a.grantsTo("user:cy"), "[folder:112]")
		want(t, "the role of the organization that it left", a.grantsTo("user:bo"), "[organization:102]")
		want(t, "upstream", canis.Can(a.as("cy"), "organization.read", "organization:101"), "false")

		root := a.as("root")
		want(t, "before", canis.Can(root, "folder.read", "folder:113"), "true")
		a.Folder.DeleteOneID(113).ExecX(root)
		want(t, "after", canis.Can(root, "folder.read", "folder:113"), "false")
		a.Folder.Create().SetID(113).ExecX(root)
		want(t, "made again", canis.Can(root, "folder.read", "folder:113"), "true")

		a.Folder.Delete().ExecX(system)
		want(t, "in bulk", a.grantsTo("user:cy"), "[]")
	})
}

func TestALaterRowInheritsNothing(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		system := a.system()
		again := func() *fixture.NoteCreate { return a.Note.Create().SetID("c") }
		for name, create := range map[string]func() error{
			"one":    func() error { return again().Exec(a.as("bo")) },
			"bulk":   func() error { return a.Note.CreateBulk(again()).Exec(system) },
			"upsert": func() error { return again().OnConflictColumns(note.FieldID).Ignore().Exec(system) },
		} {
			a.grant("user:cy", "reader", "note:c")
			a.exec("DELETE FROM notes WHERE id = 'c'")
			must(t, create())
			want(t, name, a.grantsTo("user:cy"), "[]")
		}
		a.grant("user:cy", "reader", "note:c")
		again().SetText("new").OnConflictColumns(note.FieldID).UpdateNewValues().ExecX(system)
		want(t, "an upsert of a row that exists", a.grantsTo("user:cy"), "[note:c]")
		fails(t, again().OnConflictColumns(note.FieldID).UpdateNewValues().Exec(a.as("ana")), access.Forbidden, "on all of them")
	})
}

func TestWritesTouchNoHiddenRow(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		a.link()
		ana := a.as("ana")
		want(t, "updated", a.Doc.Update().AddPages(1).SaveX(ana), "2")
		want(t, "with a raw OR", a.Doc.Update().Where(func(s *sql.Selector) { s.Where(sql.ExprP("pages > 15 OR pages < 0")) }).AddPages(1).SaveX(ana), "1")
		want(t, "modified", a.Doc.Update().Modify(func(u *sql.UpdateBuilder) { u.Add(doc.FieldPages, 1) }).SaveX(ana), "2")
		want(t, "pages", a.stored("SELECT pages FROM docs"), "[12 23 300 400]")

		// Each write is tried with a hidden id and with a missing one.
		for name, write := range map[string]func(folder, doc int) error{
			"update":         func(f, _ int) error { return a.Folder.UpdateOneID(f).SetName("x").Exec(ana) },
			"empty update":   func(f, _ int) error { return a.Folder.UpdateOneID(f).Exec(ana) },
			"only edges":     func(f, _ int) error { return a.Folder.UpdateOneID(f).ClearShortcuts().AddShortcutIDs(id(2)).Exec(ana) },
			"take":           func(f, _ int) error { return a.Folder.UpdateOneID(f).SetParentID(111).Exec(ana) },
			"delete":         func(f, _ int) error { return a.Folder.DeleteOneID(f).Exec(ana) },
			"edge":           func(f, _ int) error { return a.Folder.Create().SetParentID(f).Exec(ana) },
			"edge field":     func(f, _ int) error { return a.Doc.CreateBulk(a.Doc.Create().SetFolderID(f)).Exec(ana) },
			"field":          func(f, _ int) error { return a.Folder.Create().SetTenant(f - 19).Exec(ana) },
			"second column":  func(f, _ int) error { return a.Folder.UpdateOneID(112).SetTenant(f - 19).Exec(ana) },
			"move":           func(f, _ int) error { return a.Doc.Update().SetFolderID(f).Exec(ana) },
			"child":          func(f, _ int) error { return a.Folder.UpdateOneID(111).AddChildIDs(f).Exec(ana) },
			"child of a new": func(f, _ int) error { return a.Folder.Create().SetTenant(101).AddChildIDs(f).Exec(ana) },
			"M2M":            func(_, d int) error { return a.Folder.UpdateOneID(111).AddShortcutIDs(id(d)).Exec(ana) },
			"O2O":            func(_, d int) error { return a.Note.UpdateOneID("c").SetSummaryOfID(id(d)).Exec(ana) },
		} {
			hidden, missing := write(121, 4), write(921, 9)
			fails(t, hidden, access.NotFound, "")
			respelled := strings.NewReplacer("921", "121", "902", "102", id(9).String(), id(4).String()).Replace(fmt.Sprint(missing))
			want(t, name, hidden, respelled)
		}
		want(t, "folders", a.stored("SELECT name FROM folders"), "[m n o z]")

		links := func() []string { return a.stored("SELECT folder_id FROM folder_shortcuts") }
		a.Folder.UpdateOneID(113).AddShortcutIDs(id(1)).ExecX(ana)
		a.Folder.UpdateOneID(113).RemoveShortcutIDs(id(3)).ExecX(ana)
		want(t, "Remove", links(), "[111 113 113 113 121]")
		a.Folder.UpdateOneID(113).ClearShortcuts().ExecX(ana)
		want(t, "Clear", links(), "[111 113 113 121]")
		a.Doc.Update().ClearLinkedFrom().ClearSummary().ExecX(ana)
		want(t, "Clear, in bulk", links(), "[113 113 121]")
		want(t, "O2O", a.stored("SELECT id FROM notes WHERE doc_summary IS NOT NULL"), "[b x]")
		a.Note.Update().ClearReplies().ExecX(ana)
		want(t, "O2M", a.stored("SELECT id FROM notes WHERE note_replies IS NOT NULL"), "[x y]")
		a.Topic.Update().ClearNotes().ExecX(ana)
		want(t, "from an unguarded table", a.stored("SELECT id FROM notes WHERE topic_notes IS NOT NULL"), "[x y]")

		want(t, "deleted", a.Folder.Delete().Where(folder.Not(folder.ID(111))).ExecX(ana), "2")
		want(t, "left", a.stored("SELECT id FROM folders"), "[111 121]")
	})
}

func TestAGrantRacingADeleteIsNotLeftBehind(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		for i := range 20 {
			a.Doc.Create().SetID(id(50 + i)).ExecX(a.system())
			name := fmt.Sprint("n", i)
			a.Note.Create().SetID(name).SetDocID(id(50 + i)).ExecX(a.system())
			var granting, deleting error
			var both sync.WaitGroup
			both.Go(func() {
				_, granting = a.canis.Grant(a.system(), grantOf("user:cy", "reader", access.Ref("note:"+name)))
			})
			both.Go(func() { deleting = a.Doc.DeleteOneID(id(50 + i)).Exec(a.system()) })
			both.Wait()
			if must(t, deleting); granting != nil {
				fails(t, granting, access.NotFound, "does not exist")
			}
		}
		want(t, "grants", a.grantsTo("user:cy"), "[]")
	})
}

func TestGrantAndRevokeJoinTheAppsTransaction(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		a.grant("user:cy", "guest", "organization:101")
		ana := a.as("ana")
		tx := a.begin(ana)
		inside := fixture.NewTxContext(ana, tx)
		tx.Folder.Create().SetID(114).SetTenant(101).ExecX(inside)
		_, err := a.canis.Grant(inside, grantOf("user:cy", "reader", "folder:114"))
		must(t, err)
		_, err = a.canis.Grant(inside, grantOf("user:cy", "reader", "folder:113"), grantOf("user:cy", "reader", "folder:121"))
		fails(t, err, access.Forbidden, "grant.create")
		want(t, "inside", canis.Can(a.canis.AsUser(inside, "cy", ""), "folder.read", "folder:114"), "true")
		want(t, "outside", a.grantsTo("user:cy"), "[organization:101]")
		must(t, tx.Commit())
		want(t, "committed", a.grantsTo("user:cy"), "[folder:114 organization:101]")

		a.grant("user:root", "owner", "organization:101")
		tx = a.begin(ana)
		inside = fixture.NewTxContext(ana, tx)
		_, err = a.canis.Revoke(inside, grantOf("user:ana", "owner", "organization:101"))
		must(t, err)
		want(t, "revoked, even with the outer context", tx.Folder.Query().CountX(ana), "0")
		must(t, tx.Rollback())
		want(t, "rolled back", a.Folder.Query().CountX(ana), "4")
	})
}
