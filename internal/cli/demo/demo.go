// Package demo is the lawn-care example in memory, where anybody can sign in as anybody.
package demo

import (
	"context"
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

// Demo is the demo's handler.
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
	config.DB, config.Dialect, config.Authenticate = db.DB, dialect.SQLite, d.signIn
	if d.App, err = lawncare.Open(ctx, config); err != nil {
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

// Close discards the world.
func (d *Demo) Close() error { return errors.Join(d.Canis.Close(), d.db.Close()) }

// Welcome says where the demo is, and what to try.
func Welcome(url string) string {
	return fmt.Sprintf(`The Canis demo is running. It keeps everything in memory; stop it with Ctrl-C.

  The lawn-care app        %[1]s/lawncare/
  The console              %[1]s/
  GraphiQL                 %[1]s/graphiql
  The lawn-care app's API  %[1]s/lawncare/graphql
  Canis's own API          %[1]s/graphql
  Health                   %[1]s/healthz  %[1]s/readyz

Sign in with "Authorization: Bearer demo-<id>" as tom, jack, ana, ben, bea, wes, ivy, hal, gil, sam, operator or nobody.
Ana is a client of two businesses, and only Jack's lets its clients see line items. Try demo-tom too:

  curl %[1]s/lawncare/graphql -H 'Authorization: Bearer demo-ana' -H 'Content-Type: application/json' \
    -d '{"query": "{ invoices(where: {status: SENT}) { edges { node { number lineItems { description } } } } }"}'

`, url)
}
