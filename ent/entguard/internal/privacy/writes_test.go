package privacy_test

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/library"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/book"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/membership"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/note"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// reading is a club with a member who reads all of its notes, and may update only the one that she wrote.
type reading struct {
	ana          *library.User
	seat         *library.Membership
	club         *library.Club
	own, another *library.Note
}

func (a *app) reading() (r reading) {
	r.ana, r.club = a.user("Ana", "books:read"), a.club()
	r.seat = a.join(r.ana, r.club, membership.RoleMember, "notes:read")
	r.own, r.another = a.db.Note.Create().SetClub(r.club).SetAuthor(r.ana).SaveX(a.system), a.db.Note.Create().SetClub(r.club).SaveX(a.system)
	return r
}

// writesOfAReader are those that she may not make, by the permission that each needs.
func (a *app) writesOfAReader(ctx context.Context, r reading) map[string][]error {
	return map[string][]error{
		"note.create": {a.db.Note.Create().SetClub(r.club).Exec(ctx), a.db.Note.CreateBulk(a.db.Note.Create().SetClub(r.club)).Exec(ctx)},
		"book.create": {a.db.Book.Create().Exec(ctx)},
		"note.update": {
			r.another.Update().SetText("Mine").Exec(ctx), r.another.Update().SetAuthor(r.ana).Exec(ctx),
			a.db.Note.Update().SetText("Mine").Exec(ctx),
		},
		"organization.update": {r.club.Update().SetName("Mine").Exec(ctx), r.seat.Update().SetNickname("Boss").Exec(ctx)},
		"note.delete":         {a.db.Note.DeleteOne(r.own).Exec(ctx), second(a.db.Note.Delete().Exec(ctx))},
	}
}

func TestAReaderWritesNothing(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		r := a.reading()
		before := apitest.JSON(a.db.Note.Query().Order(note.ByID()).AllX(a.system))
		for permission, errs := range a.writesOfAReader(a.as(r.ana), r) {
			for _, err := range errs {
				wantForbidden(t, err, permission)
			}
		}
		if after := apitest.JSON(a.db.Note.Query().Order(note.ByID()).AllX(a.system)); after != before {
			t.Errorf("the notes went from %s to %s", before, after)
		}
		must(t, r.own.Update().SetText("Mine").Exec(a.as(r.ana)))
		must(t, a.db.Note.Update().Where(note.HasAuthor()).SetText("Mine too").Exec(a.as(r.ana)))

		// A hidden row is still only missing.
		hidden := a.db.Note.Create().SetClub(a.club()).SaveX(a.system)
		if err := hidden.Update().SetText("Mine").Exec(a.as(r.ana)); !library.IsNotFound(err) {
			t.Errorf("got %v", err)
		}
	})
}

func TestWritesAreCheckedOnlyOnRequest(t *testing.T) {
	onEach(t, setup{unchecked: true}, func(t *testing.T, a *app) {
		r := a.reading()
		for _, errs := range a.writesOfAReader(a.as(r.ana), r) {
			for _, err := range errs {
				must(t, err)
			}
		}
	})
}

func TestReportOnlyModeReportsAWriteThatItWouldRefuse(t *testing.T) {
	var log bytes.Buffer
	onEach(t, setup{config: canis.Config{ReportOnly: true, Logger: slog.New(slog.NewTextHandler(&log, nil))}}, func(t *testing.T, a *app) {
		r := a.reading()
		for permission, errs := range a.writesOfAReader(a.as(r.ana), r) {
			for _, err := range errs {
				must(t, err)
			}
			if !strings.Contains(log.String(), "needs="+permission) {
				t.Errorf("%s was not reported", permission)
			}
		}
	})
}

func TestAMutationsRuleStandsInForTheRowAndItsChildren(t *testing.T) {
	for _, inTransactions := range []bool{false, true} {
		t.Run(fmt.Sprint(inTransactions), func(t *testing.T) {
			onEach(t, setup{inTransactions: inTransactions}, func(t *testing.T, a *app) {
				r, elsewhere := a.reading(), a.reading()
				a.join(r.ana, elsewhere.club, membership.RoleMember, "notes:read")
				locked, dune := a.db.Note.Create().SetClub(r.club).SetLocked(true).SaveX(a.system), a.db.Book.Create().SaveX(a.system)
				onNote := func(n *library.Note) string { return fmt.Sprintf(`mutation { onNote(id: %d) }`, n.ID) }
				inClub := fmt.Sprintf(`mutation { inClub(id: %d) }`, r.club.ID)
				rename := func(n *library.Note) func(context.Context) error {
					return func(ctx context.Context) error { return a.ent(ctx).Note.UpdateOne(n).SetText("New").Exec(ctx) }
				}
				remove := func(n *library.Note) func(context.Context) error {
					return func(ctx context.Context) error { return a.ent(ctx).Note.DeleteOne(n).Exec(ctx) }
				}
				create := func(club *library.Club) func(context.Context) error {
					return func(ctx context.Context) error { return a.ent(ctx).Note.Create().SetClub(club).Exec(ctx) }
				}
				for i, c := range []struct {
					mutation string
					body     func(context.Context) error
					// needs is "" if it passes.
					needs string
				}{
					{onNote(r.another), rename(r.another), ""},
					{onNote(r.own), rename(r.another), "note.update"},
					{onNote(r.own), create(r.club), "note.create"},
					{inClub, rename(r.another), ""},
					{inClub, create(r.club), ""},
					{inClub, func(ctx context.Context) error {
						return a.ent(ctx).Membership.UpdateOne(r.seat).SetNickname("A").Exec(ctx)
					}, ""},
					{inClub, rename(elsewhere.another), "note.update"},
					{inClub, create(elsewhere.club), "note.create"},
					{inClub, remove(r.another), ""},
					// A check of the parent lifts no restriction, and the site is no parent.
					{inClub, remove(locked), "note.delete"},
					{onNote(locked), remove(locked), ""},
					{`mutation { onSite }`, func(ctx context.Context) error { return a.ent(ctx).Book.UpdateOne(dune).SetTitle("New").Exec(ctx) }, "book.update"},
					{`mutation { unchecked }`, rename(elsewhere.another), "note.update"},
				} {
					a.body = c.body
					if got := a.client(r.ana).Do(c.mutation); (c.needs == "") != (got.Code() == "") || !strings.Contains(apitest.JSON(got), c.needs) {
						t.Errorf("case %d: got %s, want a need of %q", i, apitest.JSON(got), c.needs)
					}
				}
			})
		})
	}
}

func TestASoftDeletionNeedsDeleteAlone(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		r := a.reading()
		wantForbidden(t, r.own.Update().SetIsDeleted(true).Exec(a.as(r.ana)), "note.delete")
		a.give(r.ana, ref("organization", r.club.ID), "note.delete")
		wantForbidden(t, r.another.Update().SetIsDeleted(false).SetText("Mine").Exec(a.as(r.ana)), "note.update")
		must(t, r.another.Update().SetIsDeleted(true).Exec(a.as(r.ana)))
		must(t, r.own.Update().SetIsDeleted(true).Exec(a.as(r.ana)))
		must(t, r.own.Update().SetIsDeleted(false).Exec(a.as(r.ana)))
	})
}

func TestACheckedUpdateByIDTakesNoFurtherStatement(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		r := a.reading()
		count := func(mutation string) int {
			a.body = func(ctx context.Context) error { return r.own.Update().SetText("New").Exec(ctx) }
			a.client(r.ana).OK(mutation)
			a.statements()
			a.client(r.ana).OK(mutation)
			return len(a.statements())
		}
		byOwnPermission := count(`mutation { unchecked }`)
		r.ana.Update().SetIsOwner(true).ExecX(a.system)
		if withNothingToCheck := count(`mutation { unchecked }`); byOwnPermission != withNothingToCheck {
			t.Errorf("got %d statements, and %d for an operator", byOwnPermission, withNothingToCheck)
		}
	})
}

func TestAnEdgeAsksForAPermissionOnItsFarRow(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		ana, librarian := a.user("Ana", "books:read"), a.user("Librarian", "books:write")
		dune, emma := a.db.Book.Create().SaveX(a.system), a.db.Book.Create().SaveX(a.system)
		public := a.db.Shelf.Create().SetUser(ana).SetSettings(a.db.Settings.Create().SetVisibility("public").SaveX(a.system)).AddBooks(emma).SaveX(a.system)
		private, own := a.db.Shelf.Create().SetUser(ana).AddBooks(emma).SaveX(a.system), a.db.Shelf.Create().SetUser(librarian).SaveX(a.system)

		ctx := a.as(librarian)
		for _, err := range []error{
			dune.Update().AddShelves(public).Exec(ctx), a.db.Book.Create().AddShelves(public).Exec(ctx), public.Update().AddBooks(dune).Exec(ctx),
			emma.Update().RemoveShelves(public).Exec(ctx), emma.Update().ClearShelves().Exec(ctx), a.db.Book.Update().ClearShelves().Exec(ctx),
		} {
			wantForbidden(t, err, "shelf.update")
		}
		wantRefusal(t, dune.Update().AddShelves(private).Exec(ctx), access.NotFound, "not yours to see")
		must(t, dune.Update().AddShelves(own).Exec(ctx))
		must(t, dune.Update().ClearShelves().Exec(ctx))
		must(t, a.db.Shelf.Create().SetUser(ana).AddBooks(dune).Exec(a.as(ana)))
		if n := emma.QueryShelves().CountX(a.system); n != 2 {
			t.Errorf("Emma is on %d shelves", n)
		}
	})
}

func TestTheFarRowsRuleHoldsThroughAnEdgeSchema(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		ana, librarian := a.user("Ana"), a.user("Librarian", "books:write")
		dune, emma := a.db.Book.Create().SaveX(a.system), a.db.Book.Create().SaveX(a.system)
		public := a.db.Shelf.Create().SetUser(ana).SetSettings(a.db.Settings.Create().SetVisibility("public").SaveX(a.system)).SaveX(a.system)
		own, theirs := a.db.Shelf.Create().SetUser(librarian).SaveX(a.system), a.db.Loan.Create().SetShelf(public).SetBook(emma).SaveX(a.system)

		ctx := a.as(librarian)
		mine := a.db.Loan.Create().SetShelf(own).SetBook(dune).SaveX(ctx)
		for name, err := range map[string]error{
			"from the book":  dune.Update().AddBorrowers(public).Exec(ctx),
			"from the shelf": public.Update().AddBorrowed(dune).Exec(ctx),
			"a new row":      a.db.Loan.Create().SetShelf(public).SetBook(dune).Exec(ctx),
			"to the shelf":   mine.Update().SetShelf(public).Exec(ctx),
			"off the shelf":  theirs.Update().SetShelf(own).Exec(ctx),
			"another book":   theirs.Update().SetBook(dune).Exec(ctx),
			"a deleted row":  a.db.Loan.DeleteOne(theirs).Exec(ctx),
			"in bulk":        second(a.db.Loan.Delete().Exec(ctx)),
			"a removed edge": emma.Update().RemoveBorrowers(public).Exec(ctx),
		} {
			t.Run(name, func(t *testing.T) { wantForbidden(t, err, "shelf.update") })
		}
		must(t, mine.Update().SetBook(emma).Exec(ctx))
		must(t, a.db.Loan.DeleteOne(mine).Exec(ctx))
		if left := a.db.Loan.Query().OnlyX(a.system); left.ShelfID != public.ID || left.BookID != emma.ID {
			t.Errorf("the loan is %v", left)
		}
	})
}

func TestALinkIsRemovedByAPermissionOfItsOwn(t *testing.T) {
	onEach(t, setup{restriction: "  - {permissions: [shelf.thin_out], only_if: first_shelf}"}, func(t *testing.T, a *app) {
		ana := a.user("Ana", "books:write")
		ctx := a.as(ana)
		first, kept := a.db.Shelf.Create().SetUser(ana).SaveX(ctx), a.db.Shelf.Create().SetUser(ana).SaveX(ctx)
		dune, emma := a.db.Book.Create().AddShelves(first, kept).SaveX(ctx), a.db.Book.Create().SaveX(ctx)
		kept.Update().AddBooks(emma).ExecX(ctx)
		lent, free := a.db.Loan.Create().SetShelf(kept).SetBook(dune).SaveX(ctx), a.db.Loan.Create().SetShelf(first).SetBook(dune).SaveX(ctx)
		for name, err := range map[string]error{
			"from the book":         dune.Update().RemoveShelves(kept).Exec(ctx),
			"all from the book":     dune.Update().ClearShelves().Exec(ctx),
			"from all books":        a.db.Book.Update().ClearShelves().Exec(ctx),
			"from the shelf":        kept.Update().RemoveBooks(dune).Exec(ctx),
			"all from the shelf":    kept.Update().ClearBooks().Exec(ctx),
			"from all shelves":      a.db.Shelf.Update().RemoveBooks(dune).Exec(ctx),
			"a loan from the book":  dune.Update().RemoveBorrowers(kept).Exec(ctx),
			"a loan from the shelf": kept.Update().ClearBorrowed().Exec(ctx),
			"a deleted row":         a.db.Loan.DeleteOne(lent).Exec(ctx),
			"all rows":              second(a.db.Loan.Delete().Exec(ctx)),
			"a soft-deleted row":    lent.Update().SetIsDeleted(true).Exec(ctx),
			"to another book":       lent.Update().SetBook(emma).Exec(ctx),
			"to another shelf":      lent.Update().SetShelfID(first.ID).SetBook(emma).Exec(ctx),
		} {
			t.Run(name, func(t *testing.T) { wantForbidden(t, err, "shelf.thin_out") })
		}
		must(t, lent.Update().SetRemark("Overdue").Exec(ctx))
		lent.Update().SetIsDeleted(true).ExecX(a.system)
		must(t, lent.Update().SetIsDeleted(false).Exec(ctx))
		must(t, free.Update().SetShelf(kept).SetBook(emma).Exec(ctx))
		must(t, first.Update().ClearBooks().Exec(ctx))
		if books, loans := kept.QueryBooks().CountX(a.system), kept.QueryLoans().CountX(ctx); books != 2 || loans != 2 || first.QueryBooks().ExistX(a.system) {
			t.Errorf("the kept shelf has %d books and %d loans", books, loans)
		}
	})
}

func TestARowIsReferredToByAnotherPermissionThanRead(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		r, dune := a.reading(), a.db.Book.Create().SaveX(a.system)
		cite := func() error { return r.own.Update().SetBook(dune).Exec(a.as(r.ana)) }
		wantForbidden(t, cite(), "book.cite")
		r.ana.Update().ClearScopes().ExecX(a.system)
		wantRefusal(t, cite(), access.NotFound, "not yours to see")
		a.give(r.ana, ref("book", dune.ID), "book.cite")
		must(t, cite())

		// From the far side it needs the same, and is an update of the note.
		emma := a.db.Book.Create().SaveX(a.system)
		r.ana.Update().SetScopes(writing).ExecX(a.system)
		must(t, r.own.Update().ClearBook().Exec(a.as(r.ana)))
		wantForbidden(t, emma.Update().AddNotes(r.own).Exec(a.as(r.ana)), "book.cite")
		wantForbidden(t, dune.Update().AddNotes(r.another).Exec(a.as(r.ana)), "note.update")
		must(t, dune.Update().AddNotes(r.own).Exec(a.as(r.ana)))
		r.another.Update().SetBook(dune).ExecX(a.system)
		wantForbidden(t, dune.Update().ClearNotes().Exec(a.as(r.ana)), "note.update")
	})
}

func TestAFieldIsSetByARuleOfItsOwn(t *testing.T) {
	onEach(t, setup{unchecked: true}, func(t *testing.T, a *app) {
		ana, reader, setter := a.user("Ana"), a.user("Reader", "people", "books:write"), a.user("Setter", "people")
		a.give(reader, access.Site, "user.read_salary")
		a.give(setter, access.Site, "user.set_salary")

		raise := fmt.Sprintf(`mutation { updateUser(id: %d, input: {salary: 200}) }`, ana.ID)
		a.client(reader).Fails(raise, access.Forbidden, "user.set_salary")
		a.client(ana).Fails(raise, access.Forbidden, "user.set_salary")
		a.client(setter).OK(raise)

		ctx := a.as(reader)
		wantForbidden(t, a.db.User.Update().AddSalary(1).Exec(ctx), "user.set_salary")
		wantForbidden(t, a.db.User.Create().SetSalary(101).Exec(ctx), "user.set_salary")
		must(t, a.db.User.Create().Exec(ctx))
		dune, err := a.db.Book.Create().Save(ctx)
		must(t, err)
		wantForbidden(t, a.db.Book.Create().SetPrice(0).Exec(ctx), "book.set_price")
		wantForbidden(t, dune.Update().ClearPrice().Exec(ctx), "book.set_price")
	})
}

func TestAnUpsertIsForWhoeverMayWriteEveryRow(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		librarian, some := a.user("Librarian", "books:write"), a.user("Some", "books:read")
		dune := a.db.Book.Create().SetCode("d").SetPrice(5).SaveX(a.system)
		a.give(some, access.Site, "book.create")
		a.give(some, ref("book", dune.ID), "book.update")
		upsert := func(user *library.User, code string) *library.BookUpsertOne {
			return a.db.Book.Create().SetCode(code).SetTitle(user.Name).OnConflictColumns(book.FieldCode)
		}
		wantForbidden(t, upsert(some, "d").UpdateNewValues().Exec(a.as(some)), "book.update on all of them")
		wantForbidden(t, upsert(librarian, "d").ClearPrice().Exec(a.as(librarian)), "book.set_price")
		must(t, upsert(librarian, "d").UpdateNewValues().Exec(a.as(librarian)))
		must(t, upsert(librarian, "e").UpdateNewValues().Exec(a.as(librarian)))
		if n := a.db.Book.Query().Where(book.Title("Librarian")).CountX(a.system); n != 2 {
			t.Errorf("%d were written", n)
		}

		// To set the parent may be a move, and to set the mark a restore.
		r := a.reading()
		a.give(some, access.Site, "organization.read", "note.read", "note.create", "note.update")
		notes := func() *library.NoteUpsertOne {
			return a.db.Note.Create().SetCode("n").SetClub(r.club).OnConflictColumns(note.FieldCode)
		}
		wantForbidden(t, notes().UpdateNewValues().Exec(a.as(some)), access.Escalation)
		wantForbidden(t, notes().UpdateIsDeleted().Exec(a.as(some)), "note.delete")
	})
}

func TestASoftDeletionCarriesNoOtherChange(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		r := a.reading()
		a.give(r.ana, ref("organization", r.club.ID), "note.delete")
		wantForbidden(t, r.another.Update().SetIsDeleted(true).SetText("Forged").Exec(a.as(r.ana)), "note.update")
		wantForbidden(t, r.another.Update().SetIsDeleted(true).SetAuthor(r.ana).Exec(a.as(r.ana)), "note.update")
		must(t, r.another.Update().SetIsDeleted(true).Exec(a.as(r.ana)))
		wantForbidden(t, r.another.Update().SetIsDeleted(false).Exec(a.as(r.ana)), "note.update")

		remover := a.user("Remover")
		a.give(remover, access.Site, "user.read", "user.delete")
		wantForbidden(t, r.ana.Update().SetStatus("blocked").SetName("Forged").Exec(a.as(remover)), "user.update")
		wantForbidden(t, r.ana.Update().SetStatus("new").SetDeletedAt(1).Exec(a.as(remover)), "user.update")
	})
}

func TestALinkNeedsUpdateOnItsTargetFromAnEdge(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		ana, dune := a.user("Ana", "books:read"), a.db.Book.Create().SaveX(a.system)
		shelf := a.db.Shelf.Create().SetUser(ana).SaveX(a.system)
		wantForbidden(t, a.db.Loan.Create().SetShelf(shelf).SetBook(dune).Exec(a.as(ana)), "book.update")
		wantForbidden(t, shelf.Update().AddBorrowed(dune).Exec(a.as(ana)), "book.update")
		shelf.Update().AddBorrowed(dune).ExecX(a.system)
		wantForbidden(t, shelf.Update().RemoveBorrowed(dune).Exec(a.as(ana)), "book.update")
		wantForbidden(t, second(a.db.Loan.Delete().Exec(a.as(ana))), "book.update")
		wantForbidden(t, shelf.Update().ClearBorrowed().Exec(a.as(ana)), "book.update")
		wantForbidden(t, a.db.Shelf.Create().SetUser(ana).AddBorrowed(dune).Exec(a.as(ana)), "book.update")
	})
}

func TestAnUpsertTouchesNoDeletedRow(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		club, ana := a.club(), a.user("Ana")
		a.give(ana, access.Site, "organization.read", "note.read", "note.create", "note.update")
		a.db.Note.Create().SetClub(club).SetCode("n").SetIsDeleted(true).ExecX(a.system)
		wantForbidden(t, a.db.Note.Create().SetCode("n").SetText("New").SetClub(club).OnConflictColumns(note.FieldCode).UpdateText().Exec(a.as(ana)), "note.delete")
	})
}

func TestReportOnlyLosesNoWrite(t *testing.T) {
	onEach(t, setup{config: canis.Config{ReportOnly: true}}, func(t *testing.T, a *app) {
		ana, bo, dune := a.user("Ana"), a.user("Bo"), a.db.Book.Create().SetCode("d").SaveX(a.system)
		shelf := a.db.Shelf.Create().SetUser(bo).AddBooks(dune).AddBorrowed(dune).SaveX(a.system)
		club := a.club()
		n := a.db.Note.Create().SetClub(club).SetIsDeleted(true).SetBook(dune).SaveX(a.system)
		bo.Update().SetStatus("blocked").ExecX(a.system)
		for _, ctx := range []context.Context{a.as(ana), a.As("")} {
			for i, err := range []error{
				n.Update().SetText("x").Exec(ctx), shelf.Update().SetName("x").Exec(ctx), dune.Update().ClearShelves().ClearNotes().Exec(ctx),
				second(a.db.Loan.Delete().Exec(ctx)), a.db.Loan.Create().SetShelf(shelf).SetBook(dune).Exec(ctx), bo.Update().SetSalary(4).SetIsOwner(true).Exec(ctx),
				a.db.Book.Create().SetCode("d").SetPrice(1).OnConflictColumns("code").UpdateNewValues().Exec(ctx),
				a.db.Membership.Create().SetUser(ana).SetClub(club).SetScopes([]string{"people"}).Exec(ctx),
				a.db.Settings.Create().SetVisibility("public").Exec(ctx),
			} {
				if err != nil {
					t.Error(i, err)
				}
			}
			if dune.QueryShelves().CountX(a.system)+dune.QueryNotes().CountX(a.system) != 0 || a.db.Note.GetX(a.system, n.ID).Text != "x" {
				t.Error("lost")
			}
		}
	})
}

func TestAnUpsertOfAReportedTypeIsOnlyReported(t *testing.T) {
	onEach(t, setup{config: canis.Config{ReportOnlyTypes: []string{"book"}}}, func(t *testing.T, a *app) {
		ana := a.user("Ana")
		dune := a.db.Book.Create().SetCode("d").SaveX(a.as(ana))
		must(t, dune.Update().SetTitle("x").Exec(a.as(ana)))
		if err := a.db.Book.Create().SetCode("d").OnConflictColumns("code").UpdateNewValues().Exec(a.as(ana)); err != nil {
			t.Error(err)
		}
	})
}
