package engine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestASubjectWithManyPlacesGetsTheSamePages(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		e := testdb.Engine(t, location, must(access.ParsePolicy("canis.yaml", []byte(
			"objects: {project: {operations: [read]}, doc: {parent: project, operations: [read]}}"))))
		// Most of the first 1,500 documents pass, then a few, and then the last.
		lines := []string{`{"kind":"object","id":"user:ana"}`}
		var want []string
		for n := range 1400 {
			project, passes := fmt.Sprintf("project:%04d", n), n < 500 && n%7 > 0 || n%100 == 0 || n > 1300
			lines = append(lines, fmt.Sprintf(`{"kind":"object","id":%q}`, project))
			if passes {
				lines = append(lines, fmt.Sprintf(`{"kind":"grant","subject":"user:ana","permission":"doc.read","target":%q}`, project))
			}
			for _, letter := range "abc" {
				doc := fmt.Sprintf("doc:%04d%c", n, letter)
				lines = append(lines, fmt.Sprintf(`{"kind":"object","id":%q,"parent":%q}`, doc, project))
				if passes {
					want = append(want, doc)
				}
			}
		}
		records := files.ReadLines("data.jsonl", strings.NewReader(strings.Join(lines, "\n")), source.MaxLine)
		must(change.Do(t.Context(), e, change.System, func(c *change.Change) error { return c.Import(t.Context(), records) }))
		listing := must(e.Objects(t.Context(), engine.Question{Subject: "user:ana", AnyOf: []string{"doc.read"}, Type: "doc", Target: "site"}))
		for _, size := range []int{100, 1000, len(want)} {
			var got []string
			for after, more := "", true; more; {
				page := must(listing.Pages(t.Context(), after, size))[""]
				if page.More && len(page.Items) != size || len(page.Items) == 0 {
					t.Fatalf("a page of %d has %d items", size, len(page.Items))
				}
				got, after, more = append(got, page.Items...), page.Items[len(page.Items)-1], page.More
			}
			if !slices.Equal(got, want) {
				t.Errorf("pages of %d give %d documents, want %d", size, len(got), len(want))
			}
		}
		if got := must(listing.Matching("0001b").Pages(t.Context(), "", 10))[""].Items; !slices.Equal(got, []string{"doc:0001b"}) {
			t.Errorf("a search gives %v", got)
		}
	})
}
