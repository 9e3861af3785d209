package acceptance_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

type object = apitest.Vars

// authzen returns the decision or the results of all pages, as text, or FORBIDDEN.
func (tr *trial) authzen(c apitest.Client, path string, body object) string {
	var results []string
	for body["page"] = (object{"limit": 1 + tr.IntN(4)}); ; {
		request := must(http.NewRequestWithContext(tr.T.Context(), http.MethodPost, tr.URL+"/access/v1/"+path, strings.NewReader(apitest.JSON(body))))
		request.Header = http.Header{"Authorization": {c.Headers["Authorization"]}, "Content-Type": {"application/json"}}
		response := must(http.DefaultClient.Do(request)) //nolint:bodyclose // It is closed below.
		var answer struct {
			Decision *bool
			Results  []struct{ Type, ID, Name string }
			Page     struct {
				Next string `json:"next_token"`
			}
		}
		err := json.NewDecoder(response.Body).Decode(&answer)
		_ = response.Body.Close()
		switch {
		case response.StatusCode == http.StatusForbidden:
			return string(access.Forbidden)
		case err != nil:
			tr.T.Fatalf("%s %v: status %d", path, body, response.StatusCode)
		case answer.Decision != nil:
			return fmt.Sprint(*answer.Decision)
		}
		for _, result := range answer.Results {
			results = append(results, strings.TrimPrefix(result.Type+":"+result.ID+result.Name, ":"))
		}
		if answer.Page.Next == "" {
			return strings.Join(results, ",")
		}
		body["page"] = object{"token": answer.Page.Next}
	}
}

func graphQL(c apitest.Client, field, path string) string {
	r := c.Do("{ it: " + field + " }")
	if len(r.Errors) > 0 {
		return string(r.Code())
	}
	return r.One("it" + path)
}

func TestAuthZENAnswersAsGraphQLDoes(t *testing.T) {
	kinds := map[string]int{}
	for _, seed := range []int{7, 6, 0, 11}[:testdb.Size(2, 4)] {
		database := testdb.SQLite
		if seed == 11 {
			database = testdb.Postgres
		}
		tr := newTrial(t, database(t), seed)
		tr.Import(`{"kind":"object","id":"user:gateway"}` + "\n" + `{"kind":"grant","subject":"user:gateway","permission":"grant.read","target":"site"}`)
		gateway := tr.As("gateway")
		for range 60 {
			m := &mutation{trial: tr, home: pick(tr, "a", "b")}
			tr.compareAPIs(pick(tr, gateway, gateway, tr.clients[m.object("user")]), m, kinds)
		}
	}
	for _, kind := range []string{"true", "false", "FORBIDDEN", "list"} {
		if kinds[kind] < 10 {
			t.Errorf("too few answers of the kind %s: %v", kind, kinds)
		}
	}
}

func (tr *trial) compareAPIs(c apitest.Client, m *mutation, kinds map[string]int) {
	subject, target := m.subject(), pick(tr, m.object("doc"), m.object("doc"), m.object("folder"), m.object("organization"), "doc:missing")
	typ := must(tr.policy.Type(target.Type()))
	name := pick(tr, pick(tr, typ.Operations...), pick(tr, typ.Operations...), "doc.read")
	permission := name
	if !strings.Contains(name, ".") {
		permission = typ.Name + "." + name
	}
	profile, context := "", object{}
	if picked := pick(tr, tr.profiles()...); picked != "" && tr.chance(50) {
		profile, context = fmt.Sprintf("profile: %q", picked), object{"profile": picked}
	}
	question := func() object {
		return object{"subject": object{"type": subject.Type(), "id": subject.ID()}, "action": object{"name": name},
			"resource": object{"type": typ.Name, "id": target.ID()}, "context": context}
	}
	same := func(path string, body object, want string) {
		if got := tr.authzen(c, path, body); got != want {
			tr.T.Errorf("%s %s\nAuthZEN: %s\nGraphQL: %s", path, apitest.JSON(body), got, want)
		}
		if strings.Contains(want, ",") {
			want = "list"
		}
		kinds[want]++
	}
	can := func(permission, more string) string {
		return graphQL(c, fmt.Sprintf("can(subject: %q, anyOf: [%q], target: %q %s %s)", subject, permission, target, profile, more), "")
	}
	same("evaluation", question(), can(permission, ""))
	same("search/subject", question(), graphQL(c,
		fmt.Sprintf("subjects(anyOf: [%q], target: %q, type: %q %s) { nodes { id } }", permission, target, subject.Type(), profile), ".nodes.id"))

	actions := keep(slices.Sorted(slices.Values(typ.Operations)), func(operation string) bool { return can(typ.Name+"."+operation, "") == "true" })
	if refused := can(permission, ""); refused == string(access.Forbidden) {
		actions = []string{refused}
	}
	same("search/action", question(), strings.Join(actions, ","))

	if tr.conditional() && typ.Name == "doc" {
		body, folder, owner := question(), m.object("folder"), m.subject()
		body["resource"] = object{"type": "doc", "id": target.ID(), "properties": object{"parent": folder.ID(), "Owner": owner, "other": 1}}
		same("evaluation", body, can(permission, fmt.Sprintf(`parent: %q, attributes: [{name: "owner", values: %q}]`, folder, owner)))
	}

	// Targets that are no objects.
	wide, body := pick(tr, access.Anywhere, access.Anywhere, access.Site, access.Site, "role:missing"), question()
	body["action"], body["resource"] = object{"name": permission}, object{"type": string(wide), "id": "x"}
	if kind, id, hasID := strings.Cut(string(wide), ":"); hasID {
		body["resource"] = object{"type": kind, "id": id}
	}
	same("evaluation", body, graphQL(c, fmt.Sprintf("can(subject: %q, anyOf: [%q], target: %q %s)", subject, permission, wide, profile), ""))
	same("search/subject", body, graphQL(c,
		fmt.Sprintf("subjects(anyOf: [%q], target: %q, type: %q %s) { nodes { id } }", permission, wide, subject.Type(), profile), ".nodes.id"))

	within := pick(tr, access.Site, m.object("organization"))
	context["within"] = within
	same("search/resource", question(), graphQL(c,
		fmt.Sprintf("objects(subject: %q, anyOf: [%q], type: %q, within: %q %s) { nodes { id } }", subject, permission, typ.Name, within, profile), ".nodes.id"))
}
