package entguard_test

import (
	"bufio"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"entgo.io/contrib/entgql"
	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/invoice"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const lawnPolicy = `
conditions:
  issued:   {type: invoice, label: issued, where: {status: [sent, paid]}}
  unpaid:   {type: invoice, label: unpaid, where: {not: {status: paid}}}
  assigned: {type: job, label: assigned, where: {any: [{assignee: $subject}, {bill: {can: invoice.pay}}]}}
  let_in:   {type: folder, label: open, where: {any: [{not: {private: true}}, {readers: $subject}]}}
  live:     {type: campaign, label: live, where: {live: true}}
  unlocked: {type: team, label: unlocked, where: {not: {locked: true}}}
  free:     {type: organization, label: free, where: {not: {plan: pro}}}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  member:   {permissions: [customer.read, invoice.read if issued, invoice.pay, job.read if assigned, folder.read]}
  visitor:  {scope: site, permissions: [campaign.read if live, job.read if assigned]}
anybody: visitor
restrictions:
  - {permissions: [invoice.pay], only_if: unpaid}
  - {permissions: [folder.*], only_if: let_in, unless: folder.see_private}
  - {permissions: [team.delete], only_if: unlocked}
  - {permissions: [organization.delete, referral.read], only_if: free}
`

var invoices = []access.Ref{"invoice:sent", "invoice:draft"}

// onLawn runs a test on both databases. Op has the site, and Ana is a member of the first organization.
func onLawn(t *testing.T, test func(*testing.T, *lawn)) {
	t.Helper()
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		l := newLawn(t, location)
		l.open(lawnPolicy)
		with := func(name, value string) access.Attributes { return access.Attributes{name: {value}} }
		l.put(
			row{id: "user:op"}, row{id: "user:ana"},
			row{"organization:1", "", with("plan", "pro")}, row{id: "organization:2"},
			row{nth("team", 1), "organization:1", with("locked", "true")}, row{nth("team", 2), "organization:2", with("locked", "true")},
			row{nth("customer", 1), "organization:1", nil},
			row{"invoice:sent", nth("customer", 1), with("status", "sent")}, row{"invoice:draft", nth("customer", 1), with("status", "draft")},
			row{"job:1", "organization:1", nil},
			row{"folder:1", "organization:1", nil}, row{"folder:2", "folder:1", with("private", "true")}, row{"folder:3", "organization:1", nil},
			row{"campaign:1", "organization:1", with("live", "true")}, row{"campaign:2", "organization:1", nil},
			row{"referral:r1", "organization:1", nil}, row{"referral:r2", "organization:2", nil},
		)
		l.grant("user:op", "operator", access.Site)
		l.grant("user:ana", "member", "organization:1")
		test(t, l)
	})
}

func TestAChangedAttributeIsSeenByWhatFollows(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		entries := l.column("SELECT count(*) FROM canis_audit")
		l.agree("ana", "invoice.read", invoices, "invoice:sent")
		l.exec("UPDATE invoices SET status = CASE id WHEN 'sent' THEN NULL ELSE 'paid' END")
		l.agree("ana", "invoice.read", invoices, "invoice:draft")

		for how, withdraw := range map[string]func(context.Context) error{
			"ent": func(ctx context.Context) error {
				return l.Invoice.UpdateOneID("sent").SetStatus(invoice.StatusDraft).Exec(ctx)
			},
			"SQL": func(ctx context.Context) error {
				_, err := l.db.ExecContext(ctx, "UPDATE invoices SET status = 'draft' WHERE id = 'sent'")
				return err
			},
		} {
			l.exec("UPDATE invoices SET status = 'sent' WHERE id = 'sent'")
			var answers []bool
			l.mutate = func(ctx context.Context) error {
				answers = append(answers, canis.Can(ctx, "invoice.read", "invoice:sent"))
				err := withdraw(ctx)
				answers = append(answers, canis.Can(ctx, "invoice.read", "invoice:sent"), l.Invoice.Query().Where(invoice.ID("sent")).ExistX(ctx))
				return err
			}
			r := l.graph("ana").Fails(`mutation { first: onInvoice(id: "sent") { id } second: onInvoice(id: "sent") { id } }`, access.Forbidden, "invoice.read")
			want(t, how+": the result", r.One("first"), "null")
			want(t, how+": refused", r.Errors[0].Path, "[second]")
			want(t, how+": before and after", answers, "[true false false]")
		}

		op := l.as("op")
		l.Company.UpdateOneID(1).ClearPlan().ExecX(op)
		l.Folder.UpdateOneID(1).AddPersonIDs("ana").AddCrewIDs(id(1)).SetPrivate(false).ExecX(op)
		l.agree("op", "referral.read", []access.Ref{"referral:r1"}, "referral:r1")
		// accessChanged follows the audit log.
		want(t, "audit entries", l.column("SELECT count(*) FROM canis_audit"), fmt.Sprint(entries))
		want(t, "copies", l.column("SELECT name FROM canis_attributes"), "[]")
	})
}

func TestAttributesAreReadInTheAppsTransaction(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		incoming := httptest.NewRequest(http.MethodGet, "/", nil)
		incoming.Header.Set("User", "ana")
		l.canis.Middleware(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			// The guard asks the viewer, which keeps what it has read.
			asks := func(ctx context.Context) []bool {
				guarded, err := request.ViewerOf(ctx).Can(ctx, "invoice.read", access.Path{"invoice:draft"}, nil)
				must(t, err)
				return []bool{guarded, canis.Can(ctx, "invoice.read", "invoice:draft")}
			}
			ana := r.Context()
			want(t, "before", asks(ana), "[false false]")
			tx, err := l.Tx(ana)
			must(t, err)
			inside := fixture.NewTxContext(ana, tx)
			tx.Invoice.UpdateOneID("draft").SetStatus(invoice.StatusSent).ExecX(l.canis.AsSystem(inside))
			want(t, "inside", asks(inside), "[true true]")
			want(t, "rows inside", tx.Invoice.Query().CountX(inside), "2")
			l.agree("ana", "invoice.read", invoices, "invoice:sent")
			must(t, tx.Rollback())
			want(t, "after the rollback", asks(ana), "[false false]")
		})).ServeHTTP(httptest.NewRecorder(), incoming)

		l.extensions = append(l.extensions, entgql.Transactioner{TxOpener: entgql.TxOpenerFunc(func(ctx context.Context) (context.Context, driver.Tx, error) {
			tx, err := l.Tx(ctx)
			return fixture.NewTxContext(ctx, tx), tx, err
		})})
		failures := []error{nil, nil, access.Errorf(access.Conflict, "undo")}
		l.mutate = func(ctx context.Context) error {
			failure := failures[0]
			failures = failures[1:]
			return errors.Join(failure, fixture.TxFromContext(ctx).Invoice.Update().SetStatus(invoice.StatusSent).Exec(l.canis.AsSystem(ctx)))
		}
		l.graph("ana").Fails(`mutation { onInvoice(id: "draft") { id } }`, access.Forbidden, "invoice.read")
		l.graph("ana").Fails(`mutation { a: onInvoice(id: "sent") { id } b: onInvoice(id: "draft") { id } c: onInvoice(id: "draft") { id } }`, access.Conflict, "undo")
		want(t, "mutations that were not let in", len(failures), "0")
		l.agree("ana", "invoice.read", invoices, "invoice:sent")
	})
}

// loosen gives a column of text a type whose equality ignores case.
func (l *lawn) loosen(table, column, postgresType string) {
	if l.dialect == dialect.Postgres {
		l.exec("ALTER TABLE " + table + " ALTER " + column + " TYPE " + postgresType)
		return
	}
	l.exec("ALTER TABLE " + table + " DROP " + column + "; ALTER TABLE " + table + " ADD " + column + " TEXT COLLATE NOCASE")
}

func TestValuesAreComparedExactly(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		looseTypes := []string{""}
		if l.dialect == dialect.Postgres {
			l.exec(`CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false); CREATE EXTENSION citext;
				CREATE TYPE state AS ENUM ('draft', 'sent', 'paid'); ALTER TABLE invoices ALTER status TYPE state USING CAST(status AS state)`)
			looseTypes = []string{"text COLLATE loose", "citext"}
		}
		customers := []access.Ref{nth("customer", 1), nth("customer", 2)}
		l.put(row{customers[1], "organization:1", nil})
		l.open(`
conditions:
  pro:     {type: organization, label: x, where: {plan: pro}}
  not_pro: {type: organization, label: x, where: {not: {plan: [pro, max]}}}
  mine:    {type: customer, label: x, where: {contact: $subject}}
  known:   {type: customer, label: x, where: {contact: {can: user.read}}}
  issued:  {type: invoice, label: x, where: {status: [sent, DRAFT, no_such_label]}}
  large:   {type: invoice, label: x, where: {any: [{total: 9007199254740993}, {total: {gt: 9223372036854775806}}]}}
roles:
  all:
    scope: site
    permissions: [organization.read if pro, referral.read if not_pro, user.read, customer.read if known, customer.edit if mine,
      invoice.read if large, invoice.pay if issued]
everyone: all
`)
		// listed also asks objects, which has SQL for any permission.
		listed := func(permission string, objects []access.Ref, allowed access.Ref) {
			t.Helper()
			l.agree("ana", permission, objects, string(allowed))
			r := l.api("ana").OK(`query($p: String!, $type: String!) { viewer { objects(anyOf: [$p], type: $type) { nodes { id } } } }`,
				apitest.Vars{"p": permission, "type": allowed.Type()})
			want(t, "objects with "+permission, r.One("viewer.objects.nodes.id"), string(allowed))
		}
		listed("invoice.pay", invoices, "invoice:sent")
		for _, pair := range [][2]int64{{1<<53 + 1, 1 << 53}, {1<<63 - 1, 1<<63 - 2}} {
			l.Invoice.UpdateOneID("sent").SetTotal(pair[0]).ExecX(l.system())
			l.Invoice.UpdateOneID("draft").SetTotal(pair[1]).ExecX(l.system())
			listed("invoice.read", invoices, "invoice:sent")
		}
		for _, loose := range looseTypes {
			l.loosen("companies", "plan", loose)
			l.loosen("customers", "person_id", loose)
			l.exec("UPDATE companies SET plan = CASE id WHEN 1 THEN 'pro' ELSE 'PRO' END")
			l.exec("UPDATE customers SET person_id = CASE id WHEN '" + id(1).String() + "' THEN 'ana' ELSE 'ANA' END")
			want(t, "what the column takes for equal", l.column("SELECT id FROM companies WHERE plan = 'pro'"), "[1 2]")
			listed("organization.read", []access.Ref{"organization:1", "organization:2"}, "organization:1")
			listed("referral.read", []access.Ref{"referral:r1", "referral:r2"}, "referral:r2")
			listed("customer.edit", customers, customers[0])
			listed("customer.read", customers, customers[0])
		}
	})
}

func TestEachEventIsJudgedByTheCurrentAttributes(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		// The events keep the statuses that the rows had at the start.
		sent, draft := l.Invoice.GetX(l.system(), "sent"), l.Invoice.GetX(l.system(), "draft")
		l.events = make(chan *fixture.Invoice, 2)
		l.events <- draft
		l.events <- sent
		subscribe, err := http.NewRequestWithContext(t.Context(), http.MethodPost, l.graph("ana").URL, strings.NewReader(`{"query": "subscription { invoiceChanged { id } }"}`))
		must(t, err)
		subscribe.Header = http.Header{"User": {"ana"}, "Content-Type": {"application/json"}, "Accept": {"text/event-stream"}}
		response, err := http.DefaultClient.Do(subscribe)
		must(t, err)
		defer response.Body.Close()
		lines := bufio.NewScanner(response.Body)
		next := func() string {
			for lines.Scan() && !strings.HasPrefix(lines.Text(), "data: ") {
			}
			return lines.Text()
		}
		want(t, "the first event", next(), `data: {"data":{"invoiceChanged":{"id":"sent"}}}`)
		l.exec("UPDATE invoices SET status = CASE id WHEN 'sent' THEN 'draft' ELSE 'sent' END")
		l.events <- sent
		l.events <- draft
		close(l.events)
		want(t, "the second event", next(), `data: {"data":{"invoiceChanged":{"id":"draft"}}}`)
	})
}

func TestStatementsDoNotGrowWithThePage(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		for n := 10; n < 30; n++ {
			bill, job := nth("invoice", n), nth("job", n)
			l.put(
				row{nth("customer", n), "organization:1", nil}, row{bill, nth("customer", n), access.Attributes{"status": {"sent"}}},
				row{job, "organization:1", access.Attributes{"bill": access.RefValue(bill)}}, row{nth("folder", 100+n), "folder:1", nil},
				row{nth("folder", n), nth("folder", 100+n), access.Attributes{"private": {"true"}, "readers": {"user:ana"}, "jobs": access.RefValue(job)}},
			)
		}
		run := func(first int) []string {
			l.statements()
			r := l.graph("ana").OK(`query($first: Int!) { customers(first: $first) { invoices { total customer { __typename } job { folder { id } } } } }`,
				apitest.Vars{"first": first})
			want(t, "folders", len(r.At("customers.invoices.job.folder.id")), itoa(first-1))
			return l.statements()
		}
		run(3) // It fills the cache.
		if few, many := run(3), run(21); len(many) > len(few) {
			t.Errorf("%d statements for 3 customers, and %d for 21:\n%s", len(few), len(many), strings.Join(many, "\n"))
		}
	})
}

func TestStandAloneCanisNeverTakesAnAppsAttributesForUnset(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		// Both are registered, and an unset plan would pass the restriction.
		l.agree("op", "referral.read", []access.Ref{"referral:r1", "referral:r2"}, "referral:r2")
		alone := apitest.Start(t, l.location, canis.Config{Policy: apitest.Policy(t, lawnTypes+lawnPolicy), Logger: slog.New(slog.DiscardHandler)})
		op := alone.As("op")
		for _, query := range []string{
			`{ can(subject: "user:op", anyOf: ["referral.read"], target: "referral:r1") }`,
			`{ explain(subject: "user:op", permission: "referral.read", target: "referral:r1") { allowed } }`,
			`{ objects(subject: "user:op", anyOf: ["referral.read"], type: "referral") { nodes { id } } }`,
			`{ subjects(anyOf: ["referral.read"], target: "referral:r1") { nodes { id } } }`,
			`{ can(subject: "user:op", anyOf: ["folder.read"], target: "folder:2") }`,
		} {
			op.Fails(query, access.BadUserInput, "stand-alone Canis")
		}
		want(t, "Can", canis.Can(alone.Canis.AsUser(t.Context(), "op", ""), "referral.read", "referral:r1"), "false")
		for _, site := range []*canis.Canis{alone.Canis, l.canis} {
			_, err := site.SetAttributes(site.AsSystem(t.Context()), "organization:1", access.Attributes{"plan": {"free"}})
			fails(t, err, access.BadUserInput, "app")
		}
	})
}
