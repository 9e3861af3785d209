// Package canistest opens Canis for an app's tests, and gives contexts and GraphQL clients that act as somebody.
//
//	site := canistest.Open(t, canis.Config{Policy: policy, Entities: ent.CanisEntities})
//	db := enttest.NewClient(t, enttest.WithOptions(ent.Driver(site.Driver)))
//	db.Task.Create().SetTitle("Mow").ExecX(site.System())
//	api := site.Serve(graph.Schema(db))
//	api.As("7").MustPost(`{ tasks { totalCount } }`, &response)
package canistest

import (
	"context"
	"log/slog"
	"net/http"
	"path/filepath"
	"testing"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
	"github.com/99designs/gqlgen/client"
	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/server/auth"
)

// Site is open until its test ends.
type Site struct {
	*canis.Canis
	// Driver is for the app's ent client. It is on the site's database.
	Driver dialect.Driver

	t testing.TB
}

// Open opens a site, or fails the test. Unless the config names a database or a client, it gets a new one in SQLite. Unless it has a
// logger, warnings go to the test's output.
func Open(t testing.TB, config canis.Config) *Site {
	t.Helper()
	if config.Logger == nil {
		config.Logger = slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	}
	if config.DB == nil && config.Database == "" && config.Client != nil {
		driver, _ := config.Client.CanisSetup()
		pool, name, err := database.PoolOf(driver)
		if err != nil {
			t.Fatal(err)
		}
		config.DB, config.Dialect = pool, name
	}
	if config.DB == nil {
		if config.Database == "" {
			config.Database = filepath.Join(t.TempDir(), "test.db")
		}
		db, err := database.Open(config.Database, database.Options{Connections: config.MaxConnections})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = db.Close() })
		config.DB, config.Dialect, config.Database, config.MaxConnections = db.Pools()["main"], db.Dialect().Name(), "", 0
	}
	site, err := canis.Open(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = site.Close() })
	return &Site{Canis: site, Driver: entsql.OpenDB(config.Dialect, config.DB), t: t}
}

// As returns a context whose viewer is the user with an id.
func (s *Site) As(userID string) context.Context { return s.AsUser(s.t.Context(), userID, "") }

// System returns a context that sees every row, and may change any.
func (s *Site) System() context.Context { return s.AsSystem(s.t.Context()) }

// Give grants a role, or a permission, as the system.
func (s *Site) Give(grants ...canis.Grant) {
	s.t.Helper()
	if _, err := s.Grant(s.System(), grants...); err != nil {
		s.t.Fatal(err)
	}
}

// Serve guards a schema as [canis.Canis.GraphQL] does, or fails the test.
func (s *Site) Serve(schema graphql.ExecutableSchema, extensions ...graphql.HandlerExtension) API {
	s.t.Helper()
	handler, err := s.GraphQL(schema, extensions...)
	if err != nil {
		s.t.Fatal(err)
	}
	return API{Handler: handler}
}

// API makes gqlgen's test clients, which call a handler in process and need no credentials.
type API struct {
	// Handler serves GraphQL behind Canis's middleware. It may be an app's own.
	Handler http.Handler
}

// As returns a client for the user with an id, or for "", for nobody.
func (a API) As(userID string) *client.Client { return a.client(auth.Preset{UserID: userID}) }

// AsWithRequest is As for a user whose requests have some of the policy's request values.
func (a API) AsWithRequest(userID string, values access.Attributes) *client.Client {
	return a.client(auth.Preset{UserID: userID, Request: values})
}

// System returns a client that passes every directive, and sees every row.
func (a API) System() *client.Client { return a.client(auth.Preset{System: true}) }

func (a API) client(caller auth.Preset) *client.Client { return client.New(a.calledBy(caller)) }

func (a API) calledBy(caller auth.Preset) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		a.Handler.ServeHTTP(w, r.WithContext(auth.WithPreset(r.Context(), caller)))
	})
}
