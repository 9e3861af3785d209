package entguard_test

import (
	"fmt"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	described "github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// retype gives another SQL type to a table's ids, and to the columns that refer to them.
func retype(table, to string) string {
	return fmt.Sprintf(`DO $$ DECLARE k RECORD; BEGIN
		FOR k IN SELECT conrelid::regclass AS t, conname, attname FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1]
			WHERE confrelid = '%[1]s'::regclass LOOP
			EXECUTE format('ALTER TABLE %%s DROP CONSTRAINT %%I, ALTER %%3$I TYPE %[2]s USING %%3$I::%[2]s', k.t, k.conname, k.attname);
		END LOOP; END $$; ALTER TABLE %[1]s ALTER id TYPE %[2]s USING id::%[2]s`, table, to)
}

func TestAStringIDMayBeInAUUIDColumn(t *testing.T) {
	t.Parallel()
	for _, typ := range []string{"uuid", "uuid_domain"} {
		t.Run(typ, func(t *testing.T) {
			location := testdb.Postgres(t)
			openTables(t, location, canis.Config{}).exec("CREATE DOMAIN uuid_domain AS uuid; " + retype("persons", typ))
			// With an option, ent's migration does not run, which would change the columns back.
			useUUIDsAsUsers(t, openTables(t, location, canis.Config{}, tables.Log(t.Log)))
		})
	}
}

func useUUIDsAsUsers(t *testing.T, c *firm) {
	ana, bo, cy, system := id(1).String(), id(2).String(), id(3).String(), c.site.System()
	for _, person := range []string{ana, bo, cy} {
		c.Person.Create().SetID(person).SetEmail(person + "@example.com").ExecX(system)
	}
	c.Company.Create().SetID(1).ExecX(system)
	c.seat(ana, 1, "boss").ExecX(system)
	c.site.Give(canis.Grant{Subject: access.Ref("user:" + bo), Role: "manager", Target: "organization:1"})
	c.Crew.Create().SetID(11).SetCompanyID(1).AddPersonIDs(bo).ExecX(c.site.As(ana))
	want(t, "Ana's colleagues", sorted(c.Person.Query().IDsX(c.site.As(ana))), fmt.Sprint([]string{ana, bo}))
	want(t, "Cy's colleagues", c.Person.Query().IDsX(c.site.As(cy)), fmt.Sprint([]string{cy}))
	c.api(ana).Want(`{ subjects(anyOf: ["team.update"], target: "team:11") { totalCount } }`, `{"subjects": {"totalCount": 2}}`)
	if canis.Can(c.site.As(ana), "user.read", "user:no-uuid") {
		t.Error("Ana may read a user that cannot exist")
	}
	must(t, c.site.Sync(system))
}

// An app may open Canis before it has made its tables.
func TestADeclaredUUIDColumnNeedNotExistYet(t *testing.T) {
	t.Parallel()
	entities := described.Settled(tables.CanisEntities, described.String)
	for _, column := range described.Columns(entities) {
		if column.Kind == described.String {
			column.Kind = described.StringInUUID
		}
	}
	t.Run("postgres", func(t *testing.T) {
		c := openTables(t, testdb.Postgres(t), canis.Config{Entities: entities})
		c.exec(retype("persons", "uuid"))
		useUUIDsAsUsers(t, c)
	})
	t.Run("sqlite takes any string", func(t *testing.T) {
		openTables(t, testdb.SQLite(t), canis.Config{Entities: entities}).populate().wantFolders("cy", "101 102")
	})
}

func TestAUUIDMayBeInATextColumn(t *testing.T) {
	t.Parallel()
	location := populated.Postgres(t)
	open(t, location, fixture.DocsApp).exec(retype("crews", "varchar") + "; ALTER TABLE docs ALTER crew_id TYPE varchar")
	a := open(t, location, fixture.DocsApp)
	a.Crew.Create().SetID(id(50)).SetCompanyID(101).ExecX(a.system())
	a.Doc.Create().SetID(id(51)).SetTitle("the crew's").SetCrewID(id(50)).ExecX(a.as("ana"))
	want(t, "Ana's docs", titles(a.Doc.Query().AllX(a.as("ana"))), "[d1 d2 the crew's]")
	want(t, "Bo's docs", titles(a.Doc.Query().AllX(a.as("bo"))), "[d3 d4]")
}
