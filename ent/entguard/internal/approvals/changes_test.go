package approvals_test

import (
	"bytes"
	"context"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"entgo.io/ent"
	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses/report"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func (a *app) draftOf(user string) *expenses.ReportCreate {
	return a.db.Report.Create().SetOrganizationID("acme").SetOwnerID(user).SetDepartment("sales")
}

func TestEveryWordingOfAWriteIsJudged(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		a.showEverything()
		eve, reports := a.As("eve"), a.db.Report
		hooked := expenses.NewClient(expenses.Driver(a.Driver))
		hooked.Report.Use(func(next ent.Mutator) ent.Mutator {
			return ent.MutateFunc(func(ctx context.Context, m ent.Mutation) (ent.Value, error) {
				must(t, m.SetField("status", report.StatusApproved))
				return next.Mutate(ctx, m)
			})
		})
		const noWay, needsUpdate = "no way for you to make this change to the attribute ", "to set total, this needs the permission report.update"
		for name, c := range map[string]struct {
			exec  func(context.Context) error
			words string
		}{
			"by id":                {reports.UpdateOneID("draft").SetStatus(report.StatusApproved).Exec, noWay + "status"},
			"one row among many":   {reports.Update().Where(report.IDIn("draft", "small")).SetTotal(1).Exec, needsUpdate},
			"with no WHERE":        {reports.Update().SetTotal(1).Exec, needsUpdate},
			"by adding":            {reports.UpdateOneID("small").AddTotal(1).Exec, needsUpdate + ", which you have only for those that are their own drafts"},
			"by clearing":          {reports.UpdateOneID("small").ClearTotal().Exec, needsUpdate},
			"by clearing an edge":  {reports.UpdateOneID("draft").ClearOwner().Exec, noWay + "owner"},
			"by clearing a set":    {reports.Update().Where(report.ID("draft")).ClearFolders().Exec, noWay + "folders"},
			"from the far side":    {a.db.Folder.UpdateOneID("trips").AddReportIDs("draft").Exec, "set it from that side of the edge"},
			"by a hook":            {hooked.Report.UpdateOneID("draft").SetTitle("Taxi").Exec, noWay + "status"},
			"by a creation's hook": {hooked.Report.Create().SetOrganizationID("acme").SetOwnerID("eve").SetDepartment("sales").Exec, noWay + "status"},
			"in a bulk creation":   {reports.CreateBulk(a.draftOf("eve"), a.draftOf("max")).Exec, noWay + "owner"},
			"unless it exists":     {a.draftOf("max").SetID("other").OnConflictColumns("id").DoNothing().Exec, noWay + "owner"},
			"by an upsert":         {a.draftOf("eve").SetID("small").OnConflictColumns("id").UpdateNewValues().Exec, "only the system"},
			"by a modifier":        {reports.UpdateOneID("draft").Modify(func(u *sql.UpdateBuilder) { u.Set("title", "Taxi") }).Exec, "a modifier could change any attribute"},
			"with no entry":        {a.db.User.UpdateOneID("eve").SetLimit(1).Exec, "the policy has no entry for it under objects.user.changes"},
		} {
			t.Run(name, func(t *testing.T) {
				before := a.contents()
				wantRefusal(t, c.exec(eve), access.Forbidden, c.words)
				if a.contents() != before {
					t.Errorf("it has left %s", a.contents())
				}
			})
		}
		must(t, reports.Update().Where(report.IDIn("draft", "small")).SetDepartment("sales").SetTitle("No change").Exec(eve))
		must(t, reports.UpdateOneID("draft").AddTotal(5).Exec(eve))
		must(t, reports.CreateBulk(a.draftOf("eve").SetTotal(1), a.draftOf("eve").AddFolderIDs("trips")).Exec(eve))
		must(t, reports.CreateBulk(a.draftOf("eve").SetID("small"), a.draftOf("eve").SetID("fresh")).OnConflictColumns("id").DoNothing().Exec(eve))
		must(t, reports.UpdateOneID("small").SetStatus(report.StatusPaid).Modify(func(u *sql.UpdateBuilder) { u.Set("total", 1) }).Exec(a.System()))
		if draft, count := a.report("draft"), reports.Query().CountX(a.System()); draft.Total != 95 || draft.Title != "No change" || count != 10 {
			t.Errorf("got %v among %d", draft, count)
		}
	})
}

func TestARefusedWriteIsUndoneEvenIfTheAppCommits(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		tx, err := a.db.Tx(t.Context())
		must(t, err)
		must(t, tx.Report.UpdateOneID("draft").SetTotal(91).Exec(a.As("eve")))
		wantRefusal(t, tx.Report.UpdateOneID("draft").SetTotal(92).SetStatus(report.StatusPaid).Exec(a.As("eve")), access.Forbidden, "status")
		must(t, tx.Commit())
		if got := a.report("draft"); got.Total != 91 || got.Status != report.StatusDraft {
			t.Error(got)
		}
	})
}

// mayCorrect lets managers change the total of a report that waits for approval.
var mayCorrect = []string{
	"report.approve if within_limit]", "report.approve if within_limit, report.update if waiting]",
	"    not_own:", "    waiting: {type: report, label: that wait, where: {status: submitted}}\n    not_own:",
}

func TestOneWriteCannotChangeATotalAndApproveItUnlessBothAreWithinTheLimit(t *testing.T) {
	onEach(t, setup{edits: mayCorrect}, func(t *testing.T, a *app) {
		approve := func(id string, total int) error {
			return a.db.Report.UpdateOneID(id).SetTotal(total).SetStatus(report.StatusApproved).Exec(a.As("max"))
		}
		wantRefusal(t, approve("small", 501), access.Forbidden, "within their limit")
		wantRefusal(t, approve("large", 500), access.Forbidden, "within their limit")
		must(t, approve("small", 499))
	})
}

func TestAMoveIsJudgedUnderBothParents(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		a.showEverything()
		for _, permission := range []string{"grant.escalate", "resource.create"} {
			a.Give(canis.Grant{Subject: "user:eve", Permission: permission, Target: access.Site})
		}
		move := func(to string) error {
			return a.db.Report.UpdateOneID("draft").SetOrganizationID(to).AddTotal(1).Exec(a.As("eve"))
		}
		wantRefusal(t, move("bank"), access.Forbidden, "report.update")
		must(t, a.db.Report.UpdateOneID("draft").SetOrganizationID("bank").Exec(a.As("eve")))
		wantRefusal(t, move("acme"), access.Forbidden, "report.update")
		a.Give(canis.Grant{Subject: "user:eve", Role: "employee", Target: "organization:bank"})
		must(t, move("acme"))
	})
}

func TestAWriteMayHoldTheTimeAtWhichItIsMade(t *testing.T) {
	edits := []string{"to: {gte: $now - 1m, lte: $now + 1m}}]", "to: {gte: $now - 1m, lte: $now}}]", "where: {owner: $subject}}\n    own_draft", "where: {owner: $subject, not: {submitted_at: {gt: $now}}}}\n    own_draft"}
	onEach(t, setup{edits: edits}, func(t *testing.T, a *app) {
		a.now.Store(nil)
		a.body = func(ctx context.Context, id string) error {
			if err := a.db.Report.UpdateOneID(id).SetSubmittedAt(time.Now().Truncate(time.Microsecond)).Exec(ctx); err != nil {
				return err
			}
			_, err := a.db.Report.Get(ctx, id)
			return err
		}
		a.client("eve", nil).Want(`mutation { editReport(id: "draft") }`, `{"editReport": true}`)
	})
}

func TestAnUpdateThatChangesNoAttributeTakesNoFurtherStatement(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		var ofSystem, ofViewer []string
		a.body = func(ctx context.Context, id string) error {
			a.statements()
			err := a.db.Report.UpdateOneID(id).SetTitle("Taxi").Exec(ctx)
			ofViewer = a.statements()
			return err
		}
		// The mutation's rule passes by a condition, so it is also judged again.
		a.client("eve", nil).OK(`mutation { editReport(id: "draft") }`)
		a.statements()
		must(t, a.db.Report.UpdateOneID("draft").SetTitle("Train").Exec(a.System()))
		ofSystem = a.statements()
		if len(ofSystem) != 2 || len(ofViewer) != 2 || !strings.HasPrefix(ofViewer[0], "UPDATE") {
			t.Errorf("the system took %q, and the viewer %q", ofSystem, ofViewer)
		}
	})
}

func TestASubjectsAttributesCostAPageNoStatement(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		const page = `{ reports { id } }`
		auditor := a.client("aud", nil)
		for range 3 {
			a.statements()
			auditor.Want(page, `{"reports": [{"id": "draft"}, {"id": "first"}, {"id": "large"}, {"id": "maxs"}, {"id": "small"}]}`)
		}
		if statements := a.statements(); len(statements) != 2 {
			t.Errorf("got %q", statements)
		}
		// They are read in place, and never from the cache.
		_, err := a.pool.ExecContext(t.Context(), "UPDATE users SET department = 'sales' WHERE id = 'aud'")
		must(t, err)
		auditor.Want(page, `{"reports": [{"id": "due"}, {"id": "first"}]}`)
	})
}

func TestARequestSeesItsOwnWriteOfTheViewersAttributes(t *testing.T) {
	edits := []string{"verified: bool}}", "verified: bool}, changes: {verified: any}}"}
	onEach(t, setup{edits: edits, inTransactions: true}, func(t *testing.T, a *app) {
		a.showEverything()
		const submit = `updateReport(id: "first", input: {status: submitted}) { status }`
		a.client("new", nil).Fails(`mutation { `+submit+` }`, access.Forbidden, "only with a verified account")
		a.client("new", nil).Want(`mutation { updateUser(id: "new", input: {verified: true}) { verified } `+submit+` }`,
			`{"updateUser": {"verified": true}, "updateReport": {"status": "submitted"}}`)
	})
}

func TestReportOnlyModeTellsOfAChangeAndLetsItThrough(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		var log bytes.Buffer
		a := open(t, location, setup{config: canis.Config{ReportOnlyTypes: []string{"report"}, Logger: slog.New(slog.NewTextHandler(&log, nil))}})
		must(t, a.db.Report.UpdateOneID("small").SetTotal(1).Exec(a.As("eve")))
		if a.report("small").Total != 1 || !strings.Contains(log.String(), "kind=write field=reports needs=report.update") {
			t.Error(&log)
		}
		if !strings.Contains(log.String(), `attributes="[organization.office user.limit user.department user.verified]"`) {
			t.Errorf("Open did not list the attributes of the system: %s", &log)
		}
	})
}

func TestOpenComparesThePolicyWithTheEntities(t *testing.T) {
	t.Parallel()
	openWith := func(edits ...string) (log string, err error) {
		var text bytes.Buffer
		config := canis.Config{Policy: loadStory(t, edits...).Policy, Entities: expenses.CanisEntities, Database: testdb.SQLite(t), Logger: slog.New(slog.NewTextHandler(&text, nil))}
		site, err := canis.Open(t.Context(), config)
		if err == nil {
			must(t, site.Close())
		}
		return text.String(), err
	}
	const oneOf = "status: {one_of: [draft, submitted, approved, paid]}"
	if _, err := openWith(oneOf, "status: string", "to: paid,", "to: payed,"); err == nil || !strings.Contains(err.Error(), `"payed", which its enum lacks (did you mean "paid"?)`) {
		t.Error(err)
	}
	log, err := openWith("    folder: {", "    memo: {attributes: {open: bool}, operations: [read], changes: {open: any}}\n    folder: {")
	if err != nil || !strings.Contains(log, "the type memo has changes, but is no guarded entity") {
		t.Error(log, err)
	}
}

func TestAValueOutsideOneOfIsBadInput(t *testing.T) {
	edits := []string{"        department: string\n", "        department: {one_of: [sales, legal]}\n", "[{creating: true, to: $subject.department}]", "any"}
	onEach(t, setup{edits: edits}, func(t *testing.T, a *app) {
		wantRefusal(t, a.db.Report.UpdateOneID("draft").SetDepartment("Legal").Exec(a.As("eve")), access.BadUserInput, `can only be one of ["sales" "legal"]`)
		must(t, a.db.Report.UpdateOneID("draft").SetDepartment("legal").Exec(a.As("eve")))
		if got := a.db.Report.Query().Where(report.Department("legal")).IDsX(a.System()); !slices.Contains(got, "draft") {
			t.Error(got)
		}
	})
}
