package lawncare_test

import (
	"testing"

	"entgo.io/contrib/entgql"
	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/examples/lawncare/graph"
	"github.com/canis-graphql/canis/internal/database"
)

func onEveryDatabase(t *testing.T, test func(*testing.T, *site)) {
	t.Helper()
	seeded.Each(t, func(t *testing.T, location string) { test(t, start(t, location)) })
	t.Run("memory", func(t *testing.T) {
		db, err := database.OpenMemory(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = db.Close() })
		test(t, startOn(t, db.DB, dialect.SQLite).seed())
	})
}

// everything is all that the mutations can change.
func (s *site) everything() string {
	return s.as("operator").OK(`{
		invoices {edges {node {id status}}} jobs {edges {node {id assignee done}}} newsletters {totalCount} campaigns {edges {node {id running}}}
	}`).Body
}

func checkMutations(t *testing.T, s *site) {
	t.Helper()
	for _, m := range []struct {
		field, permission string
		refused           []string
		allowed, want     string
	}{
		{`sendInvoice(id: "t18") {status}`, "invoice.send", []string{"jack", "ana", "wes"}, "bea", `{"status": "SENT"}`},
		{`payInvoice(id: "t11") {status}`, "invoice.pay", []string{"ben", "tom"}, "ana", `{"status": "PAID"}`},
		{
			`payInvoice(id: "j9") {lineItems {invoice {status}}}`, "invoice.pay", []string{"jack"},
			"ana", `{"lineItems": [{"invoice": {"status": "PAID"}}, {"invoice": {"status": "PAID"}}]}`,
		},
		{`assignJob(id: "edge", assignee: "wes") {assignee}`, "job.assign", []string{"wes", "jack"}, "bea", `{"assignee": "wes"}`},
		{`completeJob(id: "mow") {done}`, "job.complete", []string{"bea", "jack", "kim"}, "wes", `{"done": true}`},
		{
			`publishNewsletter(input: {organizationID: "toms", subject: "Rain", body: "Soon"}) {subject organization {id}}`,
			"newsletter.create", []string{"bea", "jack"}, "tom", `{"subject": "Rain", "organization": {"id": "toms"}}`,
		},
		{`postAd(input: {organizationID: "greenseed", headline: "New"}) {budget}`, "campaign.create", []string{"tom"}, "ivy", `{"budget": 0}`},
		{`postAd(input: {organizationID: "greenseed", headline: "New", budget: 5}) {budget}`, "campaign.set_budget", []string{"ivy"}, "gil", `{"budget": 5}`},
		{`postAd(input: {organizationID: "greenseed", headline: "New", budget: null}) {budget}`, "campaign.set_budget", []string{"ivy"}, "gil", `{"budget": 0}`},
		{`stopCampaign(id: "seed") {running}`, "campaign.stop", []string{"ivy", "tom"}, "gil", `{"running": false}`},
	} {
		mutation, before := "mutation {it: "+m.field+"}", s.everything()
		s.anonymous().Fails(mutation, access.Unauthenticated, "")
		for _, user := range m.refused {
			s.as(user).Fails(mutation, access.Forbidden, m.permission)
		}
		if s.everything() != before {
			t.Errorf("%s was refused, and changed something", m.field)
		}
		if s.as(m.allowed).Want(mutation, `{"it": `+m.want+`}`); s.everything() == before {
			t.Errorf("%s was allowed, and changed nothing", m.field)
		}
	}
	ana := s.as("ana")
	ana.Fails(`mutation {payInvoice(id: "t11") {id}}`, access.Forbidden, "only for those that await payment")
	hidden, missing := ana.Do(`mutation {payInvoice(id: "t12") {id}}`), ana.Do(`mutation {payInvoice(id: "t99") {id}}`)
	if hidden.Code() != access.Forbidden || hidden.Body != missing.Body {
		t.Errorf("a hidden invoice gives %s, and a missing one %s", hidden.Body, missing.Body)
	}
	s.as("operator").Fails(`mutation {completeJob(id: "none") {id}}`, access.NotFound, "job")
	s.as("tom").Fails(`mutation {publishNewsletter(input: {organizationID: "toms", subject: "", body: ""}) {id}}`, access.BadUserInput, "subject")

	// A field withheld from the payload does not undo the change.
	expect(t, s.as("kim").Fails(`mutation {completeJob(id: "aerate") {done cost}}`, access.Forbidden, "job.read_cost"), "completeJob.done", "true")
	s.as("tom").Want(`{node(id: "aerate") {... on Job {done}}}`, `{"node": {"done": true}}`)

	ana.Fails(`mutation {switchProfile(profile: "admin") {id}}`, access.Forbidden, "admin")
	ana.Want(`mutation {switchProfile(profile: "staff") {is(profile: "staff")}}`, `{"switchProfile": {"is": true}}`)
	ana.Fails(`mutation {payInvoice(id: "t16") {id}}`, access.Forbidden, "invoice.pay")
	ana.Want(`mutation {switchProfile(profile: "client") {can(anyOf: ["invoice.pay"], target: "invoice:t16")} payInvoice(id: "t16") {status}}`,
		`{"switchProfile": {"can": true}, "payInvoice": {"status": "PAID"}}`)
	ana.Want(`{viewer {profile {name}}}`, `{"viewer": {"profile": {"name": "client"}}}`)
}

func TestMutations(t *testing.T) { onEveryDatabase(t, checkMutations) }

func TestMutationsInTransactions(t *testing.T) {
	onEveryDatabase(t, func(t *testing.T, s *site) {
		api, err := s.Canis.GraphQL(graph.Schema(s.Client, s.Canis), entgql.Transactioner{TxOpener: s.Client})
		if err != nil {
			t.Fatal(err)
		}
		s.serve(api)
		checkMutations(t, s)

		before, ana := s.everything(), s.as("ana")
		ana.Fails(`mutation {
			first: payInvoice(id: "j13") {id} switchProfile(profile: "staff") {id} second: payInvoice(id: "j13") {id}
		}`, access.Forbidden, "invoice.pay")
		if s.everything() != before {
			t.Error("the payment was not rolled back")
		}
		ana.Want(`{viewer {profile {name}}}`, `{"viewer": {"profile": {"name": "client"}}}`)
	})
}
