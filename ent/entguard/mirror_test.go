package entguard_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/cli"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// record prints the parent, name and email that Canis has for an object.
func (a *app) record(ref string) []string {
	return a.stored("SELECT coalesce(parent_ref, '') || '|' || name || '|' || coalesce(email, '') FROM canis_objects WHERE ref = '" + ref + "'")
}

func TestRecordsFollowTheirRows(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		ana, system, team := a.as("ana"), a.system(), "team:"+id(9).String()
		for _, commit := range []bool{false, true} {
			tx := a.begin(system)
			tx.Person.Create().SetID("di").SetName("Di\nLee").SetEmail("di@example.com").ExecX(system)
			tx.Company.Create().SetID(103).SetParentID(101).SetName("Branch").ExecX(ana)
			tx.Crew.Create().SetID(id(9)).SetCompanyID(103).ExecX(ana)
			if commit {
				must(t, tx.Commit())
			} else {
				must(t, tx.Rollback())
				want(t, "rolled back", slices.Concat(a.record("user:di"), a.record("organization:103"), a.record(team)), "[]")
			}
		}
		want(t, "created", slices.Concat(a.record("user:di"), a.record("organization:103"), a.record(team)),
			"[|Di Lee|di@example.com organization:101|Branch| organization:103||]")
		a.Company.Update().SetName("Renamed").ExecX(ana)
		want(t, "renamed", slices.Concat(a.record("organization:103"), a.record("organization:102")), "[organization:101|Renamed| ||]")

		fails(t, a.Company.Create().Exec(ana), access.Forbidden, "organization.create")
		fails(t, a.Person.Create().SetID("eve").Exec(ana), access.Forbidden, "user.create")
		a.grant("user:cy", "guest", "organization:103")
		a.grant("user:cy", "user.read", "user:cy")
		fails(t, a.Person.UpdateOneID("cy").SetEmail("bo@example.com").Exec(a.as("cy")), access.Forbidden, "user.update")
		fails(t, a.Person.UpdateOneID("cy").SetEmail("DI@example.com").Exec(system), access.Conflict, "another user")
		fails(t, a.Company.DeleteOneID(103).Exec(a.as("cy")), access.Forbidden, ".delete")
		fails(t, a.Company.DeleteOneID(101).Exec(system), access.Conflict, "objects below it")
		a.Company.Create().SetID(104).SetParentID(103).ExecX(ana)
		fails(t, a.Company.DeleteOneID(103).Exec(ana), access.Forbidden, "organization.create")
		want(t, "refused", a.stored("SELECT id FROM companies"), "[101 102 103 104]")

		a.Doc.Create().SetID(id(5)).SetCrewID(id(9)).ExecX(system)
		a.Company.UpdateOneID(103).SetParentID(102).ExecX(a.as("root"))
		want(t, "moved", []bool{canis.Can(a.as("ana"), "doc.read", docRef(5)), canis.Can(a.as("bo"), "doc.read", docRef(5))}, "[false true]")

		a.grant(access.Ref(team), "reader", "folder:111")
		a.Doc.DeleteOneID(id(5)).ExecX(system)
		a.Company.DeleteOneID(103).ExecX(a.as("root"))
		want(t, "deleted", slices.Concat(a.record("organization:103"), a.record(team), a.grantsTo(team), a.grantsTo("user:cy")), "[user:cy]")
		want(t, "SET NULL", a.record("organization:104"), "[||]")
		a.Person.DeleteOneID("cy").ExecX(system)
		want(t, "a deleted user", slices.Concat(a.record("user:cy"), a.grantsTo("user:cy")), "[]")
	})
}

func TestSyncCatchesUpWithSQL(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		sync := func() { must(t, a.canis.Sync(a.system())) }
		fails(t, a.canis.Sync(a.as("root")), access.BadUserInput, "only the system")
		a.exec("INSERT INTO persons (id, name) VALUES ('di', 'Di')")
		a.exec("INSERT INTO companies (id, name, company_children) VALUES (105, 'Branch', 101), (104, 'Twig', 105)")
		want(t, "before", a.Company.Query().IDsX(a.as("ana")), "[101]")
		sync()
		want(t, "after", sorted(a.Company.Query().IDsX(a.as("ana"))), "[101 104 105]")
		want(t, "a user", a.record("user:di"), "[|Di|]")

		a.grant("user:cy", "reader", "folder:112")
		a.exec("UPDATE folders SET tenant = 102 WHERE id = 111")
		sync()
		want(t, "upstream of a moved row", a.Company.Query().IDsX(a.as("cy")), "[102]")

		a.load(`{"kind":"role","id":"101/clerk","permissions":["doc.read"]}`)
		a.grant("user:cy", "101/clerk", "folder:113")
		a.grant("user:cy", "reader", "note:c")
		a.exec("UPDATE folders SET tenant = 102 WHERE id = 113")
		a.exec("DELETE FROM notes")
		sync()
		want(t, "grants", a.grantsTo("user:cy"), "[folder:112]")
		entries := a.stored("SELECT count(*) FROM canis_audit")
		sync()
		want(t, "audit entries after a repeat", a.stored("SELECT count(*) FROM canis_audit")[0], entries[0])
	})
}

// entities returns the fixture's description with a change to one table.
func entities(table string, change func(*rowguard.Table)) *rowguard.Schema {
	changed := *fixture.DocsApp
	changed.Tables = slices.Clone(changed.Tables)
	t := changed.Named(table)
	t.Parents = slices.Clone(t.Parents)
	change(t)
	return &changed
}

func unguard(t *rowguard.Table) { *t = rowguard.Table{Name: t.Name, ID: t.ID} }

func TestAnOrganizationNeedsNoTable(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		a := open(t, location, entities("companies", unguard))
		system := a.system()
		a.Person.Create().SetID("ana").ExecX(system)
		for _, organization := range []access.Ref{"organization:1", "organization:2"} {
			must(t, a.canis.CreateObject(system, organization, ""))
			a.Company.Create().ExecX(system)
		}
		a.grant("user:ana", "owner", "organization:1")
		ana := a.as("ana")
		must(t, a.canis.CreateObject(ana, "organization:3", "organization:1"))
		a.Folder.Create().SetID(30).SetTenant(3).ExecX(ana)
		a.Folder.Create().SetID(20).SetTenant(2).ExecX(system)
		want(t, "folders", a.Folder.Query().IDsX(ana), "[30]")
		fails(t, a.Folder.Create().SetTenant(2).Exec(ana), access.NotFound, "not yours to see")
		fails(t, a.canis.DeleteObject(ana, "organization:3", true), access.Conflict, "only the app can delete")

		// A team's parent is then also the key of an edge to a table that is not guarded.
		fails(t, a.Crew.Create().SetCompanyID(2).Exec(ana), access.NotFound, "not yours to see")
		a.Crew.Create().SetCompanyID(1).ExecX(ana)

		a.grant("user:ana", "reader", "folder:30")
		must(t, a.canis.MoveObject(system, "organization:3", "organization:2"))
		a.Folder.Create().SetID(90).SetTenant(9).ExecX(system)
		a.grant("user:ana", "reader", "organization:*")
		want(t, "below no organization that exists", sorted(a.Folder.Query().IDsX(a.as("ana"))), "[20 30]")
	})
}

func TestTheAPILeavesTheAppsRowsToTheApp(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		root := a.api("root")
		for _, mutation := range []string{
			`createResource(id: "folder:5", parent: "folder:111") { changed }`,
			`moveResource(id: "folder:112", parent: "folder:113") { changed }`,
			`deleteResource(id: "folder:112", cascade: true) { changed }`,
			`createOrganization(id: "organization:5") { id }`,
			`updateOrganization(id: "organization:101", name: "x") { id }`,
			`moveOrganization(id: "organization:101", parent: "organization:102") { id }`,
			`deleteOrganization(id: "organization:101", cascade: true) { changed }`,
			`createTeam(id: "team:5", parent: "organization:101") { id }`,
			`createUser(id: "user:di") { id }`,
			`updateUser(id: "user:cy", email: "cy@example.com") { id }`,
			`deleteUser(id: "user:cy") { changed }`,
		} {
			root.Fails("mutation { "+mutation+" }", access.BadUserInput, "change it through the app")
		}
		fails(t, a.canis.CreateObject(a.system(), "note:z", docRef(1)), access.BadUserInput, "change it through the app")
		root.Want(`mutation { grant(input: {subject: "user:cy", role: "reader", target: "folder:112"}) { changed } }`, `{"grant":{"changed":true}}`)
		want(t, "granted", titles(a.Doc.Query().AllX(a.as("cy"))), "[d2]")
		want(t, "copies", a.stored("SELECT DISTINCT type FROM canis_objects"), "[organization user]")
	})
}

func TestTheCommandLineSaysWhatItCannotSee(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		policy := filepath.Join(t.TempDir(), "canis.yaml")
		must(t, os.WriteFile(policy, []byte(policyFile), 0o600))
		a.grant("user:cy", "reader", "folder:111")
		run := func(line string) (int, string) {
			var out bytes.Buffer
			args := append(strings.Fields(line), "--db", a.location, "--policy", policy)
			return cli.Main{Args: args, Env: func(string) string { return "" }, Stdout: &out, Stderr: &out}.Run(t.Context()), out.String()
		}
		for _, line := range []string{
			"can user:ana folder.read folder:111", "can note:a folder.read site", "grant user:cy reader folder:113", "revoke user:cy reader folder:111",
			"can user:cy organization.read organization:101",
		} {
			if status, out := run(line); status != 2 || !strings.Contains(out, "stand-alone Canis cannot see") {
				t.Errorf("%s: status %d, %s", line, status, out)
			}
		}
		if status, out := run("can user:ana folder.read organization:101"); status != 0 {
			t.Errorf("a question that rests on no row of the app: status %d, %s", status, out)
		}

		alone := open(t, a.location, nil)
		alone.api("root").Fails(`{ objects(subject: "user:ana", anyOf: ["doc.read"], type: "doc") { totalCount } }`, access.BadUserInput, "cannot see")
		fails(t, alone.canis.DeleteObject(alone.system(), "organization:101", true), access.BadUserInput, "cannot see")
	})
}
