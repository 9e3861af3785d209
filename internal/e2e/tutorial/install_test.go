package tutorial_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/testapp"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// The tutorial's own test starts from this checkout's versions, which would hide a conflict with those that entgql asks for.
func TestTheToolResolvesInAnAppThatKnowsOnlyEntAndGqlgen(t *testing.T) {
	testdb.OnlyInCI(t)
	r := &reader{T: t, folder: t.TempDir(), env: append(os.Environ(), "GOWORK=off")}
	ours := r.read(filepath.Join(testapp.Checkout(), "go.mod"))
	stack := regexp.MustCompile(`(?m)^\t(entgo\.io/ent|entgo\.io/contrib|github\.com/99designs/gqlgen) .*\n`).FindAllString(ours, -1)
	r.write("go.mod", "module example.com/app\n\ngo 1.26.0\n\nrequire (\n"+strings.Join(stack, "")+")\n")
	r.write("app.go", "package app\n\nimport _ \"entgo.io/contrib/entgql\"\n")

	// This is what go get -tool does, for a module that no proxy has.
	r.run(fmt.Sprintf("go mod edit -require %s@v0.0.0 -replace '%[1]s=%s' -tool %[1]s/cmd/canis", module, testapp.Checkout()))
	if packages := r.run("go list -mod=mod . tool"); !strings.Contains(packages, module+"/cmd/canis\n") {
		t.Errorf("the tool's packages are %s", packages)
	}
}
