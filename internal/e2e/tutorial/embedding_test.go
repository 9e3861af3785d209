package tutorial_test

import (
	"os"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/database"
)

// TestEmbeddingPageQuotesTheCode keeps the page's excerpts the same as code that is compiled and tested.
func TestEmbeddingPageQuotesTheCode(t *testing.T) {
	read := func(path string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return strings.ReplaceAll(string(text), "\t", "")
	}
	page := read("../../../docs/embedding.md")
	for start, file := range map[string]string{"g, err := site.Guard": "../../../examples/notes/notes.go", "// AccessPath": "../../../examples/notes/row.go"} {
		_, rest, found := strings.Cut(page, "```go\n"+start)
		if excerpt, _, _ := strings.Cut(rest, "```"); !found || !strings.Contains(read(file), start+excerpt) {
			t.Errorf("the block that starts with %q is not what %s has", start, file)
		}
	}
	dsn, err := database.SQLiteSource("app.db")
	if _, options, _ := strings.Cut(dsn, "?"); err != nil || !strings.Contains(page, "file:app.db?"+options+"\n") {
		t.Errorf("the page does not give the SQLite options of %s (%v)", dsn, err)
	}
}
