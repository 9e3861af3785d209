// Package compat_test holds each release to what earlier ones promised. The folders of its name in testdata/releases
// and testdata/apps are its record, and are never edited. To add the next:
//
//	go test ./internal/e2e/compat -record NAME
package compat_test

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/cli"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

var record = flag.String("record", "", "the name of a new release to record")

func TestMain(m *testing.M) { testdb.Main(m) }

const releases = "testdata/releases"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func read(path ...string) string { return string(must(os.ReadFile(filepath.Join(path...)))) }

// keep writes a file of the release that is being recorded.
func keep(t *testing.T, name, text string) {
	t.Helper()
	keepIn(t, releases, name, text)
}

func keepIn(t *testing.T, folder, name, text string) {
	t.Helper()
	path := filepath.Join(folder, *record, name)
	if _, err := os.Stat(path); err == nil {
		t.Fatalf("%s exists, and the record of a release is never changed", path)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func eachRelease(t *testing.T, test func(t *testing.T, folder string)) {
	t.Helper()
	for _, release := range must(os.ReadDir(releases)) {
		t.Run(release.Name(), func(t *testing.T) { test(t, filepath.Join(releases, release.Name())) })
	}
}

// stillHas checks that a list has every line that it had in each release.
func stillHas(t *testing.T, name string, now []string) {
	t.Helper()
	if slices.Sort(now); *record != "" {
		keep(t, name, strings.Join(slices.Compact(now), "\n")+"\n")
	}
	eachRelease(t, func(t *testing.T, folder string) {
		for line := range strings.SplitSeq(strings.TrimSpace(read(folder, name)), "\n") {
			if !slices.Contains(now, line) {
				t.Errorf("gone or changed: %s", line)
			}
		}
	})
}

func run(t *testing.T, args ...string) string {
	t.Helper()
	var out, stderr bytes.Buffer
	if status := (cli.Main{Args: args, Env: func(string) string { return "" }, Stdout: &out, Stderr: &stderr}).Run(t.Context()); status != 0 {
		t.Fatalf("canis %s: status %d\n%s%s", args, status, &out, &stderr)
	}
	return out.String()
}
