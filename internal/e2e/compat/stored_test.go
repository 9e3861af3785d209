package compat_test

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// seed is what the next release's record is made from.
const seed = "testdata/seed"

// answers is what a database said, to the token of each user, in the release that made it.
type answers map[string]struct {
	Token string
	Data  json.RawMessage
}

func engineOf(location string) string {
	if database.IsPostgres(location) {
		return "postgres"
	}
	return "sqlite"
}

func on(folder, location string, args ...string) []string {
	return append(args, "--policy", filepath.Join(folder, "canis.yaml"), "--db", location)
}

func serve(t *testing.T, folder, location string) apitest.Client {
	return apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, read(folder, "canis.yaml"))}).Anonymous()
}

func importFiles(t *testing.T, folder, location string) {
	for _, file := range []string{"data.jsonl", "grants.csv"} {
		run(t, on(folder, location, "import", filepath.Join(folder, file))...)
	}
}

func recordDatabase(t *testing.T, location string) {
	importFiles(t, seed, location)
	if !database.IsPostgres(location) {
		for _, file := range must(os.ReadDir(seed)) {
			keep(t, file.Name(), read(seed, file.Name()))
		}
		keep(t, "export.jsonl", run(t, on(seed, location, "export")...))
	}
	said, client := answers{}, serve(t, seed, location)
	for _, user := range []string{"user:operator", "user:tom", "user:ana"} {
		one := said[user]
		one.Token = strings.TrimSpace(run(t, on(seed, location, "token", "create", user, "--name", "kept")...))
		said[user] = one
	}
	client.Bearer(said["user:tom"].Token).OK(read(seed, "changes.graphql"))
	for user, one := range said {
		one.Data = []byte(apitest.JSON(client.Bearer(one.Token).Do(read(seed, "questions.graphql")).Data))
		said[user] = one
	}
	keep(t, engineOf(location)+".answers.json", apitest.JSON(said)+"\n")
	keep(t, engineOf(location)+".sql", dump(t, location))
}

func dump(t *testing.T, location string) string {
	if database.IsPostgres(location) {
		text := must(exec.Command(testdb.Program("pg_dump"), "--no-owner", "--no-privileges", location).Output())
		// An older psql does not know these commands.
		return regexp.MustCompile(`(?m)^\\(un)?restrict .*\n`).ReplaceAllString(string(text), "")
	}
	db, _, _ := testdb.Connect(location)
	defer db.Close()
	texts := func(query string) (all []string) {
		rows := must(db.Query(query))
		defer rows.Close()
		for rows.Next() {
			all = append(all, "")
			must(0, rows.Scan(&all[len(all)-1]))
		}
		return must(all, rows.Err())
	}
	lines := append([]string{"PRAGMA foreign_keys = off"}, texts("SELECT sql FROM sqlite_master WHERE name NOT LIKE 'sqlite%' ORDER BY rowid")...)
	for _, table := range texts("SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'") {
		values := strings.Join(texts(`SELECT 'quote("' || name || '")' FROM pragma_table_info('`+table+`')`), " || ', ' || ")
		lines = append(lines, texts("SELECT 'INSERT INTO "+table+" VALUES (' || "+values+" || ')' FROM "+table)...)
	}
	return strings.Join(lines, ";\n") + ";\n"
}

func restore(t *testing.T, location, file string) {
	if database.IsPostgres(location) {
		if out, err := exec.Command(testdb.Program("psql"), "-Xq", "-v", "ON_ERROR_STOP=1", "-f", file, location).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return
	}
	db, _, _ := testdb.Connect(location)
	defer db.Close()
	must(db.Exec(read(file)))
}

func TestOldDatabasesGiveTheSameAnswers(t *testing.T) {
	if *record != "" {
		testdb.EachEmpty(t, recordDatabase)
	}
	eachRelease(t, func(t *testing.T, folder string) {
		testdb.EachEmpty(t, func(t *testing.T, location string) {
			restore(t, location, filepath.Join(folder, engineOf(location)+".sql"))
			var said answers
			if err := json.Unmarshal([]byte(read(folder, engineOf(location)+".answers.json")), &said); err != nil || !bytes.Contains(said["user:tom"].Data, []byte("invitation.")) {
				t.Fatalf("the record is not whole: %v", err)
			}
			client := serve(t, folder, location)
			for user, one := range said {
				if got := client.Bearer(one.Token).Do(read(folder, "questions.graphql")); !got.Has(string(one.Data)) {
					t.Errorf("%s got\n%s\nwant\n%s", user, got.Body, one.Data)
				}
			}
			client.Bearer(said["user:tom"].Token).Want(`mutation { grant(input: {subject: "user:ana", role: "org_guest", target: "organization:toms"}) { changed } }`,
				`{"grant": {"changed": true}}`)
		})
	})
}

func TestOldFilesMeanTheSame(t *testing.T) {
	eachRelease(t, func(t *testing.T, folder string) {
		run(t, "test", filepath.Join(folder, "scenario.yaml"))
		want := read(folder, "export.jsonl")
		testdb.EachEmpty(t, func(t *testing.T, location string) {
			importFiles(t, folder, location)
			if got := run(t, on(folder, location, "export")...); got != want {
				t.Errorf("got\n%swant\n%s", got, want)
			}
		})
	})
}
