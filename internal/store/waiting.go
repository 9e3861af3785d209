package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/lib/pq"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// A write never waits long while it has some of its locks. It lets go, and tries again, so it is part of no deadlock.
// PostgreSQL looks for one only after a second, by default.
const (
	shortWait = 100 * time.Millisecond
	// longWait is for every third try, so that those who hold a tenant for a while cannot take turns for ever.
	longWait = 800 * time.Millisecond
	// deadlockWait replaces it in an app's transaction, which cannot let go of what its earlier statements have locked.
	deadlockWait = 1500 * time.Millisecond
	// All tenants wait behind a write that waits for the whole site. So it starts briefly, and doubles that with each try.
	firstSiteWait, longestSiteWait = 300 * time.Millisecond, 4800 * time.Millisecond
)

// waiting is the tries at one set of locks.
type waiting struct {
	start            time.Time
	tries, deadlocks int
	// holdsOthers says that the transaction had written before the first try.
	holdsOthers bool
	// lockTimeout is the connection's own setting, or 0.
	lockTimeout time.Duration
	// pause is the longest that the next try waits before it starts.
	pause time.Duration
	// order is that in which the next try takes the locks.
	order []access.Ref
	// siteFirst makes it start with the site's shared lock, which otherwise comes last.
	siteFirst bool
	// partial counts the tries that got some of them.
	partial int
}

var errBlocked = errors.New("another write has one of the locks")

// tryLocks takes the wanted locks in the store's transaction. After errBlocked, the caller must undo the try.
func (s *Store) tryLocks(ctx context.Context, w *waiting) error {
	a := s.attempts
	if s.db.SQLite() {
		a.held = a.wanted
		return s.tx.Run(ctx, "UPDATE canis_site SET turns = turns + 1")
	}
	if w.tries == 0 {
		w.order = slices.Sorted(maps.Keys(a.wanted.modes))
	}
	wait, holdingWait := w.next(a.wanted), shortWait
	// Only a write that has found several locks busy may keep one waiting while it waits for another.
	if w.partial > 1 {
		holdingWait = wait
	}
	settings := s.tx.Settings(0)
	if w.siteFirst {
		if _, err := s.lock(ctx, w, lockCall{wait: wait, holdingWait: wait, settings: settings}); err != nil {
			return err
		}
		wait = holdingWait
	}
	if a.letsGo() {
		// A later statement can wait too: for a user who is being deleted, or for an id that another tenant is taking.
		settings += fmt.Sprintf(" || set_config('lock_timeout', '%d', TRUE)", longWait.Milliseconds())
	}
	// No write inserts a row before this point, so here the sequences are mended after a move to another cluster.
	settings += " || canis_catch_up_sequences()"
	got, err := s.lock(ctx, w, lockCall{refs: w.order, wait: wait, holdingWait: holdingWait, settings: settings})
	if errors.Is(err, errBlocked) {
		w.startAfter(got)
	}
	if err != nil {
		return err
	}
	a.held = locks{taken: true, wholeSite: a.wanted.wholeSite, modes: map[access.Ref]Mode{}}
	for _, ref := range got {
		a.held.modes[ref] = a.wanted.modes[ref]
	}
	return nil
}

// lockCall is one call of the function canis_lock, which locks some refs in order, and then the site.
type lockCall struct {
	refs              []access.Ref
	wait, holdingWait time.Duration
	// settings is an SQL expression, which is run if all were locked.
	settings string
}

// lock returns the refs that it has locked. With errBlocked, they are those that it had got and has let go.
func (s *Store) lock(ctx context.Context, w *waiting, call lockCall) ([]access.Ref, error) {
	a := s.attempts
	text := sqltree.Format(`SELECT outcome, held, wrote, ${lockTimeout}, CASE WHEN outcome = 'locked' THEN ${settings} ELSE '' END
		FROM canis_lock(${wholeSite}, ${refs}, ${modes}, ${wait}, ${holdingWait})`, parts{
		"wholeSite":   sqltree.Arg(a.wanted.wholeSite),
		"refs":        sqltree.Arg(pq.StringArray(model.Convert[string](call.refs))),
		"modes":       sqltree.Arg(pq.Int64Array(model.Map(call.refs, func(ref access.Ref) int64 { return int64(a.wanted.modes[ref]) }))),
		"wait":        sqltree.Arg(call.wait.Milliseconds()),
		"holdingWait": sqltree.Arg(call.holdingWait.Milliseconds()),
		"lockTimeout": sqltree.SQL("CAST(extract(epoch FROM CAST(current_setting('lock_timeout') AS INTERVAL)) * 1e9 AS BIGINT)"),
		"settings":    sqltree.Trusted(call.settings),
	})
	var (
		outcome string
		found   pq.StringArray
		wrote   bool
	)
	if err := s.tx.Each(ctx, s.query().Statement, text, func() error { return nil }, &outcome, &found, &wrote, &w.lockTimeout, new(string)); err != nil {
		return nil, err
	}
	if patience := cmp.Or(w.lockTimeout, s.db.Timeout(), time.Hour); a.giveUp.IsZero() {
		a.giveUp = w.start.Add(patience)
	}
	if a.wanted.wholeSite {
		w.pause = call.wait // The tenants get about as long again.
	}
	w.holdsOthers = w.holdsOthers || wrote && w.tries == 0
	if outcome == "deadlock" {
		w.deadlocks++
	}
	if outcome != "locked" {
		return model.Convert[access.Ref](found), errBlocked
	}
	return model.Convert[access.Ref](found), nil
}

// startAfter takes the refs that a blocked try had got, and puts them last. The next try then waits for the lock that
// blocked it with none in hand, so it holds up no other tenant, and closes no circle with the transaction that it waits for.
func (w *waiting) startAfter(got []access.Ref) {
	if len(got) == 0 && !w.siteFirst {
		return
	}
	next := 0
	if len(got) > 0 {
		next = slices.Index(w.order, got[len(got)-1]) + 1
	}
	// After the last ref comes the site.
	w.siteFirst = next == len(w.order)
	w.order = slices.Concat(w.order[next:], w.order[:next])
	w.partial++
}

func (w *waiting) next(wanted locks) time.Duration {
	switch {
	case wanted.wholeSite:
		return min(firstSiteWait<<min(w.tries, 10), longestSiteWait)
	case w.tries%3 < 2:
		return shortWait
	case w.holdsOthers:
		return deadlockWait
	}
	return longWait
}

// untilLocked repeats a try for as long as it is blocked, within the context's deadline or else the database's timeout.
func (s *Store) untilLocked(ctx context.Context, try func(*waiting) error) error {
	patience, cancel := s.db.WithTimeout(ctx)
	defer cancel()
	for w := (&waiting{start: time.Now()}); ; w.tries++ {
		err := try(w)
		switch {
		case !errors.Is(err, errBlocked):
			return err
		// The first may have been with a write that would have let go.
		case w.deadlocks > 1:
			return database.ErrBusy
		case w.lockTimeout > 0 && time.Since(w.start) >= w.lockTimeout:
			return database.ErrLocked
		case !database.Pause(patience, max(w.pause, 10*time.Millisecond<<min(w.tries, 6))):
			return patience.Err()
		}
	}
}
