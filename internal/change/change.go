package change

import (
	"context"
	"errors"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/change/locks"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/store"
)

// Actor is who makes a change. The zero Actor may change nothing.
type Actor = authority.Actor

// At is a record with the place that it came from: a line of a file, or an argument.
type At[T any] = input.At[T]

// System is whoever has the database itself. It skips the rules about what a caller holds, and no others.
var System = authority.System

// ActorOf returns the actor for a context's viewer.
func ActorOf(ctx context.Context) (Actor, error) {
	v := request.ViewerOf(ctx)
	if v != nil && v.System {
		return System, nil
	}
	if v == nil || v.Subject == "" {
		return Actor{}, request.ErrSignedOut
	}
	if v.Viewing != nil {
		return Actor{}, request.ErrReadOnly
	}
	permissions, err := v.Latest().Permissions(ctx)
	return authority.ActorFor(v, permissions), err
}

// Change is one transaction by one actor.
type Change struct {
	// engine, store and reader read inside the transaction, at the one time now.
	engine *engine.Engine
	store  *store.Store
	reader *authority.Reader
	policy *access.Policy
	now    time.Time
	locks  *locks.Set

	actor Actor
	// authority is what the actor holds at present. Each write replaces it.
	authority *authority.Authority
	owners    ownerWatch

	pending []model.AuditEntry
	outcome Outcome
	dryRun  bool
	// alwaysCommit is for a change that may write with no audit entry.
	alwaysCommit bool

	progress func(done int)
	done     int
}

func newChange(e *engine.Engine, tx *store.Store, actor Actor) *Change {
	now := tx.Now().UTC().Truncate(time.Microsecond)
	// The system sees every row, soft-deleted or not.
	e = e.On(tx.At(now).ShowingDeleted(tx.ShowsDeleted() || actor.IsSystem()))
	reader := &authority.Reader{Engine: e, Evaluator: e.NewEvaluator(), Locks: locks.New(e)}
	return &Change{
		engine: e, store: e.Store, reader: reader, policy: e.Policy, now: now, locks: reader.Locks,
		actor: actor, authority: authority.Of(actor, reader), outcome: Outcome{Actions: map[string]int{}},
	}
}

// Outcome says what a change did.
type Outcome struct {
	// Actions counts the audit entries of each action.
	Actions map[string]int
	// Entries are kept only in a dry run.
	Entries []model.AuditEntry
}

func (o Outcome) Changed() bool { return len(o.Actions) > 0 }

// AsViewer is Do on the context's site, as its viewer.
func AsViewer(ctx context.Context, do func(*Change) error) (Outcome, error) {
	actor, err := ActorOf(ctx)
	if err != nil {
		return Outcome{}, err
	}
	return Do(ctx, request.Engine(ctx), actor, do)
}

// DryRun is Do, rolled back.
func DryRun(ctx context.Context, e *engine.Engine, actor Actor, do func(*Change) error) (Outcome, error) {
	return Do(ctx, e, actor, func(c *Change) error {
		c.dryRun = true
		return do(c)
	})
}

// Engine reads inside the change's transaction. It lets a dry run look at what it has done, before that is rolled back.
// What is written through its store is neither checked nor audited.
func (c *Change) Engine() *engine.Engine { return c.engine }

var errRollBack = errors.New("nothing to commit")

// Do makes a change. The function may run more than once.
func Do(ctx context.Context, e *engine.Engine, actor Actor, do func(*Change) error) (Outcome, error) {
	if !actor.IsSystem() && actor.Subject == "" {
		return Outcome{}, request.ErrSignedOut
	}
	var c *Change
	attempts := store.MayBeRefused()
	if actor.IsSystem() {
		attempts = &store.Attempts{}
	}
	err := e.Store.Write(ctx, attempts, func(tx *store.Store) error {
		c = newChange(e, tx, actor)
		if err := do(c); err != nil {
			return err
		}
		return c.finish(ctx)
	})
	if errors.Is(err, errRollBack) {
		return c.outcome, nil
	}
	if err != nil {
		return Outcome{}, err
	}
	RefreshViewer(ctx, e)
	if c.done > database.ChunkSize && !e.InAppTransaction(ctx) {
		// The change has been made, whatever becomes of this.
		if err := e.Store.Database().Analyze(ctx); err != nil {
			request.Logger(ctx).WarnContext(ctx, "could not update the planner's statistics", "error", err)
		}
	}
	return c.outcome, nil
}

// finish makes the last check, and writes the last audit entries.
func (c *Change) finish(ctx context.Context) error {
	if !c.store.Locked() && !c.outcome.Changed() {
		return errRollBack // There was nothing to do, and so nothing to lock.
	}
	if err := c.locks.Named(ctx, c.reader.Evaluator.Named()); err != nil {
		return err
	}
	if err := c.requireOwnersRemain(ctx); err != nil {
		return err
	}
	if c.dryRun || !c.outcome.Changed() && !c.alwaysCommit {
		return errRollBack
	}
	return c.writeAuditEntries(ctx)
}

// RefreshViewer makes the context's request see a change, and forget it again if the app's transaction is rolled back.
// Do calls it. After WriteApp the caller does, once the savepoint has been kept.
func RefreshViewer(ctx context.Context, e *engine.Engine) {
	current := request.From(ctx)
	current.Changed()
	if e.InAppTransaction(ctx) {
		e.Store.OnRollback(ctx, current.Changed)
		// Load the viewer's permissions now, while the transaction is open. An error comes up again at the next check.
		_, _ = request.ViewerOf(ctx).Permissions(ctx)
	}
}

// audit queues an entry. What the actor holds is read again after any change.
func (c *Change) audit(entry model.AuditEntry) {
	entry.At, entry.Actor, entry.Profile, entry.Credential = c.now, c.actor.Subject, c.actor.Profile, c.actor.Credential
	// An entry that already has its AccessOrganization is a copy of another, for that organization to read.
	if entry.AccessOrganization == "" {
		entry.AccessObject, entry.AccessOrganization = entry.Object, entry.Organization
		c.outcome.Actions[entry.Action]++
	}
	c.authority = c.authority.Renewed()
	c.reader.Evaluator.Forget()
	if c.dryRun {
		c.outcome.Entries = append(c.outcome.Entries, entry)
	} else {
		c.pending = append(c.pending, entry)
	}
}

// writeAuditEntries writes those that are queued. Some other writes can be sent with them.
func (c *Change) writeAuditEntries(ctx context.Context, with ...func() error) error {
	if err := c.locks.Entries(ctx, c.pending); err != nil {
		return err
	}
	err := c.store.Together(ctx, append(with, func() error { return c.store.Audit(ctx, c.pending) })...)
	c.pending = c.pending[:0]
	return err
}
