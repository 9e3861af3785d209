//go:build unix

package faults_test

import (
	"context"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestPostgresStopsAndStartsUnderLoad(t *testing.T) {
	t.Parallel()
	testdb.RequirePostgres(t)
	postgres, err := testdb.NewServer()
	must(t, err)
	t.Cleanup(postgres.Remove)
	v := newSite(t, postgres.URL("postgres")).serve("--log-level", "info")
	v.OK(grantAna)

	// The phase is odd while PostgreSQL is surely down. The answer is in the cache all along.
	var phase, allowed, refused atomic.Int64
	ctx, stop := context.WithCancel(t.Context())
	var load sync.WaitGroup
	for range 4 {
		load.Go(func() {
			for sent := 0; sent < 200_000 && ctx.Err() == nil; sent++ {
				began := phase.Load()
				r, err := v.try(context.WithoutCancel(ctx), anaCanRead)
				switch down := began%2 == 1 && began == phase.Load(); {
				case err == nil && r.Code() == access.Unavailable && r.One("can") != "true":
					refused.Add(1)
				case err == nil && !down && r.Has(`{"can": true}`):
					allowed.Add(1)
				default:
					t.Errorf("with PostgreSQL down (%v): %+v, %v", down, r, err)
					return
				}
			}
		})
	}
	defer load.Wait()
	defer stop()
	more := func(counter *atomic.Int64) func() bool {
		goal := counter.Load() + 100
		return func() bool { return counter.Load() > goal || t.Failed() }
	}
	for range 2 {
		until(t, "requests are allowed", more(&allowed))
		postgres.Stop()
		phase.Add(1)
		until(t, "requests are refused", more(&refused))
		v.Fails(revokeAna, access.Unavailable, "unavailable")
		if ready, healthy := v.status("/readyz"), v.status("/healthz"); ready != http.StatusServiceUnavailable || healthy != http.StatusOK {
			t.Errorf("/readyz gives %d and /healthz %d", ready, healthy)
		}
		phase.Add(1)
		must(t, postgres.Start())
		until(t, "the server is ready again", func() bool { return v.status("/readyz") == http.StatusOK })
	}
	until(t, "requests are allowed", more(&allowed))
}

func TestNoServerAllowsAfterARevocation(t *testing.T) {
	t.Parallel()
	for name, through := range map[string]func(*testing.T, string) string{
		"direct": func(_ *testing.T, location string) string { return location }, "pgbouncer": testdb.PgBouncer,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			location := testdb.Postgres(t)
			_, err := emptySite(t, location).db().Exec("ALTER DATABASE " + strings.Split(filepath.Base(location), "?")[0] + " SET jit = off")
			must(t, err)
			s := newSite(t, through(t, location))
			servers := []*server{s.serve(), s.serve(), s.serve()}
			// Each server is asked twice at once, so that readings of its cache's log overlap and are shared.
			expect := func(round int, want string) {
				var asking sync.WaitGroup
				for i := range 2 * len(servers) {
					asking.Go(func() {
						if r, err := servers[i/2].try(t.Context(), anaCanRead); err != nil || r.One("can") != want {
							t.Errorf("round %d, server %d: got %+v, %v; want %s", round, i/2, r, err, want)
						}
					})
				}
				asking.Wait()
			}
			for round := 0; round < testdb.Size(45, 1000) && !t.Failed(); round++ {
				servers[round%3].OK(grantAna)
				expect(round, "true")
				servers[round/3%3].Want(revokeAna, `{"revoke": {"changed": true}}`)
				expect(round, "false")
			}
		})
	}
}

func TestSerializationFailuresAndDeadlocksAreRetried(t *testing.T) {
	t.Parallel()
	s := newSite(t, testdb.Postgres(t))
	v, db := s.serve(), s.db()
	_, err := db.Exec(`CREATE SEQUENCE tries;
		CREATE FUNCTION fail_twice() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
			IF nextval('tries') <= 2 THEN RAISE serialization_failure; END IF; RETURN NEW; END $$;
		CREATE TRIGGER fail_twice BEFORE INSERT ON canis_grants FOR EACH ROW EXECUTE FUNCTION fail_twice()`)
	must(t, err)
	v.Want(grantAna, `{"grant": {"changed": true}}`)
	v.OK(revokeAna)
	if tried := count(t, db, "tries WHERE last_value = 3"); tried != 1 {
		t.Error("the grant was not tried three times")
	}

	// The server takes the writers' lock and waits for a row; whoever holds the row then asks for that lock.
	other, release := hold(t, db, "SET LOCAL deadlock_timeout = '1min'; SELECT FROM canis_objects WHERE ref = 'folder:a' FOR UPDATE")
	_, err = db.Exec("ALTER DATABASE " + strings.Split(filepath.Base(s.database), "?")[0] + " SET deadlock_timeout = '3s'")
	must(t, err)
	v = s.serve()
	answered := make(chan apitest.Response)
	go func() { r, _ := v.try(t.Context(), grantAna); answered <- r }()
	until(t, "the server waits", func() bool { return count(t, db, waiting) > 0 })
	_, err = other.Exec(lockSite)
	must(t, err)
	release()
	if r := <-answered; !r.Has(`{"grant": {"changed": true}}`) {
		t.Errorf("after a deadlock: %+v", r)
	}
	if entries := count(t, db, "canis_audit WHERE action = 'grant.create' AND subject = 'user:ana'"); entries != 2 {
		t.Errorf("two grants have %d audit entries", entries)
	}
}

func TestStatementsEndWithTheirRequest(t *testing.T) {
	t.Parallel()
	s := newSite(t, testdb.Postgres(t))
	patient, hasty, db := s.serve("--timeout", "10m"), s.serve("--timeout", "300ms"), s.db()
	_, release := hold(t, db, "LOCK TABLE canis_grants")

	ctx, leave := context.WithCancel(t.Context())
	go func() { _, _ = patient.try(ctx, anaCanRead) }()
	until(t, "the statement waits", func() bool { return count(t, db, waiting) > 0 })
	leave()
	until(t, "the statement of a client that has gone is cancelled", func() bool { return count(t, db, waiting) == 0 })

	hasty.Fails(anaCanRead, access.Unavailable, "deadline")
	until(t, "the statement that passed its deadline is cancelled", func() bool { return count(t, db, waiting) == 0 })
	release()
	patient.Want(anaCanRead, `{"can": false}`)
}
