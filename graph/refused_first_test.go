package graph_test

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// onStrangers runs a test on a site where Ana owns the organization a, Bo owns b, and Zoe has nothing.
func onStrangers(t *testing.T, test func(t *testing.T, site *apitest.Site, location string)) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		site := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, crewPolicy(1)), Logger: slog.New(slog.DiscardHandler)})
		site.Import(objects("user:ana", "user:bo", "user:zoe", "organization:a", "organization:b", "doc:a organization:a", "doc:b organization:b", "team:b organization:b") +
			`{"kind":"role","id":"owner","permissions":["grant.create","grant.delete","grant.escalate","resource.create","resource.delete"]}` + "\n" +
			`{"kind":"role","id":"b/reader","permissions":["doc.read"]}` + "\n" +
			grants("user:ana owner organization:a", "user:bo owner organization:b", "user:bo doc.read doc:b"))
		test(t, site, location)
	})
}

// listsInB are lists of a batch that reach into the organization b, or the whole site.
var listsInB = []string{
	`createResources: [{id: "doc:new", parent: "organization:b"}]`,
	`setAttributes: [{id: "doc:b", attributes: [{name: "level", values: ["1"]}]}]`,
	`grant: [{subject: "user:zoe", permission: "doc.read", target: "doc:b"}]`,
	`grant: [{subject: "user:zoe", permission: "doc.read", target: "site"}]`,
	`revoke: [{subject: "user:bo", permission: "doc.read", target: "doc:b"}]`,
	`revoke: [{subject: "user:bo", permission: "doc.read", target: "doc:*"}]`,
	`deleteResources: ["doc:b"]`,
}

func TestSomebodyWithNoGrantsLocksNothing(t *testing.T) {
	onStrangers(t, func(t *testing.T, site *apitest.Site, _ string) {
		zoe := site.As("zoe")
		invitation := site.As("bo").OK(`mutation { invite(input: {email: "x@example.com", roles: ["b/reader"], target: "doc:b"}) { id } }`).One("invite.id")
		const notHers = `revoke: [{subject: "user:zoe", permission: "doc.read", target: "doc:b"}]`
		codes := map[string]access.Code{
			asMutation(`applyBatch(input: {` + notHers + `})`):                                     "",
			asMutation(`applyBatch(input: {})`):                                                    "",
			previewing(notHers):                                                                    "",
			asMutation(`leave(permission: "doc.read", target: "doc:b")`):                           "",
			asMutation(fmt.Sprintf(`withdrawInvitation(id: %q)`, invitation)):                      access.NotFound,
			asMutation(`setAttributes(id: "doc:b", attributes: [{name: "level", values: ["1"]}])`): access.Forbidden,
		}
		for _, list := range listsInB {
			codes[asMutation(`applyBatch(input: {`+list+`})`)] = access.Forbidden
		}
		for _, change := range []string{
			listsInB[2], listsInB[4], `deleteRole: "b/reader"`, `deleteTeam: "team:b"`, `updateRole: {key: "b/reader", permissions: []}`,
			`updateRole: {key: "owner", permissions: []}`, `removeMember: {organization: "organization:b", user: "user:bo"}`,
			`invite: {email: "x@example.com", roles: ["b/reader"], target: "doc:b"}`,
		} {
			codes[previewing(change)] = access.Forbidden
		}
		locks := func(text string) bool {
			return strings.Contains(text, "canis_lock(") || strings.HasPrefix(text, "UPDATE canis_site")
		}
		if !slices.ContainsFunc(site.Statements(), locks) {
			t.Fatal("no statement of the invitation looks like a lock")
		}
		for query, code := range codes {
			r := zoe.Do(query)
			if locked := slices.ContainsFunc(site.Statements(), locks); locked || r.Code() != code {
				t.Errorf("%.110s\nlocked: %t; want the code %q in %.200s", query, locked, code, r.Body)
			}
			missing := strings.NewReplacer("doc:b", "doc:none", "organization:b", "organization:none", "team:b", "team:none", "b/reader", "b/none")
			if other := zoe.Do(missing.Replace(query)); other.Code() != r.Code() || code != "" && other.Errors[0].Message != r.Errors[0].Message {
				t.Errorf("%s\ngave %s\nbut for what is missing %s", query, r.Body, other.Body)
			}
			site.Statements()
		}
	})
}

func TestAnOwnerLocksNoOtherTenant(t *testing.T) {
	onStrangers(t, func(t *testing.T, site *apitest.Site, location string) {
		ana := site.As("ana")
		lastLock := func(string) string { return "" } // SQLite has one lock for all.
		if site.Engine.Store.Database().Postgres() {
			db, _, _ := testdb.Counted(t, location)
			// xmax is the last transaction to lock or write a row, even if it was rolled back.
			lastLock = func(ref string) (xmax string) {
				const text = "SELECT o.xmax::TEXT || ' ' || s.xmax::TEXT FROM canis_objects o, canis_site s WHERE o.ref = $1"
				if err := db.QueryRowContext(t.Context(), text, ref).Scan(&xmax); err != nil {
					t.Fatal(err)
				}
				return xmax
			}
		}
		refused := func(field string, code access.Code) {
			before := lastLock("organization:b")
			ana.Fails(asMutation(field), code, "")
			if lastLock("organization:b") != before {
				t.Errorf("%s has locked the other tenant, or the site", field)
			}
		}
		refused(`createToken(name: "t", organization: "organization:b")`, access.NotFound)
		refused(`applyBatch(input: {`+listsInB[0]+`})`, access.Forbidden)
		// The first list is allowed, so the others are met with a lock in hand.
		for _, list := range listsInB[1:] {
			refused(`applyBatch(input: {createResources: [{id: "doc:hers", parent: "organization:a"}], `+list+`})`, access.Forbidden)
		}
	})
}
