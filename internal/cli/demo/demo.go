// Package demo is the lawn-care example in memory, where anybody can sign in as anybody.
package demo

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/examples/lawncare"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/server/auth"
)

type Demo struct {
	*lawncare.App
	db *database.Memory
}

// Open makes a fresh world. The config needs no database, policy or sign-in.
func Open(ctx context.Context, config canis.Config) (*Demo, error) {
	db, err := database.OpenMemory(ctx)
	if err != nil {
		return nil, err
	}
	d := &Demo{db: db}
	config.DB = db.DB
	config.Dialect = dialect.SQLite
	config.Authenticate = d.signIn
	d.App, err = lawncare.Open(ctx, config)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	if err := d.Seed(ctx); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	d.Handler = withSettings(d.Handler, config)
	return d, nil
}

// signIn takes "Bearer demo-ana" for user:ana, if there is such a user.
func (d *Demo) signIn(r *http.Request) (*canis.Identity, error) {
	if r.Header.Get("Authorization") == "" {
		return nil, nil
	}
	id, isDemo := strings.CutPrefix(auth.Bearer(r), "demo-")
	user, err := access.NewRef(access.User, id)
	if !isDemo || err != nil || !canis.Can(d.Canis.AsSystem(r.Context()), "user.read", user) {
		return nil, auth.ErrRefused
	}
	return &canis.Identity{UserID: id}, nil
}

func (d *Demo) Close() error { return errors.Join(d.Canis.Close(), d.db.Close()) }

func Welcome(url string) string {
	return fmt.Sprintf(`The Canis demo is running. It keeps everything in memory; stop it with Ctrl-C.

  The lawn-care app        %[1]s/lawncare/
  The console              %[1]s/
  GraphiQL                 %[1]s/graphiql
  The lawn-care app's API  %[1]s/lawncare/graphql
  Canis's own API          %[1]s/graphql
  Health                   %[1]s/healthz  %[1]s/readyz

Sign in with "Authorization: Bearer demo-<id>" as tom, jack, ana, ben, bea, wes, kim, ivy, hal, gil, sam, operator or nobody.
Ana is a client of two businesses, and only Jack's lets its clients see line items. Try demo-tom too:

  curl %[1]s/lawncare/graphql -H 'Authorization: Bearer demo-ana' -H 'Content-Type: application/json' \
    -d '{"query": "{ invoices(where: {status: SENT}) { edges { node { number lineItems { description } } } } }"}'

`, url)
}

// settings has the people to pick from, and GraphiQL's endpoints and tabs.
//
//go:embed settings.json
var settings []byte

// withSettings answers for each page's settings.json.
func withSettings(next http.Handler, config canis.Config) http.Handler {
	served := map[string]bool{
		"/settings.json": !config.DisableConsole, "/graphiql/settings.json": !config.DisableGraphiQL, "/lawncare/settings.json": true,
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet || !served[r.URL.Path] {
			next.ServeHTTP(w, r)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Cache-Control", "no-cache")
		_, _ = w.Write(settings) // Only a client that has gone can fail this.
	})
}
