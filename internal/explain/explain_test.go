package explain_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/explain"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestUpstreamIsExplainedAcrossADroppedParentLink(t *testing.T) {
	location := testdb.SQLite(t)
	open := func(parent string) *engine.Engine {
		return testdb.Engine(t, location, must(access.ParsePolicy("canis.yaml", []byte(
			"objects: {doc: {"+parent+"operations: [read], upstream: guest}}\nroles: {guest: {permissions: [organization.read]}}"))))
	}
	records := files.ReadLines("data.jsonl", strings.NewReader(`{"kind":"object","id":"organization:toms"}
{"kind":"object","id":"doc:1","parent":"organization:toms"}
{"kind":"object","id":"user:ana"}
{"kind":"grant","subject":"user:ana","permission":"doc.read","target":"doc:1"}`), source.MaxLine)
	must(change.Do(t.Context(), open("parent: organization, "), change.System,
		func(c *change.Change) error { return c.Import(t.Context(), records) }))
	q := engine.Question{Subject: "user:ana", AnyOf: []string{"organization.read"}, Target: "organization:toms"}
	e := must(explain.Answer(t.Context(), open(""), q, rule.Everything))
	const want = "[{ [user:ana has the permission doc.read on doc:1 a grant on doc:1 also gives the role guest on organization:toms]}]"
	if got := fmt.Sprint(e.Chains); !e.Allowed || got != want {
		t.Errorf("got %t and %s", e.Allowed, got)
	}
}
