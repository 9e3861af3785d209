package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/lib/pq"
	"golang.org/x/sync/semaphore"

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
	// partial counts the tries that got some of them.
	partial int
}

var errBlocked = errors.New("another write has one of the locks")

// tryLocks takes the wanted locks in the store's transaction, or returns errBlocked with none of them.
func (s *Store) tryLocks(ctx context.Context, w *waiting) error {
	a := s.attempts
	if s.db.SQLite() {
		a.held = a.wanted
		return s.tx.Run(ctx, "UPDATE canis_site SET turns = turns + 1")
	}
	if w.tries == 0 {
		w.order = slices.Sorted(maps.Keys(a.wanted.modes))
	}
	refs, settings := w.order, s.tx.Settings(0)
	wait, holdingWait := w.next(a.wanted), shortWait
	// Only a write that has found several tenants busy may keep one waiting while it waits for another.
	if w.partial > 1 {
		holdingWait = wait
	}
	if a.letsGo() {
		// A later statement can wait too: for a user who is being deleted, or for an id that another tenant is taking.
		settings += fmt.Sprintf(" || set_config('lock_timeout', '%d', TRUE)", longWait.Milliseconds())
	}
	q := s.query()
	text := sqltree.Format(`SELECT outcome, held, wrote, ${lockTimeout}, CASE WHEN outcome = 'locked' THEN ${settings} ELSE '' END
		FROM canis_lock(${wholeSite}, ${refs}, ${modes}, ${wait}, ${holdingWait})`, parts{
		"wholeSite":   sqltree.Arg(a.wanted.wholeSite),
		"refs":        sqltree.Arg(pq.StringArray(model.Convert[string](refs))),
		"modes":       sqltree.Arg(pq.Int64Array(model.Map(refs, func(ref access.Ref) int64 { return int64(a.wanted.modes[ref]) }))),
		"wait":        sqltree.Arg(wait.Milliseconds()),
		"holdingWait": sqltree.Arg(holdingWait.Milliseconds()),
		"lockTimeout": sqltree.SQL("CAST(extract(epoch FROM CAST(current_setting('lock_timeout') AS INTERVAL)) * 1e9 AS BIGINT)"),
		"settings":    sqltree.Trusted(settings),
	})
	var (
		outcome string
		found   pq.StringArray
		wrote   bool
	)
	if err := s.tx.Each(ctx, q.Statement, text, func() error { return nil }, &outcome, &found, &wrote, &w.lockTimeout, new(string)); err != nil {
		return err
	}
	if patience := cmp.Or(w.lockTimeout, s.db.Timeout(), time.Hour); a.giveUp.IsZero() {
		a.giveUp = w.start.Add(patience)
	}
	if a.wanted.wholeSite {
		w.pause = wait // The tenants get about as long again.
	}
	w.holdsOthers = w.holdsOthers || wrote && w.tries == 0
	if outcome == "deadlock" {
		w.deadlocks++
	}
	if outcome != "locked" {
		w.startAfter(found)
		return errBlocked
	}
	a.held = locks{taken: true, wholeSite: a.wanted.wholeSite, modes: map[access.Ref]Mode{}}
	for _, ref := range found {
		a.held.modes[access.Ref(ref)] = a.wanted.modes[access.Ref(ref)]
	}
	return nil
}

// startAfter takes the locks that a blocked try had got, and puts them last. The next try then waits for the one that
// blocked it with none in hand, so it holds up no other tenant, and closes no circle with the transaction that it waits for.
func (w *waiting) startAfter(got []string) {
	if len(got) == 0 {
		return
	}
	next := slices.Index(w.order, access.Ref(got[len(got)-1])) + 1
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

// queues keeps this process's writers from each holding a connection while they wait for the same locks.
type queues struct {
	mu    sync.Mutex
	byKey map[string]*queue
}

type queue struct {
	places  *semaphore.Weighted
	writers int
}

// Queue waits for a write's turn in this process. It is for a write that will have a transaction to itself.
// The caller must call leave.
func (s *Store) Queue(ctx context.Context, a *Attempts) (leave func(), err error) {
	a.alone = true
	a.begin(s.db)
	if len(a.wanted.modes) == 0 && !a.wanted.wholeSite {
		return func() {}, nil
	}
	// With two, the next writer is already waiting in the database when the first commits.
	places, key, all := int64(2), a.queueKey(), &s.queues
	if a.wanted.wholeSite {
		places = 1
	}
	all.mu.Lock()
	if all.byKey[key] == nil {
		all.byKey[key] = &queue{places: semaphore.NewWeighted(places)}
	}
	q := all.byKey[key]
	q.writers++
	all.mu.Unlock()
	forget := func() {
		all.mu.Lock()
		defer all.mu.Unlock()
		q.writers--
		if q.writers == 0 {
			delete(all.byKey, key)
		}
	}
	if err := q.places.Acquire(ctx, 1); err != nil {
		forget()
		return nil, err
	}
	return func() { q.places.Release(1); forget() }, nil
}
