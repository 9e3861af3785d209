package approvals_test

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses/report"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// A move is one of two writes to the report small, which waits for approval with a total of 500.
type move func(*app, *expenses.Client) error

func approve(a *app, db *expenses.Client) error {
	return db.Report.UpdateOneID("small").SetStatus(report.StatusApproved).Exec(a.As("max"))
}

func withdraw(a *app, db *expenses.Client) error {
	return db.Report.Update().Where(report.ID("small")).SetStatus(report.StatusDraft).Exec(a.As("eve"))
}

func raise(a *app, db *expenses.Client) error {
	return db.Report.UpdateOneID("small").AddTotal(1).Exec(a.As("mia"))
}

// Each is allowed alone, and neither after the other.
var rivals = map[string][2]move{
	"a withdrawal after an approval": {approve, withdraw},
	"an approval after a withdrawal": {withdraw, approve},
	"a raise after an approval":      {approve, raise},
	"an approval after a raise":      {raise, approve},
}

var withRivals = setup{edits: append(slices.Clone(mayCorrect),
	"          - {from: approved,", "          - {from: submitted, to: draft}\n          - {from: approved,")}

// awaitLock returns once some statement waits for a row that another transaction has locked.
func (a *app) awaitLock() {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		var waiting bool
		const query = "SELECT EXISTS (SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock')"
		if must(a.t, a.pool.QueryRowContext(a.t.Context(), query).Scan(&waiting)); waiting {
			return
		}
	}
	a.t.Fatal("nothing has waited for the lock")
}

// race starts a second write while the transaction of a first is open, and commits that once the second waits for it.
func (a *app) race(first move, second func() error) error {
	tx, err := a.db.Tx(a.t.Context())
	must(a.t, err)
	must(a.t, first(a, tx.Client()))
	result := make(chan error, 1)
	go func() { result <- second() }()
	a.awaitLock()
	must(a.t, tx.Commit())
	return <-result
}

func TestAWriteThatHasWaitedIsJudgedByTheRowThatItGets(t *testing.T) {
	t.Parallel()
	a := open(t, testdb.MigratedPostgres(t), withRivals)
	for name, moves := range rivals {
		must(t, moves[0](a, a.db))
		want := a.contents()
		a.resetReports()
		err := a.race(moves[0], func() error { return moves[1](a, a.db) })
		if access.CodeOf(err) != access.Forbidden || a.contents() != want {
			t.Errorf("%s gave %v, and left %v", name, err, a.report("small"))
		}
		a.resetReports()
	}
}

func TestAMutationThatHasWaitedIsJudgedByTheRowThatItGets(t *testing.T) {
	t.Parallel()
	a := open(t, testdb.MigratedPostgres(t), setup{})
	a.showEverything()
	submit := func(a *app, db *expenses.Client) error {
		return db.Report.UpdateOneID("draft").SetStatus(report.StatusSubmitted).Exec(a.As("eve"))
	}
	must(t, submit(a, a.db))
	want := a.contents()
	for name, write := range a.firstWrites() {
		a.resetReports()
		resolved := make(chan error, 1)
		a.body = func(ctx context.Context, id string) error {
			err := write(ctx, id)
			resolved <- err
			return err
		}
		// The mutation's rule passes, since the first write has not been committed.
		err := a.race(submit, func() error {
			a.client("eve", nil).Do(editDraft)
			return <-resolved
		})
		if access.CodeOf(err) != access.Forbidden || a.contents() != want {
			t.Errorf("%s gave %v, and left %s", name, err, a.contents())
		}
	}
}

func TestOfRivalsAtOnceExactlyOneIsMade(t *testing.T) {
	onEach(t, withRivals, func(t *testing.T, a *app) {
		for name, moves := range rivals {
			for range testdb.Size(5, 25) {
				var errs [2]error
				var group sync.WaitGroup
				for i, write := range moves {
					group.Go(func() { errs[i] = write(a, a.db) })
				}
				group.Wait()
				codes := slices.Sorted(slices.Values([]access.Code{access.CodeOf(errs[0]), access.CodeOf(errs[1])}))
				got := a.report("small")
				if !slices.Equal(codes, []access.Code{"", access.Forbidden}) || got.Status == report.StatusApproved && got.Total > 500 {
					t.Fatalf("%s gave %v, and left %v", name, errs, got)
				}
				a.db.Report.UpdateOneID("small").SetStatus(report.StatusSubmitted).SetTotal(500).ExecX(a.System())
			}
		}
	})
}

func TestGoroutinesThatShareATransactionKeepEachOthersWritesAtOnce(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		for range 40 {
			a.resetReports()
			tx, err := a.db.Tx(t.Context())
			must(t, err)
			var refused, allowed, plain error
			var writers sync.WaitGroup
			writers.Go(func() {
				refused = tx.Report.Update().Where(report.ID("small")).SetStatus(report.StatusPaid).Exec(a.As("eve"))
			})
			writers.Go(func() { allowed = tx.Report.UpdateOneID("draft").SetTotal(7).Exec(a.As("eve")) })
			writers.Go(func() { plain = tx.Report.UpdateOneID("first").SetTitle("Kept").Exec(a.System()) })
			writers.Wait()
			must(t, errors.Join(allowed, plain, tx.Commit()))
			wantRefusal(t, refused, access.Forbidden, "status")
			if a.report("small").Status == report.StatusPaid || a.report("draft").Total != 7 || a.report("first").Title != "Kept" {
				t.Fatal(a.contents())
			}
		}
	})
}

func TestAWriteOfASetWaitsForALinkThatTheSystemAdds(t *testing.T) {
	t.Parallel()
	a := open(t, testdb.MigratedPostgres(t), setup{})
	file := func(a *app, db *expenses.Client) error {
		return db.Folder.UpdateOneID("board").AddReportIDs("small").Exec(a.System())
	}
	err := a.race(file, func() error { return a.db.Report.UpdateOneID("small").ClearFolders().Exec(a.As("eve")) })
	wantRefusal(t, err, access.Forbidden, "folders")
}
