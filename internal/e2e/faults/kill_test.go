//go:build unix

package faults_test

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// audited fails unless each object and grant has exactly the one entry that made it.
func audited(t *testing.T, s *site) {
	t.Helper()
	db := s.db()
	for table, action := range map[string]string{"canis_objects": "object.create", "canis_grants": "grant.create"} {
		if rows, entries := count(t, db, table), count(t, db, "canis_audit WHERE action = '"+action+"'"); rows != entries {
			t.Errorf("%s has %d rows, and the log %d entries for them", table, rows, entries)
		}
	}
}

func TestKillDuringWrites(t *testing.T) {
	t.Parallel()
	testdb.EachEmpty(t, func(t *testing.T, location string) {
		s := newSite(t, location)
		var sent, answered atomic.Int64
		var acknowledged sync.Map
		for round := int64(1); round <= 5; round++ {
			v := s.serve()
			var writers sync.WaitGroup
			for range 4 {
				writers.Go(func() {
					for sent.Load() < 5000 {
						n := sent.Add(1)
						r, err := v.try(t.Context(), strings.ReplaceAll(`mutation { applyBatch(input: {
							createResources: [{id: "file:#", parent: "folder:#"}, {id: "folder:#", parent: "organization:a"}],
							grant: [{subject: "user:ana", role: "reader", target: "file:#"}]}) { changed } }`, "#", fmt.Sprint(n)))
						if err != nil || len(r.Errors) > 0 {
							return
						}
						acknowledged.Store(n, true)
						answered.Add(1)
					}
				})
			}
			until(t, "some writes are done", func() bool { return answered.Load() >= 20*round })
			kill(v.process)
			writers.Wait()
		}
		stored := s.run("export")
		for n := range sent.Load() + 1 {
			parts := 0
			for _, part := range []string{`"id":"folder:%d"`, `"id":"file:%d"`, `"target":"file:%d"`} {
				parts += strings.Count(stored, fmt.Sprintf(part, n))
			}
			if _, sure := acknowledged.Load(n); parts != 3 && (sure || parts != 0) {
				t.Errorf("the write %d (acknowledged: %v) has %d of its 3 parts", n, sure, parts)
			}
		}
		audited(t, s)
	})
}

func TestKillDuringAnImport(t *testing.T) {
	t.Parallel()
	testdb.EachEmpty(t, func(t *testing.T, location string) {
		s := newSite(t, location)
		var file strings.Builder
		for n := range 25_000 {
			fmt.Fprintf(&file, `{"kind":"object","id":"file:%d","parent":"folder:a"}`+"\n", n)
		}
		s.write("large.jsonl", file.String()+`{"kind":"grant","subject":"user:ana","role":"reader","target":"file:7"}`)
		before := s.run("export")
		halfDone := func() bool {
			journal, err := os.Stat(location + "-wal")
			return err == nil && journal.Size() > 1<<20
		}
		release := func() {}
		if database.IsPostgres(location) {
			// The objects go in, and the import then waits to write its grant.
			db := s.db()
			_, release = hold(t, db, "LOCK TABLE canis_grants IN SHARE MODE")
			halfDone = func() bool { return count(t, db, waiting) > 0 }
		}
		importing := s.command("import", "large.jsonl")
		must(t, importing.Start())
		until(t, "the import is half done", halfDone)
		kill(importing)
		release()
		if after := s.run("export"); after != before {
			t.Errorf("the import has left %d records", strings.Count(after, "\n")-strings.Count(before, "\n"))
		}
		audited(t, s)
		s.run("import", "large.jsonl")
		s.run("can", "user:ana", "file.read", "file:7")
		audited(t, s)
	})
}

func TestKillDuringAMigration(t *testing.T) {
	t.Parallel()
	t.Run("postgres", func(t *testing.T) {
		s := emptySite(t, testdb.Postgres(t))
		db := s.db()
		// The migration makes this table last, and waits to learn whether the name is taken.
		_, release := hold(t, db, "CREATE TABLE canis_audit (id INTEGER)")
		migrating := s.command("migrate")
		must(t, migrating.Start())
		until(t, "the migration is half done", func() bool { return count(t, db, waiting) > 0 })
		kill(migrating)
		release()
		if tables := count(t, db, "pg_tables WHERE tablename LIKE 'canis%'"); tables != 0 {
			t.Errorf("%d tables are left", tables)
		}
		s.run("init")
	})
	t.Run("sqlite", func(t *testing.T) {
		whole := emptySite(t, testdb.SQLite(t))
		whole.run("migrate")
		all, interrupted := count(t, whole.db(), "sqlite_master"), 0
		// Nothing can hold an SQLite migration halfway, so it is killed at many moments after its journal appears.
		for attempt := 0; attempt < 12 || interrupted == 0 && attempt < 200; attempt++ {
			s := emptySite(t, testdb.SQLite(t))
			migrating := s.command("migrate")
			must(t, migrating.Start())
			for deadline := time.Now().Add(time.Second); time.Now().Before(deadline); {
				if _, err := os.Stat(s.database + "-wal"); err == nil {
					break
				}
			}
			time.Sleep(time.Duration(attempt%12) * time.Millisecond)
			kill(migrating)
			switch made := count(t, s.db(), "sqlite_master"); made {
			case 0:
				interrupted++
			case all:
			default:
				t.Fatalf("%d of %d tables and indexes are left", made, all)
			}
			s.run("init")
		}
		if interrupted == 0 {
			t.Error("no migration was interrupted")
		}
	})
}
