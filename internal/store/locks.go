package store

import (
	"errors"
	"fmt"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
)

// A write takes all of its locks at its start, and keeps them until its transaction ends. So what it has read under them
// stays true until it commits. It learns which it needs as it goes: on meeting one that it lacks, it is undone, and starts
// again with that one too. On SQLite every write that takes a lock has the whole site.

// Mode is how a top-level object is locked. Each includes those before it. The function canis_lock has the same numbers.
type Mode int

const (
	// Keep stops it from being deleted.
	Keep Mode = iota + 1
	// Read stops all changes at it and below it.
	Read
	// Write also stops others from reading under a lock.
	Write
	// Remove also stops others from referring to it.
	Remove
)

// locks is a set of them. The ref access.Site stands for all that has no registered top-level object.
type locks struct {
	// taken is false for the first attempt at a write, which takes none and only finds out what it needs.
	taken     bool
	wholeSite bool
	modes     map[access.Ref]Mode
}

// Attempts is what one write has learned over its attempts. Its zero value is ready for the first.
type Attempts struct {
	wanted, held        locks
	restarts, deadlocks int
	// lacking is set once the present attempt has met a lock that it does not hold.
	lacking bool
	// alone says that the write has its transaction to itself, and giveUp when it stops waiting for locks.
	alone  bool
	giveUp time.Time
	// mayBeRefused says that on SQLite too the first attempt takes no lock.
	mayBeRefused bool
	// group is set while Together runs.
	group *database.Group
}

// MayBeRefused returns the attempts of a write whose caller may have no right to its locks.
func MayBeRefused() *Attempts { return &Attempts{mayBeRefused: true} }

// WholeSite returns the attempts of a write that is known to need every lock.
func WholeSite() *Attempts { return &Attempts{wanted: locks{taken: true, wholeSite: true}} }

// mostRestarts is far more than a write needs unless its objects keep moving. After these it takes the whole site.
const mostRestarts = 12

// Again reports whether an attempt that has ended with an error, and been undone, must be followed by another.
func (a *Attempts) Again(err error) bool {
	if err != nil && a.letsGo() && errors.Is(database.Recognize(err), database.ErrLocked) {
		return time.Now().Before(a.giveUp)
	}
	// A statement that waits for a new id or address holds its tenant meanwhile. To undo the attempt has freed that.
	if a.held.taken && database.IsDeadlock(err) {
		a.deadlocks++
		return a.deadlocks <= 2
	}
	// Two tenants can reach for the same new id or address, and only a constraint stops the second.
	again := a.lacking || errors.Is(err, database.ErrReadOnly) || errors.Is(err, database.ErrRaced)
	if err == nil || !again || a.held.wholeSite {
		return false
	}
	a.restarts++
	a.wanted.taken = true
	a.wanted.wholeSite = a.wanted.wholeSite || a.restarts > mostRestarts
	return true
}

// letsGo reports whether the write starts again if any of its statements has to wait long for a lock.
func (a *Attempts) letsGo() bool { return a.alone && !a.wanted.wholeSite }

// errLacking ends an attempt. No caller outside the write sees it.
var errLacking = access.Errorf(access.Unavailable, "the change needs a further lock")

// Need fails unless the write holds some top-level objects. With none, it needs only that no write has the whole site.
func (s *Store) Need(mode Mode, tops ...access.Ref) error {
	a := s.attempts
	for _, top := range tops {
		if !s.Holds(mode, top) {
			if a.wanted.modes == nil {
				a.wanted.modes = map[access.Ref]Mode{}
			}
			a.wanted.modes[top] = max(a.wanted.modes[top], mode)
			a.lacking = true
		}
	}
	a.lacking = a.lacking || !a.held.taken
	return a.check()
}

// NeedWholeSite fails unless the write is the only one.
func (s *Store) NeedWholeSite() error {
	if !s.HoldsWholeSite() {
		s.attempts.wanted.wholeSite, s.attempts.lacking = true, true
	}
	return s.Need(Write)
}

// Locked is false in a write's first attempt, in which every Need fails.
func (s *Store) Locked() bool { return s.attempts.held.taken }

func (s *Store) HoldsWholeSite() bool { return s.attempts.held.wholeSite }

func (s *Store) Holds(mode Mode, top access.Ref) bool {
	return s.HoldsWholeSite() || s.attempts.held.modes[top] >= mode
}

// begin readies the next attempt.
func (a *Attempts) begin(db *database.DB) {
	a.held, a.lacking = locks{}, false
	// SQLite does not wait for the lock in a transaction that has read, so in an app's the lock comes first.
	looksFirst := a.mayBeRefused && a.alone && !a.wanted.taken
	if db.SQLite() && !looksFirst || a.wanted.wholeSite {
		a.wanted = WholeSite().wanted
	}
}

// queueKey is the same for writes that want the same locks.
func (a *Attempts) queueKey() string { return fmt.Sprint(a.wanted.wholeSite, a.wanted.modes) }

// check fails an attempt that has gone on after it was told of a lock that it lacks.
func (a *Attempts) check() error {
	if a.lacking {
		return errLacking
	}
	return nil
}
