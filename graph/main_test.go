package graph_test

import (
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/admin"
	"github.com/canis-graphql/canis/internal/apitest"
	"github.com/canis-graphql/canis/internal/scenario"
	"github.com/canis-graphql/canis/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type vars = apitest.Vars

const scenarios = "../examples/scenarios/"

// start serves the world of a scenario file.
func start(t *testing.T, location, file string) (*apitest.Site, *scenario.Scenario) {
	t.Helper()
	s, err := scenario.Load(scenarios + file)
	if err != nil {
		t.Fatal(err)
	}
	site := apitest.Start(t, location, canis.Config{Policy: s.Policy})
	site.Change(func(c *admin.Change) error { return c.Import(t.Context(), s.Records) })
	return site, s
}

// onEach runs a test in the world of a scenario file, on both databases.
func onEach(t *testing.T, file string, test func(*testing.T, *apitest.Site)) {
	t.Helper()
	testdb.Each(t, func(t *testing.T, location string) {
		site, _ := start(t, location, file)
		test(t, site)
	})
}
