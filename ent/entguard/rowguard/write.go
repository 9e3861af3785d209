package rowguard

import (
	"context"

	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/store"
)

// An app's write goes one way. create.go, update.go or delete.go refuses what its wording alone rules out, and says whether it
// can affect access. writer.run opens a transaction if it can, has the write described as a change.AppWrite, and hands that to
// change.WriteApp. The parts of a description come from edges.go, needs.go, grants.go, roles.go, links.go and clear.go. Around the
// statement itself, changes.go, children.go and recheck.go judge the rows' attributes.

// writer is what one attempt at a write works with. Nothing about the write itself is noted in it.
type writer struct {
	scope
	table *app.Table
	// drv is the transaction, once there is one.
	drv      dialect.Driver
	attempts *store.Attempts
	// inUnknownTransaction says that the app has opened one which its context does not carry.
	inUnknownTransaction bool
	// locked is set in an attempt that holds locks.
	locked bool
	// checks are those that need no lock, and go by the permissions that the request already has.
	checks      authority.Viewer
	enforcement authority.Enforcement
}

// retrying makes attempts at a write. It starts over if the write finds that it needs a further lock and, outside the app's
// own transaction, after a deadlock or a serialization failure. So attempt must work on copies of ent's specs.
func retrying(ctx context.Context, drv dialect.Driver, table string, attempt func(context.Context, writer) error) error {
	ctx = request.ForTable(ctx, table)
	if e := request.Engine(ctx); e != nil && isTransaction(drv) {
		leave, err := e.Store.QueueInApp(store.WithTransaction(ctx, drv))
		if err != nil {
			return err
		}
		defer leave()
	}
	attempts := &store.Attempts{}
	// Only the last attempt's refusals are reported.
	var report func()
	defer func() { report() }()
	once := func() error {
		var deferring context.Context
		deferring, report = request.DeferReports(ctx)
		ctx, w, err := beginWrite(deferring, drv, table, attempts)
		if err != nil {
			return err
		}
		current := request.From(ctx)
		defer current.Wrote()
		if w.checks.Evaluator != nil {
			w.store.OnRollback(store.WithTransaction(ctx, drv), current.Wrote)
		}
		return attempt(ctx, w)
	}
	untilLocked := func() error {
		for {
			if err := once(); !attempts.Again(err) {
				return err
			}
		}
	}
	if isTransaction(drv) {
		return untilLocked()
	}
	return database.Retry(ctx, untilLocked)
}

// beginWrite is begin for one attempt at a write. It refuses a viewer who is not signed in, and in any mode one in a viewing.
func beginWrite(ctx context.Context, drv dialect.Driver, table string, attempts *store.Attempts) (context.Context, writer, error) {
	ctx, sc, t, err := begin(ctx, drv, table)
	if err != nil {
		return ctx, writer{}, err
	}
	if sc.viewer.Viewing != nil {
		return ctx, writer{}, request.ErrReadOnly
	}
	sc.store = sc.engine.Store // The write may open a transaction, which cannot use the cache.
	w := writer{
		scope: sc, table: t, drv: drv, attempts: attempts, inUnknownTransaction: isTransaction(drv) && !sc.engine.InAppTransaction(ctx),
		checks: authority.Viewer{
			Subject: sc.viewer.Subject, System: sc.viewer.System, Permissions: sc.permissions, Settled: sc.settled,
			Engine: sc.engine, Evaluator: sc.engine.NewEvaluator(),
		},
	}
	w.checks.HasCreated = w.hasCreated(ctx)
	// With checked writes, a rule stands in for a permission only until the mutation's field ends.
	if sc.created != nil || !app.ChecksWrites(sc.schema) && len(t.Parents) > 1 {
		w.checks.Checked, _ = request.Checked(ctx)
	}
	if sc.reportOnly != nil {
		w.enforcement = authority.Enforcement{ReportOnly: sc.reportOnly, Field: reportedField(ctx, t)}
	}
	if sc.guards(t) && sc.viewer.Subject == "" {
		return ctx, w, w.enforcement.Enforce(ctx, t.Type, request.ErrSignedOut)
	}
	return ctx, w, nil
}

// describeFunc describes a write. It reads through the writer that it is given, and may narrow the statement to what it has read.
type describeFunc func(context.Context, writer) (change.AppWrite, error)

// statementFunc runs ent's own statements, and returns the rows that they have created.
type statementFunc func(dialect.Driver) ([]access.Ref, error)

// run describes a write and makes it. If it can affect access, all of that is one transaction: the app's own, if it has one open.
func (w writer) run(ctx context.Context, affectsAccess bool, describe describeFunc, statement statementFunc) (err error) {
	if !affectsAccess {
		return w.runPlain(store.WithTransaction(ctx, w.drv), describe, statement)
	}
	reading := store.WithTransaction(ctx, w.drv)
	if unlocked := request.Engine(ctx).Store.BeginUnlocked(reading, w.attempts); unlocked != nil {
		return w.askForLocks(reading, unlocked, describe)
	}
	if !isTransaction(w.drv) && w.drv.Dialect() == dialect.Postgres {
		leave, err := w.store.Queue(ctx, w.attempts)
		if err != nil {
			return err
		}
		defer leave()
	}
	tx, err := w.drv.Tx(ctx)
	if err != nil {
		return err
	}
	committing := false
	defer func() {
		if !committing {
			_ = tx.Rollback() // The cause matters more, and ent tests its type.
		}
		if err != nil {
			request.From(ctx).Changed() // What was read in the transaction has been undone.
		}
	}()
	w.drv, w.locked = txDriver{tx, w.drv.Dialect()}, true
	if err := w.runAsChange(store.WithTransaction(ctx, tx), describe, statement); err != nil {
		return err
	}
	committing = true
	return tx.Commit()
}

// runPlain is for a write that cannot affect access. It takes no transaction and no lock.
func (w writer) runPlain(ctx context.Context, describe describeFunc, statement statementFunc) error {
	write, err := describe(ctx, w)
	if err != nil {
		return err
	}
	if err := w.checks.RequireReferences(ctx, write.References, w.enforcement); err != nil {
		return err
	}
	_, err = statement(w.drv)
	return err
}

// askForLocks is the first attempt at one that can. It only reads.
func (w writer) askForLocks(ctx context.Context, unlocked *store.Store, describe describeFunc) error {
	if _, err := w.actor(ctx); err != nil {
		return err
	}
	write, err := describe(ctx, w)
	if err != nil {
		return err
	}
	return change.AskForLocks(ctx, request.Engine(ctx).On(unlocked), w.checks, w.enforcement, write, w.viewer.KnownPath)
}

// actor is change.ActorOf, with the permissions that the writer has read.
func (w writer) actor(ctx context.Context) (change.Actor, error) {
	switch v := w.viewer; {
	case v.System:
		return change.System, nil
	case v.Subject != "":
		return authority.ActorFor(v, w.permissions), nil
	}
	return change.Actor{}, w.enforcement.Enforce(ctx, authority.OfAccess, request.ErrSignedOut)
}

// runAsChange is each later attempt. Its savepoint starts with the locks that earlier attempts have asked for, so the attempt that
// commits is described under all of them.
func (w writer) runAsChange(ctx context.Context, describe describeFunc, statement statementFunc) (err error) {
	actor, err := w.actor(ctx)
	if err != nil {
		return err
	}
	e := request.Engine(ctx) // In a restore this one shows deleted rows, and the writer's does not.
	savepoint, err := e.Store.BeginWrite(ctx, w.attempts)
	if err != nil {
		return err
	}
	defer func() {
		if err = savepoint.End(ctx, err); err == nil {
			w.refreshViewer(ctx, e)
		}
	}()
	write, err := describe(ctx, w)
	if err != nil {
		return err
	}
	err = change.WriteApp(ctx, e.On(savepoint.Store), actor, w.checks, w.enforcement, write, func() ([]access.Ref, error) { return statement(w.drv) })
	if err == nil {
		savepoint.Keep()
	}
	return err
}

// refreshViewer is change.RefreshViewer, which loads the viewer while the transaction is open. A mutation is spared that where it
// can: the guard loads the viewer again once the resolver has returned.
func (w writer) refreshViewer(ctx context.Context, e *engine.Engine) {
	if _, inMutation := request.Checked(ctx); !inMutation || w.inUnknownTransaction {
		change.RefreshViewer(ctx, e)
		return
	}
	current := request.From(ctx)
	current.Changed()
	e.Store.OnRollback(ctx, current.Changed)
}

// txDriver runs a statement of several steps in a transaction that is already open.
type txDriver struct {
	dialect.ExecQuerier
	dialect string
}

func (d txDriver) Tx(context.Context) (dialect.Tx, error) { return dialect.NopTx(d), nil }
func (d txDriver) Dialect() string                        { return d.dialect }
func (txDriver) Close() error                             { return nil }
