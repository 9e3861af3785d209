package cli_test

import (
	"context"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/cli"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// shell runs commands in an empty folder, with some variables set.
type shell struct {
	t   *testing.T
	env map[string]string
}

func newShell(t *testing.T, database string) shell {
	t.Chdir(t.TempDir())
	return shell{t, map[string]string{"CANIS_DB": database}}
}

func (s shell) main(args []string, stdout, stderr io.Writer) cli.Main {
	return cli.Main{Args: args, Env: func(name string) string { return s.env[name] }, Stdin: strings.NewReader(""), Stdout: stdout, Stderr: stderr}
}

// run checks the exit status, and returns standard output and standard error.
func (s shell) run(status int, args ...string) (stdout, stderr string) {
	s.t.Helper()
	var out, errs strings.Builder
	if got := s.main(args, &out, &errs).Run(s.t.Context()); got != status {
		s.t.Fatalf("canis %v: status %d, want %d\n%s%s", args, got, status, &out, &errs)
	}
	return out.String(), errs.String()
}

// says is run for a command that must print all of these words.
func (s shell) says(status int, command string, words ...string) {
	s.t.Helper()
	stdout, stderr := s.run(status, strings.Fields(command)...)
	for _, word := range words {
		if !strings.Contains(stdout+stderr, word) {
			s.t.Errorf("canis %s does not say %q:\n%s%s", command, word, stdout, stderr)
		}
	}
}

func (s shell) write(name, text string) {
	s.t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		s.t.Fatal(err)
	}
}

type output struct {
	mu   sync.Mutex
	text strings.Builder
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// serve runs a server until the test ends, and returns its address and what it prints.
func (s shell) serve(args ...string) (string, *output) {
	s.t.Helper()
	ctx, stop := context.WithCancel(s.t.Context())
	out, status := &output{}, make(chan int, 1)
	go func() { status <- s.main(append(args, "--addr", "127.0.0.1:0"), out, out).Run(ctx) }()
	s.t.Cleanup(func() {
		if stop(); <-status != 0 {
			s.t.Errorf("the server failed:\n%s", out)
		}
	})
	for len(status) == 0 {
		if url := regexp.MustCompile(`https?://127\.0\.0\.1:\d+`).FindString(out.String()); url != "" {
			return url, out
		}
		time.Sleep(5 * time.Millisecond)
	}
	s.t.Fatalf("the server did not start:\n%s", out)
	return "", nil
}

const (
	policy = "objects:\n  invoice: {parent: organization, operations: [read, pay]}\nroles:\n  payer: {permissions: [invoice.*]}\n"
	data   = `{"kind":"grant","subject":"user:ana","role":"payer","target":"organization:toms"}
{"kind":"object","id":"invoice:1","parent":"organization:toms"}
{"kind":"object","id":"organization:toms"}
{"kind":"object","id":"user:ana","email":"ana@example.com"}
`
)

// filled returns a shell whose site has that policy and data.
func filled(t *testing.T, database string) shell {
	s := newShell(t, database)
	s.write("canis.yaml", policy)
	s.write("data.jsonl", data)
	s.says(0, "import data.jsonl", "read 4 records", "3 object.create")
	return s
}

func TestImportServeAndTokens(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := filled(t, database)
		s.says(0, "import data.jsonl", "nothing changed")
		printed, _ := s.run(0, "token", "create", "user:ana", "--name", "laptop", "--expires", "30d")
		if !regexp.MustCompile(`^canis_\w{52}\n$`).MatchString(printed) {
			t.Fatalf("standard output is not the token alone: %q", printed)
		}
		token := strings.TrimSpace(printed)

		url, _ := s.serve("serve")
		for _, path := range []string{"/healthz", "/readyz"} {
			if r, err := http.Get(url + path); err != nil || r.Body.Close() != nil || r.StatusCode != http.StatusOK {
				t.Errorf("%s: %v, %v", path, r, err)
			}
		}
		ana := apitest.Client{T: t, URL: url + "/graphql"}.Bearer(token)
		const query = `{ viewer { can(anyOf: ["invoice.pay"], target: "invoice:1") } }`
		ana.Want(query, `{"viewer": {"can": true}}`)

		listed, _ := s.run(0, "token", "list", "user:ana")
		row := strings.Fields(strings.Split(listed, "\n")[1])
		if row[2] != "laptop" || row[4] == "never" || strings.Contains(listed, token[6:]) {
			t.Errorf("the list is\n%s", listed)
		}
		s.says(0, "token revoke "+row[0], "token.revoke")
		ana.Fails(query, access.Unauthenticated, "revoked")
		s.says(2, "token revoke "+token, "already revoked")
		s.says(2, "token create user:missing", "does not exist")
		s.says(2, "token create user:ana --expires 2020-01-01", "in the past")

		brief, _ := s.run(0, "token", "create", "user:ana", "--expires", "1s")
		time.Sleep(time.Second)
		ana.Bearer(strings.TrimSpace(brief)).Fails(query, access.Unauthenticated, "expired")
	})
}

func TestATokenIsStoredOnlyAsAHash(t *testing.T) {
	s := filled(t, "")
	token, _ := s.run(0, "token", "create", "user:ana")
	stored, err := os.ReadFile("canis.db")
	if err != nil || !strings.Contains(string(stored), "token.create") || strings.Contains(string(stored), token[6:40]) {
		t.Errorf("the database has the token, or lacks its audit entry (%v)", err)
	}
}

func TestFaultsAreExplained(t *testing.T) {
	s := newShell(t, "")
	s.says(2, "serve", "canis.yaml does not exist")
	s.write("canis.yaml", "objects:\n  invoice: {parent: organisation}\nrole: {}\n")
	s.says(2, "serve", `canis.yaml:2: unknown type "organisation" (did you mean "organization"?)`, "canis.yaml:3:")
	s.write("canis.yaml", policy)
	s.says(2, "token list", "canis.db does not exist")
	s.says(2, "token list --db mysql://localhost/x", "postgres://")
	s.write("bad.jsonl", data+`{"kind":"grant","subject":"user:ana","role":"payor","target":"site"}`+"\n{\n")
	s.says(2, "import bad.jsonl", `bad.jsonl:5:`, `"payer"`, "bad.jsonl:6:", "nothing was imported")
	s.says(2, "token create user:ana", "does not exist")
	s.says(2, "import", "usage: canis import FILE")
	s.says(2, "token remove", "remove")
	s.env["CANIS_POLICY"] = "other.yaml"
	s.says(2, "token list", "other.yaml")
	s.says(0, "token list --policy canis.yaml", "ID")
}

func TestScenarioFiles(t *testing.T) {
	examples, _ := filepath.Abs("../../examples/scenarios")
	files, _ := filepath.Glob(examples + "/*.yaml")
	s := newShell(t, "")
	if out, _ := s.run(0, append([]string{"test"}, files...)...); !strings.Contains(out, "141 passed, 0 failed") {
		t.Error(out)
	}
	s.write("wrong.yaml", "objects: [{id: user:ana}]\nexpect:\n  - {subject: user:ana, can: user.read, target: site}\n")
	s.says(1, "test wrong.yaml", "wrong.yaml:3", "expected: yes", "actual:   no", "0 passed, 1 failed")
	s.says(2, "test missing.yaml wrong.yaml", "missing.yaml", "wrong.yaml:3")
}

func TestDemo(t *testing.T) {
	s := newShell(t, "")
	t.Setenv("TMPDIR", ".")
	for _, addr := range []string{":8080", "0.0.0.0:8080", "example.com:80"} {
		s.says(2, "demo --addr "+addr, "loopback only")
	}
	url, printed := s.serve("demo")
	if !strings.Contains(printed.String(), "curl "+url) {
		t.Errorf("the demo prints no command to try:\n%s", printed)
	}
	c := apitest.Client{T: t, URL: url + "/graphql"}
	c.Bearer("demo-ana").Want(`{ viewer { id } }`, `{"viewer": {"id": "user:ana"}}`)
	c.Bearer("demo-stranger").Fails(`{ viewer { id } }`, access.Unauthenticated, "")
	c.Bearer("ana").Fails(`{ viewer { id } }`, access.Unauthenticated, "")
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("the demo has made %v", left)
	}
}
