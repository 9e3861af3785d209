// Package races_test makes changes at the same time, from several servers and from an app's open transactions.
package races_test

import (
	"context"
	"database/sql"
	"flag"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/migrate"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) {
	// These tests spend much of their time waiting for each other's locks.
	must(0, flag.Set("test.parallel", "4"))
	testdb.Main(m)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const policy = `
objects:
  folder: {parent: [folder, organization], operations: [read, create], creator: reader}
  doc:    {parent: [folder, team], operations: [read]}
  note:   {parent: doc, operations: [view]}
  board:  {parent: [board, organization], operations: [read], attributes: {editor: user | team}}
conditions:
  editing: {type: board, label: edited by them, where: {editor: $subject}}
roles:
  operator:  {scope: site, permissions: ["*", grant.escalate]}
  owner:     {scope: organization, permissions: ["*", grant.escalate]}
  member:    {scope: team, permissions: [team.member]}
  reader:    {permissions: [folder.read, board.read]}
  anyone:    {permissions: [user.read, team.read, board.read if editing]}
everyone: anyone
`

// server is one process of the app, with its own pools and its own cache.
type server struct {
	*canis.Canis
	*fixture.Client
	db  *sql.DB
	api apitest.Client
}

// open starts one. Unless the config names a database of its own, Canis shares the app's pool.
func open(t *testing.T, location string, config canis.Config) *server {
	t.Helper()
	s, dialectName := &server{}, dialect.SQLite
	if database.IsPostgres(location) {
		s.db, dialectName = must(sql.Open("postgres", location)), dialect.Postgres
		s.db.SetMaxIdleConns(8)
	} else {
		s.db = must(sql.Open("sqlite", strings.Replace(must(database.SQLiteSource(location)), "synchronous(FULL)", "synchronous(OFF)", 1)))
	}
	t.Cleanup(func() { _ = s.db.Close() })
	if config.Database == "" {
		config.DB, config.Dialect = s.db, dialectName
	}
	config.Policy, config.Entities, config.Logger = apitest.Policy(t, policy), fixture.DocsApp, slog.New(slog.DiscardHandler)
	config.Authenticate = func(*http.Request) (*canis.Identity, error) { return &canis.Identity{UserID: "root"}, nil }
	s.Client = fixture.NewClient(fixture.Driver(entsql.OpenDB(dialectName, s.db)))
	s.Canis = must(canis.Open(t.Context(), config))
	t.Cleanup(func() { _ = s.Canis.Close() })
	listening := httptest.NewServer(s.Handler())
	t.Cleanup(listening.Close)
	s.api = apitest.Client{T: t, URL: listening.URL + "/graphql"}
	return s
}

// fill puts the first world in a new database.
func fill(t *testing.T, location string) {
	s := open(t, location, canis.Config{})
	must(0, migrate.Create(t.Context(), s.Schema, testdb.CopyTables(t, migrate.Tables)))
	s.succeeds(t, world()...)
}

var worlds = testdb.Template{Fill: fill}

func (s *server) succeeds(t *testing.T, steps ...step) {
	t.Helper()
	for _, step := range steps {
		if changed, err := s.do(t.Context(), step); err != nil || !changed {
			t.Fatalf("%s: changed %t, %v", step, changed, err)
		}
	}
}

// do takes a step, in the transaction of the context if it has one.
func (s *server) do(ctx context.Context, step step) (changed bool, err error) {
	client := s.Client
	if tx := fixture.TxFromContext(ctx); tx != nil {
		client = tx.Client()
	}
	if step.actor == system {
		return step.run(s.AsSystem(ctx), client)
	}
	return step.run(s.AsUser(ctx, step.actor, ""), client)
}

func (s *server) begin(t *testing.T, level sql.IsolationLevel) (context.Context, *fixture.Tx) {
	tx := must(s.BeginTx(t.Context(), &sql.TxOptions{Isolation: level}))
	t.Cleanup(func() { _ = tx.Rollback() })
	return fixture.NewTxContext(t.Context(), tx), tx
}

// lines runs a query of one column, in the transaction of the context if it has one, and sorts the rows.
func (s *server) lines(ctx context.Context, query string) (lines []string) {
	var on dialect.ExecQuerier = entsql.Conn{ExecQuerier: s.db}
	if tx := fixture.DocsApp.Transaction(ctx); tx != nil {
		on = tx
	}
	var rows entsql.Rows
	must(0, on.Query(ctx, query, []any{}, &rows))
	defer rows.Close()
	must(0, entsql.ScanSlice(&rows, &lines))
	slices.Sort(lines)
	return lines
}

// state is all that decides access, with what the audit log says of it.
func (s *server) state(ctx context.Context) []string {
	return s.lines(ctx, `SELECT 'object ' || ref || ' ' || coalesce(parent_ref, '') || ' ' || name || ' ' || coalesce(email, '')
			|| CASE WHEN suspended THEN ' suspended' ELSE '' END FROM canis_objects
		UNION ALL SELECT 'grant ' || subject || ' ' || gives || ' ' || target || ' ' || coalesce(organization, '') FROM canis_grants
		UNION ALL SELECT 'role ' || key || ' ' || permissions FROM canis_roles
		UNION ALL SELECT 'attribute ' || object || ' ' || value FROM canis_attributes
		UNION ALL SELECT 'invitation ' || email || ' ' || target || ' ' || inviter FROM canis_invitations
		UNION ALL SELECT 'token ' || subject FROM canis_tokens
		UNION ALL SELECT 'folder ' || id || ' ' || coalesce(folder_children, 0) || ' ' || coalesce(tenant, 0) FROM folders
		UNION ALL SELECT 'audit ' || action || ' ' || subject || ' ' || object || ' ' || count(*) FROM canis_audit GROUP BY action, subject, object`)
}

// blocked reports whether a statement is waiting for a lock.
func (s *server) blocked(ctx context.Context) bool {
	return len(s.lines(ctx, "SELECT query FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'")) > 0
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

// metric reads a counter that has no labels.
func (s *server) metric(name string) (value float64) {
	recorder := httptest.NewRecorder()
	s.Metrics().ServeHTTP(recorder, httptest.NewRequest(http.MethodGet, "/", nil))
	_, line, _ := strings.Cut(recorder.Body.String(), "\n"+name+" ")
	must(fmt.Sscan(line, &value))
	return value
}
