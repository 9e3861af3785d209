// Package checkout_test tests the repository's own files.
package checkout_test

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/testapp"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

var (
	builtPage = regexp.MustCompile(`^(internal/server/pages/dist|examples/lawncare/page)/`)
	// withoutHeader matches the other files whose generators write no header.
	withoutHeader = regexp.MustCompile(`^web/src/\w+/generated/|^(examples|ent/entguard/internal/expenses)/.*/(ent|canis)\.graphql$|(^|/)(go\.sum|package-lock\.json)$`)
)

func TestGitAttributesMarkWhatIsGeneratedAndNothingElse(t *testing.T) {
	t.Chdir(testapp.Checkout())
	if _, err := os.Stat(".git"); err != nil {
		testdb.SkipEvenInCI(t, "this is no git checkout, so no file has attributes")
	}
	if _, err := exec.LookPath("git"); err != nil {
		testdb.Skip(t, "git is not installed")
	}
	tracked := git(t, nil, "ls-files", "-z")
	dependOn(t, append(tracked, ".gitattributes"))
	marked, undiffed := having(t, tracked, "linguist-generated", "set"), having(t, tracked, "diff", "unset")
	for _, file := range tracked {
		if _, err := os.Stat(file); errors.Is(err, fs.ErrNotExist) {
			continue // Deleted, and not yet staged.
		}
		if generated := isGenerated(t, file); marked[file] != generated {
			t.Errorf("%s: generated is %t, but .gitattributes says %t", file, generated, marked[file])
		}
		if minified := isMinified(file); undiffed[file] != minified {
			t.Errorf("%s: minified is %t, but -diff in .gitattributes is %t", file, minified, undiffed[file])
		}
	}
}

func isGenerated(t *testing.T, file string) bool {
	if path.Ext(file) != ".go" {
		return builtPage.MatchString(file) || withoutHeader.MatchString(file)
	}
	head, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.PackageClauseOnly|parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	return ast.IsGenerated(head)
}

func isMinified(file string) bool {
	return builtPage.MatchString(file) && (path.Ext(file) == ".js" || path.Ext(file) == ".css")
}

// having returns those of some files for which an attribute has a state.
func having(t *testing.T, files []string, attribute, state string) map[string]bool {
	found := map[string]bool{}
	// Each answer is a file, the attribute, and its state.
	for answer := range slices.Chunk(git(t, files, "check-attr", "-z", "--stdin", attribute), 3) {
		found[answer[0]] = answer[2] == state
	}
	return found
}

// git runs a command whose input and output are lists with a NUL after each item.
func git(t *testing.T, input []string, args ...string) []string {
	cmd := exec.CommandContext(t.Context(), "git", args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(strings.Join(input, "\x00")+"\x00"), t.Output()
	output, err := cmd.Output()
	if err != nil || len(output) == 0 {
		t.Fatalf("git %s printed %d bytes: %v", args[0], len(output), err)
	}
	return strings.Split(strings.TrimSuffix(string(output), "\x00"), "\x00")
}

// dependOn makes go test run the test again when a file changes or gets a neighbour. It does not see what git reads.
func dependOn(t *testing.T, files []string) {
	for _, file := range files {
		for _, name := range []string{file, path.Dir(file)} {
			if _, err := os.Stat(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
				t.Fatal(err)
			}
		}
	}
}
