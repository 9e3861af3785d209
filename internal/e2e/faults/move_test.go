//go:build unix

package faults_test

import (
	"database/sql"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func execute(t *testing.T, db *sql.DB, statement string) {
	t.Helper()
	_, err := db.Exec(statement)
	must(t, err)
}

// copyDump restores what pg_dump writes with some flags, in one transaction.
func copyDump(t *testing.T, from, to string, flags ...string) {
	t.Helper()
	dump, err := exec.Command(testdb.Program("pg_dump"), append(flags, from)...).Output()
	must(t, err)
	psql := exec.Command(testdb.Program("psql"), "-Xq1", "-v", "ON_ERROR_STOP=1", "-f", "-", to)
	psql.Stdin = strings.NewReader(string(dump))
	if out, err := psql.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func ownPostgres(t *testing.T, settings ...string) *testdb.Server {
	t.Helper()
	testdb.RequirePostgres(t)
	postgres, err := testdb.NewServer(settings...)
	must(t, err)
	t.Cleanup(postgres.Remove)
	return postgres
}

// subscribed returns a site on another cluster, which has caught up with the first by logical replication.
func subscribed(t *testing.T, old *site, to *testdb.Server) *site {
	moved := emptySite(t, to.URL("postgres"))
	moved.token = old.token
	copyDump(t, old.database, moved.database, "--schema-only")
	execute(t, old.db(), "CREATE PUBLICATION move FOR ALL TABLES")
	db := moved.db()
	execute(t, db, "CREATE SUBSCRIPTION move CONNECTION '"+old.database+"' PUBLICATION move")
	until(t, "the tables are copied", func() bool { return count(t, db, "pg_subscription_rel WHERE srsubstate <> 'r'") == 0 })
	return moved
}

const quickCopy = "wal_retrieve_retry_interval=50ms"

func TestAMoveByLogicalReplication(t *testing.T) {
	t.Parallel()
	for name, prune := range map[string]string{"whole log": "FALSE", "pruned log": "id < (SELECT max(id) FROM canis_audit)"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			from, to := ownPostgres(t, "wal_level=logical"), ownPostgres(t, quickCopy)
			old := newSite(t, from.URL("postgres"))
			v := old.serve()
			// More entries than a change has retries.
			for range 10 {
				v.OK(grantAna)
				v.OK(revokeAna)
			}
			v.OK(grantAna)
			v.OK(`{ auditLog { nodes { id } } }`)
			execute(t, old.db(), "DELETE FROM canis_audit WHERE "+prune)
			moved := subscribed(t, old, to)
			execute(t, moved.db(), "DROP SUBSCRIPTION move")
			v.Want(anaCanRead, `{"can": true}`)

			// The new cluster takes the old one's address, under a server that goes on running.
			from.Stop()
			to.Stop()
			to.Port = from.Port
			must(t, to.Start())
			until(t, "the server is ready", func() bool { return v.status("/readyz") == http.StatusOK })
			until(t, "it answers", func() bool { return v.Do(anaCanRead).Has(`{"can": true}`) })
			// A first entry with a low id would empty the cache, as a log that has been cut does.
			old.run("token", "create", "user:ana")
			v.Want(anaCanRead, `{"can": true}`)
			old.run("suspend", "user:ana")
			v.Want(anaCanRead, `{"can": false}`)
			v.Want(`mutation { grant(input: {subject: "user:ana", role: "reader", target: "file:a"}) { changed } }`, `{"grant": {"changed": true}}`)
			v.Want(`{ auditLog(first: 1) { nodes { object } } }`, `{"auditLog": {"nodes": [{"object": "file:a"}]}}`)
		})
	}
}

func TestAServerOnASubscriberSeesEntriesThatArriveOutOfOrder(t *testing.T) {
	t.Parallel()
	old := newSite(t, ownPostgres(t, "wal_level=logical").URL("postgres"))
	old.run("grant", "user:ana", "reader", "folder:a")
	source := old.db()
	// The two clusters' transaction ids are far apart.
	execute(t, source, "DO $$ BEGIN FOR i IN 1 .. 5000 LOOP PERFORM txid_current(); COMMIT; END LOOP; END $$")
	moved := subscribed(t, old, ownPostgres(t, quickCopy))
	v, target := moved.serve(), moved.db()

	slow, _ := hold(t, source, `DELETE FROM canis_grants WHERE subject = 'user:ana';
		INSERT INTO canis_audit (at, actor, profile, action, object, subject, happened_in, old_value, new_value)
		VALUES (1, '', '', 'grant.delete', 'folder:a', 'user:ana', '', '', '')`)
	execute(t, source, `INSERT INTO canis_audit (at, actor, profile, action, object, subject, happened_in, old_value, new_value)
		VALUES (2, '', '', 'object.update', 'user:other', '', '', '', '')`)
	until(t, "the later entry arrives", func() bool { return count(t, target, "canis_audit WHERE at = 2") == 1 })
	v.Want(anaCanRead, `{"can": true}`)
	must(t, slow.Commit())
	until(t, "the earlier entry arrives", func() bool { return count(t, target, "canis_audit WHERE at = 1") == 1 })
	v.Want(anaCanRead, `{"can": false}`)
}

func TestManyWritersMendTheSequencesAtOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t, testdb.Postgres(t))
	const tenants = 6
	var lines string
	for i := range tenants {
		lines += fmt.Sprintf(`{"kind":"object","id":"organization:%d"}`+"\n", i)
	}
	s.write("more.jsonl", lines)
	s.run("import", "more.jsonl")
	v, db := s.serve(), s.db()
	for round := range 10 {
		execute(t, db, `DELETE FROM canis_audit WHERE id < (SELECT max(id) FROM canis_audit); UPDATE canis_audit SET at = 0;
			ALTER TABLE canis_audit ALTER id RESTART; ALTER TABLE canis_grants ALTER id RESTART`)
		var writers sync.WaitGroup
		for i := range tenants {
			writers.Go(func() {
				change := []string{"grant", "revoke"}[round%2]
				query := fmt.Sprintf(`mutation { %s(input: {subject: "user:ana", role: "reader", target: "organization:%d"}) { changed } }`, change, i)
				if r, err := v.try(t.Context(), query); err != nil || r.Code() != "" {
					t.Errorf("round %d: %+v, %v", round, r, err)
				}
			})
		}
		writers.Wait()
		if above := count(t, db, "canis_audit WHERE id > (SELECT id FROM canis_audit WHERE at = 0)"); above != tenants {
			t.Fatalf("round %d: %d new entries lie above the old one", round, above)
		}
	}
}

func TestADataOnlyDumpRestores(t *testing.T) {
	t.Parallel()
	old := newSite(t, testdb.Postgres(t))
	v := old.serve()
	v.OK(grantAna)
	v.OK(`{ auditLog { nodes { id } } }`)
	log := func(s *site) (entries string) {
		must(t, s.db().QueryRow("SELECT string_agg(id || action || object, ' ' ORDER BY id) FROM canis_audit").Scan(&entries))
		return entries
	}
	for _, flags := range [][]string{{"--data-only"}, {"--data-only", "--inserts", "--disable-triggers"}} {
		restored := emptySite(t, testdb.Postgres(t))
		restored.token = old.token
		copyDump(t, old.database, restored.database, "--schema-only")
		copyDump(t, old.database, restored.database, flags...)
		if got, want := log(restored), log(old); got != want {
			t.Errorf("%v: the log is\n%s\nand was\n%s", flags, got, want)
		}
		v := restored.serve()
		v.Want(anaCanRead, `{"can": true}`)
		v.OK(revokeAna)
		v.Want(anaCanRead, `{"can": false}`)
	}
}

func TestARoleThatCannotMendTheSequencesIsNotReady(t *testing.T) {
	t.Parallel()
	s := newSite(t, ownPostgres(t).URL("postgres"))
	db := s.db()
	execute(t, db, `CREATE ROLE server LOGIN; GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO server;
		GRANT SELECT, UPDATE ON ALL SEQUENCES IN SCHEMA public TO server;
		CREATE ROLE exporter LOGIN; GRANT SELECT ON ALL TABLES IN SCHEMA public TO exporter`)
	as := func(role string) string { return strings.Replace(s.database, "canis@", role+"@", 1) }
	s.run("export", "--db", as("exporter"))
	v := s.serve("--db", as("server"))
	execute(t, db, "ALTER TABLE canis_audit ALTER id RESTART")
	v.OK(grantAna)

	execute(t, db, "REVOKE UPDATE ON canis_audit_id_seq FROM server")
	if status := v.status("/readyz"); status != http.StatusServiceUnavailable {
		t.Errorf("/readyz gives %d", status)
	}
	const remedy = "GRANT SELECT, UPDATE ON SEQUENCE canis_audit_id_seq TO server"
	if out, err := s.command("migrate", "--db", as("server")).CombinedOutput(); err == nil || !strings.Contains(string(out), remedy) {
		t.Errorf("a start gives %s", out)
	}
}

// migrateTo makes the tables of an earlier version.
func migrateTo(t *testing.T, db *sql.DB, version int) {
	files, err := filepath.Glob("../../database/migrations/postgres/*.sql")
	must(t, err)
	execute(t, db, "CREATE TABLE canis_migrations (version INTEGER PRIMARY KEY)")
	for i, file := range files[:version] {
		script, err := os.ReadFile(file)
		must(t, err)
		execute(t, db, fmt.Sprintf("%sINSERT INTO canis_migrations VALUES (%d)", script, i+1))
	}
}

func TestAnUpgradeGivesWritersTheirRightsOnTheSequences(t *testing.T) {
	t.Parallel()
	s := emptySite(t, ownPostgres(t).URL("postgres"))
	db := s.db()
	migrateTo(t, db, 7)
	execute(t, db, `CREATE ROLE "a server" LOGIN; GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO "a server";
		GRANT SELECT, UPDATE ON canis_audit_shown TO "a server"`)
	s.populate()
	execute(t, db, "ALTER TABLE canis_audit ALTER id RESTART; ALTER TABLE canis_grants ALTER id RESTART")
	s.serve("--db", strings.Replace(s.database, "canis@", "a%20server@", 1)).Want(grantAna, `{"grant": {"changed": true}}`)
}
