package approvals_test

import (
	"cmp"
	"context"
	"crypto/rand"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses/report"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

const editDraft = `mutation { editReport(id: "draft") }`

// firstWrites are the ways in which a resolver can first write its target. None of them is refused by changes.
func (a *app) firstWrites() map[string]func(ctx context.Context, id string) error {
	return map[string]func(context.Context, string) error{
		"by id": func(ctx context.Context, id string) error {
			return a.ent(ctx).Report.UpdateOneID(id).SetTitle("Late").Exec(ctx)
		},
		"in bulk": func(ctx context.Context, id string) error {
			return a.ent(ctx).Report.Update().Where(report.IDIn(id, "small")).SetTitle("Late").Exec(ctx)
		},
		"by an edge": func(ctx context.Context, id string) error {
			return a.ent(ctx).Report.UpdateOneID(id).AddFolderIDs("trips").Exec(ctx)
		},
		"as the system": func(ctx context.Context, id string) error {
			return a.ent(ctx).Report.UpdateOneID(id).SetTitle("Late").Exec(a.AsSystem(ctx))
		},
		"an attribute as the system": func(ctx context.Context, id string) error {
			return a.ent(ctx).Report.UpdateOneID(id).SetTotal(1).Exec(a.AsSystem(ctx))
		},
		"by an upsert": func(ctx context.Context, id string) error {
			return a.ent(ctx).Report.Create().SetID(id).SetOrganizationID("acme").OnConflictColumns("id").SetTitle("Late").Exec(a.AsSystem(ctx))
		},
		"from an edge's far side": func(ctx context.Context, id string) error {
			return a.ent(ctx).Folder.UpdateOneID("trips").AddReportIDs(id).Exec(a.AsSystem(ctx))
		},
		"from a new row's side": func(ctx context.Context, id string) error {
			return a.ent(ctx).Folder.Create().SetID(rand.Text()).SetOrganizationID("acme").AddReportIDs(id).Exec(a.AsSystem(ctx))
		},
		"by deleting it": func(ctx context.Context, id string) error { return a.ent(ctx).Report.DeleteOneID(id).Exec(ctx) },
		"after another row": func(ctx context.Context, id string) error {
			if err := a.ent(ctx).Report.Update().Where(report.ID("nothing")).SetTitle("Late").Exec(ctx); err != nil {
				return err
			}
			return a.ent(ctx).Report.UpdateOneID(id).SetTitle("Late").Exec(ctx)
		},
	}
}

func TestAConditionalRuleIsJudgedAgainAtTheFirstWrite(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		a.showEverything()
		for name, write := range a.firstWrites() {
			var before string
			a.body = func(ctx context.Context, id string) error {
				// The rule has passed. Somebody else now submits the report.
				a.db.Report.UpdateOneID(id).SetStatus(report.StatusSubmitted).ExecX(a.System())
				before = a.contents()
				return write(ctx, id)
			}
			refusal := a.client("eve", nil).Fails(editDraft, access.Forbidden, "only for those that are their own drafts")
			if refusal.Errors[0].Extensions["condition"] != "own_draft" || a.contents() != before {
				t.Errorf("%s: got %s, and %s", name, refusal.Body, a.contents())
			}
			a.resetReports()
			a.body, before = write, a.contents()
			if a.client("eve", nil).OK(editDraft); a.contents() == before {
				t.Errorf("%s: nothing was written", name)
			}
			a.resetReports()
		}
	})
}

func TestAResolversOwnWritesDoNotFailItsRule(t *testing.T) {
	for name, inTransactions := range map[string]bool{"in a transaction": true, "in none": false} {
		t.Run(name, func(t *testing.T) {
			onEach(t, setup{inTransactions: inTransactions}, func(t *testing.T, a *app) {
				a.body = func(ctx context.Context, id string) error {
					if err := a.ent(ctx).Report.UpdateOneID(id).SetStatus(report.StatusSubmitted).Exec(ctx); err != nil {
						return err
					}
					return a.ent(ctx).Report.UpdateOneID(id).SetTitle("Submitted").Exec(ctx)
				}
				a.client("eve", nil).OK(editDraft)
				// The rule looks at the organization too, whose office this resolver moves first.
				a.body = func(ctx context.Context, id string) error {
					if err := a.ent(ctx).Organization.UpdateOneID("bank").SetOffice("basel").Exec(a.AsSystem(ctx)); err != nil {
						return err
					}
					return a.ent(ctx).Report.UpdateOneID(id).SetTitle("Paid").Exec(ctx)
				}
				a.client("fin", inZurich).OK(`mutation { payReport(id: "swiss") }`)
				if got := a.report("draft").Title + " " + a.report("swiss").Title; got != "Submitted Paid" {
					t.Error(got)
				}
			})
		})
	}
}

func TestARuleIsJudgedAgainAfterARollback(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		a.body = func(ctx context.Context, id string) error {
			tx, err := a.db.Tx(ctx)
			must(t, err)
			must(t, tx.Report.UpdateOneID(id).SetTitle("Undone").Exec(ctx))
			must(t, tx.Rollback())
			a.db.Report.UpdateOneID(id).SetStatus(report.StatusSubmitted).ExecX(a.System())
			return a.db.Report.UpdateOneID(id).SetTitle("Late").Exec(ctx)
		}
		a.client("eve", nil).Fails(editDraft, access.Forbidden, "their own drafts")
	})
}

var (
	steppedUp = access.Attributes{"mfa_at": {"2031-03-02T08:55:00Z"}}
	inZurich  = access.Attributes{"mfa_at": steppedUp["mfa_at"], "office": {"zurich"}}
)

func TestARefusalNamesTheConditionToThoseWhoMayReadTheRow(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		const pay = `mutation($id: ID!) { payReport(id: $id) }`
		a.body = func(context.Context, string) error { return nil }
		extensions := func(user string, values access.Attributes, query, id string) string {
			return apitest.JSON(a.client(user, values).Fails(query, access.Forbidden, "", apitest.Vars{"id": id}).Errors[0].Extensions)
		}
		const edit = `mutation($id: ID!) { editReport(id: $id) }`
		for got, want := range map[string]string{
			extensions("fin", nil, pay, "due"):         `{"code":"FORBIDDEN","condition":"stepped_up","permission":"report.pay","request":["mfa_at"]}`,
			extensions("fin", steppedUp, pay, "swiss"): `{"code":"FORBIDDEN","condition":"at_office","permission":"report.pay","request":["office"]}`,
			extensions("eve", nil, edit, "small"):      `{"code":"FORBIDDEN","condition":"own_draft","permission":"report.update"}`,
			extensions("eve", nil, pay, "small"):       `{"code":"FORBIDDEN","permission":"report.pay"}`,
		} {
			if got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}
		if hidden, missing := a.client("eve", nil).Do(edit, apitest.Vars{"id": "maxs"}), a.client("eve", nil).Do(edit, apitest.Vars{"id": "none"}); hidden.Body != missing.Body {
			t.Errorf("a hidden row gives %s, and a missing one %s", hidden.Body, missing.Body)
		}
		a.client("fin", inZurich).OK(pay, apitest.Vars{"id": "swiss"})
		// A value that is not of its kind is unknown, and no error.
		a.client("fin", access.Attributes{"mfa_at": {"now"}, "mfa": {"yes"}}).Fails(pay, access.Forbidden, "only with a recent second factor", apitest.Vars{"id": "due"})
		written := a.client("fin", nil).Fails(`mutation { updateReport(id: "due", input: {status: paid}) { id } }`, access.Forbidden, "to set status")
		if got := apitest.JSON(written.Errors[0].Extensions["request"]); got != `["mfa_at"]` {
			t.Error(written.Body)
		}
	})
}

func TestViewerAccessSaysWhatIsWithheldAndWhatMayBeChosen(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		const query = `{ reports { id viewerAccess { withheld { permission condition label request } choices(attribute: "status") } } }`
		a.client("fin", steppedUp).OK(query)
		for _, c := range []struct {
			user       string
			values     access.Attributes
			index      int
			wantAccess string
		}{
			{"eve", nil, 0, `{"choices":["submitted"],"withheld":[]}`},
			{"new", nil, 0, `{"choices":[],"withheld":[{"condition":"verified","label":"with a verified account","permission":"report.submit","request":[]}]}`},
			{"fin", nil, 1, `{"choices":[],"withheld":[{"condition":"stepped_up","label":"with a recent second factor","permission":"report.pay","request":["mfa_at"]}]}`},
			{"fin", steppedUp, 1, `{"choices":["paid"],"withheld":[]}`},
		} {
			if got := a.client(c.user, c.values).OK(query).At("reports.viewerAccess")[c.index]; got != c.wantAccess {
				t.Errorf("%s with %v: got %s", c.user, c.values, got)
			}
		}
		// The number of statements does not grow with the rows.
		count := func() int {
			a.statements()
			a.client("fin", steppedUp).OK(query)
			return len(a.statements())
		}
		count()
		few := count()
		for range 20 {
			a.draftOf("eve").SetStatus(report.StatusApproved).ExecX(a.System())
		}
		if many := count(); many != few {
			t.Errorf("%d statements became %d", few, many)
		}
		a.client("new", nil).Fails(`{ reports { viewerAccess { choices(attribute: "total") } } }`, access.BadUserInput, "only a one_of or a bool has choices")
		a.client("new", nil).Fails(`{ reports { viewerAccess { choices(attribute: "statsu") } } }`, access.BadUserInput, `did you mean "status"`)
	})
}

func TestATargetThatHasMovedIsJudgedWhereItNowLies(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		a.showEverything()
		for _, mayThere := range []bool{false, true} {
			if mayThere {
				a.Give(canis.Grant{Subject: "user:eve", Role: "employee", Target: "organization:bank"})
			}
			for name, write := range a.firstWrites() {
				var before string
				a.body = func(ctx context.Context, id string) error {
					a.db.Report.UpdateOneID(id).SetOrganizationID("bank").ExecX(a.System())
					before = a.contents()
					return write(ctx, id)
				}
				response := a.client("eve", nil).Do(editDraft)
				if written := a.contents() != before; written != mayThere || (len(response.Errors) == 0) != mayThere {
					t.Errorf("%s, allowed there %v: written %v, with %s", name, mayThere, written, response.Body)
				}
				a.resetReports()
			}
		}
	})
}

func TestAResolversWriteThatNamesNoRowDoesNotFailItsRule(t *testing.T) {
	filed := []string{"where: {owner: $subject, status: draft}", "where: {owner: $subject, status: draft, not: {folders: null}}"}
	onEach(t, setup{edits: filed}, func(t *testing.T, a *app) {
		a.showEverything()
		for name, first := range map[string]func(context.Context) error{
			"far side": a.db.Folder.UpdateOneID("board").RemoveReportIDs("draft").Exec,
			"upsert":   a.db.Report.Create().SetID("draft").SetOrganizationID("acme").OnConflictColumns("id").SetStatus(report.StatusSubmitted).Exec,
		} {
			a.body = func(ctx context.Context, id string) error {
				return cmp.Or(first(a.AsSystem(ctx)), a.db.Report.UpdateOneID(id).SetTitle("Second").Exec(ctx))
			}
			if response := a.client("eve", nil).Do(editDraft); len(response.Errors) > 0 {
				t.Errorf("%s: %s", name, response.Body)
			}
			a.resetReports()
		}
		// One that has left the target alone does not use up its check.
		a.body = func(ctx context.Context, id string) error {
			must(t, a.db.Folder.UpdateOneID("trips").AddReportIDs("small").Exec(a.AsSystem(ctx)))
			a.db.Report.UpdateOneID(id).SetStatus(report.StatusSubmitted).ExecX(a.System())
			return a.db.Report.UpdateOneID(id).SetTitle("Late").Exec(ctx)
		}
		a.client("eve", nil).Fails(editDraft, access.Forbidden, "their own drafts")
	})
}

func TestARollbackIsNoticedThroughADebuggingClient(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		quiet := expenses.NewClient(expenses.Driver(a.Driver), expenses.Log(t.Log))
		a.body = func(ctx context.Context, id string) error {
			tx, err := quiet.Tx(ctx)
			must(t, err)
			must(t, tx.Client().Debug().Report.UpdateOneID(id).SetTitle("Undone").Exec(ctx))
			must(t, tx.Rollback())
			a.db.Report.UpdateOneID(id).SetStatus(report.StatusSubmitted).ExecX(a.System())
			return a.db.Report.UpdateOneID(id).SetTitle("Late").Exec(ctx)
		}
		a.client("eve", nil).Fails(editDraft, access.Forbidden, "their own drafts")
	})
}
