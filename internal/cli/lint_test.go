package cli_test

import (
	"path/filepath"
	"strings"
	"testing"
)

const (
	lintPolicy = "version: 1\nobjects: {invoice: {operations: [read, audit]}}\nprofiles: {staff: {permissions: [invoice.read]}}\n"
	lintTypes  = `type Invoice @can(op: "read", obj: "invoice") {
  cost: Int @can(op: "audit", obj: "invoice")
}
input InvoiceWhereInput { costGT: Int }
type PageInfo { hasNextPage: Boolean! }
`
	lintQuery = "type Query {\n  invoices(where: InvoiceWhereInput): [Invoice] @signedIn\n}\n"
)

func lintShell(t *testing.T) shell {
	s := newShell(t, "")
	s.write("canis.yaml", lintPolicy)
	s.write("types.graphql", lintTypes)
	s.write("query.graphql", lintQuery)
	return s
}

func (s shell) lintsClean(args ...string) {
	s.t.Helper()
	if stdout, stderr := s.run(0, append([]string{"lint"}, args...)...); stdout+stderr != "" {
		s.t.Errorf("canis lint %v says:\n%s%s", args, stdout, stderr)
	}
}

func TestLintTable(t *testing.T) {
	s := lintShell(t)
	s.lintsClean("types.graphql", "query.graphql")
	const want = `Invoice.cost              @can(op: "read", obj: "invoice") @can(op: "audit", obj: "invoice")
InvoiceWhereInput.costGT  @can(op: "audit", obj: "invoice")
PageInfo.hasNextPage      (follows its node)
Query.invoices            @signedIn
`
	if got, _ := s.run(0, "lint", "--table", "types.graphql", "query.graphql"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestLintTakesTheFilesOwnDirectives(t *testing.T) {
	s := lintShell(t)
	s.write("own.graphql", "directive @signedIn on FIELD_DEFINITION\ndirective @cached on OBJECT\nextend type Invoice @cached\n")
	s.lintsClean("types.graphql", "query.graphql", "own.graphql")
}

func TestLintListsEveryFault(t *testing.T) {
	s := lintShell(t)
	s.write("query.graphql", "\ufefftype Query {\r\n\r\n  open: Int\r\n  typo: Int @can(op: \"raed\", obj: \"invoice\")\r\n}\r\n")
	s.write("more.graphql", "\ntype Bare { id: ID }")
	s.says(1, "lint --table types.graphql query.graphql more.graphql",
		"query.graphql:3: the root field Query.open", "query.graphql:4: ", "invoice.read", "more.graphql:2: the type Bare")

	s.write("query.graphql", "type Query {\n  open Int\n}")
	s.write("more.graphql", "\n\ntype {")
	s.says(1, "lint types.graphql query.graphql more.graphql", "query.graphql:2", "more.graphql:3")
	s.write("query.graphql", "type Query {\n  open: Int @pubic\n}")
	s.says(1, "lint query.graphql", "query.graphql:2", "pubic")
	s.write("query.graphql", "# Nothing yet.\n")
	s.says(1, "lint query.graphql", "no type to check")
}

func TestLintWarnsAndPasses(t *testing.T) {
	s := lintShell(t)
	s.write("query.graphql", "type Query {\n  revenue: Int @is(profile: \"staff\")\n}")
	stdout, stderr := s.run(0, "lint", "query.graphql")
	if stdout != "" || !strings.HasPrefix(stderr, "warning: query.graphql:2: only @is") || !strings.Contains(stderr, "Query.revenue") {
		t.Errorf("got %q and %q", stdout, stderr)
	}
}

func TestLintCannotRun(t *testing.T) {
	s := lintShell(t)
	s.write("binary.graphql", "type\x00")
	s.says(2, "lint gone.graphql binary.graphql .", "gone.graphql", "binary.graphql:1", "directory")
	s.says(2, "lint --policy gone.yaml types.graphql", "gone.yaml")
}

func TestShippedSchemasLintClean(t *testing.T) {
	s := shell{t: t}
	example, err := filepath.Glob("../../examples/lawncare/graph/*.graphql")
	if err != nil {
		t.Fatal(err)
	}
	s.lintsClean(append(example, "--policy", "../../examples/lawncare/canis.yaml")...)
	s.lintsClean("--policy", "starter.yaml", "../../schema.graphql")
}

func TestLintKnowsASubgraph(t *testing.T) {
	s := lintShell(t)
	s.write("own.graphql", `extend schema @link(url: "https://specs.apollo.dev/federation/v2.7", import: ["@key", {name: "@shareable"}])
extend type Invoice @key(fields: "cost") @shareable { tax: Int @external }
`)
	s.lintsClean("types.graphql", "query.graphql", "own.graphql")
	s.write("open.graphql", `type Receipt @key(fields: "id") @signedIn { id: ID! }`)
	s.says(0, "lint types.graphql query.graphql open.graphql", "warning: open.graphql:1: Receipt has a @key")
}

func TestTheShippedSchemaWithAPrefixFitsBesideAnAppsOwnNames(t *testing.T) {
	s := lintShell(t)
	piece, _ := s.run(0, "schema", "--app", "--prefix", "Access")
	s.write("canis.graphql", piece)
	s.write("own.graphql", `directive @goModel(model: String) on OBJECT
type Viewer @signedIn { name: String } type Profile @signedIn { bio: String } type Permissions @public { all: Int } type Ref @public { id: ID }
type Query { viewer: Viewer @public } type Mutation { switchProfile: Profile @signedIn }`)
	s.says(0, "lint --table canis.graphql own.graphql", "Query.accessViewer ", "Query.viewer ", "AccessProfile.label", "Mutation.accessSwitchProfile")
	s.says(2, "schema --app --prefix my-app", "must be a capital")
	s.says(2, "schema --prefix Access", "needs --app")
}
