package races_test

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
)

var one, two, three, four, five = by("1"), by("2"), by("3"), by("4"), by("5")

// pair is an app, whose transactions stay open, and another server.
type pair struct {
	*testing.T
	app, other *server
}

func newPair(t *testing.T, setup ...step) pair {
	t.Helper()
	t.Parallel()
	location := worlds.Postgres(t)
	p := pair{t, open(t, location, canis.Config{}), open(t, location, canis.Config{Database: location})}
	p.app.succeeds(t, setup...)
	return p
}

// hold takes some steps in a transaction that stays open.
func (p pair) hold(steps ...step) *fixture.Tx {
	p.Helper()
	ctx, tx := p.app.begin(p.T, sql.LevelReadCommitted)
	for _, step := range steps {
		if changed, err := p.app.do(ctx, step); err != nil || !changed {
			p.Fatalf("%s: changed %t, %v", step, changed, err)
		}
	}
	return tx
}

// start takes a step in the background.
func start(ctx context.Context, s *server, step step) <-chan error {
	done := make(chan error, 1)
	go func() {
		_, err := s.do(ctx, step)
		done <- err
	}()
	return done
}

// waits returns once a step is seen to wait for a lock.
func (p pair) waits(ctx context.Context, s *server, step step) <-chan error {
	p.Helper()
	done := start(ctx, s, step)
	until(p.T, step.String()+" waits", func() bool { return len(done) > 0 || p.app.blocked(p.Context()) })
	if len(done) > 0 {
		p.Fatalf("%s did not wait, and gave %v", step, <-done)
	}
	return done
}

// waitsLong reports whether a statement has waited for one lock for longer than a change may while it has another.
func (p pair) waitsLong() bool {
	return len(p.app.lines(p.Context(), `SELECT locktype FROM pg_locks JOIN pg_stat_activity USING (pid)
		WHERE datname = current_database() AND waitstart < now() - INTERVAL '0.5s'`)) > 0
}

// leavesFree fails if a tenant is locked during the next long wait.
func (p pair) leavesFree(tenant access.Ref) {
	p.Helper()
	until(p.T, "it waits long", p.waitsLong)
	if len(p.app.lines(p.Context(), "SELECT ref FROM canis_objects WHERE ref = '"+string(tenant)+"' FOR UPDATE SKIP LOCKED")) == 0 {
		p.Fatalf("it holds %s", tenant)
	}
}

// A step that waited here would fail at its timeout, since the transactions end only with the test.
func TestOtherTenantsDoNotWaitForAnOpenTransaction(t *testing.T) {
	p := newPair(t, root.createCompany(4, 1), root.grant(user(4), "reader", folder(2)), root.grant(user(4), "member", team(1)),
		root.grant(user(4), "member", team(2)), root.grant(user(1), "owner", org(2)), root.createPerson(6),
		root.grant(user(6), "reader", folder(2)))
	p.hold(one.grant(user(4), "reader", folder(1)), one.revoke(user(4), "member", team(1)), one.deleteFolder(1), one.createFolder(11, 4),
		one.createCrew(11, 1), one.deleteCrew(1), one.createRole(org(1), "folder.read"), one.invite(5, "reader", org(1)),
		one.setEditor(board(1), user(4)), root.moveBoard(board(1), org(4)), root.createPerson(7), root.createCompany(7, 0))
	p.hold(root.grant(user(4), "reader", folder(3)), root.deletePerson(3), root.grant(user(5), "reader", access.Site))
	p.other.succeeds(t,
		two.revoke(user(4), "reader", folder(2)), one.grant(user(4), "reader", folder(2)), one.revoke(user(4), "member", team(2)),
		two.revoke(user(1), "owner", org(2)), two.createFolder(12, 2), two.deleteFolder(2), two.createCrew(12, 2), two.deleteCrew(2),
		two.createRole(org(2), "folder.read"), two.updateRole("2/own", "board.read"), two.deleteRole("2/own"),
		two.invite(4, "reader", org(2)), four.accept(org(2)), two.removeMember(org(2), user(4)), two.setEditor(board(2), user(4)),
		four.createToken(), one.createToken(), root.createPerson(8), root.deletePerson(6), root.createCompany(8, 0),
		by(system).imports(grantLine(user(4), "reader", board(2))), two.deleteBoard(board(2)))
}

// Each pair would break a rule if the second step did not wait for the first.
func TestWhatConflictsWaitsAndIsJudgedAfterwards(t *testing.T) {
	for name, race := range map[string]struct {
		setup         []step
		first, second step
		// refusal has words of the second step's error. If it has none, the state must not have the text gone.
		refusal, gone string
	}{
		"one tenant's last two owners": {
			setup: []step{root.grant(user(4), "owner", org(1))},
			first: one.revoke(user(1), "owner", org(1)), second: four.revoke(user(4), "owner", org(1)), refusal: "no owner",
		},
		"a branch and the organization above it": {
			setup: []step{root.createCompany(4, 1), root.grant(user(4), "owner", org(1))},
			first: one.revoke(user(4), "owner", org(1)), second: four.grant(user(5), "reader", org(4)), refusal: "grant.create",
		},
		"authority through another tenant's team is taken away": {
			setup: crossings(), first: one.revoke(user(4), "member", team(1)), second: four.grant(user(5), "reader", folder(2)), refusal: "grant.create",
		},
		"authority through two other tenants is taken away": {
			setup: crossings(), first: three.revoke(user(1), "member", team(3)), second: one.grant(user(5), "reader", folder(2)), refusal: "grant.create",
		},
		"site-wide authority through a tenant's team is taken away": {
			setup: []step{root.grant(user(4), "member", team(1)), root.grant(team(1), "operator", access.Site)},
			first: root.revoke(user(4), "member", team(1)), second: four.grant(user(5), "reader", folder(2)), refusal: "grant.create",
		},
		"authority is in use": {
			setup: crossings(), first: four.grant(user(5), "reader", folder(2)), second: by(system).revoke(user(4), "member", team(1)), gone: "grant user:4",
		},
		"site-wide authority is taken away": {
			setup: []step{root.grant(user(4), "operator", access.Site)},
			first: root.revoke(user(4), "operator", access.Site), second: four.grant(user(5), "reader", folder(2)), refusal: "grant.create",
		},
		"an owner leaves, and the other owner's last member": {
			setup: []step{root.grant(user(4), "member", team(1)), root.grant(team(1), "owner", org(2))},
			first: two.revoke(user(2), "owner", org(2)), second: one.revoke(user(4), "member", team(1)), refusal: "no owner",
		},
		"a team becomes the only owner as its last member leaves a team in it": {
			setup: []step{root.grant(user(4), "member", team(3)), root.grant(team(3), "member", team(1))},
			first: three.revoke(user(4), "member", team(3)), second: two.setHolders("owner", org(2), team(1)), refusal: "no owner",
		},
		"two organizations move below each other": {first: root.moveCompany(1, 2), second: root.moveCompany(2, 1), refusal: "below itself"},
		"two tenants take one id":                 {first: one.createBoard(board(9), org(1)), second: two.createBoard(board(9), org(2)), refusal: "already exists"},
		"a board leaves the tenant": {
			first: root.moveBoard(board(1), org(2)), second: one.grant(user(4), "reader", board(1)), refusal: "grant.create",
		},
		"a row leaves the tenant": {first: root.moveFolder(1, 2), second: one.grant(user(4), "reader", folder(1)), refusal: "grant.create"},
		"a row is deleted":        {first: one.deleteFolder(1), second: root.grant(user(4), "reader", folder(1)), refusal: "does not exist"},
		"a row is granted on":     {first: one.grant(user(4), "reader", folder(1)), second: one.deleteFolder(1), gone: "grant user:4"},
		"a user is deleted":       {first: root.deletePerson(4), second: one.grant(user(4), "reader", folder(1)), refusal: "does not exist"},
		"a user is granted to": {
			first: one.setHolders("owner", org(1), user(4)), second: root.deletePerson(4), gone: "grant user:4",
		},
		"a user is named in an attribute": {first: one.setEditor(board(1), user(4)), second: root.deletePerson(4), gone: "attribute"},
		"a team is named in an attribute": {first: one.setEditor(board(1), team(2)), second: two.deleteCrew(2), gone: "attribute"},
		"another tenant's team is made the only owner": {
			setup: []step{root.grant(user(4), "member", team(2))},
			first: one.setHolders("owner", org(1), team(2)), second: two.deleteCrew(2), refusal: "no owner",
		},
		"a role of the site gains a permission": {
			setup: []step{root.createRole("", "folder.read"), root.createRole(org(1), "grant.create", "folder.read"), root.grant(user(4), "1/own", org(1))},
			first: root.updateRole("own", "board.read"), second: four.grant(user(5), "own", org(1)), refusal: "can",
		},
		"the actor is suspended": {first: root.suspend(1, true), second: one.grant(user(4), "reader", folder(1)), refusal: "grant.create"},
		"an inviter loses the right": {
			setup: append(crossings(), four.invite(5, "reader", org(2))),
			first: one.revoke(user(4), "member", team(1)), second: five.accept(org(2)), refusal: "no longer",
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPair(t, race.setup...)
			tx := p.hold(race.first)
			done := p.waits(t.Context(), p.other, race.second)
			must(0, tx.Commit())
			if err := <-done; (err == nil) != (race.refusal == "") || err != nil && !strings.Contains(err.Error(), race.refusal) {
				t.Errorf("%s gave %v, want %q", race.second, err, race.refusal)
			}
			if i := slices.IndexFunc(p.app.state(t.Context()), func(line string) bool { return strings.HasPrefix(line, race.gone) }); race.gone != "" && i >= 0 {
				t.Errorf("left: %s", p.app.state(t.Context())[i])
			}
		})
	}
}

func TestTenantsGoOnWhileASiteWideChangeWaits(t *testing.T) {
	p := newPair(t, root.grant(user(4), "reader", access.Site))
	tx := p.hold(one.grant(user(4), "reader", folder(1)))
	done := p.waits(t.Context(), p.other, root.revoke(user(4), "reader", access.Site))
	p.other.succeeds(t, two.grant(user(4), "reader", folder(2)), two.revoke(user(4), "reader", folder(2)))
	must(0, tx.Commit())
	must(0, <-done)
}

func TestWaitingWritersLeaveConnectionsToOtherTenants(t *testing.T) {
	p := newPair(t)
	tx := p.hold(one.grant(user(4), "reader", folder(1)))
	var waiting []<-chan error
	for n := range 40 {
		waiting = append(waiting, start(t.Context(), p.other, one.createBoard(board(100+n), org(1))))
	}
	until(t, "they wait", func() bool { return p.app.blocked(t.Context()) })
	p.other.succeeds(t, two.grant(user(4), "reader", folder(2)))
	p.other.api.Want(`{ can(subject: "user:4", anyOf: ["folder.read"], target: "folder:2") }`, `{"can": true}`)
	must(0, tx.Commit())
	for _, done := range waiting {
		must(0, <-done)
	}
}

func TestAnOpenTransactionIsNeverTheLoserToOneChange(t *testing.T) {
	for name, second := range map[string]step{
		"another tenant": root.grant(user(4), "reader", folder(1)), "the whole site": root.revoke(user(5), "reader", access.Site),
	} {
		t.Run(name, func(t *testing.T) {
			p := newPair(t, root.grant(user(5), "reader", access.Site))
			tx := p.hold(root.grant(user(4), "reader", folder(2)))
			// This gets tenant 1, and waits for tenant 2.
			done := p.waits(t.Context(), p.other, root.moveBoard(board(1), org(2)))
			must(p.app.do(fixture.NewTxContext(t.Context(), tx), second))
			must(0, tx.Commit())
			must(0, <-done)
		})
	}
}

// If it did, the transaction that it waits for could be taken for one side of a deadlock.
func TestAChangeThatWaitsLongForOneTenantHoldsNoOther(t *testing.T) {
	p := newPair(t)
	second := p.hold(root.grant(user(4), "reader", folder(2)))
	done := p.waits(t.Context(), p.other, root.moveBoard(board(1), org(2)))
	p.leavesFree(org(1))
	// The busy tenant changes in the middle of a long wait.
	first := p.hold(root.grant(user(4), "reader", folder(1)))
	must(0, second.Commit())
	until(t, "that wait ends", func() bool { return !p.waitsLong() })
	p.leavesFree(org(2))
	must(0, first.Commit())
	must(0, <-done)
}

// waiters start a step in the background, in each kind of transaction.
var waiters = map[string]func(pair, step) <-chan error{
	"in its own transaction": func(p pair, step step) <-chan error { return p.waits(p.Context(), p.other, step) },
	"in an app's transaction": func(p pair, step step) <-chan error {
		ctx, _ := p.app.begin(p.T, sql.LevelReadCommitted)
		return p.waits(ctx, p.app, step)
	},
}

// The transaction that has the whole site may go on to need the tenant, and would meet a deadlock at each try.
func TestAChangeThatWaitsLongForTheSiteHoldsNoTenant(t *testing.T) {
	for where, wait := range waiters {
		for name, waiter := range map[string]step{
			"a grant":     one.grant(user(4), "reader", folder(1)),
			"a new row":   one.createCrew(11, 1),
			"two tenants": root.moveBoard(board(1), org(2)),
		} {
			t.Run(name+" "+where, func(t *testing.T) {
				p := newPair(t, root.grant(user(5), "reader", access.Site))
				tx := p.hold(root.revoke(user(5), "reader", access.Site))
				done := wait(p, waiter)
				p.leavesFree(org(1))
				must(p.app.do(fixture.NewTxContext(t.Context(), tx), one.createCrew(12, 1)))
				must(0, tx.Commit())
				must(0, <-done)
			})
		}
	}
}

// The transaction that has the tenant may go on to need the whole site.
func TestAChangeThatHasWaitedForTheSiteLetsGoOfItIfItsTenantIsBusy(t *testing.T) {
	for where, wait := range waiters {
		t.Run(where, func(t *testing.T) {
			p := newPair(t, root.grant(user(4), "reader", access.Site), root.grant(user(5), "reader", access.Site))
			site := p.hold(root.revoke(user(5), "reader", access.Site))
			done := wait(p, one.grant(user(4), "reader", folder(1)))
			p.leavesFree(org(1))
			ctx, tenant := p.app.begin(t, sql.LevelReadCommitted)
			p.app.lines(ctx, "SELECT ref FROM canis_objects WHERE ref = 'organization:1' FOR UPDATE")
			must(0, site.Commit())
			until(t, "that wait ends", func() bool { return !p.waitsLong() })
			until(t, "it waits long for its tenant", p.waitsLong)
			const sharers = `SELECT mode FROM pg_locks JOIN pg_database ON database = pg_database.oid
				WHERE datname = current_database() AND locktype = 'advisory' AND objid = 0`
			if locks := p.app.lines(t.Context(), sharers); len(locks) > 0 {
				t.Fatalf("it holds the site: %v", locks)
			}
			must(p.app.do(ctx, root.revoke(user(4), "reader", access.Site)))
			must(0, tenant.Commit())
			must(0, <-done)
		})
	}
}

// Neither can let go of its first tenant, as with any two rows that transactions take in opposite orders.
func TestOneOfTwoDeadlockedTransactionsIsToldToTryAgain(t *testing.T) {
	p := newPair(t)
	txs := []*fixture.Tx{p.hold(root.grant(user(4), "reader", folder(1))), p.hold(root.grant(user(4), "reader", folder(2)))}
	outcomes := make(chan string, 2)
	for i, tx := range txs {
		go func() {
			_, err := p.app.do(fixture.NewTxContext(t.Context(), tx), root.grant(user(5), "reader", folder(2-i)))
			_ = tx.Rollback()
			outcomes <- fmt.Sprint(err)
		}()
	}
	if first, second := <-outcomes, <-outcomes; !slices.Equal(slices.Sorted(slices.Values([]string{first, second})), []string{"<nil>", "the database is busy; try again"}) {
		t.Errorf("the outcomes are %q and %q", first, second)
	}
}

func TestATransactionWithAnOldSnapshotIsNotJudgedByIt(t *testing.T) {
	for name, race := range map[string]struct{ meanwhile, then step }{
		"its tenant":         {root.revoke(user(2), "owner", org(2)), two.grant(user(5), "reader", folder(2))},
		"its team's tenant":  {one.revoke(user(4), "member", team(1)), four.grant(user(5), "reader", folder(2))},
		"the site":           {root.deleteRole("own"), two.grant(user(5), "reader", folder(2))},
		"a site-wide change": {two.grant(user(5), "own", folder(2)), root.updateRole("own", "folder.read")},
		"a user's deletion":  {one.setEditor(board(1), user(5)), root.deletePerson(5)},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPair(t, crossings()...)
			ctx, _ := p.app.begin(t, sql.LevelRepeatableRead)
			p.app.state(ctx)
			p.other.succeeds(t, race.meanwhile)
			if _, err := p.app.do(ctx, race.then); access.CodeOf(err) != access.Unavailable || !strings.Contains(err.Error(), "serialize") {
				t.Errorf("got %v", err)
			}
		})
	}
	t.Run("another tenant is no obstacle", func(t *testing.T) {
		p := newPair(t)
		ctx, tx := p.app.begin(t, sql.LevelRepeatableRead)
		p.app.state(ctx)
		p.other.succeeds(t, one.grant(user(5), "reader", folder(1)))
		must(p.app.do(ctx, two.grant(user(5), "reader", folder(2))))
		must(0, tx.Commit())
	})
}

func TestALateCommitReachesTheCacheAndTheTopOfTheLog(t *testing.T) {
	p := newPair(t, root.grant(user(4), "reader", board(1)))
	const can = `{ can(subject: "user:4", anyOf: ["board.read"], target: "board:1") }`
	const newest = `{ auditLog(first: 3) { nodes { action object } } }`
	tx := p.hold(one.revoke(user(4), "reader", board(1)), one.deleteBoard(board(1)))
	p.other.succeeds(t, two.grant(user(5), "reader", board(2)))
	p.other.api.Want(can, `{"can": true}`)
	if got := p.other.api.OK(newest).At("auditLog.nodes.object")[0]; got != "board:2" {
		t.Errorf("the newest entry is about %s", got)
	}
	must(0, tx.Commit())
	p.other.api.Want(can, `{"can": false}`)
	p.other.api.Want(newest, `{"auditLog": {"nodes": [
		{"action": "object.delete", "object": "board:1"}, {"action": "grant.delete", "object": "board:1"}, {"action": "grant.create", "object": "board:2"}]}}`)
}

func TestALateEntryThatIsCutFromTheLogEmptiesTheCache(t *testing.T) {
	p := newPair(t, root.grant(user(4), "reader", board(1)))
	const can = `{ can(subject: "user:4", anyOf: ["board.read"], target: "board:1") }`
	tx := p.hold(one.revoke(user(4), "reader", board(1)))
	p.other.succeeds(t, two.grant(user(5), "reader", board(2)))
	p.other.api.Want(can, `{"can": true}`)
	must(0, tx.Commit())
	must(p.app.db.ExecContext(t.Context(), "DELETE FROM canis_audit WHERE id < (SELECT max(id) FROM canis_audit)"))
	p.other.api.Want(can, `{"can": false}`)
}

func TestAChangeThatWaitsForAUsersDeletionLetsGoOfItsTenant(t *testing.T) {
	for name, waiter := range map[string]step{"by Canis": one.grant(user(4), "reader", folder(1)), "by ent": four.createFolder(11, 1)} {
		t.Run(name, func(t *testing.T) {
			p := newPair(t, root.grant(user(4), "member", team(2)), root.grant(team(2), "operator", access.Site))
			ctx, tx := p.app.begin(t, sql.LevelReadCommitted)
			// The deletion has got as far as its lock.
			p.app.lines(ctx, "SELECT ref FROM canis_objects WHERE ref = 'user:4' FOR UPDATE")
			done := p.waits(t.Context(), p.other, waiter)
			p.other.succeeds(t, one.grant(user(5), "reader", folder(1)))
			must(0, tx.Rollback())
			must(0, <-done)
		})
	}
}

// Each of user 4's transactions starts before the last one ends, unless it is made to wait.
func TestARevocationIsNotStarvedByThoseWhoUseWhatItTakesAway(t *testing.T) {
	for name, race := range map[string]struct {
		subject    access.Ref
		revocation step
		// lasts is how long each transaction stays open after the next has begun.
		lasts time.Duration
	}{
		"a membership":      {team(1), root.revoke(user(4), "member", team(1)), 20 * time.Millisecond},
		"a site-wide grant": {user(4), root.revoke(user(4), "operator", access.Site), 400 * time.Millisecond},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPair(t, root.grant(user(4), "member", team(1)), root.grant(race.subject, "operator", access.Site))
			last := p.hold(four.createBoard(board(100), org(2)))
			done := p.waits(t.Context(), p.other, race.revocation)
			for n := 1; len(done) == 0; n++ {
				ctx, tx := p.app.begin(t, sql.LevelReadCommitted)
				next := start(ctx, p.app, four.createBoard(board(100+n), org(2+n%2)))
				const queued = "SELECT query FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'"
				until(t, "the next has its locks or waits", func() bool { return len(next) > 0 || len(p.app.lines(t.Context(), queued)) > 1 })
				time.Sleep(race.lasts)
				must(0, last.Commit())
				if err := <-next; err != nil && access.CodeOf(err) != access.Forbidden {
					t.Error(err)
				}
				last = tx
			}
			must(0, <-done)
		})
	}
}

func TestALockOnAnOrganizationThatHasMovedIsNotItsTenants(t *testing.T) {
	p := newPair(t, root.grant(user(4), "reader", board(1)))
	move := p.hold(root.moveCompany(1, 2))
	ctx, tx := p.app.begin(t, sql.LevelReadCommitted)
	deleted := p.waits(ctx, p.app, by(system).deletePerson(4))
	must(0, move.Commit())
	must(0, <-deleted)
	done := p.waits(t.Context(), p.other, two.grant(user(5), "reader", board(2)))
	must(0, tx.Commit())
	must(0, <-done)
}

func TestATransactionsEntriesKeepTheirOrderWhenTheyMoveToTheTop(t *testing.T) {
	p := newPair(t)
	tx := p.hold(root.grant(user(4), "reader", access.Site))
	p.other.succeeds(t, two.grant(user(5), "reader", board(2)))
	const newest = `{ auditLog(first: 2) { nodes { action object } } }`
	p.other.api.OK(newest)
	must(p.app.do(fixture.NewTxContext(t.Context(), tx), root.revoke(user(4), "reader", access.Site)))
	must(0, tx.Commit())
	p.other.api.Want(newest, `{"auditLog": {"nodes": [{"action": "grant.delete", "object": "site"}, {"action": "grant.create", "object": "site"}]}}`)
}

func TestAStepThatWaitsForAnIDLetsGoOfItsTenantAtADeadlock(t *testing.T) {
	p := newPair(t)
	first := p.hold(root.createBoard(board(9), org(2)))
	ctx, _ := p.app.begin(t, sql.LevelReadCommitted)
	done := p.waits(ctx, p.app, root.createBoard(board(9), org(1)))
	must(p.app.do(fixture.NewTxContext(t.Context(), first), root.grant(user(4), "reader", folder(1))))
	must(0, first.Commit())
	if err := <-done; access.CodeOf(err) != access.Conflict {
		t.Errorf("got %v", err)
	}
}
