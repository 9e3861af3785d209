package races_test

import (
	"context"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// trial runs rounds of concurrent changes. After each acknowledgement, the warm servers must answer as an engine with no cache
// does. After each round, the site must be as a copy on SQLite is after the same changes, one at a time, in some order: that
// is every rule at once.
type trial struct {
	*testing.T
	random  *rand.Rand
	app     *server
	servers []*server
	// direct is on the primary itself, with no pooler.
	direct, serial *server
	fresh          *engine.Engine

	mu     sync.Mutex
	faults []string
	// commits are those of the present round, in the order of their acknowledgements.
	commits [][]step
	// changes counts the steps that have changed something, and late the commits that others had overtaken.
	rounds, changes, late, comparisons int

	reading sync.Mutex
	// entries has the ids that a client has met, who pages from the newest entry down to one that it knows.
	entries map[string]bool
	// polling is set in every other round. Such a client makes late entries move to the top, where any clock would find them.
	polling bool
}

// newTrial takes the primary's own address, and what the servers are given.
func newTrial(t *testing.T, seed uint64, primary, location, replica string) *trial {
	tr := &trial{T: t, random: rand.New(rand.NewPCG(seed, 15)), entries: map[string]bool{}}
	tr.direct, tr.serial = open(t, primary, canis.Config{}), open(t, worlds.SQLite(t), canis.Config{})
	tr.app = open(t, location, canis.Config{})
	for range 3 {
		tr.servers = append(tr.servers, open(t, location, canis.Config{Database: location, ReadDatabase: replica}))
	}
	tr.fresh = testdb.Engine(t, primary, apitest.Policy(t, policy))
	must(0, tr.fresh.Store.Embed(t.Context(), fixture.DocsApp))
	return tr
}

func (tr *trial) fail(format string, args ...any) {
	tr.mu.Lock()
	defer tr.mu.Unlock()
	tr.faults = append(tr.faults, fmt.Sprintf(format, args...))
}

// run stops at the first round with a fault.
func (tr *trial) run(rounds int) {
	for end := tr.rounds + rounds; tr.rounds < end && len(tr.faults) == 0; tr.rounds++ {
		if tr.rounds%10 == 0 {
			// What random changes have worn away is put back.
			for _, step := range slices.Concat(world(), crossings(), restorations()) {
				_, _ = tr.direct.do(tr.Context(), step)
				_, _ = tr.serial.do(tr.Context(), step)
			}
			tr.compare()
		}
		tr.round()
	}
}

// attempt reports whether a step has changed something. A refusal is no fault, but a failure is.
func (tr *trial) attempt(ctx context.Context, s *server, step step) bool {
	changed, err := s.do(ctx, step)
	code := access.CodeOf(err)
	if err != nil && (code == access.Unavailable || code == access.Internal) && !fixture.IsNotFound(err) && !fixture.IsConstraintError(err) {
		tr.fail("%s failed: %v", step, err)
	}
	return changed && err == nil
}

func (tr *trial) acknowledge(steps []step, overtaken bool) {
	if len(steps) == 0 {
		return
	}
	tr.mu.Lock()
	if overtaken && len(tr.commits) > 0 {
		tr.late++
	}
	tr.commits, tr.changes = append(tr.commits, steps), tr.changes+len(steps)
	tr.mu.Unlock()
	tr.compare()
}

// round opens two transactions of the app's, and ends them once each server has made a change or is seen to wait.
func (tr *trial) round() {
	focus := 1 + tr.random.IntN(3)
	var opened, served, all sync.WaitGroup
	end := make(chan struct{})
	// With more than one step in both, the two could deadlock by the app's own fault.
	for _, length := range []int{1 + tr.random.IntN(3), 1} {
		steps := make([]step, length)
		for i := range steps {
			steps[i] = randomStep(tr.random, focus)
		}
		commits := tr.random.IntN(8) > 0
		opened.Add(1)
		all.Go(func() {
			ctx, tx := tr.app.begin(tr.T, sql.LevelReadCommitted)
			steps = slices.DeleteFunc(steps, func(step step) bool { return !tr.attempt(ctx, tr.app, step) })
			opened.Done()
			<-end
			if !commits {
				must(0, tx.Rollback())
				return
			}
			must(0, tx.Commit())
			tr.acknowledge(steps, true)
		})
	}
	tr.untilDoneOrBlocked(&opened)
	for i, s := range tr.servers {
		next := randomStep(tr.random, (focus+i*tr.random.IntN(2)-1)%3+1)
		served.Go(func() {
			if tr.attempt(tr.Context(), s, next) {
				tr.acknowledge([]step{next}, false)
			}
		})
	}
	tr.untilDoneOrBlocked(&served)
	close(end)
	served.Wait()
	all.Wait()
	tr.replay()
	tr.readAuditLog()
	if stored := len(tr.direct.lines(tr.Context(), "SELECT action FROM canis_audit")); len(tr.entries) != stored {
		tr.fail("a reader of the audit log has missed %d entries", stored-len(tr.entries))
	}
	tr.polling = !tr.polling
}

// untilDoneOrBlocked gives those who do not wait a little longer, so that they can overtake. A wait for a pooler's
// connection shows nowhere, so after a second all count as blocked.
func (tr *trial) untilDoneOrBlocked(group *sync.WaitGroup) {
	done := make(chan struct{})
	go func() { group.Wait(); close(done) }()
	for blocked, looks := 0, 0; blocked < 3 && looks < 50; looks++ {
		select {
		case <-done:
			return
		case <-time.After(20 * time.Millisecond):
			if tr.direct.blocked(tr.Context()) {
				blocked++
			}
		}
	}
}

// replay finds an order of the round's commits that the serial copy takes, and that leaves it as the site is.
func (tr *trial) replay() {
	want := tr.direct.state(tr.Context())
	var try func(done, rest [][]step) bool
	try = func(done, rest [][]step) bool {
		for i := range rest {
			if try(append(slices.Clip(done), rest[i]), slices.Delete(slices.Clone(rest), i, i+1)) {
				return true
			}
		}
		if len(rest) > 0 {
			return false
		}
		ctx, tx := tr.serial.begin(tr.T, sql.LevelDefault)
		defer tx.Rollback() //nolint:errcheck // After a commit it does nothing.
		for _, step := range slices.Concat(done...) {
			if _, err := tr.serial.do(ctx, step); err != nil {
				return false
			}
		}
		return slices.Equal(tr.serial.state(ctx), want) && tx.Commit() == nil
	}
	if !try(nil, tr.commits) {
		tr.fail("no order of these gives what the site has: %v", tr.commits)
	}
	tr.commits = nil
}

var questions = sync.OnceValue(func() (all []engine.Question) {
	for n := 1; n <= 5; n++ {
		for m := 1; m <= 4; m++ {
			for permission, target := range map[string]access.Ref{"folder.read": folder(m), "board.read": board(m), "grant.create": org(m)} {
				all = append(all, engine.Question{Subject: string(user(n)), AnyOf: []string{permission}, Target: string(target)})
			}
		}
	}
	return all
})

// compare asks again if another change commits while it asks.
func (tr *trial) compare() {
	tr.reading.Lock()
	defer tr.reading.Unlock()
	ctx := tr.Context()
	asked := model.Map(questions(), func(q engine.Question) apitest.Vars {
		return apitest.Vars{"subject": q.Subject, "anyOf": q.AnyOf, "target": q.Target}
	})
	for {
		before := tr.direct.state(ctx)
		boards := must(must(tr.fresh.Objects(ctx, engine.Question{Subject: "user:4", AnyOf: []string{"board.read"}, Type: "board", Target: "site"})).Refs(ctx))
		want := fmt.Sprint(must(tr.fresh.Can(ctx, tr.fresh, questions()...)), boards)
		got := model.Map(tr.servers, func(s *server) string {
			r := s.api.Do(`query($q: [Question!]!) { canEach(questions: $q) objects(subject: "user:4", anyOf: ["board.read"], type: "board") { nodes { id } } }`,
				apitest.Vars{"q": asked})
			if len(r.Errors) > 0 {
				tr.fail("a question failed: %s", r.Body)
			}
			return fmt.Sprint(r.At("canEach"), r.At("objects.nodes.id"))
		})
		if slices.Equal(before, tr.direct.state(ctx)) {
			if i := slices.IndexFunc(got, func(answer string) bool { return answer != want }); i >= 0 {
				tr.fail("server %d is stale:\n%s\n%s", i, got[i], want)
			}
			break
		}
	}
	tr.comparisons++
	if tr.polling {
		tr.readAuditLog()
	}
}

func (tr *trial) readAuditLog() {
	var after *string
	for {
		r := tr.servers[0].api.OK(`query($after: String) { auditLog(first: 20, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } } }`,
			apitest.Vars{"after": after})
		for _, id := range r.At("auditLog.nodes.id") {
			if tr.entries[id] {
				return
			}
			tr.entries[id] = true
		}
		if r.One("auditLog.pageInfo.hasNextPage") != "true" {
			return
		}
		after = new(r.One("auditLog.pageInfo.endCursor"))
	}
}

func (tr *trial) wantNoFaults() {
	tr.Helper()
	// What overtakes what is up to the scheduler.
	for extra := 0; extra < 100 && tr.late == 0; extra++ {
		tr.run(1)
	}
	tr.Logf("%d rounds: %d changes, %d late commits, %d comparisons", tr.rounds, tr.changes, tr.late, tr.comparisons)
	if len(tr.faults) > 0 {
		tr.Fatal(strings.Join(tr.faults, "\n"))
	}
	if hits := tr.servers[0].metric("canis_cache_hits_total"); tr.changes < tr.rounds || tr.late == 0 || hits < tr.servers[0].metric("canis_cache_misses_total") {
		tr.Errorf("that, with %.0f hits of the cache, shows too little", hits)
	}
}

func TestConcurrentChangesAreAsIfMadeInTurn(t *testing.T) {
	for seed := range uint64(testdb.Size(1, 3)) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			location, rounds := worlds.Postgres(t), testdb.Size(12, 80)
			tr := newTrial(t, seed, location, location, "")
			tr.run(rounds)
			tr.wantNoFaults()
		})
	}
}

func TestTheTrialNoticesAWeakerLockOrClock(t *testing.T) {
	testdb.OnlyInCI(t)
	for name, weaker := range map[string]struct{ function, fault string }{
		"no locks": {`canis_lock(whole_site BOOLEAN, refs TEXT[], modes INTEGER[], wait_ms INTEGER, holding_wait_ms INTEGER,
			OUT outcome TEXT, OUT held TEXT[], OUT wrote BOOLEAN)
			LANGUAGE sql AS $$ SELECT 'locked', refs, FALSE $$`, "no order"},
		"no late entries": {`canis_late_entries(earlier txid_snapshot, before_id BIGINT, most INTEGER) RETURNS SETOF canis_audit
			LANGUAGE sql AS $$ SELECT * FROM canis_audit LIMIT 0 $$`, "stale"},
		"no new ids": {`canis_order_audit() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$`, "missed"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			location := worlds.Postgres(t)
			tr := newTrial(t, 0, location, location, "")
			must(tr.direct.db.ExecContext(t.Context(), "CREATE OR REPLACE FUNCTION "+weaker.function))
			tr.run(300)
			t.Logf("after %d rounds: %.300q", tr.rounds, tr.faults)
			if !strings.Contains(strings.Join(tr.faults, "\n"), weaker.fault) {
				t.Errorf("it has not found %q", weaker.fault)
			}
		})
	}
}

func TestTheSameWithAReplicaThatIsPausedStoppedAndPromoted(t *testing.T) {
	for name, through := range map[string]func(*testing.T, string) string{
		"direct": func(_ *testing.T, location string) string { return location },
		// The app's pool is plain lib/pq, which needs this option behind a pooler.
		"pgbouncer": func(t *testing.T, location string) string {
			return testdb.PgBouncer(t, location) + "&binary_parameters=yes"
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testdb.RequirePostgres(t)
			if name == "pgbouncer" {
				testdb.OnlyInCI(t)
			}
			primary := must(testdb.NewServer("wal_keep_size=256MB"))
			t.Cleanup(primary.Remove)
			fill(t, primary.URL("postgres"))
			standby := must(primary.NewStandby())
			t.Cleanup(standby.Remove)
			tr := newTrial(t, 7, primary.URL("postgres"), through(t, primary.URL("postgres")), through(t, standby.URL("postgres")))
			admin := must(sql.Open("postgres", standby.URL("postgres")))
			defer admin.Close()
			run := func(statement string) func() { return func() { must(admin.ExecContext(t.Context(), statement)) } }
			answered := func() float64 { return tr.servers[0].metric("canis_replica_answered_total") }
			for _, phase := range []struct {
				name    string
				begin   func()
				answers bool
			}{
				{"streaming", func() {}, true},
				{"paused", run("SELECT pg_wal_replay_pause()"), false},
				{"resumed", run("SELECT pg_wal_replay_resume()"), true},
				{"stopped", standby.Stop, false},
				{"started", func() { must(0, standby.Start()); admin.SetMaxIdleConns(0) }, true},
				// Its own writes take it further than the primary is, on another timeline.
				{"promoted", run("SELECT pg_promote(); COMMIT; BEGIN READ WRITE; DELETE FROM canis_grants; SELECT pg_switch_wal(); COMMIT"), false},
			} {
				phase.begin()
				until(t, "the replica is "+phase.name, func() bool {
					before := answered()
					for _, s := range []*server{tr.direct, tr.serial} {
						s.succeeds(t, root.createToken())
					}
					time.Sleep(20 * time.Millisecond)
					tr.compare()
					return answered() > before == phase.answers
				})
				before := answered()
				tr.run(testdb.Size(2, 10))
				if !phase.answers && answered() > before {
					t.Errorf("the replica has answered while it was %s", phase.name)
				}
			}
			tr.wantNoFaults()
		})
	}
}
