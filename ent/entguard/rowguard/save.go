package rowguard

import (
	"cmp"
	"context"
	"errors"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

// save runs the statement in the cheapest way that judges all that must be judged. It returns the checks that it has made again.
func (u updating) save(
	ctx context.Context, w writer, drv dialect.Driver, r rechecks, visible func(*sql.Selector), statement func(dialect.Driver) error,
) (made []*request.Recheck, err error) {
	locking := func() (made []*request.Recheck, err error) {
		err = w.undoably(ctx, drv, func(ctx context.Context, w writer) (err error) {
			made, err = u.saveLocked(ctx, w, r, visible, statement)
			return err
		})
		return made, err
	}
	meeting, fits := w.meetingInStatement(u.needs)
	hasChecks := len(r.pending)+len(u.needs) > 0
	if w.mustJudge(u.attributes) || hasChecks && (!u.setsOnlyFields() || !fits) || len(r.pending) > 0 && !w.fitInStatement(r) {
		return locking()
	}
	asked := u.spec.Predicate
	if hasChecks {
		u.spec.Predicate = both(w.passing(r.pending, asked), meeting)
	}
	if u.setsOnlyFields() && (w.restricts(w.table) || hasChecks) {
		u.spec.Predicate = matchingOnce(u.spec.Predicate)
	}
	err = statement(drv)
	if _, missed := errors.AsType[*sqlgraph.NotFoundError](err); missed && hasChecks {
		// The row is gone, does not pass, needs a waiver, or has only moved. This way tells which.
		u.spec.Predicate = asked
		return locking()
	}
	return r.pending, err
}

// saveLocked locks the rows that the update matches, and writes only those.
func (u updating) saveLocked(
	ctx context.Context, w writer, r rechecks, visible func(*sql.Selector), statement func(dialect.Driver) error,
) ([]*request.Recheck, error) {
	matching := u.spec.Predicate
	if u.one {
		matching = u.matching(visible)
	}
	lock := againstUpdates
	if w.mustJudge(u.attributes) && len(edgesOf(u.spec)) > 0 {
		lock = againstLinks
	}
	rows, err := w.lockRows(ctx, w.table, matching, lock)
	if err != nil {
		return nil, err
	}
	if u.one && len(rows) == 0 {
		return nil, cmp.Or[error](judgeAgain(ctx, r.pending), &sqlgraph.NotFoundError{})
	}
	made, err := w.judgeLocked(ctx, r, model.SetOf(rows))
	if err != nil {
		return nil, err
	}
	if err := w.requireOnLocked(ctx, rows, u.needs); err != nil {
		return nil, err
	}
	if !u.one {
		u.spec.Predicate = w.only(rows, matching)
	} else if u.setsOnlyFields() && u.spec.Predicate != nil {
		u.spec.Predicate = matchingOnce(u.spec.Predicate)
	}
	if !w.mustJudge(u.attributes) {
		return made, statement(w.drv)
	}
	before, err := w.readStates(ctx, rows, u.movesRows)
	if err != nil {
		return nil, err
	}
	if err := statement(w.drv); err != nil {
		return nil, err
	}
	return made, w.judgeChanges(ctx, rows, before, u.movesRows)
}

// matchingOnce returns a predicate that matches no row when it is used again. If an UPDATE by id has changed nothing, ent asks
// with the same predicate whether the row exists. Had it become visible in between, the write would be lost with no error.
func matchingOnce(predicate func(*sql.Selector)) func(*sql.Selector) {
	used := false
	return func(s *sql.Selector) {
		if used {
			and(s, sql.False())
			return
		}
		used = true
		predicate(s)
	}
}
