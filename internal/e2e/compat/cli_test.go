package compat_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// commands lists a command and all below it, with their flags, as shell completion offers them.
func commands(t *testing.T, path ...string) []string {
	offered := func(prefix string) (words []string) {
		for line := range strings.Lines(run(t, slices.Concat([]string{"__completeNoDesc"}, path, []string{prefix})...)) {
			if word := strings.TrimSpace(line); !strings.HasPrefix(word, ":") && word != "help" {
				words = append(words, word)
			}
		}
		return words
	}
	name := strings.Join(append([]string{"canis"}, path...), " ")
	lines := []string{name}
	for _, flag := range offered("--") {
		lines = append(lines, name+" "+flag)
	}
	for _, below := range offered("") {
		lines = append(lines, commands(t, append(slices.Clone(path), below)...)...)
	}
	return lines
}

func TestCommandsAndFlagsAreKept(t *testing.T) { stillHas(t, "commands.txt", commands(t)) }

func TestRoutesAreKept(t *testing.T) {
	site := apitest.Start(t, testdb.SQLite(t), canis.Config{Policy: apitest.Policy(t, read(seed, "canis.yaml"))})
	for _, route := range []string{"/", "/graphiql", "/graphql?query={__typename}", "/healthz", "/readyz"} {
		request := must(http.NewRequest(http.MethodGet, site.URL+route, nil))
		request.Header.Set("Apollo-Require-Preflight", "true")
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		if _ = response.Body.Close(); response.StatusCode != http.StatusOK {
			t.Errorf("%s: %s", route, response.Status)
		}
	}
}
