package cli_test

import (
	"os"
	"testing"
)

// The tutorial's test runs the command on a whole app.
func TestAdoptSaysWhatItCannotFind(t *testing.T) {
	s := newShell(t, "")
	mkdir := func(name string) {
		if err := os.MkdirAll(name, 0o700); err != nil {
			t.Fatal(err)
		}
	}
	s.says(2, "adopt", "there is no ent/schema", "--ent")
	s.says(2, "adopt --only polcy", `did you mean "policy"`)
	s.says(2, "adopt --only policy --write", "give one of them")
	s.says(2, "adopt --tenant-header X:Shop", "not the name of a header")
	mkdir("ent/schema")
	mkdir("node_modules/ent/schema")
	s.says(2, "adopt", "there is no gqlgen.yml")
	for config, words := range map[string]string{
		"schema: [gone.graphql]": "gone.graphql", "schema: graph/*.graphql": "no file matches", "schema: {a: b}": "gqlgen.yml: line 1 must have",
		"schema: [": "gqlgen.yml: yaml", "model: {}": "schema.graphql", "schema: [gone.graphql, 'api/**/*.graphqls']": "api/deep/er/a.graphqls:1",
	} {
		mkdir("api/deep/er")
		s.write("api/deep/er/a.graphqls", "type {")
		s.write("gqlgen.yml", config)
		s.says(2, "adopt", words)
	}
	mkdir("other/ent/schema")
	s.says(2, "adopt", "more than one", "other/ent/schema")
}
