// Package change holds the rules for changing access. Every way in (the API, files, the command line, an app's Go
// code) goes through it, and each change commits with its audit entries or not at all.
package change

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// DefaultMaxDepth is the default limit on the levels of the tree.
const DefaultMaxDepth = 64

// Admin changes one site.
type Admin struct {
	Store *store.Store
	// MaxDepth limits the levels of the tree; 0 stands for DefaultMaxDepth.
	MaxDepth int
}

func (a Admin) maxDepth() int { return cmp.Or(a.MaxDepth, DefaultMaxDepth) }

// CheckDepth refuses a path that passes the limit on tree depth.
func (a Admin) CheckDepth(path access.Path) error {
	if len(path)-1 > a.maxDepth() {
		return tooDeep(a.maxDepth())
	}
	return nil
}

// Actor is who makes a change. The zero Actor may change nothing.
type Actor struct {
	Subject access.Ref
	Profile string
	// Token is the id of the API token that the actor signed in with, if any.
	Token  string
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
	return Actor{Subject: v.Subject, Profile: held.Profile(), Token: v.Token}, err
}

// Change is one transaction by one actor.
type Change struct {
	tx       *store.Store
	policy   *access.Policy
	actor    Actor
	maxDepth int
	now      time.Time
	// holdings is nil until it is needed, and again after each write. It is read inside the transaction, so a
	// revocation cannot slip in between a check and its change.
	holdings *holdings
	// required lists the permissions that the change has needed.
	required []string
	owners   ownerWatch

	pending []store.Entry
	outcome Outcome
	dryRun  bool
	// keep commits a change that has no audit entry, since it holds an app's own write or follows one.
	keep bool

	progress func(done int)
	done     int
}

// Outcome says what a change did.
type Outcome struct {
	// Actions counts the audit entries of each action.
	Actions map[string]int
	// Entries are kept only in a dry run.
	Entries []store.Entry
}

// Changed reports whether anything changed.
func (o Outcome) Changed() bool { return len(o.Actions) > 0 }

var errRollBack = errors.New("nothing to commit")

// Do makes a change. The function may run more than once.
func (a Admin) Do(ctx context.Context, actor Actor, change func(*Change) error) (Outcome, error) {
	return a.run(ctx, actor, false, change)
}

// DryRun is Do, rolled back.
func (a Admin) DryRun(ctx context.Context, actor Actor, change func(*Change) error) (Outcome, error) {
	return a.run(ctx, actor, true, change)
}

func (a Admin) run(ctx context.Context, actor Actor, dryRun bool, change func(*Change) error) (Outcome, error) {
	if !actor.system && actor.Subject == "" {
		return Outcome{}, request.ErrSignedOut
	}
	var c *Change
	err := a.Store.Write(ctx, func(tx *store.Store) error {
		now := tx.Now().UTC().Truncate(time.Microsecond)
		c = &Change{
			tx: tx.At(now), policy: tx.Policy(), actor: actor, maxDepth: a.maxDepth(), now: now, dryRun: dryRun,
			outcome: Outcome{Actions: map[string]int{}},
		}
		if err := change(c); err != nil {
			return err
		}
		if err := c.requireOwnersRemain(ctx); err != nil {
			return err
		}
		if dryRun || !c.outcome.Changed() && !c.keep {
			return errRollBack
		}
		return c.flush(ctx)
	})
	if err != nil && !errors.Is(err, errRollBack) {
		return Outcome{}, err
	}
	if err == nil {
		a.refreshViewer(ctx)
	}
	if err == nil && c.done > chunkSize && !a.Store.Shares(ctx) {
		// The change has been made, whatever becomes of this.
		if err := a.Store.Analyze(ctx); err != nil {
			request.Logger(ctx).WarnContext(ctx, "could not update the planner's statistics", "error", err)
		}
	}
	return c.outcome, nil
}

// refreshViewer makes the context's request see a change, and forget it again if the app's transaction is rolled back.
func (a Admin) refreshViewer(ctx context.Context) {
	current := request.From(ctx)
	current.Changed()
	if a.Store.Shares(ctx) {
		a.Store.OnRollback(ctx, current.Changed)
		// Computed later, they might be read outside the transaction. An error comes up again at the next check.
		_, _ = request.ViewerOf(ctx).Permissions(ctx)
	}
}

// The actions of the audit log.
const (
	ObjectCreated       = "object.create"
	ObjectUpdated       = "object.update"
	ObjectMoved         = "object.move"
	ObjectDeleted       = "object.delete"
	RoleCreated         = "role.create"
	RoleUpdated         = "role.update"
	RoleDeleted         = "role.delete"
	GrantCreated        = "grant.create"
	GrantUpdated        = "grant.update"
	GrantMoved          = "grant.move"
	GrantDeleted        = "grant.delete"
	TokenCreated        = "token.create"
	TokenRevoked        = "token.revoke"
	InvitationCreated   = "invitation.create"
	InvitationAccepted  = "invitation.accept"
	InvitationDeclined  = "invitation.decline"
	InvitationLapsed    = "invitation.lapse"
	InvitationWithdrawn = "invitation.withdraw"
)

// audit queues an entry. What the actor holds is read again after any change.
func (c *Change) audit(entry store.Entry) {
	entry.At, entry.Actor, entry.Profile = c.now, c.actor.Subject, c.actor.Profile
	// An entry that names its keeper is a copy of another, for that organization.
	if entry.Keeper == "" {
		entry.Place, entry.Keeper = entry.Object, entry.Organization
		c.outcome.Actions[entry.Action]++
	}
	c.holdings = nil
	if c.dryRun {
		c.outcome.Entries = append(c.outcome.Entries, entry)
	} else {
		c.pending = append(c.pending, entry)
	}
}

func (c *Change) flush(ctx context.Context) error {
	err := c.tx.Audit(ctx, c.pending)
	c.pending = c.pending[:0]
	return err
}

// At is a record with the place that it came from: a line of a file, or an argument.
type At[T any] struct {
	source.Position
	Record T
}

// check records each of the errors that err joins, and reports whether there were none.
func check(faults *source.Faults, at source.Position, err error) bool {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, one := range joined.Unwrap() {
			faults.Check(at, one)
		}
		return false
	}
	return faults.Check(at, err)
}

func invalid(format string, args ...any) error {
	return access.Errorf(access.BadUserInput, format, args...)
}

func conflict(format string, args ...any) error {
	return access.Errorf(access.Conflict, format, args...)
}

func notFound(ref access.Ref) error { return access.Errorf(access.NotFound, "%s does not exist", ref) }
