package cli_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const reviewedPolicy = `version: 2
objects:
  report: {parent: organization, operations: [read, read_total, approve], attributes: {total: int}}
conditions:
  small: {type: report, label: up to the limit, where: {total: {lte: 500}}}
restrictions:
  - {permissions: [report.read_total], only_if: small}
profiles:
  staff: {permissions: [report.read, report.read_total, report.approve if small]}
  guest: {permissions: [report.read]}
roles:
  visitor: {permissions: [report.read if small]}
  mate: {permissions: [team.member]}
`

const reviewedSchema = `
type Query { reports(where: ReportWhereInput, first: Int @is(profile: "staff") ): [Report!] @can(op: "read", obj: "report")  found: Found @signedIn }
type Mutation {
  approve(id: ID!): Report @can(op: "approve", obj: "report", target: "report:$id")
  audit(year: Int! @is(profile: "staff")): Boolean @signedIn
  edit(change: Change!, more: [Change!]): Boolean @signedIn
  update(id: ID!, input: UpdateReportInput!): Report @is(profile: ["staff", "guest"])
}
type Report @can(op: "read", obj: "report") { id: ID!  total: Int @can(op: "read_total", obj: "report") }
type ReportEdge @public { node: Report  cursor: String }
interface Priced { price(currency: String = "EUR" @is(profile: "staff")): Int }
type Item implements Priced @signedIn { price(currency: String = "EUR"): Int }
input Change { discount: Int! @is(profile: "staff") }
type Note @public { text: String }
type Secret @public { text: String }
union Found = Note
input ReportWhereInput { totalGT: Int }
input UpdateReportInput { total: Int }
`

func TestDiffExitsWith1OnlyIfAskedAndWider(t *testing.T) {
	s := newShell(t, "")
	s.write("old.yaml", reviewedPolicy)
	s.write("new.yaml", strings.Replace(reviewedPolicy, "500", "50000", 1))
	s.says(0, "diff old.yaml new.yaml", "total is at most 50000")
	s.says(1, "diff old.yaml new.yaml --fail-on-widening", "changes are wider")
	s.says(0, "diff new.yaml old.yaml --fail-on-widening", "Nothing is wider.")
	s.says(0, "diff old.yaml old.yaml --fail-on-widening", "Nobody gains or loses anything.")
	s.says(0, "diff old.yaml new.yaml --format markdown", "### Wider\n\n- The condition `small` is wider.\n  - It was met by each `report` where `total is at most 500`.")

	s.write("bad.yaml", "objects: {report: {parent: nowhere}}")
	s.write("schema.graphql", reviewedSchema)
	for command, want := range map[string]string{
		"diff old.yaml": "usage: canis diff OLD NEW",
		"diff gone.yaml new.yaml --fail-on-widening":         "gone.yaml",
		"diff old.yaml bad.yaml --fail-on-widening":          "bad.yaml:1",
		"diff old.yaml new.yaml --format html":               `unknown format "html"`,
		"diff old.yaml new.yaml --new-schema schema.graphql": "give both",
		"diff old.yaml new.yaml --db gone.db":                "gone.db does not exist",
	} {
		s.says(2, command, want)
	}
	if _, err := os.Stat("gone.db"); err == nil {
		t.Error("a mistyped path has become a database")
	}
}

func TestDiffOfSchemas(t *testing.T) {
	s := newShell(t, "")
	s.write("old.yaml", reviewedPolicy)
	s.write("open.yaml", reviewedPolicy+"anybody: visitor\n")
	s.write("new.yaml", strings.Replace(reviewedPolicy, "500", "50000", 1))
	s.write("old.graphql", reviewedSchema)
	s.says(0, "diff old.yaml new.yaml --old-schema old.graphql --new-schema old.graphql",
		"report.read_total are looser.", "That can open Report.total.", "That can open Mutation.approve.", "That can open Query.reports and the type Report.")

	const wider, notWider = 1, 0
	for _, c := range []struct {
		policy, old, now string
		status           int
		want             string
	}{
		{"old", ` @can(op: "read_total", obj: "report")`, "", wider, "More open: Report.total. Before: @can"},
		{"old", ` @can(op: "read_total", obj: "report")`, "", wider, "More open: ReportWhereInput.totalGT and UpdateReportInput.total."},
		{"old", `"report:$id"`, `"viewer"`, wider, "More open: Mutation.approve."},
		{"old", `"read_total", obj: "report"`, `"read_total", obj: "report", withDeleted: true`, wider, "More open: Report.total."},
		{"old", `Found @signedIn`, `Found @public`, wider, "More open: Query.found. Before: @signedIn. Now: no rule."},
		{"old", `Found @signedIn`, `Found`, wider, "More open: Query.found."},
		{"old", `Found @signedIn`, `Found @is(profile: "staff")`, notWider, "Less open: Query.found."},
		{"old", `Found @signedIn`, `Found @can(op: "read", obj: "report")`, notWider, "Less open: Query.found."},
		{"open", `Found @signedIn`, `Found @can(op: "read", obj: "report")`, wider, "More open: Query.found."},
		{"old", `@is(profile: "staff")`, `@is(profile: ["staff", "guest"])`, wider, "More open: Query.reports(first:)."},
		{"old", `["staff", "guest"]`, `"guest"`, notWider, "Less open: Mutation.update."},
		{"old", `["staff", "guest"]`, `["guest", "staff"]`, notWider, "Nobody gains or loses anything."},
		{"old", `first: Int @is`, `first: Int = 1000 @is`, wider, "With another default, which no rule checks: Query.reports(first:)."},
		{"old", `"guest"])`, `"guest"]) @can(op: "read", obj: "report", target: "report:$id")`, wider, "now asked on its target, not on the site: Mutation.update."},
		{"old", `id: ID!  total`, `id: ID! iban: String total`, wider, `New in the schema, and guarded by @can(op: "read", obj: "report"): Report.iban.`},
		{"old", `Input { total: Int }`, `Input { total: Int, owner: ID }`, wider, "New as input or value, with no rule of its own: UpdateReportInput.owner."},
		{"old", `approve(id: ID!)`, `approve(id: ID!, as: ID)`, wider, "Mutation.approve(as:)"},
		{"old", `year: Int!`, `year: Int`, wider, "Of the type Int now, not Int!: Mutation.audit(year:)."},
		{"old", `year: Int!`, `year: Int! = 2030`, wider, "With another default, which no rule checks: Mutation.audit(year:)."},
		{"old", `(year: Int! @is(profile: "staff"))`, "", wider, "Gone, though every use had to pass its rules: Mutation.audit(year:)."},
		{"old", `, first: Int @is(profile: "staff")`, "", notWider, "Gone from the schema: Query.reports(first:)."},
		{"old", `first: Int @is`, `first: Int! @is`, notWider, "Nobody gains or loses anything."},
		{"old", `change: Change!`, `change: [Change!]!`, wider, "Mutation.edit(change:)"},
		{"old", `change: Change!, `, "", wider, "Gone, though every use had to pass its rules: Mutation.edit(change:)."},
		{"old", `discount: Int!`, `discount: Int`, wider, "Change.discount"},
		{"old", `more: [Change!]`, `more: [Change!] = [{discount: 100}]`, wider, "With another default, which no rule checks: Mutation.edit(more:)."},
		{"old", `"EUR" @is`, `"USD" @is`, wider, "With another default, which no rule checks: Item.price(currency:)."},
		{"old", `Priced @signedIn { price(currency: String = "EUR"): Int }`, `Priced @public { price(currency: String = "EUR"): Int @signedIn }`, wider, "More open: the type Item."},
		{"old", `Priced @signedIn`, `Priced @signedIn @key(fields: "price")`, wider, `The type Item can now be fetched by @key(fields: "price")`},
		{"old", `  cursor: String`, "", wider, "More open: the type ReportEdge."},
		{"old", `found: Found`, `found: Secret`, wider, "Of the type Secret now, not Found: Query.found."},
		{"old", `= Note`, `= Note | Secret`, wider, "A field of the type Found may now return Secret."},
		{"old", `  found: Found @signedIn`, "", notWider, "Gone from the schema: Query.found."},
		{"old", `type Note`, `"Other words." type Note`, notWider, "Nobody gains or loses anything."},
	} {
		if !strings.Contains(reviewedSchema, c.old) {
			t.Fatalf("the schema has no %s", c.old)
		}
		s.write("new.graphql", strings.Replace(reviewedSchema, c.old, c.now, 1))
		s.says(c.status, fmt.Sprintf("diff %s.yaml %[1]s.yaml --old-schema old.graphql --new-schema new.graphql --fail-on-widening", c.policy), c.want)
	}
}

// Ana and Ben approve at Tom's, Ben through a team in a team. Cy's grant has ended, Di is suspended, and Eve approves elsewhere.
const reviewedSite = `{"kind":"object","id":"organization:toms","name":"Tom's` + "`" + ` @all [x](y)\u202e","profiles":["staff"]}
{"kind":"object","id":"organization:jacks","profiles":["staff"]}
{"kind":"object","id":"team:inner","parent":"organization:toms"}
{"kind":"object","id":"team:outer","parent":"organization:toms"}
{"kind":"object","id":"user:ana"}
{"kind":"object","id":"user:ben"}
{"kind":"object","id":"user:cy"}
{"kind":"object","id":"user:di","suspended":true}
{"kind":"object","id":"user:eve"}
{"kind":"object","id":"user:fay"}
{"kind":"role","id":"toms/approver","profile":"staff","permissions":["report.approve"]}
{"kind":"role","id":"jacks/boss","profile":"staff","permissions":["report.approve if small"]}
{"kind":"role","id":"jacks/clerk","profile":"staff","permissions":["report.read_total"]}
{"kind":"role","id":"jacks/reader","profile":"staff","permissions":["report.read"]}
{"kind":"grant","subject":"user:ana","role":"toms/approver","target":"organization:toms"}
{"kind":"grant","subject":"team:outer","role":"toms/approver","target":"organization:toms"}
{"kind":"grant","subject":"team:inner","role":"mate","target":"team:outer"}
{"kind":"grant","subject":"user:ben","role":"mate","target":"team:inner"}
{"kind":"grant","subject":"user:ana","role":"mate","target":"team:inner"}
{"kind":"grant","subject":"user:cy","role":"toms/approver","target":"organization:toms","expires":"2020-01-01T00:00:00Z"}
{"kind":"grant","subject":"user:di","role":"toms/approver","target":"organization:toms"}
{"kind":"grant","subject":"user:eve","role":"jacks/boss","target":"organization:jacks"}
{"kind":"grant","subject":"user:eve","role":"jacks/clerk","target":"organization:jacks"}
{"kind":"grant","subject":"user:fay","permission":"report.read_total","target":"organization:jacks"}
`

func TestDiffCountsPeopleAndChangesNothing(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		s := newShell(t, location)
		s.write("canis.yaml", reviewedPolicy)
		s.write("site.jsonl", reviewedSite)
		s.run(0, "import", "site.jsonl")
		before := testdb.Dump(t, location)

		s.write("new.yaml", strings.Replace(reviewedPolicy, "500", "50000", 1))
		s.says(0, "diff canis.yaml new.yaml",
			"- 2 stored roles gain report.approve if small in more cases.\n"+
				`    They are "jacks/boss" and "toms/approver" of "Tom's`+"`"+` @all [x](y)\u202e".`+"\n    This reaches 3 people.\n",
			"total is at most 50000.\n    This reaches 2 people.\n",
			"report.read if small in more cases.\n    This reaches nobody at present.\n",
			"Together, the wider changes that have a count reach 4 people.")
		s.says(0, "diff canis.yaml new.yaml --format markdown", "of `` \"Tom's` @all [x](y)\\u202e\" ``.")

		s.write("new.yaml", strings.Replace(reviewedPolicy, "staff: {permissions: [report.read, ", "staff: {permissions: [", 1)+"everyone: visitor\n")
		s.says(0, "diff canis.yaml new.yaml", `The stored role "jacks/reader" loses report.read.`, "every user gains report.read if small.\n    This reaches 5 people.")

		s.write("new.yaml", strings.ReplaceAll(reviewedPolicy, "read_total", "read_sum"))
		s.says(0, "diff canis.yaml new.yaml", "The policy no longer has report.read_total.\n    This reaches 2 people.")

		// A stored role still names a condition that the policy has lost, and gets it back with the name.
		lacking := strings.NewReplacer("small", "minor", "report.approve if small", "report.approve").Replace(reviewedPolicy)
		s.write("old.yaml", lacking)
		s.write("new.yaml", strings.Replace(lacking, "conditions:", "conditions:\n  small: {type: report, label: any, where: {total: {gte: 0}}}", 1))
		s.says(1, "diff old.yaml new.yaml --fail-on-widening", `The stored role "jacks/boss" gains report.approve if small.`)

		if testdb.Dump(t, location) != before {
			t.Error("the database has changed")
		}
	})
}

func TestDiffLeavesABackupAndAnOldDatabaseAsTheyAre(t *testing.T) {
	old, err := filepath.Abs("../e2e/compat/testdata/releases/2026-12-25/sqlite.sql")
	if err != nil {
		t.Fatal(err)
	}
	s := newShell(t, testdb.SQLite(t))
	s.write("canis.yaml", reviewedPolicy)
	s.run(0, "migrate")
	s.run(0, "backup", "copy.db")
	s.write("empty.db", "")
	db, err := database.Open("old.db", database.Options{})
	if err != nil || db.Pool().Run(t.Context(), contentsOf(t, old)) != nil || db.Close() != nil {
		t.Fatal("could not make the old database", err)
	}
	for file, want := range map[string]string{"copy.db": "Nobody gains", "empty.db": "none of Canis's tables", "old.db": "run canis migrate on it, or on a copy"} {
		before := contentsOf(t, file)
		s.says(map[bool]int{false: 2}[file == "copy.db"], "diff canis.yaml canis.yaml --db "+file, want)
		if beside, _ := filepath.Glob(file + "*"); contentsOf(t, file) != before || len(beside) != 1 {
			t.Errorf("%s has changed, or has files beside it: %v", file, beside)
		}
	}
}
