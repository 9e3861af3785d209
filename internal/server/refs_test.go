package server_test

import (
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestRefsAreWrittenAsGqlgenWouldWriteThem(t *testing.T) {
	site := apitest.Start(t, testdb.SQLite(t), canis.Config{Policy: apitest.Policy(t, `roles: {all: {permissions: ["*"]}}`)})
	site.Import(`{"kind":"object","id":"user:a"}
		{"kind":"object","id":"user:\"é\\<"}
		{"kind":"grant","subject":"user:a","role":"all","target":"site"}`)
	plain, err := site.Canis.GraphQL(graph.Schema())
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(plain)
	defer server.Close()
	ours := site.As("a")
	theirs := ours
	theirs.URL = server.URL
	const query = `{ viewer { none: objects(anyOf: ["team.read"], type: "team") { nodes { id } }
		objects(anyOf: ["user.read"], type: "user") {
			nodes { __typename ...F again: id ... { id } skipped: id @skip(if: true) } empty: nodes { id @include(if: false) } } } }
		fragment F on Ref { id kind: __typename }`
	if got, want := ours.OK(query).Body, theirs.OK(query).Body; got != want || !strings.Contains(got, `"again":"user:a"`) {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
