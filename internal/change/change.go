// Package change holds the rules for changing access. Every way in (the API, files, the command line, an app's Go code
// and its ent client) goes through it, and each change commits with its audit entries or not at all.
package change

import (
	"context"
	"errors"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/store"
)

// Actor is who makes a change. The zero Actor may change nothing.
type Actor struct {
	Subject access.Ref
	Profile string
	// Token is the id of the API token that the actor signed in with, if any.
	Token string
	// Limit is that token's.
	Limit  model.Limit
	system bool
}

// System is whoever has the database itself. It skips the rules about what a caller holds, and no others.
var System = Actor{system: true}

// ActorOf returns the actor for a context's viewer.
func ActorOf(ctx context.Context) (Actor, error) {
	v := request.ViewerOf(ctx)
	if v != nil && v.System {
		return System, nil
	}
	if v == nil || v.Subject == "" {
		return Actor{}, request.ErrSignedOut
	}
	held, err := v.Latest().Permissions(ctx)
	return Actor{Subject: v.Subject, Profile: held.Profile(), Token: v.Token, Limit: v.Limit}, err
}

// Change is one transaction by one actor.
type Change struct {
	// engine and store read inside the transaction, at the one time now.
	engine *engine.Engine
	store  *store.Store
	policy *access.Policy
	now    time.Time
	actor  Actor
	// holdings is nil until it is needed, and again after each write. It is read inside the transaction, so a
	// revocation cannot slip in between a check and its change.
	holdings *holdings
	// facts are read inside the transaction too, and again after each write.
	facts *engine.Facts
	// required lists the permissions that the change has needed.
	required []string
	owners   ownerWatch
	// locked has objects that are known to lie in a locked tenant, which saves looking them up.
	locked map[access.Ref]bool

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
	e = e.On(tx.At(now).ShowingDeleted(tx.ShowsDeleted() || actor.system))
	return &Change{
		engine: e, store: e.Store, policy: e.Policy, now: now, actor: actor, facts: e.NewFacts(),
		locked: map[access.Ref]bool{}, outcome: Outcome{Actions: map[string]int{}},
	}
}

// as returns the same transaction for the checks on somebody else, who has made an offer earlier.
func (c *Change) as(actor Actor) *Change {
	other := *c
	other.actor, other.holdings, other.required = actor, nil, nil
	return &other
}

// locate is Engine.Locate for targets that are about to be judged.
func (c *Change) locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
	paths, err := c.engine.Locate(ctx, refs)
	c.facts.ExpectAll(paths)
	return paths, err
}

// locateAll is locate for the upkeep of what is stored, to which soft-deleted rows are still there.
func (c *Change) locateAll(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
	paths, err := c.engine.ShowingDeleted(true).Locate(ctx, refs)
	c.facts.ExpectAll(paths)
	return paths, err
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
	if !actor.system && actor.Subject == "" {
		return Outcome{}, request.ErrSignedOut
	}
	var c *Change
	attempts := store.MayBeRefused()
	if actor.system {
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
	refreshViewer(ctx, e)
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
	if err := c.lockNamed(ctx); err != nil {
		return err
	}
	if err := c.requireOwnersRemain(ctx); err != nil {
		return err
	}
	if c.dryRun || !c.outcome.Changed() && !c.alwaysCommit {
		return errRollBack
	}
	return c.flush(ctx)
}

// refreshViewer makes the context's request see a change, and forget it again if the app's transaction is rolled back.
func refreshViewer(ctx context.Context, e *engine.Engine) {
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
	entry.At, entry.Actor, entry.Profile = c.now, c.actor.Subject, c.actor.Profile
	// An entry that already has its AccessOrganization is a copy of another, for that organization to read.
	if entry.AccessOrganization == "" {
		entry.AccessObject, entry.AccessOrganization = entry.Object, entry.Organization
		c.outcome.Actions[entry.Action]++
	}
	c.holdings = nil
	c.facts.Forget()
	if c.dryRun {
		c.outcome.Entries = append(c.outcome.Entries, entry)
	} else {
		c.pending = append(c.pending, entry)
	}
}

func (c *Change) flush(ctx context.Context) error {
	if err := c.lockAudited(ctx); err != nil {
		return err
	}
	err := c.store.Audit(ctx, c.pending)
	c.pending = c.pending[:0]
	return err
}
