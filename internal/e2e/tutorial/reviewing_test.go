package tutorial_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/testapp"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestThePageOnReviewing(t *testing.T) {
	testdb.OnlyInCI(t)
	testapp.DependOn(t, "./cmd/canis")
	programs := t.TempDir()
	(&reader{T: t, folder: testapp.Checkout()}).run("go build -o '" + programs + "' ./cmd/canis")
	r := &reader{T: t, folder: t.TempDir(), env: append(os.Environ(), "PATH="+programs+string(filepath.ListSeparator)+os.Getenv("PATH"))}
	ran := 0
	for _, b := range blocksOf(r.read("../../../docs/reviewing.md")) {
		// The page's other blocks are for an app of the reader's own.
		if b.language != "sh" {
			r.follow(b)
			ran++
		}
	}
	if ran < 3 {
		t.Errorf("only %d blocks were followed", ran)
	}
}
