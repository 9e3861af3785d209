package entguard_test

import (
	"database/sql"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/folder"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestAWriteIsRetriedAfterADeadlock(t *testing.T) {
	t.Parallel()
	for _, driver := range []string{"postgres", "pgx"} {
		t.Run(driver, func(t *testing.T) {
			t.Parallel()
			location := testdb.Postgres(t)
			db, err := sql.Open(driver, location+"&jit=off")
			must(t, err)
			a := openOn(t, db, "postgres", location, fixture.DocsApp)
			a.populate()
			// Every other write fails: in the app's own statement, or in Canis's after it.
			a.exec(`CREATE SEQUENCE tries;
				CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
					IF nextval('tries') % 2 = 1 THEN RAISE deadlock_detected; END IF; RETURN NULL; END $$;
				CREATE TRIGGER fail AFTER UPDATE OR DELETE ON folders FOR EACH STATEMENT EXECUTE FUNCTION fail();
				CREATE TRIGGER fail AFTER INSERT ON canis_grants FOR EACH STATEMENT EXECUTE FUNCTION fail()`)
			ana := a.as("ana")
			must(t, a.Doc.Create().SetID(id(9)).SetFolderID(111).Exec(ana))
			want(t, "the creator's grants", a.grantsTo("user:ana"), "["+string(docRef(9))+" organization:101]")
			want(t, "moved", a.Folder.Update().Where(folder.ID(113)).SetParentID(111).SaveX(ana), "1")
			must(t, a.Folder.UpdateOneID(113).SetName("renamed").Exec(ana))
			want(t, "audited", a.stored("SELECT object FROM canis_audit WHERE action = 'object.move'"), "[folder:113]")

			// In the app's own transaction the step is tried again too. If the deadlock lasts, only the app can start over.
			tx := a.begin(ana)
			must(t, tx.Doc.Create().SetID(id(10)).SetFolderID(111).Exec(ana))
			must(t, tx.Commit())
			want(t, "its audit entries", a.stored("SELECT action FROM canis_audit WHERE object = '"+string(docRef(10))+"'"), "[grant.create]")
			a.exec("CREATE OR REPLACE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE deadlock_detected; END $$")
			tx = a.begin(ana)
			defer tx.Rollback() //nolint:errcheck // Nothing was written.
			fails(t, tx.Doc.Create().SetFolderID(111).Exec(ana), access.Unavailable, "busy")
		})
	}
}
