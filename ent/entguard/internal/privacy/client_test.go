package privacy_test

import (
	"strconv"
	"strings"
	"testing"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/canistest"
	"github.com/canis-graphql/canis/ent/entguard/internal/library"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/migrate"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// Drivers as an app's tracing or cache makes them.
type (
	showsPool struct{ *entsql.Driver }
	hidesPool struct{ dialect.Driver }
)

func TestCanisOpensOnAnEntClient(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		pool, name, _ := testdb.Counted(t, location)
		plain := entsql.OpenDB(name, pool)
		on := func(driver dialect.Driver) canis.Config {
			return canis.Config{Policy: apitest.Policy(t, policy), Client: library.NewClient(library.Driver(driver))}
		}
		db := library.NewClient(library.Driver(plain))
		early := canistest.Open(t, on(plain))
		if err := early.Sync(early.System()); err == nil || !strings.Contains(err.Error(), "must follow ent's migration") {
			t.Error("with no tables, Sync says", err)
		}
		must(t, migrate.Create(t.Context(), db.Schema, testdb.CopyTables(t, migrate.Tables)))
		ana := db.User.Create().SaveX(early.System())
		db.User.Create().ExecX(early.System())

		told := on(hidesPool{plain})
		told.DB, told.Dialect = pool, name
		for _, config := range []canis.Config{on(plain), on(dialect.Debug(plain, t.Log)), on(showsPool{plain}), told} {
			site, err := canis.Open(t.Context(), config)
			must(t, err)
			if seen := db.User.Query().OnlyIDX(site.AsUser(t.Context(), strconv.Itoa(ana.ID), "")); seen != ana.ID {
				t.Error("Ana sees", seen)
			}
			must(t, site.Close())
		}

		conn, err := pool.Conn(t.Context())
		must(t, err)
		defer conn.Close()
		twice := on(plain)
		twice.Entities = library.CanisEntities
		for words, config := range map[string]canis.Config{
			"a privacy_test.hidesPool, shows no *sql.DB": on(hidesPool{plain}),
			"set Config.DB and Config.Dialect too":       on(entsql.NewDriver(name, entsql.Conn{ExecQuerier: conn})),
			"Config.Client or Config.Entities, not both": twice,
		} {
			if _, err := canis.Open(t.Context(), config); err == nil || !strings.Contains(err.Error(), words) {
				t.Errorf("got %v, want %q", err, words)
			}
		}
	})
}
