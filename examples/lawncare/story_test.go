package lawncare_test

import (
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

func onBothDatabases(t *testing.T, test func(*testing.T, *site)) {
	t.Helper()
	t.Parallel()
	seeded.Each(t, func(t *testing.T, location string) { test(t, start(t, location)) })
}

// expectRows checks the ids of a root connection, in their order, and its count.
func expectRows(client apitest.Client, field string, want ...string) {
	client.T.Helper()
	edges := make([]apitest.Vars, len(want))
	for i, id := range want {
		edges[i] = apitest.Vars{"node": apitest.Vars{"id": id}}
	}
	rows := apitest.Vars{"totalCount": len(want), "edges": edges}
	client.Want("{rows: "+field+" {totalCount edges {node {id}}}}", apitest.JSON(apitest.Vars{"rows": rows}))
}

func TestAWorkerSeesTheJobsAssignedToHim(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s *site) {
		wes, kim := s.as("wes"), s.as("kim")
		expectRows(wes, "jobs", "feed", "mow")
		expectRows(kim, "jobs", "aerate")
		expectRows(s.as("bea"), "jobs", "aerate", "edge", "feed", "mow")
		wes.Want(`{node(id: "aerate") {id}}`, `{"node": null}`)
		wes.Fails(`mutation {completeJob(id: "aerate") {id}}`, access.Forbidden, "job.complete")
		wes.Fails(`mutation {assignJob(id: "aerate", assignee: "wes") {id}}`, access.Forbidden, "job.assign")

		s.as("bea").OK(`mutation {assignJob(id: "aerate", assignee: "wes") {id}}`)
		expectRows(wes, "jobs", "aerate", "feed", "mow")
		expectRows(kim, "jobs")
		wes.Want(`mutation {completeJob(id: "aerate") {done}}`, `{"completeJob": {"done": true}}`)

		// He has no role at Jack's, so its assignment gives him nothing.
		s.as("jack").OK(`mutation {assignJob(id: "hedge", assignee: "wes") {id}}`)
		expectRows(wes, "jobs", "aerate", "feed", "mow")
	})
}

func TestABusinessChoosesWhichJobsItsWorkersSee(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s *site) {
		s.manager("tom").OK(`mutation {updateRole(key: "toms/entry_level", permissions: ["job.read", "job.complete if assigned"]) {key}}`)
		r := s.as("wes").OK(`{jobs(where: {done: false}) {edges {node {id viewerAccess {permissions}}}}}`)
		expect(t, r, "jobs.edges.node.id", "aerate,edge,mow")
		expect(t, r, "jobs.edges.0.node.viewerAccess.permissions", "job.read")
		expect(t, r, "jobs.edges.2.node.viewerAccess.permissions", "job.complete,job.read")
	})
}

func TestClientsNeverSeeDrafts(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s *site) {
		ana, jack := s.as("ana"), s.as("jack")
		const drafts = `invoices(where: {status: DRAFT, customerID: "jacks-ana"})`
		const byID = `{nodes(ids: ["j17", "j17-mulch"]) {id}}`
		expectRows(jack, drafts, "j17")
		expectRows(ana, drafts)
		ana.Want(byID, `{"nodes": [null, null]}`)
		draft, missing := ana.Do(`mutation {payInvoice(id: "j17") {id}}`), ana.Do(`mutation {payInvoice(id: "j99") {id}}`)
		if draft.Code() != access.Forbidden || draft.Body != missing.Body {
			t.Errorf("a draft gives %s, and a missing invoice %s", draft.Body, missing.Body)
		}

		// A client's role that asks for every invoice gets those that the profile allows.
		s.manager("jack").Want(`mutation {updateRole(key: "jacks/residential", permissions: ["invoice.read", "line_item.read"]) {permissions}}`,
			`{"updateRole": {"permissions": ["invoice.read if issued", "line_item.read if issued"]}}`)
		ana.Want(byID, `{"nodes": [null, null]}`)

		jack.OK(`mutation {sendInvoice(id: "j17") {id}}`)
		ana.Want(byID, `{"nodes": [{"id": "j17"}, {"id": "j17-mulch"}]}`)
	})
}

func TestAClientsRoleIsGivenOnlyOnACustomer(t *testing.T) {
	onBothDatabases(t, func(_ *testing.T, s *site) {
		tom := s.manager("tom")
		const create = `mutation($scope: String) {
			createRole(input: {organization: "organization:toms", name: "payer", profile: "client", scope: $scope, permissions: ["invoice.read"]}) {scope}
		}`
		tom.Fails(create, access.BadUserInput, "customer", apitest.Vars{"scope": "organization"})
		tom.Want(create, `{"createRole": {"scope": "customer"}}`)

		const give = `mutation($target: ID!) {grant(input: {subject: "user:kim", role: "toms/payer", target: $target}) {changed}}`
		tom.Fails(give, access.BadUserInput, "customer", apitest.Vars{"target": "organization:toms"})
		tom.OK(give, apitest.Vars{"target": "customer:toms-cho"})
		expectRows(s.as("kim").With("Canis-Profile", "client"), "invoices(orderBy: {field: NUMBER})", "t3", "t8", "t13")
	})
}

func TestNewslettersReachClients(t *testing.T) {
	onBothDatabases(t, func(_ *testing.T, s *site) {
		ben := s.as("ben").With("Canis-Profile", "client")
		expectRows(s.as("ana"), "newsletters(orderBy: {field: PUBLISHED_AT})", "mulch-now", "mow-high")
		expectRows(ben, "newsletters", "mow-high")
		expectRows(s.as("ana").With("Canis-Profile", "hoa_rep"), "newsletters")
		expectRows(s.as("nobody"), "newsletters")
		s.anonymous().Fails(`{newsletters {totalCount}}`, access.Unauthenticated, "")

		id := s.as("jack").OK(`mutation {publishNewsletter(input: {organizationID: "jacks", subject: "Rain", body: "Soon"}) {id}}`).One("publishNewsletter.id")
		expectRows(s.as("ana"), `newsletters(where: {subject: "Rain"})`, id)
		expectRows(ben, "newsletters", "mow-high")
	})
}

func TestRunningCampaignsArePublicWithoutTheirBudgets(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s *site) {
		gil := s.as("gil")
		const budgets = `{campaigns {edges {node {headline budget}}}}`
		expectRows(gil, "campaigns", "frost", "moss", "seed", "shade")
		expect(t, gil.OK(budgets), "campaigns.edges.node.budget", "90000,25000,150000,60000")

		for code, outsider := range map[access.Code]apitest.Client{access.Unauthenticated: s.anonymous(), access.Forbidden: s.as("tom")} {
			expectRows(outsider, "campaigns", "seed", "shade")
			expectRows(outsider, "campaigns(where: {running: false})")
			r := outsider.Fails(budgets, code, "")
			expect(t, r, "campaigns.edges.node.headline", "A thicker lawn in three weeks,A mix that grows under trees")
			expect(t, r, "campaigns.edges.node.budget", "null,null")
			outsider.Fails(`{campaigns(where: {budgetGT: 100000}) {totalCount}}`, code, "")
			outsider.Fails(`mutation {stopCampaign(id: "seed") {id}}`, code, "")
		}

		gil.OK(`mutation {stopCampaign(id: "seed") {id}}`)
		expectRows(s.anonymous(), "campaigns", "shade")
		id := s.as("ivy").OK(`mutation {postAd(input: {organizationID: "greenseed", headline: "New"}) {id}}`).One("postAd.id")
		expectRows(s.anonymous(), `campaigns(where: {headline: "New"})`, id)
	})
}

func TestAnAssociationSeesItsNeighboursAndNoneOfTheirInvoices(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s *site) {
		rep := s.as("ana").With("Canis-Profile", "hoa_rep")
		expectRows(rep, "customers", "jacks-ana", "jacks-holt", "toms-ana", "toms-ben", "toms-cho", "toms-eze")
		rep.Want(`{node(id: "toms-diaz") {id}}`, `{"node": null}`)

		expectRows(rep, "invoices")
		expectRows(rep, "customers(where: {hasInvoices: true})")
		expect(t, rep.OK(`{customers {edges {node {invoices {totalCount}}}}}`), "customers.edges.node.invoices.totalCount", "0,0,0,0,0,0")
		rep.Want(`{nodes(ids: ["t3", "t3-mowing"]) {id}}`, `{"nodes": [null, null]}`)

		expectRows(s.as("ana").With("Canis-Profile", "client"), "customers")
		expectRows(s.as("nobody"), "customers")
		s.manager("hal").OK(`mutation {updateRole(key: "meadows/president", permissions: []) {key}}`)
		expectRows(rep, "customers")
	})
}

func TestAColumnChangedByPlainSQLIsSeenByTheNextRequest(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s *site) {
		for _, c := range []struct {
			client                     apitest.Client
			table, column, id          string
			showingValue, initialValue any
		}{
			{s.as("wes"), "jobs", "assignee", "edge", "wes", nil},
			{s.as("ana"), "invoices", "status", "j17", "SENT", "DRAFT"},
			{s.anonymous(), "campaigns", "running", "frost", true, false},
			{s.as("hal"), "customers", "association_id", "toms-diaz", "meadows", nil},
		} {
			row := c.table + `(where: {id: "` + c.id + `"})`
			update := "UPDATE " + c.table + " SET " + c.column + " = $1 WHERE id = $2"
			expectRows(c.client, row)
			s.exec(update, c.showingValue, c.id)
			expectRows(c.client, row, c.id)
			s.exec(update, c.initialValue, c.id)
			expectRows(c.client, row)
		}

		// A check on a mutation's target reads the column too.
		const complete = `mutation {completeJob(id: "mow") {done}}`
		expect(t, s.as("wes").OK(complete), "completeJob.done", "true")
		s.exec(`UPDATE jobs SET assignee = 'kim' WHERE id = 'mow'`)
		s.as("wes").Fails(complete, access.Forbidden, "job.complete")
	})
}
