//go:build unix

package faults_test

import (
	"database/sql"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestAPrimaryThatRefusesTheWALFunctionsCostsOnlySpeed(t *testing.T) {
	t.Parallel()
	primary := ownPostgres(t)
	admin := emptySite(t, primary.URL("postgres")).db()
	execute(t, admin, "CREATE ROLE plain LOGIN; GRANT ALL ON SCHEMA public TO plain")
	s := newSite(t, strings.Replace(primary.URL("postgres"), "canis@", "plain@", 1))
	standby, err := primary.NewStandby()
	must(t, err)
	t.Cleanup(standby.Remove)
	replica, err := sql.Open("postgres", standby.URL("postgres"))
	must(t, err)
	defer replica.Close()
	const list = `{ objects(subject: "user:ana", anyOf: ["file.read"], type: "file") { totalCount } }`

	for _, function := range []string{"pg_current_wal_insert_lsn", "pg_walfile_name", "pg_control_system"} {
		running := s.serve("--read-db", standby.URL("postgres"))
		running.Want(list, `{"objects": {"totalCount": 0}}`)
		execute(t, admin, "REVOKE EXECUTE ON FUNCTION "+function+" FROM PUBLIC")
		// The replica stays behind, so an answer from it would be wrong.
		execute(t, replica, "SELECT pg_wal_replay_pause()")
		for _, v := range []*server{running, s.serve("--read-db", standby.URL("postgres"))} {
			v.OK(grantAna)
			v.Want(list, `{"objects": {"totalCount": 1}}`)
			v.OK(revokeAna)
			v.Want(list, `{"objects": {"totalCount": 0}}`)
			if status := v.status("/readyz"); status != http.StatusOK {
				t.Errorf("/readyz gives %d", status)
			}
			if log := v.log(); strings.Count(log, "permission denied for function "+function) != 1 {
				t.Errorf("the server said %s", log)
			}
			kill(v.process)
		}
		execute(t, admin, "GRANT EXECUTE ON FUNCTION "+function+" TO PUBLIC")
	}
}

const openTables = "may write Canis's tables"

func TestAWarningNamesTheOpenRolesThatMayWrite(t *testing.T) {
	t.Parallel()
	s := newSite(t, ownPostgres(t).URL("postgres"))
	db := s.db()
	execute(t, db, `CREATE ROLE anon; CREATE ROLE authenticated; CREATE ROLE writers; CREATE ROLE visitor; CREATE ROLE service_role BYPASSRLS;
		CREATE ROLE authenticator NOINHERIT; GRANT visitor, service_role TO authenticator; GRANT writers TO authenticated; CREATE TABLE notes ()`)
	for _, c := range []struct{ right, role, named string }{
		{"SELECT ON canis_grants", "anon", ""},
		{"ALL ON notes", "anon", ""},
		{"ALL ON canis_grants", "service_role", ""},
		{"INSERT ON canis_grants", "anon", "[anon]"},
		{"TRUNCATE ON canis_attributes", "PUBLIC", "PUBLIC"},
		{"UPDATE (suspended) ON canis_objects", "writers", "[authenticated]"},
		{"DELETE ON canis_audit", "visitor", "[visitor]"},
	} {
		execute(t, db, "GRANT "+c.right+" TO "+c.role)
		v := s.serve()
		if log := v.log(); strings.Contains(log, openTables) != (c.named != "") || !strings.Contains(log, c.named) {
			t.Errorf("with %s for %s, the server said %s", c.right, c.role, log)
		}
		kill(v.process)
		execute(t, db, "REVOKE "+c.right+" FROM "+c.role)
	}
}

// The site is an earlier release's, so that its migration must find the tables where they have been moved.
func TestTheManualsStepsGiveTheTablesASchemaOfTheirOwn(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../../docs/operations.md")
	must(t, err)
	steps := regexp.MustCompile("(?s)```sql\n(CREATE SCHEMA.*?)```").FindSubmatch(page)
	if steps == nil {
		t.Fatal("the manual has no such steps")
	}
	s := emptySite(t, ownPostgres(t).URL("postgres"))
	db := s.db()
	execute(t, db, "CREATE ROLE anon; ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON TABLES TO anon")
	migrateTo(t, db, 7)
	execute(t, db, string(steps[1]))

	v := s.populate().serve()
	v.OK(grantAna)
	v.Want(anaCanRead, `{"can": true}`)
	v.OK(`{ auditLog { nodes { id } } }`)
	v.OK(revokeAna)
	v.Want(anaCanRead, `{"can": false}`)
	if log := v.log(); strings.Contains(log, openTables) {
		t.Errorf("the server said %s", log)
	}
	for _, left := range []string{"pg_class WHERE relnamespace", "pg_proc WHERE pronamespace"} {
		if n := count(t, db, left+" = 'public'::regnamespace"); n != 0 {
			t.Errorf("public has %d in %s", n, left)
		}
	}
	execute(t, s.db(), "CREATE TABLE notes (); SELECT FROM public.notes")
}
