package rowguard

import (
	"cmp"
	"context"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// The policy's changes are enforced by reading the rows' attributes before and after the statement. So it does not matter how
// that was worded, nor whether a hook, a default or the database has made the values.

// objectType is the type of the rows being written.
func (w writer) objectType() access.Type {
	typ, _ := w.engine.Policy.Type(w.table.Type)
	return typ
}

// judgesChanges reports whether changes apply to this viewer's writes of this table at all.
func (w writer) judgesChanges() bool {
	return w.engine.Policy.Version() >= 2 && !w.viewer.System && len(app.Bindings(w.table)) > 0
}

// mustJudge reports whether a write of some attributes could be refused.
func (w writer) mustJudge(attributes []access.Attribute) bool {
	return w.judgesChanges() && slices.ContainsFunc(attributes, func(a access.Attribute) bool { return !rule.IsFree(w.objectType(), a) })
}

// attributesIn lists those of its own rows that an update may change.
func (w writer) attributesIn(spec *sqlgraph.UpdateSpec) []access.Attribute {
	if len(app.Bindings(w.table)) == 0 {
		return nil
	}
	isWritten := func(b app.Binding) bool {
		if b.Link == "" {
			return mayChange(spec, func(column string) bool { return column == b.Column.Name })
		}
		if b.From != "" {
			return mayChange(spec, func(column string) bool { return column == b.From })
		}
		return slices.ContainsFunc(edgesOf(spec), func(e *sqlgraph.EdgeSpec) bool { return e.Table == b.Link })
	}
	return slices.DeleteFunc(slices.Clone(w.objectType().Attributes), func(a access.Attribute) bool {
		return !slices.ContainsFunc(app.BindingsOf(w.table, a), isWritten)
	})
}

// rowStates are some rows at one moment.
type rowStates struct {
	attributes map[access.Ref]access.Attributes
	// places is nil for a write that cannot move them.
	places map[access.Ref]model.Object
}

func (w writer) readStates(ctx context.Context, rows []access.Ref, withPlaces bool) (states rowStates, err error) {
	if len(rows) == 0 {
		return states, nil
	}
	states.attributes, err = w.store.Attributes(ctx, w.objectType(), rows)
	if err == nil && withPlaces {
		states.places, err = w.store.AppRows(ctx, rows)
	}
	return states, err
}

// judgingCreation returns an insert that is undone unless changes allow the new rows.
func (w writer) judgingCreation(ctx context.Context, c creation, insert statementFunc) statementFunc {
	if !w.mustJudge(w.objectType().Attributes) {
		return insert
	}
	return func(drv dialect.Driver) (created []access.Ref, err error) {
		err = w.undoably(ctx, drv, func(ctx context.Context, w writer) (err error) {
			var before rowStates
			if c.mayExist {
				before, err = w.readStates(ctx, c.ids, true)
				if err != nil {
					return err
				}
			}
			created, err = insert(w.drv)
			if err != nil {
				return err
			}
			return w.judgeChanges(ctx, created, before, true)
		})
		return created, err
	}
}

// judgeChanges compares some rows with what they were before the statement. One that was not there is new.
func (w writer) judgeChanges(ctx context.Context, rows []access.Ref, before rowStates, withPlaces bool) error {
	after, err := w.readStates(ctx, rows, withPlaces)
	if err != nil {
		return err
	}
	var writes []engine.Write
	former := map[access.Ref]store.Row{}
	for _, ref := range rows {
		write := engine.Write{Object: ref, Before: before.attributes[ref], After: after.attributes[ref]}
		was, now := before.places[ref], after.places[ref]
		switch {
		case write.After == nil: // An insert has skipped it.
			continue
		case write.Before == nil:
			write.Parent, former[ref] = cmp.Or(now.Parent, access.Site), store.Row{Parent: now.Parent}
		case was.Parent != now.Parent:
			write.Parent, former[ref] = cmp.Or(now.Parent, access.Site), store.Row{Parent: was.Parent, Deleted: was.Deleted}
		case was.Deleted != now.Deleted:
			former[ref] = store.Row{Parent: was.Parent, Deleted: was.Deleted}
		}
		write.Restores = was.Deleted && !now.Deleted
		writes = append(writes, write)
	}
	judge := w.engine.NewWriteJudge(w.permissions, w.objectType())
	if r := w.restoring; r != nil {
		judge.ForRestores = r.withDeleted.engine.NewWriteJudge(r.withDeleted.permissions, w.objectType())
	}
	judge.Undo(writes, former)
	for _, write := range writes {
		refusal, err := judge.Refusal(ctx, write)
		if err != nil {
			return err
		}
		if err := w.enforcement.Enforce(ctx, w.table.Type, refusal); err != nil {
			return err
		}
	}
	return nil
}

// noteSubjectsWrite makes the request read its viewer again, if a write may change attributes of users that conditions read.
func (w writer) noteSubjectsWrite(ctx context.Context, of, attribute string) {
	if of == access.User && slices.Contains(w.engine.Policy.Reads().Subject, attribute) {
		current := request.From(ctx)
		current.Changed()
		w.store.OnRollback(store.WithTransaction(ctx, w.drv), current.Changed)
	}
}
