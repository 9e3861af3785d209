package rowguard

import (
	"context"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// A mutation's rule that has passed by a condition is judged again at the first write of its target. A write that may change
// what lies above the target comes to the same, since the resolver's own change must not fail its own rule.

// rechecks are some that a write may make due.
type rechecks struct {
	pending []*request.Recheck
	// reachesBelow says that the write may change the attributes of its rows, move them or delete them.
	reachesBelow bool
}

// rechecksFor takes the one row that a write is about, or "" if it may be any of the table's.
func (w writer) rechecksFor(ctx context.Context, row access.Ref, reachesBelow bool) rechecks {
	r := rechecks{request.Rechecks(ctx), reachesBelow}
	r.pending = r.dueFor(func(ref access.Ref) bool { return ref.Type() == w.table.Type && (row == "" || ref == row) })
	return r
}

func (r rechecks) dueFor(isWritten func(access.Ref) bool) []*request.Recheck {
	return slices.DeleteFunc(slices.Clone(r.pending), func(check *request.Recheck) bool {
		return !isWritten(check.Path[0]) && (!r.reachesBelow || !slices.ContainsFunc(check.Path, isWritten))
	})
}

// judgeLocked judges those that are due for some rows, which have been locked, and returns them.
func (w writer) judgeLocked(ctx context.Context, r rechecks, locked map[access.Ref]bool) ([]*request.Recheck, error) {
	due := r.dueFor(func(ref access.Ref) bool { return locked[ref] })
	return due, w.lockAndJudge(ctx, due, locked)
}

// lockAndJudge first locks those of the checks' targets that are not yet locked.
func (w writer) lockAndJudge(ctx context.Context, due []*request.Recheck, locked map[access.Ref]bool) error {
	for _, check := range due {
		target := check.Path[0]
		if t := w.schema.Of(target.Type()); t != nil && !locked[target] {
			isTarget := func(s *sql.Selector) { s.Where(w.store.AmongPredicate(s.C(t.ID.Name), t, check.Path[:1])) }
			if _, err := w.lockRows(ctx, t, isTarget, againstUpdates); err != nil {
				return err
			}
		}
	}
	return judgeAgain(ctx, due)
}

// runChanging is run for a write that may change rows of some types without naming them: an upsert, or an edge from its far side.
// It judges each check on or below such a row. One that fails only afterwards is done, since the write has changed its row.
func (w writer) runChanging(ctx context.Context, types []string, affectsAccess bool, describe describeFunc, statement statementFunc) error {
	due := rechecks{request.Rechecks(ctx), true}.dueFor(func(ref access.Ref) bool { return slices.Contains(types, ref.Type()) })
	if len(due) == 0 {
		return w.run(ctx, affectsAccess, describe, statement)
	}
	var spent []*request.Recheck
	err := w.run(ctx, affectsAccess, describe, func(drv dialect.Driver) (created []access.Ref, err error) {
		err = w.undoably(ctx, drv, func(ctx context.Context, w writer) (err error) {
			if err := w.lockAndJudge(ctx, due, nil); err != nil {
				return err
			}
			created, err = statement(w.drv)
			if err == nil {
				spent, err = failing(ctx, due)
			}
			return err
		})
		return created, err
	})
	if err == nil {
		w.finish(ctx, spent)
	}
	return err
}

// failing lists the checks that no longer pass.
func failing(ctx context.Context, checks []*request.Recheck) (failed []*request.Recheck, err error) {
	for i, check := range checks {
		switch err := judgeAgain(ctx, checks[i:i+1]); {
		case err == nil:
		case access.CodeOf(err) == access.Forbidden:
			failed = append(failed, check)
		default:
			return nil, err
		}
	}
	return failed, nil
}

// judgeAgain returns the refusal of the first that no longer passes.
func judgeAgain(ctx context.Context, due []*request.Recheck) error {
	// A mutation may have a part that sees deleted rows.
	byEngine := map[*engine.Engine][]*request.Recheck{}
	for _, check := range due {
		byEngine[check.Engine] = append(byEngine[check.Engine], check)
	}
	for e, checks := range byEngine {
		paths, err := e.Locate(ctx, model.Map(checks, func(check *request.Recheck) access.Ref { return check.Path[0] }))
		if err != nil {
			return err
		}
		evaluator := e.NewEvaluator()
		evaluator.ExpectAll(paths)
		for _, check := range checks {
			passes, err := evaluator.Passes(ctx, check.Rule, paths[check.Path[0]])
			if err != nil {
				return err
			}
			if !passes {
				return evaluator.Refusal(ctx, check.Permissions, check.Permission, paths[check.Path[0]], nil)
			}
		}
	}
	return nil
}

// fitInStatement reports whether an UPDATE by id can test them in its own WHERE, and so needs no further statement.
func (w writer) fitInStatement(r rechecks) bool {
	return !r.reachesBelow && !slices.ContainsFunc(r.pending, func(check *request.Recheck) bool {
		return !check.Path.Within(access.Site) || !rule.ReadsOwnColumns(check.Rule, w.engine.Policy, w.table)
	})
}

// passing narrows a predicate, which may be nil, to the rows that pass some checks.
func (w writer) passing(checks []*request.Recheck, predicate func(*sql.Selector)) func(*sql.Selector) {
	return func(s *sql.Selector) {
		if predicate != nil {
			predicate(s)
		}
		for _, check := range checks {
			and(s, check.Engine.Store.FoundRowPredicate(w.table, s.C, rule.TestsOn(check.Rule, check.Path)))
		}
	}
}

// finish notes that some checks have been made, until the app's transaction is rolled back.
func (w writer) finish(ctx context.Context, checks []*request.Recheck) {
	for _, check := range checks {
		check.Done.Store(true)
		w.store.OnRollback(store.WithTransaction(ctx, w.drv), func() { check.Done.Store(false) })
	}
}
