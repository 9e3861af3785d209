package graph_test

import (
	"fmt"
	"log/slog"
	"math"
	"net/http"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// crewPolicy has a role, by_level, with an if for each of some further conditions.
func crewPolicy(conditions int) string {
	return `
objects:
  project: {parent: organization, operations: [read]}
  seat:    {parent: organization, operations: [read], upstream: guest}
  doc:
    parent: organization
    operations: [read, edit]
    attributes: {level: int, author: user | team, project: project}
conditions:
  own:        {type: doc, label: own, where: {author: $subject}}
  in_project: {type: doc, label: in a project, where: {project: {can: project.read}}}
` + strings.Join(each(conditions, func(i int) string {
		return fmt.Sprintf("  level%d: {type: doc, label: level, where: {level: %[1]d}}\n", i)
	}), "") + `
roles:
  operator:   {scope: site, permissions: ["*", grant.escalate]}
  account:    {scope: user, permissions: [user.read]}
  guest:      {scope: organization, permissions: [doc.read]}
  author:     {permissions: [doc.read if own]}
  manager:    {permissions: [doc.*, resource.*, grant.*, audit.read, user.*]}
  by_project: {permissions: [doc.read if in_project]}
  by_level:   {permissions: [` + strings.Join(each(conditions, func(i int) string { return fmt.Sprint("doc.read if level", i) }), ", ") + `]}
self: account`
}

// repeat writes a line for each number up to n, which stands in place of #.
func repeat(n int, lines string) string {
	return strings.Join(each(n, func(i int) string { return strings.ReplaceAll(lines, "#", fmt.Sprint(i)) }), "")
}

// startCrew serves a site on which team:crew has some members, and there are some objects of each type.
func startCrew(t *testing.T, location string, members, things, conditions int, more string) apitest.Client {
	t.Helper()
	site := apitest.Start(t, location, canis.Config{
		Policy: apitest.Policy(t, crewPolicy(conditions)), Logger: slog.New(slog.DiscardHandler),
		Limits: canis.Limits{QueryCost: math.MaxInt32, Timeout: 5 * time.Minute},
	})
	// Any guarded schema gives a preview fields to tell of.
	if _, err := site.Canis.Guard(graph.Schema()); err != nil {
		t.Fatal(err)
	}
	site.Import(objects("user:op", "organization:a", "team:crew organization:a", "project:x organization:a") + grants("user:op operator site") +
		apitest.JSON(vars{"kind": "object", "id": "doc:x", "parent": "organization:a",
			"attributes": vars{"level": conditions - 1, "author": "team:crew", "project": "project:x"}}) + "\n" +
		repeat(members, objects("user:#")+grants("user:# team.member team:crew")) +
		repeat(things, objects("doc:# organization:a", "project:# organization:a", "seat:# organization:a", "team:# organization:a")) + more)
	op := site.As("op")
	op.OK("{ viewer { id } }")
	return op
}

// allocated counts the bytes of the whole process, so its tests are not parallel.
func allocated(run func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// wantLinear takes what was allocated in a world, and in one of ten times the size.
func wantLinear(t *testing.T, what string, bytes []uint64) {
	t.Helper()
	if bytes[1] > 20*bytes[0] {
		t.Errorf("%s: ten times the size has made %d KiB into %d", what, bytes[0]>>10, bytes[1]>>10)
	}
}

func TestQuestionsAboutATeamGrowWithItsMembersPlusItsGrants(t *testing.T) {
	// In each world every member may read doc:x.
	worlds := map[string]struct{ once, each string }{
		"plain grants":        {grants("team:crew doc.read doc:x"), grants("team:crew doc.read doc:#")},
		"grants with an if":   {grants("team:crew author doc:x"), grants("team:crew author doc:#")},
		"grants of their own": {grants("team:crew author doc:x"), grants("team:crew author doc:#", "user:# author doc:#")},
		"teams of their own":  {grants("team:crew author doc:x"), grants("team:crew author doc:#", "user:# team.member team:#", "team:# doc.read doc:#")},
		"nested teams":        {grants("team:0 doc.read doc:x"), grants("team:crew team.member team:#", "team:# doc.read doc:#")},
		"upstream":            {"", grants("team:crew seat.read seat:#", "user:# seat.read seat:#")},
		"can": {
			grants("team:crew by_project organization:a", "team:crew project.read project:x"),
			grants("team:crew project.read project:#", "user:# project.read project:#"),
		},
		"many conditions": {grants("team:crew by_level organization:a"), grants("user:# doc.edit doc:#")},
	}
	for name, world := range worlds {
		t.Run(name, func(t *testing.T) {
			bytes := map[string][]uint64{}
			for _, n := range []int{25, 250} {
				conditions := 1
				if name == "many conditions" {
					conditions = n / 2
				}
				op := startCrew(t, testdb.SQLite(t), n, n, conditions, world.once+repeat(n, world.each))
				measure := func(what, path string, want int, ask func() apitest.Response) {
					var r apitest.Response
					bytes[what] = append(bytes[what], allocated(func() { r = ask() }))
					if got := strings.Count(r.Body, path); got != want {
						t.Errorf("%s: %s is there %d times, want %d, in %.300s", what, path, got, want, r.Body)
					}
				}
				for _, target := range []string{"doc:x", "anywhere"} {
					measure("subjects on "+target, fmt.Sprintf(`"totalCount":%d`, n+1), 1, func() apitest.Response {
						return op.OK(`query($t: ID!) { subjects(anyOf: ["doc.read"], target: $t, first: 1) { totalCount nodes { id } } }`, vars{"t": target})
					})
				}
				measure("canEach", "true", n, func() apitest.Response {
					questions := each(n, func(i int) vars {
						return vars{"subject": fmt.Sprint("user:", i), "anyOf": "doc.read", "target": "doc:x"}
					})
					return op.OK(`query($q: [Question!]!) { canEach(questions: $q) }`, vars{"q": questions})
				})
				measure("search/subject", `"type":"user"`, 1, func() apitest.Response {
					authzen := op.With("Content-Type", "application/json")
					authzen.URL = strings.TrimSuffix(op.URL, "/graphql")
					return authzen.Send(http.MethodPost, "/access/v1/search/subject",
						`{"subject": {"type": "user"}, "action": {"name": "read"}, "resource": {"type": "doc", "id": "x"}, "page": {"limit": 1}}`)
				})
			}
			for what, both := range bytes {
				wantLinear(t, what, both)
			}
		})
	}
}

func TestAPreviewGrowsWithATeamsMembersPlusItsGrants(t *testing.T) {
	cases := map[string]struct{ own, change string }{
		"on one object":       {"", gift("team:crew", "author", "doc:x")},
		"above all others":    {"", `{subject: "team:crew", permission: "doc.read", target: "organization:a"}`},
		"grants of their own": {grants("user:# author doc:#", "user:# doc.read project:#"), `{subject: "team:crew", permission: "doc.read", target: "doc:x"}`},
		"another permission":  {grants("user:# doc.read project:#"), `{subject: "team:crew", permission: "doc.edit", target: "organization:a"}`},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			var bytes []uint64
			for _, members := range []int{4, 40} {
				op := startCrew(t, testdb.SQLite(t), members, 15*members, 1, repeat(15*members, grants("team:crew doc.read doc:#"))+repeat(members, c.own))
				var r apitest.Response
				bytes = append(bytes, allocated(func() { r = op.OK(previewing("grant: " + c.change)) }))
				if got := len(r.At("preview.effects.gains")); got != members+1 {
					t.Errorf("%d gain, want the team and its %d members", got, members)
				}
			}
			wantLinear(t, "preview", bytes)
		})
	}
}
