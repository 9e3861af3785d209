package main

import (
	"context"
	"database/sql"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

var background = context.Background()

// lab is a scratch folder, one PostgreSQL, and the processes that have been started.
type lab struct {
	folder   string
	postgres *testdb.Server
	stops    []func()
}

func (l *lab) open() {
	l.folder = must(os.MkdirTemp("", "canis-bench-"))
	l.later(func() { _ = os.RemoveAll(l.folder) })
	l.postgres = must(testdb.NewDurableServer("shared_buffers=1GB", "max_wal_size=8GB", "jit=off", "max_connections=300"))
	l.later(l.postgres.Remove)
}

// buildCanis makes the command and its policy, for the parts that run a stand-alone server.
func (l *lab) buildCanis() {
	check(os.WriteFile(l.path("canis.yaml"), []byte(policy), 0o600))
	l.build("..", "./cmd/canis", "canis")
}

func (l *lab) later(stop func()) { l.stops = append(l.stops, stop) }

func (l *lab) close() {
	for _, stop := range slices.Backward(l.stops) {
		stop()
	}
}

func (l *lab) path(name string) string { return filepath.Join(l.folder, name) }

func (l *lab) build(module, pkg, name string) {
	progress("building " + name)
	cmd := exec.CommandContext(background, "go", "build", "-o", l.path(name), pkg)
	cmd.Dir, cmd.Stderr = module, os.Stderr
	check(cmd.Run())
}

func (l *lab) command(name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(background, l.path(name), args...)
	cmd.Dir, cmd.Stderr = l.folder, os.Stderr
	return cmd
}

func (l *lab) exec(database, statement string) {
	db := must(sql.Open("postgres", l.postgres.URL(database)))
	defer db.Close()
	must(db.ExecContext(background, statement))
}

// database makes one in the locale C, which is the fastest for every contestant.
func (l *lab) database(name string) string {
	l.exec("postgres", "CREATE DATABASE "+name+" TEMPLATE template0 LOCALE_PROVIDER libc LOCALE 'C'")
	return l.postgres.URL(name)
}

// settle does now what autovacuum and the checkpointer would do in the middle of a measurement.
func (l *lab) settle(database string) {
	l.exec(database, "VACUUM ANALYZE")
	l.exec(database, "CHECKPOINT")
}

func freeAddress() string { return fmt.Sprintf("127.0.0.1:%d", must(testdb.FreePort())) }

// start returns, once a server listens, the function that stops it.
func (l *lab) start(cmd *exec.Cmd, address string) (stop func()) {
	check(cmd.Start())
	stop = func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}
	l.later(stop)
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if conn, err := new(net.Dialer).DialContext(background, "tcp", address); err == nil {
			check(conn.Close())
			return stop
		}
	}
	panic(cmd.Path + " did not start")
}

func progress(what string) { fmt.Fprintln(os.Stderr, time.Now().Format(time.TimeOnly), what) }
