package scenario_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/files/scenario"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func TestExamplesPass(t *testing.T) {
	files, _ := filepath.Glob("../../../examples/*/*.yaml")
	files = slices.DeleteFunc(files, func(file string) bool { return filepath.Base(file) == "canis.yaml" })
	if len(files) < 14 {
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

func TestTheRecipesPageQuotesEachRecipe(t *testing.T) {
	page, err := os.ReadFile("../../../docs/recipes.md")
	if err != nil {
		t.Fatal(err)
	}
	quoted := regexp.MustCompile("(?s)```yaml\n(.*?)\n```.*?\\]\\(\\.\\./(.*?)\\)").FindAllStringSubmatch(string(page), -1)
	if files, _ := filepath.Glob("../../../examples/recipes/*.yaml"); len(quoted) != len(files) || len(files) < 8 {
		t.Fatalf("the page has %d recipes, and the folder %d", len(quoted), len(files))
	}
	for _, match := range quoted {
		file := "../../../" + match[2]
		text, _ := os.ReadFile(file)
		if !strings.Contains(string(text), "policy:\n  "+strings.ReplaceAll(match[1], "\n", "\n  ")+"\n\n") {
			t.Errorf("the page's policy differs from that of %s", match[2])
		}
		if s, err := scenario.Load(file, source.DefaultYAMLLimits); err != nil || len(s.Policy.Warnings()) > 0 {
			t.Errorf("%s: %v, %q", match[2], err, s.Policy.Warnings())
		}
	}
}
