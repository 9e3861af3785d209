//go:build unix

// Package faults_test breaks real processes on loopback, and checks what is left.
package faults_test

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"flag"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

var programs string

func TestMain(m *testing.M) {
	var err error
	if programs, err = os.MkdirTemp("", "canis-faults-"); err != nil {
		panic(err)
	}
	// Many of these tests mostly wait for a timeout. The command line can still say otherwise.
	if err := flag.Set("test.parallel", "4"); err != nil {
		panic(err)
	}
	testdb.Main(m, func() { _ = os.RemoveAll(programs) })
}

var built = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-ldflags=-w", "-o", programs, "../../../cmd/canis").CombinedOutput()
})

const policy = `
objects:
  folder: {parent: organization, operations: [read]}
  file: {parent: folder, operations: [read]}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  reader: {permissions: [file.read]}
`

// site is a folder with a policy, and a database.
type site struct {
	t                       *testing.T
	folder, database, token string
	program                 string
}

func emptySite(t *testing.T, location string) *site {
	t.Helper()
	if out, err := built(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	s := &site{t: t, folder: t.TempDir(), database: location, program: filepath.Join(programs, "canis")}
	s.write("canis.yaml", policy)
	return s
}

// newSite has the operator, user:ana, and file:a in folder:a in organization:a.
func newSite(t *testing.T, location string) *site { return emptySite(t, location).populate() }

func (s *site) populate() *site {
	s.token = strings.TrimSpace(s.run("init"))
	s.write("start.jsonl", `{"kind":"object","id":"user:ana"}
		{"kind":"object","id":"organization:a"}
		{"kind":"object","id":"folder:a","parent":"organization:a"}
		{"kind":"object","id":"file:a","parent":"folder:a"}`)
	s.run("import", "start.jsonl")
	return s
}

func (s *site) write(name, text string) {
	must(s.t, os.WriteFile(filepath.Join(s.folder, name), []byte(text), 0o600))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (s *site) command(args ...string) *exec.Cmd {
	cmd := testdb.Child(s.program, args...)
	cmd.Dir, cmd.Env = s.folder, append(os.Environ(), "CANIS_DB="+s.database)
	return cmd
}

func (s *site) run(args ...string) string {
	s.t.Helper()
	cmd, stderr := s.command(args...), &bytes.Buffer{}
	cmd.Stderr = stderr
	out, err := cmd.Output()
	if err != nil {
		s.t.Fatalf("canis %v: %v\n%s", args, err, stderr)
	}
	return string(out)
}

func (s *site) db() *sql.DB {
	db, _, err := testdb.Connect(s.database)
	must(s.t, err)
	s.t.Cleanup(func() { _ = db.Close() })
	return db
}

func count(t *testing.T, db *sql.DB, from string) (n int) {
	t.Helper()
	must(t, db.QueryRow("SELECT count(*) FROM "+from).Scan(&n))
	return n
}

// until waits for something that must come about. Its bound only keeps a failure from hanging.
func until(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func freeAddress(t *testing.T) string {
	port, err := testdb.FreePort()
	must(t, err)
	return fmt.Sprintf("127.0.0.1:%d", port)
}

type server struct {
	apitest.Client
	process *exec.Cmd
	base    string
	logFile string
}

func (s *site) serve(flags ...string) *server {
	s.t.Helper()
	address := freeAddress(s.t)
	v := &server{base: "http://" + address, process: s.command(append([]string{"serve", "--addr", address}, flags...)...)}
	v.Client = apitest.Client{T: s.t, URL: v.base + "/graphql"}.Bearer(s.token)
	log, err := os.CreateTemp(s.folder, "log")
	must(s.t, err)
	defer log.Close()
	v.process.Stderr, v.logFile = log, log.Name()
	must(s.t, v.process.Start())
	s.t.Cleanup(func() { kill(v.process) })
	until(s.t, "the server has started", func() bool { return strings.Contains(v.log(), "serving") })
	return v
}

func (v *server) log() string {
	text, _ := os.ReadFile(v.logFile)
	return string(text)
}

// terminate sends SIGTERM, and waits for the process to end.
func (v *server) terminate(t *testing.T) {
	t.Helper()
	must(t, v.process.Process.Signal(syscall.SIGTERM))
	overdue := time.AfterFunc(30*time.Second, func() { _ = v.process.Process.Kill() })
	_ = v.process.Wait()
	if !overdue.Stop() {
		t.Error("SIGTERM has not ended the process")
	}
}

func kill(cmd *exec.Cmd) {
	_ = cmd.Process.Kill()
	_ = cmd.Wait()
}

func (v *server) status(path string) int {
	r, err := http.Get(v.base + path)
	if err != nil {
		return 0
	}
	defer r.Body.Close()
	return r.StatusCode
}

// try is Do for a request that may get no answer.
func (v *server) try(ctx context.Context, query string) (r apitest.Response, err error) {
	request, _ := http.NewRequestWithContext(ctx, http.MethodPost, v.URL, strings.NewReader(apitest.JSON(apitest.Vars{"query": query})))
	request.Header = http.Header{"Content-Type": {"application/json"}, "Authorization": {v.Headers["Authorization"]}}
	answer, err := http.DefaultClient.Do(request)
	if err != nil {
		return r, err
	}
	defer answer.Body.Close()
	err = json.NewDecoder(answer.Body).Decode(&r)
	return r, err
}

const (
	anaCanRead = `{ can(subject: "user:ana", anyOf: ["file.read"], target: "file:a") }`
	grantAna   = `mutation { grant(input: {subject: "user:ana", role: "reader", target: "folder:a"}) { changed } }`
	revokeAna  = `mutation { revoke(input: {subject: "user:ana", role: "reader", target: "folder:a"}) { changed } }`
	// lockSite takes the lock that a site-wide change does.
	lockSite = "SELECT pg_advisory_xact_lock('canis_site'::regclass::integer, 0)"
	// waiting is where PostgreSQL shows the statements that are blocked.
	waiting = "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
)

// hold runs a statement in a transaction that stays open until it is released.
func hold(t *testing.T, db *sql.DB, statement string) (tx *sql.Tx, release func()) {
	t.Helper()
	tx, err := db.Begin()
	must(t, err)
	_, err = tx.Exec(statement)
	must(t, err)
	release = func() { _ = tx.Rollback() }
	t.Cleanup(release)
	return tx, release
}
