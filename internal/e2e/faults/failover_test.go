//go:build unix

package faults_test

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// answer fails the test if the server gives none. The bound only keeps that from hanging.
func (v *server) answer(t *testing.T, query string) apitest.Response {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	r, err := v.try(ctx, query)
	if err != nil {
		t.Errorf("no answer to %s: %v", query, err)
	}
	return r
}

// recovers wants a good answer within a few requests, one after another.
func (v *server) recovers(t *testing.T, query string) {
	t.Helper()
	for range 4 {
		if r := v.answer(t, query); r.Code() != access.Unavailable {
			if len(r.Errors) > 0 {
				t.Errorf("%s gives %+v", query, r)
			}
			return
		}
	}
	t.Errorf("%s is still unavailable", query)
}

// crowd sends requests at once, which also fills the server's pools.
func (v *server) crowd(t *testing.T, query string, want access.Code) {
	t.Helper()
	var clients sync.WaitGroup
	for range 24 {
		clients.Go(func() {
			if r := v.answer(t, query); r.Code() != want {
				t.Errorf("got %+v, want the code %q", r, want)
			}
		})
	}
	clients.Wait()
}

const listFiles = `{ resources(type: "file") { totalCount nodes { id } } objects(subject: "user:operator", anyOf: "file.read", type: "file") { nodes { id } } }`

func TestSilentConnectionsEndAtTheTimeout(t *testing.T) {
	t.Parallel()
	s := newSite(t, testdb.Postgres(t))
	proxy := testdb.NewProxy(t, s.database)
	v := s.serve("--db", proxy.URL, "--timeout", "2s")
	v.crowd(t, listFiles, "")

	proxy.Silence()
	for _, query := range []string{anaCanRead, listFiles, grantAna} {
		v.recovers(t, query)
	}

	proxy.Down.Store(true)
	proxy.Silence()
	v.crowd(t, anaCanRead, access.Unavailable)
	if ready := v.status("/readyz"); ready != http.StatusServiceUnavailable {
		t.Errorf("/readyz gives %d", ready)
	}
	proxy.Down.Store(false)
	v.recovers(t, anaCanRead)

	v.crowd(t, listFiles, "")
	proxy.Down.Store(true)
	proxy.Silence()
	go func() { _, _ = v.try(t.Context(), revokeAna) }()
	v.terminate(t)
}

func TestSilentConnectionsOfAnAppsPoolEndAtTheTimeout(t *testing.T) {
	t.Parallel()
	for driver, commit := range map[string]string{"postgres": "COMMIT\x00", "pgx": "commit\x00"} {
		t.Run(driver, func(t *testing.T) { outlastSilence(t, driver, commit) })
	}
}

// outlastSilence takes a driver, and the bytes with which that commits.
func outlastSilence(t *testing.T, driver, commit string) {
	t.Parallel()
	s := newSite(t, testdb.Postgres(t))
	proxy := testdb.NewProxy(t, s.database)
	pool, err := sql.Open(driver, proxy.URL+"&jit=off")
	must(t, err)
	defer pool.Close()
	config := canis.Config{Policy: apitest.Policy(t, policy), DB: pool, Dialect: "postgres", Logger: slog.New(slog.DiscardHandler)}
	config.Limits.Timeout = time.Second
	site, err := canis.Open(t.Context(), config)
	must(t, err)
	web := httptest.NewServer(site.Handler())
	defer web.Close()
	defer proxy.Cut()
	v := &server{Client: apitest.Client{T: t, URL: web.URL + "/graphql"}.Bearer(s.token)}
	v.OK(anaCanRead)
	proxy.Silence()
	v.recovers(t, anaCanRead)

	proxy.SilenceAt.Store(&commit)
	if r := v.answer(t, grantAna); r.Code() != access.Unavailable {
		t.Errorf("a lost COMMIT gives %+v", r)
	}
	v.recovers(t, grantAna)
}

func TestAServerThatVanishesBeforeCommitFreesTheLock(t *testing.T) {
	t.Parallel()
	for name, through := range map[string]func(*testing.T, string) string{
		"direct": func(_ *testing.T, location string) string { return location }, "pgbouncer": testdb.PgBouncer,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, through(t, testdb.Postgres(t)))
			proxy := testdb.NewProxy(t, s.database)
			vanishing, other := s.serve("--db", proxy.URL, "--timeout", "2s"), s.serve("--timeout", "2s")
			proxy.SilenceAt.Store(new("COMMIT\x00"))
			go func() { _, _ = vanishing.try(t.Context(), grantAna) }()
			until(t, "the COMMIT is lost", func() bool { return proxy.SilenceAt.Load() == nil })
			kill(vanishing.process)
			other.Want(anaCanRead, `{"can": false}`)
			other.recovers(t, grantAna)
			other.Want(anaCanRead, `{"can": true}`)
		})
	}
}

func TestAStandbyIsNeverAsked(t *testing.T) {
	t.Parallel()
	testdb.RequirePostgres(t)
	primary, err := testdb.NewServer()
	must(t, err)
	t.Cleanup(primary.Remove)
	s := newSite(t, primary.URL("postgres"))
	standby, err := primary.NewStandby()
	must(t, err)
	t.Cleanup(standby.Remove)
	lagging, err := sql.Open("postgres", standby.URL("postgres"))
	must(t, err)
	defer lagging.Close()
	_, err = lagging.Exec("SELECT pg_wal_replay_pause()")
	must(t, err)
	s.run("grant", "user:ana", "reader", "folder:a")

	for _, location := range []string{standby.URL("postgres"), primary.URL("postgres") + "&target_session_attrs=standby"} {
		out, err := s.command("can", "user:ana", "file.read", "file:a", "--db", location).CombinedOutput()
		if err == nil || !strings.Contains(string(out), "is a standby") {
			t.Errorf("%s gives %s", location, out)
		}
	}
	out, err := s.command("diff", "canis.yaml", "canis.yaml", "--db", standby.URL("postgres")).CombinedOutput()
	if err == nil || !strings.Contains(string(out), "is a standby") {
		t.Errorf("diff gives %s", out)
	}
	config := canis.Config{Policy: apitest.Policy(t, policy), DB: lagging, Dialect: "postgres", Logger: slog.New(slog.DiscardHandler)}
	if _, err := canis.Open(t.Context(), config); err == nil || !strings.Contains(err.Error(), "is a standby") {
		t.Errorf("an app's pool gives %v", err)
	}

	// An app's pool, like a pooler, can come to lead to a standby later.
	proxy := testdb.NewProxy(t, s.database)
	config.DB, err = sql.Open("postgres", proxy.URL)
	must(t, err)
	defer config.DB.Close()
	site, err := canis.Open(t.Context(), config)
	must(t, err)
	web := httptest.NewServer(site.Handler())
	defer web.Close()
	app := &server{Client: apitest.Client{T: t, URL: web.URL + "/graphql"}.Bearer(s.token), base: web.URL}
	app.Want(anaCanRead, `{"can": true}`)
	proxy.Target.Store(new(fmt.Sprint("127.0.0.1:", standby.Port)))
	proxy.Cut()
	for range 3 {
		app.Fails(anaCanRead, access.Unavailable, "")
	}
	app.Fails(anaCanRead, access.Unavailable, "is a standby")
	if ready := app.status("/readyz"); ready != http.StatusServiceUnavailable {
		t.Errorf("on a standby /readyz gives %d", ready)
	}

	v := s.serve("--db", fmt.Sprintf("postgres://canis@127.0.0.1:%d,127.0.0.1:%d/postgres", standby.Port, primary.Port))
	v.Want(anaCanRead, `{"can": true}`)
	primary.Stop()
	v.Fails(anaCanRead, access.Unavailable, "")
	_, err = lagging.Exec("SELECT pg_promote()")
	must(t, err)
	v.recovers(t, revokeAna)
}

func TestRequestsQueueForConnections(t *testing.T) {
	t.Parallel()
	s := emptySite(t, testdb.Postgres(t))
	admin := s.db()
	_, err := admin.Exec("CREATE ROLE limited LOGIN CONNECTION LIMIT 4; GRANT ALL ON SCHEMA public TO limited")
	must(t, err)
	s = newSite(t, strings.Replace(s.database, "canis@", "limited@", 1))
	for _, limit := range []string{"1", "3", "32"} {
		until(t, "no connection is open", func() bool { return count(t, admin, "pg_stat_activity WHERE usename = 'limited'") == 0 })
		v := s.serve("--max-connections", limit)
		for _, query := range []string{listFiles, grantAna, `{ explain(subject: "user:ana", permission: "file.read", target: "file:a") { allowed } }`} {
			v.crowd(t, query, "")
		}
		most, _ := strconv.Atoi(limit)
		if open := count(t, admin, "pg_stat_activity WHERE usename = 'limited'"); open > most {
			t.Errorf("%d connections are open under a limit of %s", open, limit)
		}
		kill(v.process)
	}
}

func TestALockTimeoutIsUnavailable(t *testing.T) {
	t.Parallel()
	s := newSite(t, testdb.Postgres(t))
	v := s.serve("--db", s.database+"&lock_timeout=50")
	hold(t, s.db(), lockSite)
	v.Fails(grantAna, access.Unavailable, "lock")
}

func TestConnectionStringsAsPsqlTakesThem(t *testing.T) {
	t.Parallel()
	testdb.RequirePostgres(t)
	sockets, err := os.MkdirTemp("", "canis-sockets-")
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(sockets) })
	must(t, testdb.Unprivileged(sockets))
	postgres, err := testdb.NewServer("unix_socket_directories=" + sockets)
	must(t, err)
	t.Cleanup(postgres.Remove)
	s := newSite(t, postgres.URL("postgres"))
	closed, err := testdb.FreePort()
	must(t, err)
	fill := strings.NewReplacer("PORT", strconv.Itoa(postgres.Port), "CLOSED", strconv.Itoa(closed), "ESCAPED", url.PathEscape(sockets), "SOCKETS", sockets)
	for _, location := range []string{
		"dbname=postgres user=canis password=secret port=PORT",
		" host = 127.0.0.1 port=PORT\tuser='canis' dbname=postgres password='a b\\'c'",
		"host=127.0.0.1,127.0.0.1 port=CLOSED,PORT user=canis dbname=postgres target_session_attrs=read-write",
		"host=SOCKETS port=PORT user=canis dbname=postgres sslmode=require",
		"postgres://canis@127.0.0.1:PORT/postgres",
		"postgresql://canis:p%40ss@127.0.0.1:CLOSED,[::1]:CLOSED,127.0.0.1:PORT/postgres",
		"postgresql://canis@ESCAPED:PORT/postgres",
		"postgresql:///postgres?host=SOCKETS&port=PORT&user=canis",
		"postgres://canis@127.0.0.1:PORT/postgres?keepalives=1&keepalives_idle=30&keepalives_interval=5&keepalives_count=3&tcp_user_timeout=9000",
		"postgres://canis@127.0.0.1:PORT/postgres?gssencmode=disable&channel_binding=prefer&sslcompression=0&connect_timeout=5&application_name=x",
	} {
		location = fill.Replace(location)
		if out, err := s.command("can", "user:operator", "file.read", "file:a", "--db", location).CombinedOutput(); err != nil {
			t.Errorf("%s: %s", location, out)
		}
		psql := exec.Command(testdb.Program("psql"), location, "-c", "SELECT FROM canis_site")
		psql.Env = append(os.Environ(), "PGHOST="+sockets)
		if out, err := psql.CombinedOutput(); err != nil {
			t.Errorf("psql does not take %s either: %s", location, out)
		}
	}
	const base = "postgres://canis:secret@127.0.0.1:PORT/postgres?"
	for location, words := range map[string]string{
		base + "channel_binding=require": "option channel_binding", base + "gssencmode=require": "option gssencmode",
		base + "require_auth=scram-sha-256": "option require_auth", base + "sslcrl=list.pem": "option sslcrl",
		base + "keepalives=often": "option keepalives", base + "sslmode=require": "SSL", base + "requiressl=1": "SSL",
		"host=SOCKETS/none,127.0.0.1 port=PORT user=canis sslmode=require": "SSL",
		"dbname=x password=my secret":                                      "malformed", "postgres://u:secret%@127.0.0.1/x": "malformed", "postgres://u:secret/x@127.0.0.1/x": "malformed",
		"mysql://u:secret@127.0.0.1/x": "not a mysql:// URL", ":memory:": "a file path",
	} {
		out, err := s.command("migrate", "--db", fill.Replace(location)).CombinedOutput()
		if err == nil || !strings.Contains(string(out), words) || strings.Contains(string(out), "secret") {
			t.Errorf("%s gives %q, want %q", location, out, words)
		}
	}
	s.run("migrate", "--db", "year=2026.db")
	if files, _ := filepath.Glob(filepath.Join(s.folder, "*=*")); len(files) != 1 || filepath.Base(files[0]) != "year=2026.db" {
		t.Errorf("these files were made: %v", files)
	}
}

func TestLibpqsVariablesAreRefusedOnlyIfTheyAskForProtection(t *testing.T) {
	t.Parallel()
	s := emptySite(t, testdb.Postgres(t))
	for variable, taken := range map[string]bool{
		"PGGSSENCMODE=disable": true, "PGCHANNELBINDING=prefer": true, "PGSSLCOMPRESSION=0": true,
		"PGGSSENCMODE=require": false, "PGCHANNELBINDING=require": false,
	} {
		migrate := s.command("migrate")
		migrate.Env = append(migrate.Environ(), variable)
		out, err := migrate.CombinedOutput()
		name, _, _ := strings.Cut(variable, "=")
		if (err == nil) != taken || !taken && !strings.Contains(string(out), name) {
			t.Errorf("%s gives %v: %s", variable, err, out)
		}
	}
}
