// Package request is what a request carries in its context: the site, a logger, and the viewer. A viewer is the caller
// with what has been computed about them so far: their permissions, and the paths of the objects that they have met.
package request

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
	"github.com/canis-graphql/canis/internal/tracing"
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

// Caller is what a request says about itself.
type Caller struct {
	// Subject is "" when nobody is signed in.
	Subject access.Ref
	// Key is what the limits count by: the subject, or for nobody, the address.
	Key string
	// System is set for an app's own background work, which is nobody's and sees every row.
	System bool
	// Profile, if set, is asked for this request alone.
	Profile string
	// QuietDenials moves denials below the root from errors to extensions.
	QuietDenials bool
	// Token is the id of the API token that signed the caller in, if one did.
	Token string
	// Limit is that token's.
	Limit model.Limit
	// Expires is when the credentials lapse; zero for never.
	Expires time.Time
	// Values, if set, returns the request values. Verify may renew them.
	Values func() access.Attributes
	// Verify, if set, checks again that the credentials hold.
	Verify func(context.Context) error
	// Request is the one in which the caller acts.
	Request *Request
	// Unguarded lets the system through the guard too. Only a test's client has it.
	Unguarded bool
	// Denied, if set, is told of each refusal.
	Denied func(*access.Error)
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
		return access.Errorf(access.LimitExceeded, "an operation may ask for preview and abilities at most %d times", most)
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

// Permissions computes the viewer's permissions on first use, and keeps them until a reset. Somebody who is no user has
// those of the policy's anybody role. They are nil for the system.
func (v *Viewer) Permissions(ctx context.Context) (*access.Permissions, error) {
	if v == nil || v.System {
		return nil, nil
	}
	h, err := v.held(ctx)
	return h.permissions, err
}

func (v *Viewer) held(ctx context.Context) (*held, error) {
	m := v.currentMemo()
	m.once.Do(func() {
		// Should the source panic, the viewer is left with an error and not with nothing.
		m.err = errUnknown
		var permissions *access.Permissions
		defer func() { m.held.Store(&held{permissions: permissions}) }()
		permissions, m.err = v.compute(ctx, m)
		if v.Values != nil {
			permissions = engine.WithRequest(permissions, v.Values())
		}
	})
	return m.held.Load(), m.err
}

// compute notes in a memo what it finds out on the way.
func (v *Viewer) compute(ctx context.Context, m *memo) (_ *access.Permissions, err error) {
	if v.System {
		return nil, nil
	}
	if v.Subject == "" {
		return v.source.Anybody(), nil
	}
	ctx, span := tracing.Child(ctx, "canis.permissions")
	defer func() { tracing.End(span, err) }()
	standing, err := v.readStanding(ctx)
	if err != nil {
		return nil, err
	}
	m.paths.settled.Store(standing.Settled)
	if until := standing.Permissions.Until(); !until.IsZero() {
		m.expires.Store(&until)
	}
	m.inTransaction.Store(v.InAppTransaction(ctx))
	if standing.Permissions == nil {
		return v.actAs(ctx, v.source.Anybody(), m.profile)
	}
	return v.actAs(ctx, standing.Permissions, m.profile)
}

// Settled is what was found out when the permissions were computed; nil before that.
func (v *Viewer) Settled() *rule.Settled { return v.currentMemo().paths.settled.Load() }

// Unsettle drops that, after code that may have deleted one of the viewer's places by its own SQL.
func (v *Viewer) Unsettle() { v.currentMemo().paths.settled.Store(nil) }

// Environment is that in which the viewer's rules are made. It has an app's tables only in the app's own schema, so Canis's
// API shows no colleagues.
func (v *Viewer) Environment() rule.Environment {
	env := v.source.Environment()
	env.App = v.API.Tables
	return env
}

// Rule returns the rule that passes the rows on which the viewer has a permission.
func (v *Viewer) Rule(ctx context.Context, permission string) (rule.Rule, error) {
	h, err := v.held(ctx)
	if err != nil {
		return rule.Nothing, err
	}
	stored, _ := h.rules.Load(permission)
	if r, ok := stored.(rule.Rule); ok {
		return r, nil
	}
	r := v.Environment().For(h.permissions, permission)
	h.rules.Store(permission, r)
	return r, nil
}

// GrantsReadable is for a list of who has access below a target on which the viewer has grant.read. It passes the objects there
// on which they have that too. Only a condition can withhold it.
func (v *Viewer) GrantsReadable(ctx context.Context) (rule.Rule, error) {
	r, err := v.Rule(ctx, "grant.read")
	if err != nil || rule.ReadsAttributes(r) {
		return r, err
	}
	return rule.Everything, nil
}

// Subjects is Engine.Subjects for the viewer as its caller.
func (v *Viewer) Subjects(ctx context.Context, q engine.Question) (store.Listing, error) {
	readsGrants, err := v.Rule(ctx, "grant.read")
	if err != nil {
		return store.Listing{}, err
	}
	q.SeesAllUsers = rule.Passes(readsGrants, rule.Site)
	return Engine(ctx).Subjects(ctx, v, q)
}

// Can checks a permission on a path that may stop short of the site. It looks up attributes, and the rest of the path,
// only if they can matter. Unless it is nil, supplied has the attributes of the path's first target.
func (v *Viewer) Can(ctx context.Context, permission string, path access.Path, supplied access.Attributes) (bool, error) {
	r, err := v.Rule(ctx, permission)
	if err != nil {
		return false, err
	}
	return v.Passes(ctx, r, path, supplied)
}

// Passes is Can for a rule.
func (v *Viewer) Passes(ctx context.Context, r rule.Rule, path access.Path, supplied access.Attributes) (bool, error) {
	verdict, err := v.Evaluator().Judge(ctx, r, path, supplied)
	if verdict != rule.Unknown {
		return verdict >= rule.Yes, err
	}
	if len(path) > 1 && !rule.ReadsAttributes(r) {
		// Only what lies above the path is left to judge, which saves making a whole one for each row.
		above, err := v.Path(ctx, path[len(path)-1])
		return err == nil && r.Judge(above, nil) == rule.Throughout, err
	}
	whole, err := v.Complete(ctx, path)
	if err != nil {
		return false, err
	}
	verdict, err = v.Evaluator().Judge(ctx, r, whole, supplied)
	return verdict >= rule.Yes, err
}

var errUnknown = access.Errorf(access.Internal, "the viewer's permissions could not be computed")

// actAs applies the profile that the request has asked for, if any, and its token's limit.
func (v *Viewer) actAs(ctx context.Context, permissions *access.Permissions, asked string) (*access.Permissions, error) {
	if profile := cmp.Or(asked, v.Limit.Profile); profile != "" {
		if !slices.Contains(permissions.Profiles(), profile) || profile != cmp.Or(v.Limit.Profile, profile) {
			return nil, ProfileUnavailable(profile)
		}
		permissions = permissions.As(profile)
	}
	return engine.Narrow(ctx, lookUp{v.source, v.Settled()}, permissions, v.Limit)
}

// ProfileUnavailable is the error for a profile that none of the viewer's roles has.
func ProfileUnavailable(profile string) error {
	return &access.Error{
		Code: access.Forbidden, Profile: profile,
		Message: "the profile " + source.Quote(profile) + " is not available to you",
	}
}

// ErrSignedOut is the error for what needs a viewer and has none.
var ErrSignedOut = access.Errorf(access.Unauthenticated, "sign in first")

// ErrNarrowToken is the error for a change that needs no permission, which a narrow token may not make.
var ErrNarrowToken = access.Errorf(access.Forbidden, "a narrow API token cannot do this")
