package tutorial_test

import (
	"strings"
	"testing"
)

// The app has its own scalar Time and its own directive, an entity Permission, entities with no annotations in one file, a schema
// file that is listed but missing, and no line that runs gqlgen.
func TestAdoptWritesAnAwkwardApp(t *testing.T) {
	r := newReader(t, "awkward")
	says := func(script string, wanted ...string) {
		t.Helper()
		got := r.run(script)
		for _, words := range wanted {
			if !strings.Contains(got, words) {
				t.Errorf("$ %s\n%s\nlacks %s", script, got, words)
			}
		}
	}
	const adopt = "go tool canis adopt --write"
	r.run("go generate ./ent && (cd api && go tool gqlgen generate) && git init -q && git add -A && git commit -qm Start")
	r.run("go get -tool " + module + "/cmd/canis")

	r.write("notes.txt", "")
	says("! "+adopt+" && rm notes.txt && test ! -e canis.yaml", "clean git tree", "notes.txt")

	// A fault of the app's own stops the generation, after the edits.
	r.run("echo 'unknown_key: 1' >> api/gqlgen.yaml && git commit -qam Break")
	says("! "+adopt, "generating ent's code failed", "unknown_key", "git stash -u")
	r.run("grep -v unknown_key api/gqlgen.yaml > mended && mv mended api/gqlgen.yaml")
	says(adopt, "ReportOnly", `@scope(name: "admin") on Mutation.impersonateUser`)
	says("cat api/own.graphqls api/canis.resolvers.go", `@scope(name: "admin")`, `@can(op: "impersonate"`, "return viewerapi.Current(ctx)")
	says("grep -c 'Resolver interface' api/generated.go && ! grep -n 'ent.Permissions' api/*.go", "3")

	r.run("echo '# Mine.' >> canis.yaml && git add -A && git commit -qm Adopt")
	if changed := r.run(adopt + " >/dev/null 2>&1 && git status --short"); changed != "" {
		t.Error("a second run changes", changed)
	}
}
