package main

import (
	"context"
	"database/sql"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"runtime/pprof"
	"slices"

	"entgo.io/contrib/entgql"
	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/extension"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/lib/pq"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/examples/tracker/ent"
	"github.com/canis-graphql/canis/examples/tracker/ent/hook"
	"github.com/canis-graphql/canis/examples/tracker/ent/intercept"
	"github.com/canis-graphql/canis/examples/tracker/ent/ticket"
	"github.com/canis-graphql/canis/examples/tracker/graph"
	"github.com/canis-graphql/canis/examples/tracker/session"
)

// contestant is the tracker's API on loopback, under one way to keep its tenants apart.
type contestant struct {
	name, url string
	// setViewer, if there is one, must be called before a member's request.
	setViewer func(member)
}

// contestants are the three on one database. Each has a pool of its own.
type contestants struct {
	byHand, rowSecurity, canis contestant
	stops                      []func()
}

// driverNames has the names by which database/sql knows the drivers.
var driverNames = map[string]string{"lib/pq": "postgres", "pgx": "pgx"}

func openContestants(driver, database string) *contestants {
	c := &contestants{}
	app := must(tracker.Open(background, tracker.Config{DB: c.pool(driver, database), Dialect: dialect.Postgres, Logger: slog.New(slog.DiscardHandler)}))
	c.stops = append(c.stops, func() { _ = app.Canis.Close() })
	c.canis = c.serve("Canis", app)
	c.byHand = c.serve("hand", checkedByHand(app.Canis, c.pool(driver, database)))

	asRole := must(url.Parse(database))
	asRole.User = url.User("tracker_app")
	restricted := c.pool(driver, asRole.String())
	restricted.SetMaxOpenConns(1) // The viewer is a setting of the connection.
	c.rowSecurity = c.serve("row-security", unguarded(app.Canis, trackerClient(restricted), func(api http.Handler) http.Handler { return api }))
	c.rowSecurity.setViewer = func(m member) {
		must(restricted.ExecContext(background, `SELECT set_config('tracker.viewer', $1, false)`, m.id.String()))
	}
	return c
}

func (c *contestants) all() []contestant { return []contestant{c.byHand, c.rowSecurity, c.canis} }

func (c *contestants) close() {
	for _, stop := range slices.Backward(c.stops) {
		stop()
	}
}

func (c *contestants) pool(driver, database string) *sql.DB {
	db := must(sql.Open(driverNames[driver], database))
	c.stops = append(c.stops, func() { _ = db.Close() })
	return db
}

// serve labels each request for a profile, by its contestant and by the name in its URL.
func (c *contestants) serve(name string, api http.Handler) contestant {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		pprof.Do(r.Context(), pprof.Labels("contestant", name, "request", r.URL.RawQuery), func(context.Context) { api.ServeHTTP(w, r) })
	}))
	c.stops = append(c.stops, server.Close)
	return contestant{name: name, url: server.URL + "/graphql"}
}

func trackerClient(db *sql.DB) *ent.Client {
	return ent.NewClient(ent.Driver(entsql.OpenDB(dialect.Postgres, db)))
}

// unguarded is the handler of tracker.Open without the guard, and with another middleware in place of Canis's. The client was
// generated with entguard, so it runs as the system, for whom Canis adds no filter and sends no statement.
func unguarded(site *canis.Canis, client *ent.Client, middleware func(http.Handler) http.Handler) http.Handler {
	api := handler.New(graph.Schema(client))
	api.AddTransport(transport.POST{})
	api.Use(extension.Introspection{})
	api.Use(entgql.Transactioner{TxOpener: client})
	mux := http.NewServeMux()
	mux.Handle("/graphql", session.Require(middleware(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		api.ServeHTTP(w, r.WithContext(site.AsSystem(r.Context())))
	}))))
	return mux
}

type workspacesKey struct{}

// checkedByHand looks up the caller's workspaces once in each request, and keeps every query and update of tickets to those.
func checkedByHand(site *canis.Canis, db *sql.DB) http.Handler {
	client := trackerClient(db)
	client.Ticket.Intercept(intercept.TraverseTicket(func(ctx context.Context, q *ent.TicketQuery) error {
		q.Where(inCallersWorkspaces(ctx))
		return nil
	}))
	client.Ticket.Use(func(next ent.Mutator) ent.Mutator {
		return hook.TicketFunc(func(ctx context.Context, m *ent.TicketMutation) (ent.Value, error) {
			m.Where(ticket.DeletedAtIsNil(), inCallersWorkspaces(ctx))
			return next.Mutate(ctx, m)
		})
	})
	return unguarded(site, client, func(api http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			workspaces, err := callersWorkspaces(r.Context(), db)
			if err != nil {
				http.Error(w, err.Error(), http.StatusInternalServerError)
				return
			}
			api.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), workspacesKey{}, workspaces)))
		})
	})
}

func callersWorkspaces(ctx context.Context, db *sql.DB) (workspaces pq.StringArray, err error) {
	rows, err := db.QueryContext(ctx, `SELECT workspace_id FROM memberships WHERE user_id = $1 AND role IN ('owner', 'member')`, session.User(ctx))
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var id string
		if err := rows.Scan(&id); err != nil {
			return nil, err
		}
		workspaces = append(workspaces, id)
	}
	return workspaces, rows.Err()
}

func inCallersWorkspaces(ctx context.Context) func(*entsql.Selector) {
	return func(s *entsql.Selector) {
		s.Where(entsql.P(func(b *entsql.Builder) {
			b.WriteString(s.C(ticket.FieldProjectID) + " IN (SELECT id FROM projects WHERE deleted_at IS NULL AND workspace_id = ANY(")
			b.Arg(ctx.Value(workspacesKey{})).WriteString("))")
		}))
	}
}

// rowSecurityRole owns no table, so the policies apply to it. They do not apply to the other contestants.
const rowSecurityRole = `CREATE ROLE tracker_app LOGIN`

// rowSecurity has the three policies. They say = ANY(ARRAY(…)), since PostgreSQL uses no index for a policy's IN (SELECT …).
const rowSecurity = `
	GRANT SELECT, UPDATE ON ALL TABLES IN SCHEMA public TO tracker_app;
	ALTER TABLE projects ENABLE ROW LEVEL SECURITY;
	ALTER TABLE tickets ENABLE ROW LEVEL SECURITY;
	ALTER TABLE users ENABLE ROW LEVEL SECURITY;
	CREATE POLICY tenant ON projects USING (workspace_id = ANY(` + viewersWorkspaces + `));
	CREATE POLICY tenant ON tickets USING (project_id = ANY(ARRAY(SELECT id FROM projects WHERE deleted_at IS NULL)));
	CREATE POLICY tenant ON users USING (EXISTS (SELECT FROM memberships WHERE user_id = users.id AND workspace_id = ANY(` + viewersWorkspaces + `)))`

const viewersWorkspaces = `ARRAY(
	SELECT workspace_id FROM memberships WHERE user_id = current_setting('tracker.viewer')::uuid AND role IN ('owner', 'member'))`
