package guard_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
)

// Each line that must get a warning names the attribute in a comment.
func TestAnInputThatCanSetAnAttributeWithNoRuleGetsAWarning(t *testing.T) {
	policy, err := access.ParsePolicy("policy.yaml", []byte(`
objects:
  job:
    parent: organization
    operations: [read, update, assign]
    attributes: {assignee: user, status: string, watchers: [user], due_day: int, price: int}
`))
	if err != nil {
		t.Fatal(err)
	}
	const schema = `
		type Job @can(op: "read", obj: "job") { id: ID! title: String price: Int @can(op: "assign", obj: "job") }
		input JobWhereInput { status: String }
		input UpdateJobInput {
			title: String
			price: Int
			status: String @can(op: "assign", obj: "job", target: "site")
			assigneeID: ID # assignee
			clearAssignee: Boolean # assignee
			addWatcherIDs: [ID!] # watchers
			dueDay: Int # due_day
		}
		input CreateJobInput {
			status: String # status
		}
		input Plan { jobs: [CreateJobInput!] again: Plan }
		input Guarded { status: String }
		type Query { jobs(status: String): [Job] @can(op: "read", obj: "job") }
		type Mutation {
			update(id: ID!, input: UpdateJobInput!): Job @can(op: "update", obj: "job", target: "job:$id")
			updateAgain(id: ID!, input: UpdateJobInput!): Job @can(op: "update", obj: "job", target: "job:$id")
			updateAll(where: JobWhereInput): Boolean @can(op: "update", obj: "job", target: "site")
			plan(id: ID!, plan: Plan): Boolean @can(op: "update", obj: "organization", target: "organization:$id")
			rename(id: ID!, status: String): Boolean @can(op: "update", obj: "organization", target: "organization:$id")
			close(id: ID!, status: String): Boolean @can(op: "update", obj: "job", target: "job:$id") # status
			reopen(id: ID!, input: Guarded @can(op: "assign", obj: "job", target: "job:$id")): Job @can(op: "update", obj: "job", target: "job:$id")
		}`
	g, err := guard.New(gqlparser.MustLoadSchema(&ast.Source{Input: directives}, &ast.Source{Name: "app.graphql", Input: schema}), policy)
	if err != nil {
		t.Fatal(err)
	}
	var want [][2]string
	for n, line := range strings.Split(schema, "\n") {
		if _, attribute, marked := strings.Cut(line, "# "); marked {
			want = append(want, [2]string{fmt.Sprintf("app.graphql:%d: ", n+1), "can set the attribute " + attribute + " of the type job"})
		}
	}
	matches := func(got string, want [2]string) bool {
		return strings.HasPrefix(got, want[0]) && strings.Contains(got, want[1])
	}
	if got := g.Warnings(); !slices.EqualFunc(got, want, matches) {
		t.Errorf("got\n%s\nwant\n%q", strings.Join(got, "\n"), want)
	}
}
