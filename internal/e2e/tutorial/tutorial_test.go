// Package tutorial_test does what docs/tutorial.md and docs/embedding.md tell a reader to do.
package tutorial_test

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/internal/testkit/testapp"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const (
	module = "github.com/canis-graphql/canis"
	// serve is the one command of the page that does not return.
	serve = "./tasks"
)

func TestTutorial(t *testing.T) {
	r := newReader(t, "tasks")
	for _, b := range blocksOf(r.read("../../../docs/tutorial.md")) {
		r.follow(b)
	}

	// The page's outputs could be pasted from an app that enforces nothing, so these stand apart from it.
	for _, c := range []struct{ user, query, want, never string }{
		{"cy", `{ organizations { name tasks { title } } }`, `[{"name":"Birch","tasks":[{"title":"Prune"}]}]`, "Acme"},
		{"cy", `{ nodes(ids: [8589934593, 8589934595]) { ... on Task { title } } }`, `[null,{"title":"Prune"}]`, "Mow"},
		{"cy", `mutation { updateTask(id: 8589934593, input: {title: "Mine"}) { title } }`, "FORBIDDEN", "Mine"},
		{"cy", `mutation { createTask(input: {title: "Mine", organizationID: 1}) { title } }`, "FORBIDDEN", "Mine"},
		{"ana", `mutation { updateTask(id: 8589934593, input: {organizationID: 2}) { title } }`, "NOT_FOUND", "Mow"},
		{"ana", `{ tasks { totalCount edges { node { title budget } } } }`, `{"title":"Mow twice","budget":40}`, "Mine"},
		{"bob", `{ tasks { edges { node { title budget } } } }`, `{"title":"Rake","budget":null}`, "Prune"},
		{"ana", `mutation { createTask(input: {title: "Dig", budget: 5, organizationID: 1}) { budget organization { name } } }`, `{"budget":5,"organization":{"name":"Acme"}}`, "errors"},
		{"ana", `mutation { updateTask(id: 8589934594, input: {budget: 26}) { budget } }`, `{"budget":26}`, "errors"},
		{"", `{ organizations { name } }`, "UNAUTHENTICATED", "Acme"},
	} {
		got := r.run(fmt.Sprintf("ask '%s' '%s'", c.user, c.query))
		if !strings.Contains(got, c.want) || strings.Contains(got, c.never) {
			t.Errorf("%s asked %s\n got %s\nwant %s and no %s", c.user, c.query, got, c.want, c.never)
		}
	}
	for _, query := range []string{`{ node(id: ID) { id } }`, `{ nodes(ids: [ID]) { id } }`, `mutation { updateTask(id: ID, input: {}) { id } }`} {
		ask := func(id string) string {
			return strings.ReplaceAll(r.run("ask bob '"+strings.Replace(query, "ID", id, 1)+"'"), id, "ID")
		}
		if hidden, missing := ask("8589934595"), ask("8589934695"); hidden != missing {
			t.Errorf("%s tells a hidden task from a missing one:\n%s%s", query, hidden, missing)
		}
	}
	r.write("graph/more.graphql", "extend type Query { secret: String }\n")
	if got := r.run("! go tool canis lint --policy authz/canis.yaml graph/*.graphql"); !strings.Contains(got, "Query.secret") {
		t.Errorf("lint does not name a field with no rule: %s", got)
	}
}

// reader follows the page in a copy of the app.
type reader struct {
	*testing.T
	folder, address string
	env             []string
	// functions are the shell functions that the page has defined.
	functions string
	stop      func()
}

// newReader also fetches some modules that this checkout does not need.
func newReader(t *testing.T, app string, modules ...string) *reader {
	testdb.OnlyInCI(t)
	for _, program := range []string{"bash", "curl", "git"} {
		if _, err := exec.LookPath(program); err != nil {
			testdb.Skip(t, program+" is not installed")
		}
	}
	r := &reader{T: t, stop: func() {}}
	checkout := testapp.Checkout()
	r.folder = testapp.Folder(t, app)
	t.Cleanup(func() { r.stop() })
	r.must(os.CopyFS(r.folder, os.DirFS("testdata/"+app)))
	port, err := testdb.FreePort()
	r.must(err)
	r.address = fmt.Sprint("127.0.0.1:", port)
	r.env = append(os.Environ(), fmt.Sprint("PORT=", port), "GOWORK=off", "no_proxy=127.0.0.1")
	r.env = append(r.env, "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_AUTHOR_NAME=reader", "GIT_COMMITTER_NAME=reader", "EMAIL=reader@example.com")
	r.env = append(r.env, "GOGC=400", "GOFLAGS="+os.Getenv("GOFLAGS")+" -ldflags=-w") // Only for speed.

	// The app exists already, with this checkout's versions as its dependencies. Nothing is fetched after them.
	requirements := regexp.MustCompile(`(?ms)^require \(.*?^\)\n`).FindAllString(r.read(filepath.Join(checkout, "go.mod")), -1)
	r.write("go.mod", r.read("testdata/"+app+"/go.mod")+strings.Join(requirements, "")+fmt.Sprintf("replace %s => %q\n", module, checkout))
	r.write("go.sum", r.read(filepath.Join(checkout, "go.sum")))
	if modules != nil {
		r.run("go get " + strings.Join(modules, " "))
	}
	r.run("go mod download && go mod graph")
	r.env = append(r.env, "GOPROXY=off", "GONOPROXY=none")

	testapp.DependOn(t, "./cmd/canis", "./ent/entguard")
	return r
}

func (r *reader) follow(b block) {
	switch {
	case b.language == "console":
		for _, c := range commandsOf(b.text) {
			r.enter(b, c)
		}
	case b.language == "sh":
		r.functions += b.text
	case b.file == "":
		r.Fatalf("tutorial.md:%d: the words before this block name no file", b.line)
	case b.language == "diff":
		text, err := patched(r.read(filepath.Join(r.folder, b.file)), b.text)
		if err != nil {
			r.Fatalf("tutorial.md:%d: %s: %v", b.line, b.file, err)
		}
		r.write(b.file, text)
	default:
		r.write(b.file, b.text)
	}
}

// progress matches what the go command says about modules, which depends on the machine.
var progress = regexp.MustCompile(`(?m)^go: (added|downloading) .*$`)

func (r *reader) enter(b block, c command) {
	r.Log("$", c.text)
	if c.text == serve {
		r.start()
	} else if got := strings.TrimSpace(progress.ReplaceAllString(r.run(c.text), "")); got != c.output {
		r.Errorf("tutorial.md:%d: $ %s\n got %s\nwant %s", b.line, c.text, got, c.output)
	}
}

func (r *reader) run(script string) string {
	cmd := exec.CommandContext(r.Context(), "bash", "-c", r.functions+script)
	cmd.Dir, cmd.Env = r.folder, r.env
	output, err := cmd.CombinedOutput()
	if err != nil {
		r.Fatalf("$ %s\n%s%v", script, output, err)
	}
	return string(output)
}

// start runs the server in place of the last one, and waits until it listens.
func (r *reader) start() {
	r.stop()
	ctx, cancel := context.WithCancel(r.Context())
	var log bytes.Buffer
	cmd := exec.CommandContext(ctx, serve)
	cmd.Dir, cmd.Env, cmd.Stderr = r.folder, r.env, &log
	ended := make(chan struct{})
	var err error
	go func() {
		err = cmd.Run()
		close(ended)
	}()
	r.stop = func() {
		cancel()
		if <-ended; log.Len() > 0 {
			r.Log("the server said:", log.String())
		}
	}
	for deadline := time.After(time.Minute); ; {
		select {
		case <-ended:
			r.Fatal("the server ended:", err)
		case <-deadline:
			r.Fatal("the server does not listen")
		case <-time.After(20 * time.Millisecond):
			if conn, err := new(net.Dialer).DialContext(ctx, "tcp", r.address); err == nil {
				r.must(conn.Close())
				return
			}
		}
	}
}

func (r *reader) read(path string) string {
	text, err := os.ReadFile(path)
	r.must(err)
	return string(text)
}

func (r *reader) write(name, text string) {
	r.must(os.MkdirAll(filepath.Dir(filepath.Join(r.folder, name)), 0o700))
	r.must(os.WriteFile(filepath.Join(r.folder, name), []byte(text), 0o600))
}

func (r *reader) must(err error) {
	if r.Helper(); err != nil {
		r.Fatal(err)
	}
}
