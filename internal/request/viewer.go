// Package request is what a request carries in its context: the site, a logger, and the viewer. A viewer is the caller
// with what has been computed about them so far: their permissions, and the paths of the objects that they have met.
package request

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/rule"
)

// Source is the part of the engine that a viewer reads.
type Source interface {
	Standing(ctx context.Context, subject access.Ref) (engine.Standing, error)
	locator
	// DeletedOn returns the soft-deleted rows on the paths of some objects.
	DeletedOn(ctx context.Context, refs []access.Ref) (map[access.Ref][]access.Ref, error)
	// Environment has the present time.
	Environment() rule.Environment
	InAppTransaction(ctx context.Context) bool
	// Anybody returns the permissions of a request with no credentials; nil if it has none.
	Anybody() *access.Permissions
	// NewEvaluator returns nil if no rule can need facts.
	NewEvaluator(paths ...access.Path) *engine.Evaluator
}

// Viewer is a caller within one operation. It is safe for concurrent use.
type Viewer struct {
	Caller
	// RowRule, if set, returns the rule for the rows that the current GraphQL field lists. The guard sets it.
	RowRule func(context.Context) (rule.Rule, error)
	// API is that of the operation. The guard sets it.
	API API
	// TakesReceipts is set by the guard for a query in which all is enforced. A mutation can change rows by its own SQL.
	TakesReceipts bool
	// KeepsTime is set by the guard for a query, all of which is judged by one reading of the clock.
	KeepsTime bool

	source      Source
	memo        atomic.Pointer[memo]
	inOperation bool
	costly      atomic.Int32
}

// memo is all that a change of access makes stale.
type memo struct {
	profile string
	// changes is how many the request had made when this was started.
	changes uint64
	// expires and inTransaction describe the permissions, once they have been computed.
	expires       atomic.Pointer[time.Time]
	inTransaction atomic.Bool

	once sync.Once
	// held is nil until the permissions have been computed.
	held     atomic.Pointer[held]
	err      error
	paths    pathMemo
	receipts receipts
	// writes is how many the request had made to an app's rows when the facts were last dropped.
	writes atomic.Uint64
}

// held is the viewer's permissions at one reading of the clock.
type held struct {
	permissions *access.Permissions
	// rules has the rule of each permission that has been asked about.
	rules sync.Map
}

func NewViewer(caller Caller, source Source) *Viewer {
	v := &Viewer{Caller: caller, source: source}
	v.restart(caller.Profile)
	return v
}

// Fork returns the same caller with nothing computed.
func (v *Viewer) Fork() *Viewer {
	caller := v.Caller
	caller.Profile = v.memo.Load().profile
	fork := NewViewer(caller, v.source)
	fork.API = v.API
	return fork
}

// WithDeleted returns a context in which an app's soft-deleted rows are there, and its viewer.
func WithDeleted(ctx context.Context) (context.Context, *Viewer) {
	e, v := Engine(ctx), ViewerOf(ctx)
	if e == nil || v == nil || e.Store.ShowsDeleted() {
		return ctx, v
	}
	e = e.ShowingDeleted(true)
	seeing := v.Fork()
	seeing.source, seeing.inOperation, seeing.TakesReceipts, seeing.KeepsTime = e, v.inOperation, v.TakesReceipts, v.KeepsTime
	seeing.Reset()
	return WithViewer(WithEngine(ctx, e), seeing), seeing
}

// BeginOperation returns the viewer of one GraphQL operation. If the request is no longer current, as on a websocket,
// the operation is a request of its own until end is called.
func (v *Viewer) BeginOperation(ctx context.Context) (_ context.Context, _ *Viewer, end func()) {
	caller, end := v.Caller, func() {}
	if caller.Request != nil && !caller.Request.Current() {
		ctx, caller.Request = caller.Request.site.Begin(ctx)
		end = caller.Request.End
	}
	caller.Guarded = true
	operating := NewViewer(caller, v.source)
	operating.inOperation = true
	return WithViewer(ctx, operating), operating, end
}

// Latest returns the viewer to make one decision with: v itself while its request is current, and otherwise a fork.
func (v *Viewer) Latest() *Viewer {
	if v == nil {
		return nil
	}
	if !v.Request.Current() {
		return v.Fork()
	}
	v.ResetIfStale()
	return v
}

// ResetIfStale is Reset if the request is no longer current, or one of the grants behind the permissions has expired.
// Otherwise it only reads the clock again for $now, which a row that has just been written must not be ahead of.
func (v *Viewer) ResetIfStale() {
	m := v.memo.Load()
	expires := m.expires.Load()
	if v.Request != nil && !v.Request.Current() || expires != nil && !rule.Live(*expires, v.Environment().Now) {
		v.Reset()
	} else if h := m.held.Load(); h != nil && !v.KeepsTime && h.permissions.Policy().Reads().Now {
		m.held.Store(&held{permissions: engine.AtTime(h.permissions, v.Environment().Now)})
	}
}

// ReadInTransaction reports whether the permissions were computed inside an app's transaction.
func (v *Viewer) ReadInTransaction() bool { return v != nil && v.currentMemo().inTransaction.Load() }

// currentMemo returns what has been computed since the request last changed access.
func (v *Viewer) currentMemo() *memo {
	m, changes := v.memo.Load(), v.Request.Changes()
	if m.changes == changes {
		return m
	}
	v.memo.CompareAndSwap(m, v.newMemo(m.profile, changes))
	return v.memo.Load()
}

// CountCostly refuses a field that may run many statements, once the operation has had a few.
func (v *Viewer) CountCostly() error {
	const most = 4
	if v.costly.Add(1) > most {
		return access.Errorf(access.LimitExceeded, "an operation may ask for preview, abilities and accessReview at most %d times", most)
	}
	return nil
}

// InOperation reports whether a guard is judging what this viewer loads.
func (v *Viewer) InOperation() bool { return v != nil && v.inOperation }

// InAppTransaction reports whether the viewer's look-ups would share an app's transaction with its resolvers.
func (v *Viewer) InAppTransaction(ctx context.Context) bool { return v.source.InAppTransaction(ctx) }

// Reset drops what was computed, so that the next check sees a change of access.
func (v *Viewer) Reset() {
	if v != nil {
		v.restart(v.memo.Load().profile)
	}
}

func (v *Viewer) restart(profile string) {
	v.memo.Store(v.newMemo(profile, v.Request.Changes()))
}

func (v *Viewer) newMemo(profile string, changes uint64) *memo {
	return &memo{profile: profile, changes: changes, paths: pathMemo{evaluator: v.source.NewEvaluator()}}
}

// Evaluator has the facts that the viewer has read since the request last wrote to an app's rows.
func (v *Viewer) Evaluator() *engine.Evaluator {
	m := v.currentMemo()
	if m.paths.evaluator == nil {
		return nil
	}
	if writes := v.Request.Writes(); m.writes.Load() != writes {
		m.paths.evaluator.Forget()
		m.writes.Store(writes)
	}
	return m.paths.evaluator
}

// Switched is Reset for a new choice of profile, which also outranks the one that the request asked for.
func (v *Viewer) Switched() { v.restart("") }
