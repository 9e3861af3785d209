package graph_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const tenantsPolicy = `
objects:
  customer: {parent: organization, operations: [read], upstream: guest}
  invoice:  {parent: customer, operations: [read, pay], creator: invoice_owner}
  folder:   {parent: [organization, folder], operations: [read]}
  metrics:  {operations: [read]}
profiles:
  staff:  {permissions: [metrics.read]}
  admin:  {permissions: [organization.*, team.*, resource.*, role.*, grant.*, grant.escalate, audit.read, user.read, customer.read, invoice.read, folder.read]}
  client: {permissions: [invoice.read, invoice.pay]}
roles:
  operator:      {scope: site, permissions: ["*", grant.escalate]}
  owner:         {scope: organization, profile: admin, permissions: ["*", grant.escalate]}
  manager:       {scope: organization, profile: admin, permissions: ["*"]}
  analyst:       {profile: staff, permissions: [metrics.read]}
  guest:         {scope: organization, permissions: [organization.read]}
  teammate:      {scope: team, permissions: [team.member]}
  reader:        {permissions: [invoice.read]}
  invoice_owner: {scope: invoice, permissions: [invoice.*]}
  own_account:   {scope: user, permissions: [user.read, user.read_email, user.update]}
self: own_account
`

// Tom owns toms, where Mia manages without grant.escalate, Ana is a client and Gus a guest. Bob owns bobs. Zoe has
// nothing, and root has the site.
const tenantsData = `
{"kind":"object","id":"user:root"}
{"kind":"object","id":"user:tom","name":"Tom"}
{"kind":"object","id":"user:mia"}
{"kind":"object","id":"user:ana","email":"ana@example.com"}
{"kind":"object","id":"user:gus"}
{"kind":"object","id":"user:bob"}
{"kind":"object","id":"user:zoe","email":"zoe@example.com"}
{"kind":"object","id":"organization:toms","name":"Toms","profiles":["admin","client"]}
{"kind":"object","id":"organization:bobs","profiles":["admin","client"]}
{"kind":"object","id":"team:crew","parent":"organization:toms"}
{"kind":"object","id":"customer:t","parent":"organization:toms"}
{"kind":"object","id":"invoice:t","parent":"customer:t"}
{"kind":"object","id":"customer:b","parent":"organization:bobs"}
{"kind":"object","id":"folder:b","parent":"organization:bobs"}
{"kind":"role","id":"toms/payer","label":"Payer","profile":"client","permissions":["invoice.read","invoice.pay"]}
{"kind":"role","id":"bobs/payer","profile":"client","permissions":["invoice.pay"]}
{"kind":"grant","subject":"user:root","role":"operator","target":"site"}
{"kind":"grant","subject":"user:tom","role":"owner","target":"organization:toms"}
{"kind":"grant","subject":"user:mia","role":"manager","target":"organization:toms"}
{"kind":"grant","subject":"user:gus","role":"guest","target":"organization:toms"}
{"kind":"grant","subject":"user:ana","role":"toms/payer","target":"customer:t"}
{"kind":"grant","subject":"user:bob","role":"owner","target":"organization:bobs"}
`

// tenants is a site with two businesses.
type tenants struct {
	*apitest.Site
	root, tom, mia, ana, gus, bob, zoe person
	location                           string
}

// person is a signed-in user. A mutation is given as one field, whose selection may be left out.
type person struct {
	apitest.Client
	site *apitest.Site
}

func withTenants(t *testing.T, test func(*testing.T, tenants)) {
	t.Helper()
	withTenantsUnder(t, tenantsPolicy, test)
}

func withTenantsUnder(t *testing.T, policy string, test func(*testing.T, tenants)) {
	t.Helper()
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		site := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, policy)})
		site.Import(tenantsData)
		as := func(id string) person { return person{site.As(id), site} }
		test(t, tenants{site, as("root"), as("tom"), as("mia"), as("ana"), as("gus"), as("bob"), as("zoe"), location})
	})
}

func asMutation(field string) string {
	if strings.HasSuffix(field, ")") {
		field += " { __typename }"
	}
	return "mutation { it: " + field + " }"
}

// stored is all that the database holds, as text.
func stored(site *apitest.Site) string {
	site.T.Helper()
	ctx, s := site.T.Context(), site.Engine.Store
	var text strings.Builder
	entries, auditErr := s.CountAudit(ctx, store.AuditQuery{Readable: rule.Everything})
	invitations, invitationsErr := s.Invitations(ctx, store.InvitationQuery{Lapsed: true})
	tokens, tokensErr := s.AllTokens(ctx)
	for _, err := range []error{auditErr, invitationsErr, tokensErr, files.Export(ctx, s, files.JSONLines, &text)} {
		if err != nil {
			site.T.Fatal(err)
		}
	}
	for i := range tokens {
		tokens[i].LastUsed = time.Time{} // A refused request is a use too.
	}
	return fmt.Sprint(text.String(), entries, invitations, tokens)
}

// does makes a change, and returns the response, in which the field is named it.
func (p person) does(field string) apitest.Response {
	p.T.Helper()
	before := stored(p.site)
	r := p.OK(asMutation(field))
	if stored(p.site) == before {
		p.T.Errorf("%s changed nothing", field)
	}
	return r
}

// repeats sends a mutation that must succeed, and say that nothing changed.
func (p person) repeats(field string) {
	p.T.Helper()
	before := stored(p.site)
	p.Want(asMutation(field+" { changed }"), `{"it":{"changed":false}}`)
	if stored(p.site) != before {
		p.T.Errorf("%s changed something", field)
	}
}

// cannot sends a mutation that must be refused and leave nothing behind.
func (p person) cannot(field string, code access.Code, words string) apitest.Response {
	p.T.Helper()
	before := stored(p.site)
	r := p.Fails(asMutation(field), code, words)
	if stored(p.site) != before {
		p.T.Errorf("%s was refused, but left something behind", field)
	}
	return r
}

// cannotTell wants the same refusal whether the mutation names something hidden or something missing.
func (p person) cannotTell(format, hidden, missing string, code access.Code) {
	p.T.Helper()
	a := p.cannot(strings.ReplaceAll(format, "%s", hidden), code, "")
	b := p.cannot(strings.ReplaceAll(format, "%s", missing), code, "")
	if strings.ReplaceAll(a.Body, hidden, missing) != b.Body {
		p.T.Errorf("%s tells hidden from missing:\n%s%s", format, a.Body, b.Body)
	}
}

// sees wants the values at a path of a query's answer, joined by commas.
func (p person) sees(query, path, want string) {
	p.T.Helper()
	if got := p.OK(query).One(path); got != want {
		p.T.Errorf("%s\n got: %s\nwant: %s", query, got, want)
	}
}

func (p person) has(permission, target string)   { p.T.Helper(); p.holds(permission, target, "true") }
func (p person) lacks(permission, target string) { p.T.Helper(); p.holds(permission, target, "false") }

func (p person) holds(permission, target, want string) {
	p.T.Helper()
	p.sees(fmt.Sprintf(`{ viewer { can(anyOf: [%q], target: %q) } }`, permission, target), "viewer.can", want)
}

// wantGrants compares one field of the grants on a target.
func (w tenants) wantGrants(target, field, want string) {
	w.T.Helper()
	w.root.sees(fmt.Sprintf(`{ grants(target: %q) { nodes { %s } } }`, target, field), "grants.nodes."+field, want)
}

// gift is a GrantInput for a role or a permission, with the year in which it expires, if any.
func gift(subject, gives, target string, year ...int) string {
	kind, expires := "role", ""
	if strings.Contains(gives, ".") {
		kind = "permission"
	}
	if len(year) > 0 {
		expires = fmt.Sprintf(`, expires: "%d-01-01T00:00:00Z"`, year[0])
	}
	return fmt.Sprintf(`{subject: %q, %s: %q, target: %q%s}`, subject, kind, gives, target, expires)
}

func granting(subject, gives, target string, year ...int) string {
	return "grant(input: " + gift(subject, gives, target, year...) + ")"
}

func revoking(subject, gives, target string) string {
	return "revoke(input: " + gift(subject, gives, target) + ")"
}

func makingRole(organization, name, profile string, permissions ...string) string {
	return fmt.Sprintf(`createRole(input: {organization: %q, name: %q, profile: %q, permissions: %s})`,
		organization, name, profile, apitest.JSON(append([]string{}, permissions...)))
}

const (
	toms = "organization:toms"
	bobs = "organization:bobs"
)
