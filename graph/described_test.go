package graph_test

import (
	"fmt"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestAQuestionMayDescribeItsTarget(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		site := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, `
objects:
  project: {parent: organization, attributes: {archived: bool}}
  task: {parent: project, operations: [read, edit], attributes: {owner_id: user, hours: int}}
conditions:
  own: {type: task, label: that they own, where: {owner_id: $subject, hours: {lt: 8}}}
  active: {type: project, label: in use, where: {not: {archived: true}}}
restrictions:
  - {permissions: [task.edit], only_if: active}
roles:
  member: {permissions: [task.read, task.edit if own, grant.read]}`)})
		site.Import(`{"kind":"object","id":"user:service"}
{"kind":"object","id":"user:ana","email":"ana@example.com"}
{"kind":"object","id":"organization:a"}
{"kind":"object","id":"project:live","parent":"organization:a"}
{"kind":"object","id":"project:old","parent":"organization:a","attributes":{"archived":true}}
{"kind":"object","id":"project:far"}
{"kind":"object","id":"task:kept","parent":"project:live","attributes":{"owner_id":"user:ana","hours":2}}
{"kind":"grant","subject":"user:service","permission":"grant.read","target":"site"}
{"kind":"grant","subject":"user:ana","role":"member","target":"organization:a"}`)
		service := site.As("service")
		question := func(target, description string) string {
			return fmt.Sprintf(`subject: "user:ana", anyOf: ["task.edit"], target: %q %s`, target, description)
		}
		const hers = `attributes: [{name: "ownerID", values: "ana@example.com"}, {name: "hours", values: "1"}]`
		before := stored(site)
		var all, answers []string
		for _, c := range []struct{ target, description, want string }{
			{"task:new", `parent: "live",` + hers, "true"},
			{"task:new", ``, "false"},
			{"task:new", `parent: "project:old",` + hers, "false"},
			{"task:new", `parent: "far",` + hers, "false"},
			{"task:new", `parent: "missing",` + hers, "false"},
			{"task:new", `parent: "live", attributes: [{name: "owner_id", values: "ana"}]`, "false"},
			{"task:kept", `attributes: [{name: "hours", values: "9"}]`, "false"},
			{"task:kept", `attributes: [{name: "hours", values: "3"}]`, "true"},
			{"task:kept", `attributes: [{name: "owner_id", values: []}]`, "false"},
			{"task:kept", `parent: "old"`, "false"},
			{"task:kept", ``, "true"},
		} {
			service.Want(`{ can(`+question(c.target, c.description)+`) }`, `{"can": `+c.want+`}`)
			all, answers = append(all, "{"+question(c.target, c.description)+"}"), append(answers, c.want)
		}
		if got := service.OK(fmt.Sprintf(`{ canEach(questions: %s) }`, all)).At("canEach"); fmt.Sprint(got) != fmt.Sprint(answers) {
			t.Errorf("canEach gave %s, want %s", got, answers)
		}
		if stored(site) != before {
			t.Error("a question has changed something")
		}
		for description, words := range map[string]string{
			hers: "restriction", `parent: "organization:a"`: "project",
			`parent: "live", attributes: [{name: "hour", values: "1"}]`:    "hours",
			`parent: "live", attributes: [{name: "hours", values: "one"}]`: "whole number",
		} {
			service.Fails(`{ can(`+question("task:new", description)+`) }`, access.BadUserInput, words)
		}
		ana := site.As("ana")
		ana.Want(`{ can(`+question("task:kept", "")+`) }`, `{"can": true}`)
		for _, description := range []string{hers, `parent: "live"`} {
			ana.Fails(`{ can(`+question("task:kept", description)+`) }`, access.Forbidden, "grant.read")
			ana.Fails(`{ canEach(questions: [{`+question("task:kept", description)+`}]) }`, access.Forbidden, "grant.read")
		}
	})
}

func TestADescriptionKeepsTheRestrictionsAboveAParentThatIsNoLongerAllowed(t *testing.T) {
	t.Parallel()
	const policy = `
objects:
  vault: {attributes: {locked: bool}}
  doc: {parent: %s, operations: [read], attributes: {colour: string}}
conditions:
  unlocked: {type: vault, label: that are not locked, where: {not: {locked: true}}}
restrictions:
  - {permissions: [doc.read], only_if: unlocked}`
	testdb.Each(t, func(t *testing.T, location string) {
		apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, fmt.Sprintf(policy, "vault"))}).Import(`{"kind":"object","id":"user:ana"}
{"kind":"object","id":"vault:locked","attributes":{"locked":true}}
{"kind":"object","id":"vault:open"}
{"kind":"object","id":"doc:locked","parent":"vault:locked"}
{"kind":"object","id":"doc:open","parent":"vault:open"}
{"kind":"grant","subject":"user:ana","permission":"doc.read","target":"site"}
{"kind":"grant","subject":"user:ana","permission":"grant.read","target":"site"}`)
		ana := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, fmt.Sprintf(policy, "organization"))}).As("ana")
		for _, description := range []string{``, `attributes: []`, `attributes: [{name: "colour", values: "red"}]`} {
			ana.Want(fmt.Sprintf(`{ locked: can(subject: "user:ana", anyOf: "doc.read", target: "doc:locked" %[1]s)
				open: can(subject: "user:ana", anyOf: "doc.read", target: "doc:open" %[1]s) }`, description), `{"locked": false, "open": true}`)
		}
	})
}
