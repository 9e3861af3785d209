package lawncare_test

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/examples/lawncare/ent/invoice"
)

var statuses = []invoice.Status{invoice.StatusDraft, invoice.StatusSent, invoice.StatusPaid}

func (s *site) statusOf(id string) invoice.Status {
	return s.Client.Invoice.GetX(s.Canis.AsSystem(s.t.Context()), id).Status
}

// The operator holds every permission, so only the order of the statuses can refuse a step.
func TestAStatusIsNeverSkippedOrTurnedBack(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s *site) {
		ctx := s.Canis.AsUser(t.Context(), "operator", "")
		writes := map[string]func(invoice.Status) error{
			"one row": func(to invoice.Status) error { return s.Client.Invoice.UpdateOneID("t1").SetStatus(to).Exec(ctx) },
			"in bulk": func(to invoice.Status) error {
				return s.Client.Invoice.Update().Where(invoice.ID("t1")).SetStatus(to).Exec(ctx)
			},
		}
		for i, from := range statuses {
			for j, to := range statuses {
				want := from
				if j == i+1 {
					want = to
				}
				for name, write := range writes {
					s.exec(`UPDATE invoices SET status = $1 WHERE id = 't1'`, string(from))
					err := write(to)
					if got := s.statusOf("t1"); got != want || (want == to) != (err == nil) || err != nil && access.CodeOf(err) != access.Forbidden {
						t.Errorf("%s, from %s to %s: it is %s, with the error %v", name, from, to, got, err)
					}
				}
			}
		}
	})
}

func TestEachMutationTakesOneStepAndNamesTheConditionOtherwise(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s *site) {
		for _, m := range []struct {
			name, condition string
			from, to        invoice.Status
		}{
			{"sendInvoice", "draft", invoice.StatusDraft, invoice.StatusSent},
			{"payInvoice", "due", invoice.StatusSent, invoice.StatusPaid},
		} {
			for _, status := range statuses {
				s.exec(`UPDATE invoices SET status = $1 WHERE id = 't1'`, string(status))
				r := s.as("operator").Do(fmt.Sprintf(`mutation {%s(id: "t1") {id}}`, m.name))
				want := status
				if status == m.from {
					want = m.to
				} else if r.Code() != access.Forbidden || r.Errors[0].Extensions["condition"] != m.condition {
					t.Errorf("%s of a %s invoice gives %s", m.name, status, r.Body)
				}
				if got := s.statusOf("t1"); got != want {
					t.Errorf("%s leaves a %s invoice %s", m.name, status, got)
				}
			}
		}
	})
}

func TestOfConcurrentPaymentsOneSucceeds(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s *site) {
		for _, id := range []string{"t11", "t16", "j9", "j13"} {
			codes := make([]access.Code, 3)
			var payers sync.WaitGroup
			for i := range codes {
				payers.Go(func() { codes[i] = s.as("ana").Do(fmt.Sprintf(`mutation {payInvoice(id: %q) {id}}`, id)).Code() })
			}
			payers.Wait()
			counts := map[access.Code]int{}
			for _, code := range codes {
				counts[code]++
			}
			if counts[""] != 1 || counts[access.Forbidden] != 2 {
				t.Errorf("the payments of %s gave %q", id, codes)
			}
		}
	})
}

type execer interface{ Exec(context.Context) error }

func TestAWriteInGoNeedsWhatItsChangeNeeds(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s *site) {
		db := s.Client
		create := func(status invoice.Status) execer {
			return db.Invoice.Create().SetCustomerID("toms-ana").SetNumber("T-2000").SetBiller("Tom").SetTotal(1).SetIssuedAt(time.Now()).SetStatus(status)
		}
		for _, c := range []struct {
			name, user string
			write      execer
			allowed    bool
		}{
			{"writes a draft", "tom", create(invoice.StatusDraft), true},
			{"writes a paid invoice", "tom", create(invoice.StatusPaid), false},
			{"marks an invoice as paid", "bea", db.Invoice.UpdateOneID("t11").SetStatus(invoice.StatusPaid), false},
			{"passes his job on", "wes", db.Job.UpdateOneID("mow").SetAssignee("kim"), false},
			{"takes a job back", "bea", db.Job.UpdateOneID("mow").ClearAssignee(), true},
			{"stops a campaign", "ivy", db.Campaign.UpdateOneID("seed").SetRunning(false), false},
			{"restarts a campaign", "gil", db.Campaign.UpdateOneID("frost").SetRunning(true), false},
			{"hides a customer from its association", "tom", db.Customer.UpdateOneID("toms-ana").ClearAssociation(), false},
		} {
			err := c.write.Exec(s.Canis.AsUser(t.Context(), c.user, ""))
			if c.allowed && err != nil || !c.allowed && access.CodeOf(err) != access.Forbidden {
				t.Errorf("%s %s: %v", c.user, c.name, err)
			}
		}
	})
}

func TestViewerAccessSaysWhatIsWithheldAndWhatComesNext(t *testing.T) {
	onBothDatabases(t, func(_ *testing.T, s *site) {
		for _, c := range []struct{ user, id, want string }{
			{"bea", "t21", `{"withheld": [], "choices": ["SENT"]}`},
			{"bea", "t11", `{"withheld": [{"permission": "invoice.send", "label": "that are still drafts"}], "choices": []}`},
			{"ana", "t11", `{"withheld": [], "choices": ["PAID"]}`},
			{"ana", "t1", `{"withheld": [{"permission": "invoice.pay", "label": "that await payment"}], "choices": []}`},
		} {
			query := fmt.Sprintf(`{node(id: %q) {... on Invoice {viewerAccess {withheld {permission label} choices(attribute: "status")}}}}`, c.id)
			s.as(c.user).Want(query, `{"node": {"viewerAccess": `+c.want+`}}`)
		}
	})
}
