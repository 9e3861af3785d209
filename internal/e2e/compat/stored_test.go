package compat_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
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
	keep(t, engineOf(location)+".sql", testdb.Dump(t, location))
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

// The records' own tokens are from the command line. The others are added as those releases wrote them.
func TestOldTokensKnowWhereTheyCameFrom(t *testing.T) {
	eachRelease(t, func(t *testing.T, folder string) {
		if strings.Contains(read(folder, "sqlite.sql"), "chain_start") {
			return // That release stored it.
		}
		testdb.EachEmpty(t, func(t *testing.T, location string) {
			restore(t, location, filepath.Join(folder, engineOf(location)+".sql"))
			var said answers
			must(0, json.Unmarshal([]byte(read(folder, engineOf(location)+".answers.json")), &said))
			db, _, _ := testdb.Connect(location)
			defer db.Close()
			must(db.Exec("UPDATE canis_tokens SET created = 0"))
			now, day := time.Now().UnixMicro(), (24 * time.Hour).Microseconds()
			for _, token := range []struct {
				secret, name, maker string
				created             int64
			}{
				{"canis_old", "old", "NULL", now - 9*day}, {"canis_child", "child", "'canis_old'", now}, {"canis_grandchild", "grandchild", "'canis_child'", now},
				{"canis_link", "Sign-in link", "NULL", now - 1}, {"canis_lookalike", "Sign-in link", "NULL", now - 2},
			} {
				must(db.Exec(fmt.Sprintf(`INSERT INTO canis_tokens (id, hash, subject, name, created, made_by) VALUES ('%s', '%s', 'user:ana', '%s', %d, %s)`,
					token.secret, model.HashToken(token.secret), token.name, token.created, token.maker)))
			}
			// The log has the id that a user had at the time.
			organization := "organization"
			if strings.Contains(read(folder, "sqlite.sql"), "happened_in") {
				organization = "happened_in"
			}
			must(db.Exec(fmt.Sprintf(`INSERT INTO canis_audit (at, actor, profile, action, object, subject, %s, old_value, new_value)
				VALUES (%d, 'user:earlier', '', 'sign_in_link.use', 'user:earlier', '', '', '{}', '')`, organization, now-1)))

			for want, config := range map[string]canis.Config{
				"kept old child grandchild link lookalike": {},
				"kept link":      {DisableTokens: true},
				"link lookalike": {MaxTokenLifetime: 24 * time.Hour},
			} {
				config.Policy = apitest.Policy(t, read(folder, "canis.yaml"))
				client := apitest.Start(t, location, config).Anonymous()
				var working []string
				for name := range strings.FieldsSeq("kept old child grandchild link lookalike") {
					secret := "canis_" + name
					if name == "kept" {
						secret = said["user:tom"].Token
					}
					if client.Bearer(secret).Do(`{ viewer { id } }`).Data != nil {
						working = append(working, name)
					}
				}
				if got := strings.Join(working, " "); got != want {
					t.Errorf("these work: %s; want %s", got, want)
				}
			}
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
