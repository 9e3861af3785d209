// Package demo is a site in memory with a lawn-care world, to which anybody can sign in as anybody.
package demo

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"

	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/admin"
	"github.com/canis-graphql/canis/internal/auth"
	"github.com/canis-graphql/canis/internal/memdb"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
	"github.com/canis-graphql/canis/internal/transfer"
)

var (
	//go:embed canis.yaml
	policyFile []byte
	//go:embed world.jsonl
	world []byte
)

// Demo is the demo's handler.
type Demo struct {
	http.Handler
	db    *memdb.DB
	store *store.Store
}

// Open makes a fresh world.
func Open(ctx context.Context, logger *slog.Logger) (*Demo, error) {
	db, err := memdb.Open(ctx)
	if err != nil {
		return nil, err
	}
	d := &Demo{db: db}
	if err := d.fill(ctx, logger); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

func (d *Demo) fill(ctx context.Context, logger *slog.Logger) error {
	policy, err := access.ParsePolicy("canis.yaml", policyFile)
	if err != nil {
		return err
	}
	if d.store, err = store.New(ctx, d.db.DB, dialect.SQLite, policy); err != nil {
		return err
	}
	records := transfer.ReadLines("world.jsonl", bytes.NewReader(world), source.MaxLine)
	if _, err := (admin.Admin{Store: d.store}).Do(ctx, admin.System, func(c *admin.Change) error { return c.Import(ctx, records) }); err != nil {
		return err
	}
	c, err := canis.Open(ctx, canis.Config{Policy: policy, DB: d.db.DB, Dialect: dialect.SQLite, Authenticate: d.signIn, Logger: logger})
	if err != nil {
		return err
	}
	d.Handler = c.Handler()
	return nil
}

// signIn takes "Bearer demo-ana" for user:ana, if there is such a user.
func (d *Demo) signIn(r *http.Request) (*canis.Identity, error) {
	if r.Header.Get("Authorization") == "" {
		return nil, nil
	}
	id, isDemo := strings.CutPrefix(auth.Bearer(r), "demo-")
	user, err := access.NewRef(access.User, id)
	if !isDemo || err != nil {
		return nil, auth.ErrRefused
	}
	if path, err := d.store.Path(r.Context(), user); len(path) == 0 {
		return nil, errors.Join(auth.ErrRefused, err)
	}
	return &canis.Identity{UserID: id}, nil
}

// Close discards the world.
func (d *Demo) Close() error { return d.db.Close() }

// Welcome says where the demo is, and what to try.
func Welcome(url string) string {
	return fmt.Sprintf(`The Canis demo is running. It keeps everything in memory; stop it with Ctrl-C.

  API     %[1]s/graphql
  Health  %[1]s/healthz  %[1]s/readyz

Sign in with "Authorization: Bearer demo-<id>" as tom, jack, ana, ben, bea, wes, ivy, hal, gil, sam, operator or nobody.
Hal manages a homeowners' association. He sees its members, but not their addresses; try demo-operator too:

  curl %[1]s/graphql -H 'Authorization: Bearer demo-hal' -H 'Content-Type: application/json' \
    -d '{"query": "{ organization(id: \"organization:meadows\") { members { nodes { name email } } } }"}'

`, url)
}
