//go:build peers

package main

import (
	library "github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
)

func init() { casbin = newCasbin }

// With grants as role links and the ancestors supplied, Casbin walks a graph and scans no policy.
const casbinModel = `
[request_definition]
r = sub, document, project, organization
[policy_definition]
p = sub
[role_definition]
g = _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = g(r.sub, r.document) || g(r.sub, r.project) || g(r.sub, r.organization)
`

func newCasbin(w *world) func(question) func() bool {
	enforcer := must(library.NewEnforcer(must(model.NewModelFromString(casbinModel))))
	var links [][]string
	for _, g := range w.grants {
		switch g.role {
		case "member":
			links = append(links, []string{g.subject, g.target})
		case "editor":
			links = append(links, []string{g.subject, g.target + "#edit"})
			fallthrough
		default:
			links = append(links, []string{g.subject, g.target + "#view"})
		}
	}
	must(enforcer.AddGroupingPolicies(links))
	return func(q question) func() bool {
		on := func(typ string, n int) string { return ref(typ, n) + "#" + q.operation }
		request := []any{ref("user", q.user), on("document", q.document), on("project", projectOf(q.document)), on("organization", q.document/documentsEach)}
		return func() bool { return must(enforcer.Enforce(request...)) }
	}
}
