package graph_test

import (
	"cmp"
	"log/slog"
	"strconv"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const ownersPolicy = `
objects:
  doc:  {parent: organization, operations: [read], creator: author}
  seat: {parent: organization, operations: [read], upstream: manager}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  owner:    {scope: organization, permissions: ["*", grant.escalate]}
  manager:  {scope: organization, permissions: [grant.create]}
  giver:    {permissions: [grant.create, grant.delete, doc.read]}
  author:   {scope: doc, permissions: [doc.read]}
  account:  {scope: user, permissions: [user.read, user.delete]}
self: account`

// onOwners runs a test on a site with the operator Op, and the organizations a and b.
func onOwners(t *testing.T, test func(*testing.T, *apitest.Site)) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		site := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, ownersPolicy), Logger: slog.New(slog.DiscardHandler)})
		site.Import(objects("user:op", "user:ana", "user:bo", "organization:a", "organization:b") + grants("user:op operator site"))
		test(t, site)
	})
}

// objects writes records from "id" or "id parent".
func objects(all ...string) string {
	var lines strings.Builder
	for _, text := range all {
		id, parent, _ := strings.Cut(text, " ")
		lines.WriteString(apitest.JSON(vars{"kind": "object", "id": id, "parent": cmp.Or(parent, "site")}) + "\n")
	}
	return lines.String()
}

// grants writes records from "subject gives target", perhaps followed by the year in which it expires.
func grants(all ...string) string {
	var lines strings.Builder
	for _, text := range all {
		words := strings.Fields(text)
		grant := vars{"kind": "grant", "subject": words[0], "target": words[2]}
		if strings.Contains(words[1], ".") {
			grant["permission"] = words[1]
		} else {
			grant["role"] = words[1]
		}
		if len(words) > 3 {
			grant["expires"] = words[3] + "-01-01T00:00:00Z"
		}
		lines.WriteString(apitest.JSON(grant) + "\n")
	}
	return lines.String()
}

func TestAnOrganizationKeepsItsLastOwner(t *testing.T) {
	direct := grants("user:ana# owner organization:#")
	byTeam := objects("team:# organization:#", "team:inner# organization:#") +
		grants("team:# owner organization:#", "team:inner# team.member team:#", "user:ana# team.member team:inner#")
	byRole := `{"kind":"role","id":"#/boss","permissions":["grant.create","grant.delete","grant.escalate","role.update","role.delete"]}` + "\n" +
		grants("user:ana# #/boss organization:#")
	cases := []struct{ world, change string }{
		{direct, `leave(role: "owner", target: "organization:#") { changed }`},
		{direct, `revoke(input: {subject: "user:ana#", role: "owner", target: "organization:#"}) { changed }`},
		{direct, `grant(input: {subject: "user:ana#", role: "owner", target: "organization:#", expires: "2900-01-01T00:00:00Z"}) { changed }`},
		{direct, `removeMember(organization: "organization:#", user: "user:ana#") { changed }`},
		{direct, `setHolders(role: "owner", target: "organization:#", subjects: []) { changed }`},
		{direct, `applyBatch(input: {revoke: [{subject: "user:ana#", role: "owner", target: "organization:#"}]}) { changed }`},
		{direct, `deleteUser(id: "user:ana#") { changed }`},
		{byTeam, `leave(permission: "team.member", target: "team:inner#") { changed }`},
		{byTeam, `revoke(input: {subject: "team:inner#", permission: "team.member", target: "team:#"}) { changed }`},
		{byTeam, `deleteTeam(id: "team:inner#") { changed }`},
		{byRole, `updateRole(key: "#/boss", permissions: ["role.update", "role.read"]) { key }`},
		{byRole, `deleteRole(key: "#/boss", cascade: true) { changed }`},
		{objects("seat:# organization:#") + grants("user:ana# seat.read seat:#"), `leave(permission: "seat.read", target: "seat:#") { changed }`},
		{
			objects("organization:top#", "organization:# organization:top#") + grants("user:ana# owner organization:top#", "user:ana# organization.create organization:b"),
			`moveOrganization(id: "organization:#", parent: "organization:b") { __typename }`,
		},
		{
			objects("team:# organization:a") + grants("team:# owner organization:#", "user:ana# team.member organization:a", "user:ana# grant.escalate organization:a",
				"user:ana# team.create organization:b"),
			`moveTeam(id: "team:#", parent: "organization:b") { __typename }`,
		},
	}
	onOwners(t, func(t *testing.T, site *apitest.Site) {
		for i, c := range cases {
			own := strings.NewReplacer("#", strconv.Itoa(i)).Replace
			site.Import(own(objects("user:ana#", "organization:#", "team:empty#")))
			// None of these makes an owner.
			site.Import(own(c.world + grants("user:bo owner organization:# 2999", "team:empty# owner organization:#")))
			ana, change := site.As(own("ana#")), own("mutation { "+c.change+" }")
			ana.Fails(change, access.Conflict, own("leave organization:# with no owner; first give"))
			site.Import(own(grants("user:bo giver organization:#")))
			ana.OK(change)
		}
	})
}

func TestWhoMayTakeAwayALastOwner(t *testing.T) {
	onOwners(t, func(t *testing.T, site *apitest.Site) {
		const revoke = `mutation { revoke(input: {subject: "user:ana", role: "owner", target: "organization:a"}) { changed } }`
		owner, ana := grants("user:ana owner organization:a"), site.As("ana")
		site.Import(owner)
		site.As("op").Want(revoke, `{"revoke": {"changed": true}}`)

		site.Import(grants("user:ana owner organization:a 2999"))
		ana.Want(revoke, `{"revoke": {"changed": true}}`)

		// An owner from above is one.
		site.Import(owner + objects("organization:sub organization:a") + grants("user:bo owner organization:sub"))
		site.As("bo").OK(`mutation { leave(role: "owner", target: "organization:sub") { changed } }`)

		site.Import(objects("team:admins organization:a") + grants("team:admins owner organization:b", "user:bo team.member team:admins"))
		if r := ana.Fails(`mutation { deleteTeam(id: "team:admins") { changed } }`, access.Conflict, "another organization"); strings.Contains(r.Body, "organization:b") {
			t.Errorf("a hidden organization is named: %s", r.Body)
		}
		site.Import(grants("user:bo owner organization:b"))
		ana.OK(`mutation { deleteOrganization(id: "organization:a", cascade: true) { changed } }`)

		site.Import(objects("user:backend") + grants("user:backend user.delete site"))
		site.As("backend").OK(`mutation { deleteUser(id: "user:bo") { changed } }`)
	})
}

func TestTheSiteKeepsItsLastOperator(t *testing.T) {
	onOwners(t, func(t *testing.T, site *apitest.Site) {
		const leave = `mutation { leave(role: "operator", target: "site") { changed } }`
		op := site.As("op")
		site.Import(grants("user:ana operator site 2999"))
		op.Fails(leave, access.Conflict, "nobody who holds grant.escalate")
		site.As("ana").Fails(`mutation { deleteUser(id: "user:op") { changed } }`, access.Conflict, "nobody who holds grant.escalate")
		site.Import(grants("user:bo grant.escalate site"))
		op.OK(leave)
		changed, err := site.Canis.Revoke(site.Canis.AsSystem(t.Context()), canis.Grant{Subject: "user:bo", Permission: "grant.escalate", Target: access.Site})
		if err != nil || !changed {
			t.Errorf("the system gets %v, %v", changed, err)
		}
	})
}

func TestASecondSaveOfARoleDoesNotUndoTheFirst(t *testing.T) {
	onOwners(t, func(t *testing.T, site *apitest.Site) {
		site.Import(`{"kind":"role","id":"a/clerk","permissions":["doc.read","seat.read"]}`)
		const update = `mutation($to: [String!], $was: [String!]) { updateRole(key: "a/clerk", permissions: $to, expected: $was) { permissions } }`
		op, both := site.As("op"), []string{"seat.read", "doc.read", "seat.read"}
		op.OK(update, vars{"to": []string{"doc.read"}, "was": both})
		op.Fails(update, access.Conflict, "have changed", vars{"to": append(both, "team.read"), "was": both})
		op.Fails(update, access.Conflict, "have changed", vars{"to": both, "was": []string{}})
		op.Want(update, `{"updateRole": {"permissions": []}}`, vars{"to": []string{}, "was": []string{"doc.read"}})
		op.Want(update, `{"updateRole": {"permissions": ["doc.read"]}}`, vars{"to": []string{"doc.read"}, "was": []string{}})
	})
}

func TestAHiddenRoleLooksLikeAMissingOne(t *testing.T) {
	onOwners(t, func(t *testing.T, site *apitest.Site) {
		site.Import(grants("user:ana giver organization:a", "user:bo doc.read organization:a") + `
			{"kind":"role","id":"a/strong","permissions":["seat.read"]}
			{"kind":"role","id":"a/scoped","scope":"doc","permissions":["doc.read"]}
			{"kind":"role","id":"staff","permissions":["seat.read"]}
			{"kind":"role","id":"a/plain","permissions":["doc.read"]}`)
		ana := site.As("ana")
		for _, change := range []string{
			`grant(input: {subject: "user:bo", role: $r, target: "organization:a"}) { changed }`,
			`revoke(input: {subject: "user:bo", role: $r, target: "organization:a"}) { changed }`,
			`setHolders(role: $r, target: "organization:a", subjects: []) { changed }`,
			`invite(input: {email: "x@example.com", roles: [$r], target: "organization:a"}) { __typename }`,
			`applyBatch(input: {grant: [{subject: "user:bo", role: $r, target: "organization:a"}]}) { changed }`,
		} {
			query := "mutation($r: String!) { " + change + " }"
			missing := ana.Do(query, vars{"r": "a/none"}).Body
			for _, hidden := range []string{"a/strong", "a/scoped", "staff", "owner", "none"} {
				if got := ana.Do(query, vars{"r": hidden}).Body; got != missing {
					t.Errorf("%s\n with %s: %s\n with a missing role: %s", change, hidden, got, missing)
				}
			}
			ana.OK(query, vars{"r": "a/plain"})
		}
	})
}
