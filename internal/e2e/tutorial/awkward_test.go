package tutorial_test

import (
	"path/filepath"
	"strings"
	"testing"
)

// The app has its own scalar Time and its own directive, an entity Permission, entities with no annotations in one file, a schema
// file that is listed but missing, and no line that runs gqlgen. It serves by gin, a header names its tenant, and it skips ent's privacy rules.
func TestAdoptWritesAnAwkwardApp(t *testing.T) {
	r := newReader(t, "awkward", "github.com/gin-gonic/gin@v1.10.1")
	says := func(script string, wanted ...string) {
		t.Helper()
		got := r.run(script)
		for _, words := range wanted {
			if !strings.Contains(got, words) {
				t.Errorf("$ %s\n%s\nlacks %s", script, got, words)
			}
		}
	}
	const adopt = "go tool canis adopt --write --tenant Shop --tenant-header X-Shop --anybody"
	r.run("go generate ./ent && (cd api && go tool gqlgen generate) && git init -q && git add -A && git commit -qm Start")
	r.run("go get -tool " + module + "/cmd/canis")

	r.write("notes.txt", "")
	says("! "+adopt+" && rm notes.txt && test ! -e authz", "clean git tree", "notes.txt")

	// A fault of the app's own stops the generation, after the edits.
	r.run("echo 'unknown_key: 1' >> api/gqlgen.yaml && git commit -qam Break")
	says("! "+adopt, "generating ent's code failed", "unknown_key", "git stash -u")
	r.run("grep -v unknown_key api/gqlgen.yaml > mended && mv mended api/gqlgen.yaml")
	says(adopt, "ReportOnly", `@scope(name: "admin") on Mutation.impersonateUser`)
	says("cat api/own.graphqls api/canis.resolvers.go", `@scope(name: "admin")`, `@can(op: "impersonate"`, "return viewerapi.Current(ctx)")
	says("grep -c 'Resolver interface' api/generated.go && ! grep -n 'ent.Permissions' api/*.go", "3")

	r.run("echo '# Mine.' >> authz/canis.yaml && git add -A && git commit -qm Adopt")
	if changed := r.run(adopt + " >/dev/null 2>&1 && git status --short"); changed != "" {
		t.Error("a second run changes", changed)
	}

	r.write("main.go", r.read("testdata/awkward_main.go"))
	r.run("git add -A && git commit -qm Wire")
	says("! "+adopt+" --drop scope", "Canis does not enforce yet")
	policy := r.read(filepath.Join(r.folder, "authz/canis.yaml"))
	r.write("authz/canis.yaml", strings.Replace(policy, "[organization.read]", "[organization.read, shirt.*]", 1))
	r.run("grep -v ReportOnly authz/authz.go > enforced && mv enforced authz/authz.go && git commit -qam Enforce")
	says(adopt+" --drop scope >/dev/null && grep -A1 impersonateUser api/own.graphqls", "ID!): String\n    @can(")
	says("go run .", `no tenant: 200 {"errors":[{"message":"this needs the permission shirt.create"`,
		`another's: 200 {"errors":[{"message":"this needs the permission shirt.create"`, `own: 200 {"data":{"createShirt":true}}`,
		"Ana's route: 200 1 of 2\n", "nobody's route: 200 0 of 2\n", `a forger's route: 401 {"errors":`, "the route has run 2 times")
}
