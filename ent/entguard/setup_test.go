package entguard_test

import (
	"strings"
	"testing"
	"time"

	"ariga.io/atlas/sql/migrate"
	"ariga.io/atlas/sql/postgres"
	"ariga.io/atlas/sql/schema"
	"ariga.io/atlas/sql/sqlite"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/folder"
	tablesmigrate "github.com/canis-graphql/canis/ent/entguard/internal/tables/migrate"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/person"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestTablesMayBeInOtherPostgreSQLSchemas(t *testing.T) {
	t.Parallel()
	location := testdb.Postgres(t)
	plain := openTables(t, location, canis.Config{})
	plain.exec(`CREATE SCHEMA people; CREATE SCHEMA "The Work"`)
	for _, table := range tablesmigrate.Tables {
		to := `"The Work"`
		if table.Name == "persons" || table.Name == "seats" || table.Name == "crew_people" {
			to = "people"
		}
		plain.exec("ALTER TABLE " + table.Name + " SET SCHEMA " + to)
	}
	const work = "The Work"
	schemas := tables.SchemaConfig{
		Person: "people", Seat: "people", CompanyPeople: "people", CrewPeople: "people",
		Company: work, Crew: work, CrewInner: work, CrewFolders: work, Folder: work, Share: work,
	}
	c := openTables(t, location, canis.Config{Client: tables.NewClient(tables.AlternateSchema(schemas))}, tables.AlternateSchema(schemas)).populate()
	ana, cy := c.site.As("ana"), c.site.As("cy")
	c.wantFolders("cy", "101 102")
	if got := inOrder(c.Folder.Query().Where(folder.HasKeeper()).IDsX(ana)); got != "103" {
		t.Errorf("the kept folders are %q", got)
	}
	if got := inOrder(c.Person.Query().Where(person.HasCrews()).QueryCrews().QueryFolders().IDsX(ana)); got != "101" {
		t.Errorf("the crews' folders are %q", got)
	}
	if err := c.Company.UpdateOneID(1).AddPersonIDs("max").Exec(c.site.As("bo")); access.CodeOf(err) != access.Forbidden {
		t.Error("Bo has given a seat:", err)
	}
	must(t, c.Folder.UpdateOneID(102).ClearParent().SetCompanyID(1).Exec(ana))
	c.wantFolders("cy", "101")
	must(t, c.Folder.UpdateOneID(101).SetDeleted(time.Now()).Exec(ana))
	must(t, c.Crew.UpdateOneID(11).ClearPeople().Exec(ana))
	must(t, c.Folder.DeleteOneID(103).Exec(ana))
	must(t, c.site.Sync(c.site.System()))
	if c.wantFolders("ana", "102"); c.folders(canis.WithDeleted(cy)) != "" {
		t.Error("Cy is still in the crew")
	}
	c.api("ana").Want(`{ subjects(anyOf: ["folder.update"], target: "folder:102") { nodes { id } } resources(type: "folder", search: "secret") { totalCount } }`,
		`{"subjects": {"nodes": [{"id": "user:ana"}, {"id": "user:root"}]}, "resources": {"totalCount": 1}}`)
}

// The manual gives Atlas one pattern, which must cover all that Canis adds.
func TestAtlasLeavesCanisAloneWithOnePattern(t *testing.T) {
	t.Parallel()
	testdb.EachEmpty(t, func(t *testing.T, location string) {
		c := openTables(t, location, canis.Config{})
		open, name := sqlite.Open, "main"
		if database.IsPostgres(location) {
			open, name = postgres.Open, "public"
		}
		var driver migrate.Driver
		driver, err := open(c.db)
		must(t, err)
		var own []string
		for _, table := range tablesmigrate.Tables {
			own = append(own, table.Name)
		}
		inspect := func(options schema.InspectOptions) *schema.Schema {
			found, err := driver.InspectSchema(t.Context(), name, &options)
			must(t, err)
			return found
		}
		planned := func(exclude ...string) (dropped []string) {
			changes, err := driver.SchemaDiff(inspect(schema.InspectOptions{Exclude: exclude}), inspect(schema.InspectOptions{Tables: own}))
			must(t, err)
			for _, change := range changes {
				drop, isDrop := change.(*schema.DropTable)
				if !isDrop {
					t.Fatalf("Atlas plans a %T", change)
				}
				dropped = append(dropped, drop.T.Name)
			}
			return dropped
		}
		if dropped := inOrder(planned()); !strings.Contains(dropped, "canis_grants") {
			t.Fatalf("without the pattern Atlas drops only %q", dropped)
		}
		if dropped := planned("canis_*"); dropped != nil {
			t.Errorf("with the pattern Atlas still drops %q", dropped)
		}
		whole, err := driver.InspectRealm(t.Context(), &schema.InspectRealmOption{Exclude: []string{"*.canis_*"}})
		must(t, err)
		if found, _ := whole.Schema(name); len(found.Tables) != len(own) {
			t.Errorf("with the pattern for a whole database, Atlas sees %d tables, and the app has %d", len(found.Tables), len(own))
		}
	})
}
