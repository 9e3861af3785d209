package graph_test

import (
	"math"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/files/scenario"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type vars = apitest.Vars

const scenarios = "../examples/scenarios/"

// start serves the world of a scenario file.
func start(t *testing.T, location, file string) (*apitest.Site, *scenario.Scenario) {
	t.Helper()
	s, err := scenario.Load(scenarios+file, source.DefaultYAMLLimits)
	if err != nil {
		t.Fatal(err)
	}
	// These tests ask for the whole graph at once.
	site := apitest.Start(t, location, canis.Config{Policy: s.Policy, Limits: canis.Limits{QueryCost: math.MaxInt32}})
	site.Change(func(c *change.Change) error { return c.Import(t.Context(), s.Records) })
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
