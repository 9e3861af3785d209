package rowguard

import (
	"context"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/store"
)

// DeleteNodes stands in for sqlgraph.DeleteNodes.
func DeleteNodes(ctx context.Context, drv dialect.Driver, spec *sqlgraph.DeleteSpec) (affected int, err error) {
	err = retrying(ctx, drv, spec.Node.Table, func(ctx context.Context, w writer) (err error) {
		affected, err = w.delete(ctx, new(*spec))
		return err
	})
	return affected, err
}

func (w writer) delete(ctx context.Context, spec *sqlgraph.DeleteSpec) (affected int, err error) {
	if err := w.checkEdges(ctx, nil, nil); err != nil {
		return 0, err
	}
	spec.Predicate = w.filtered(ctx, w.table, spec.Predicate)
	// Without the lock, a grant on a row could be made while the row is being deleted.
	affectsAccess := w.deletesOrMovesObjects(w.table, nil) || w.holdsGrants(w.table.Name)
	// run calls describe, which narrows spec to the rows that it has listed, and later the statement.
	describe := func(ctx context.Context, w writer) (change.AppWrite, error) { return w.describeDeletion(ctx, spec) }
	pending := w.rechecksFor(ctx, "", true)
	var made []*request.Recheck
	children := childWrite{
		edges: w.childEdges(ctx, everyColumn), matching: spec.Predicate, narrow: func(to predicate) { spec.Predicate = both(spec.Predicate, to) },
	}
	statement := children.judging(ctx, w, func(drv dialect.Driver) (_ []access.Ref, err error) {
		made, err = w.recheckDeletion(ctx, drv, spec, pending)
		if err == nil {
			affected, err = sqlgraph.DeleteNodes(ctx, drv, spec)
		}
		return nil, err
	})
	err = w.runChanging(ctx, append(ownersOf(w.heldEdges()), ownerTypes(children.edges)...), affectsAccess, describe, statement)
	if err == nil {
		w.finish(ctx, made)
	}
	return affected, err
}

// recheckDeletion returns the checks that it has made again. To delete objects is always a transaction, which keeps their locks.
func (w writer) recheckDeletion(ctx context.Context, drv dialect.Driver, spec *sqlgraph.DeleteSpec, r rechecks) (made []*request.Recheck, err error) {
	if len(r.pending) == 0 {
		return nil, nil
	}
	ctx, w.drv = store.WithTransaction(ctx, drv), drv
	rows, err := w.lockRows(ctx, w.table, spec.Predicate, againstUpdates)
	if err != nil {
		return nil, err
	}
	spec.Predicate = w.only(rows, spec.Predicate)
	return w.judgeLocked(ctx, r, model.SetOf(rows))
}

// grantsReferTo reports whether a deletion from a table can change a grant of which it is neither the subject nor the target.
func (w writer) grantsReferTo(t *app.Table) bool {
	return len(w.grantKeysTo(t))+len(w.roleKeysTo(t)) > 0
}

// deletesOrMovesObjects reports whether a deletion from a table can delete or move an object, or reach a grant in another table.
func (w writer) deletesOrMovesObjects(t *app.Table, through []*app.Table) bool {
	return t.Type != "" || w.grantsReferTo(t) || !slices.Contains(through, t) && slices.ContainsFunc(w.dependents(t), func(key app.ForeignKey) bool {
		return w.deletesOrMovesObjects(w.schema.Named(key.Table), append(through, t))
	})
}

// dependents lists the foreign keys by which a deletion from a table deletes other rows, or takes their parent.
func (w writer) dependents(t *app.Table) []app.ForeignKey {
	return slices.DeleteFunc(slices.Clone(w.schema.ForeignKeys), func(key app.ForeignKey) bool {
		from := w.schema.Named(key.Table)
		return key.To != t.Name || from == nil || from.ID.Name == "" || !key.Cascades && !from.IsParent(key.Column)
	})
}

// describeDeletion narrows the spec to the rows that it has read.
func (w writer) describeDeletion(ctx context.Context, spec *sqlgraph.DeleteSpec) (write change.AppWrite, err error) {
	write = change.AppWrite{References: authority.References{Type: w.table.Type}, Deleting: true}
	w.reportHiddenRows(ctx, spec.Predicate)
	write.Reach, spec.Predicate, err = w.ownSides(ctx, spec.Predicate, spec.Predicate)
	if err != nil {
		return write, err
	}
	ofRoles, withKeys, err := roleWrite{own: w.roleSteps(w.table.Name)}.reach(ctx, w, spec.Predicate)
	if err != nil {
		return write, err
	}
	write.Reach.Add(ofRoles)
	needs, withEnds, err := w.needsOfOldEnds(ctx, nil, spec.Predicate)
	write.References.Needs = needs
	if err != nil {
		return write, err
	}
	spec.Predicate = both(both(spec.Predicate, withKeys), withEnds)
	if !w.deletesOrMovesObjects(w.table, nil) {
		return write, nil
	}

	own := w.checks.Unsettled(w.ownNeed(w.table, "delete"))
	if w.locked && len(own) > 0 { // A condition may read their attributes.
		write.Deleted, err = w.lockRows(ctx, w.table, spec.Predicate, againstUpdates)
	} else {
		write.Deleted, err = w.refs(ctx, w.table, w.rows(w.table, w.table.ID.Name, spec.Predicate))
	}
	if err != nil {
		return write, err
	}
	write.References.Needs = slices.Concat(needs, on(write.Deleted, own...))
	spec.Predicate = w.only(write.Deleted, spec.Predicate)
	cascade, err := w.reachOfDeleting(ctx, w.table, write.Deleted, map[deletedRow]bool{})
	write.Reach.Add(cascade)
	return write, err
}

type deletedRow struct {
	table string
	ref   access.Ref
}

// reachOfDeleting has some rows and, however long the chain, all that foreign keys delete or move with them. It skips the rows
// that it has met.
func (w writer) reachOfDeleting(ctx context.Context, t *app.Table, rows []access.Ref, met map[deletedRow]bool) (reach change.Reach, err error) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(ref access.Ref) bool {
		again := met[deletedRow{t.Name, ref}]
		met[deletedRow{t.Name, ref}] = true
		return again
	})
	if len(rows) == 0 {
		return reach, nil
	}
	among := func(column string) func(*sql.Selector) {
		return func(s *sql.Selector) { s.Where(w.store.AmongPredicate(s.C(column), t, rows)) }
	}
	if t.Type != "" {
		reach.Add(change.Reach{Rows: rows})
	}
	if w.locked && w.grantsReferTo(t) && w.drv.Dialect() == dialect.Postgres {
		// Any tenant could otherwise add a grant that refers to one of the rows, which the cascade would take unseen.
		if _, err := w.refs(ctx, t, w.rows(t, t.ID.Name, among(t.ID.Name)).ForUpdate()); err != nil {
			return reach, err
		}
	}
	for _, key := range w.grantKeysTo(t) {
		sides, err := w.sides(ctx, key.GrantTable, among(key.column))
		if err != nil {
			return reach, err
		}
		reach.Add(sides)
	}
	for _, key := range w.roleKeysTo(t) {
		keys, err := w.keysIn(ctx, key.TableAt(key.at), key.key().Name, among(key.column))
		if err == nil {
			err = w.followKeys(ctx, key.roleStep, keys, &reach)
		}
		if err != nil {
			return reach, err
		}
	}
	for _, key := range w.dependents(t) {
		from := w.schema.Named(key.Table)
		if !w.deletesOrMovesObjects(from, nil) {
			continue
		}
		referring, err := w.refs(ctx, from, w.rows(from, from.ID.Name, among(key.Column)))
		if err != nil {
			return reach, err
		}
		further := change.Reach{Rows: referring}
		if key.Cascades {
			further, err = w.reachOfDeleting(ctx, from, referring, met)
			if err != nil {
				return reach, err
			}
		}
		reach.Add(further)
	}
	return reach, nil
}
