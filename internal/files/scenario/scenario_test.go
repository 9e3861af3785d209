package scenario_test

import (
	"path/filepath"
	"testing"

	"github.com/canis-graphql/canis/internal/files/scenario"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func TestExamplesPass(t *testing.T) {
	files, _ := filepath.Glob("../../../examples/scenarios/*.yaml")
	if len(files) < 5 {
		t.Fatalf("found only %v", files)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, location string) {
				s, err := scenario.Load(file, source.DefaultYAMLLimits)
				if err != nil {
					t.Fatal(err)
				}
				failures, err := s.Run(t.Context(), testdb.Engine(t, location, s.Policy))
				if err != nil {
					t.Fatal(err)
				}
				for _, failure := range failures {
					t.Error(failure)
				}
			})
		})
	}
}
