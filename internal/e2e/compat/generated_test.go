package compat_test

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/testapp"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// apps has, for each release, the lawn-care app with the code that was generated for it then, and what ask.go printed then.
const apps = "testdata/apps"

func askApp(t *testing.T, release string, files fs.FS) (ask func(location string) string) {
	return buildAsking(testapp.Copy(t, "lawncare", "-"+release, files), read(apps, "ask.go"))
}

func buildAsking(m *testapp.Module, program string) (ask func(location string) string) {
	m.Write("ask/main.go", program)
	m.Rename()
	m.Run("go build -o ask/ask ./ask")
	return func(location string) string {
		if strings.HasPrefix(location, "postgres") {
			return m.Run("ask/ask postgres '" + location + "&jit=off'")
		}
		return m.Run("ask/ask sqlite 'file:" + location + "?_pragma=foreign_keys(1)&_pragma=busy_timeout(10000)&_time_format=sqlite&_txlock=immediate'")
	}
}

func recordApp(t *testing.T) {
	var archive bytes.Buffer
	writer, example := zip.NewWriter(&archive), os.DirFS("../../../examples/lawncare")
	err := fs.WalkDir(example, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasSuffix(path, "_test.go") && !strings.HasPrefix(path, "page/assets/") {
			_, err = must(writer.Create(path)).Write(must(fs.ReadFile(example, path)))
		}
		return err
	})
	if err != nil || writer.Close() != nil {
		t.Fatal(err)
	}
	keepIn(t, apps, "app.zip", archive.String())
	keepIn(t, apps, "answers.txt", askApp(t, "recording", example)(testdb.SQLite(t)))
}

func TestGeneratedCodeStillBuildsAndDecides(t *testing.T) {
	if *record != "" {
		t.Setenv("CI", "true") // No part of a record may be skipped.
		recordApp(t)
	}
	testapp.DependOn(t, ".", "./ent/entguard/rowguard", "./ent/entguard/pageguard")
	eachRelease(t, func(t *testing.T, folder string) {
		release := filepath.Base(folder)
		archive := must(zip.OpenReader(filepath.Join(apps, release, "app.zip")))
		defer archive.Close()
		ask, want := askApp(t, release, archive), strings.Split(read(apps, release, "answers.txt"), "\n")
		testdb.EachEmpty(t, func(t *testing.T, location string) {
			for i, got := range strings.Split(ask(location), "\n") {
				if got != want[i] {
					t.Errorf(" got %s\nwant %s", got, want[i])
				}
			}
		})
	})
}

// Under version 2 an attribute with no entry under changes is the system's. Code from before that version must not pass over it.
func TestGeneratedCodeOfVersion1EnforcesChanges(t *testing.T) {
	const release = "2026-12-25"
	testapp.DependOn(t, ".", "./ent/entguard/rowguard", "./ent/entguard/pageguard")
	archive := must(zip.OpenReader(filepath.Join(apps, release, "app.zip")))
	defer archive.Close()
	m := testapp.Copy(t, "lawncare", "-"+release, archive)
	m.Write("canis.yaml", strings.Replace(m.Read("canis.yaml"), "version: 1", "version: 2", 1))
	// Ana has invoice.pay on this one, so the refusal names no permission.
	answers := buildAsking(m, strings.Replace(read(apps, "ask.go"), `payInvoice(id: "j2")`, `payInvoice(id: "j13")`, 1))(testdb.SQLite(t))
	for _, want := range []string{`ana mutation { payInvoice(id: "j13: {"payInvoice":null} [{"code":"FORBIDDEN"}]`, `{"completeJob":{"id":"mow"}}`} {
		if !strings.Contains(answers, want) {
			t.Errorf("no answer is %s", want)
		}
	}
}
