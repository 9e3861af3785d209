package rowguard

import (
	"cmp"
	"context"
	"database/sql/driver"
	"maps"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
)

// An attribute can be a field of a one-to-one child row. A write of that row is then a change of its owner, and is judged by the
// owner's changes.

// childEdge leads to the table being written, from one whose attributes it holds.
type childEdge struct {
	owner *app.Table
	// from is the owner's column, and key the child's, that have the same value.
	from, key app.Column
}

// childEdges lists those for which a write may change an attribute. The function says whether it may change a column.
func (w writer) childEdges(ctx context.Context, changes func(column string) bool) (edges []childEdge) {
	for i := range w.schema.Tables {
		owner := &w.schema.Tables[i]
		for _, b := range app.Bindings(owner) {
			if !b.OfChild || b.Link != w.table.Name || !changes(b.Column.Name) && !changes(b.Key) {
				continue
			}
			w.noteSubjectsWrite(ctx, owner.Type, b.Attribute)
			kind := owner.ID.Kind
			if b.From != "" {
				kind = w.table.ID.Kind
			}
			edge := childEdge{owner, app.Column{Name: cmp.Or(b.From, owner.ID.Name), Kind: kind}, app.Column{Name: b.Key, Kind: kind}}
			if !slices.Contains(edges, edge) {
				edges = append(edges, edge)
			}
		}
	}
	return edges
}

func everyColumn(string) bool { return true }

func ownerTypes(edges []childEdge) []string {
	return model.Map(edges, func(e childEdge) string { return e.owner.Type })
}

// childWrite is a write of such rows.
type childWrite struct {
	edges []childEdge
	// values are what it puts in the columns of each row.
	values []map[string]driver.Value
	// matching is the predicate of its rows, and narrow adds to that of its statement. Both are nil for an insert.
	matching predicate
	narrow   func(predicate)
}

// judging returns a statement that is undone unless changes allow what it does to the owners.
func (c childWrite) judging(ctx context.Context, w writer, statement statementFunc) statementFunc {
	for _, edge := range c.edges {
		owners, inner := w, statement
		owners.table, owners.restoring = edge.owner, nil
		mayBeDeleted := owners.judgesChanges() && len(rule.DeletedWith(w.engine.Policy, w.schema, edge.owner.Type)) > 0
		mustJudge := owners.mustJudge(owners.objectType().Attributes)
		if !mayBeDeleted && !mustJudge {
			continue
		}
		statement = func(drv dialect.Driver) (created []access.Ref, err error) {
			err = owners.undoably(ctx, drv, func(ctx context.Context, owners writer) error {
				rows, err := c.lockOwners(ctx, owners, w.table, edge)
				if err != nil {
					return err
				}
				before, err := owners.readStates(ctx, rows, false)
				if err != nil {
					return err
				}
				if created, err = inner(owners.drv); err != nil {
					return err
				}
				if mayBeDeleted {
					if err := owners.refuseChangeOfDeleted(ctx, rows, before); err != nil {
						return err
					}
				}
				if !mustJudge {
					return nil
				}
				return owners.judgeChanges(ctx, rows, before, false)
			})
			return created, err
		}
	}
	return statement
}

// refuseChangeOfDeleted is for owners that look missing. Their children need not lie below them, and so may still be in reach.
func (w writer) refuseChangeOfDeleted(ctx context.Context, rows []access.Ref, before rowStates) error {
	paths, err := w.engine.Locate(ctx, rows)
	if err != nil {
		return err
	}
	deleted := slices.DeleteFunc(slices.Clone(rows), func(ref access.Ref) bool { return len(paths[ref]) > 0 })
	after, err := w.readStates(ctx, deleted, false)
	if err != nil {
		return err
	}
	hasChanged := func(ref access.Ref) bool {
		return !maps.EqualFunc(before.attributes[ref], after.attributes[ref], slices.Equal)
	}
	if slices.ContainsFunc(deleted, hasChanged) {
		return w.enforcement.Enforce(ctx, w.table.Type, access.Errorf(access.NotFound, "the %s of this row does not exist, or is not yours to see", w.table.Type))
	}
	return nil
}

// lockOwners locks the children that are written, and the rows that they belong to before the write or after it.
func (c childWrite) lockOwners(ctx context.Context, w writer, children *app.Table, edge childEdge) ([]access.Ref, error) {
	keys := keysPut(c.values, edge.key.Name)
	if c.matching != nil {
		s := w.rows(children, edge.key.Name, c.matching)
		if w.drv.Dialect() == dialect.Postgres {
			s.For(againstLinks, sql.WithLockTables(children.Name))
		}
		present, err := w.scanKeys(ctx, s)
		if err != nil {
			return nil, err
		}
		c.narrow(w.nullOrAmongKeys(edge.key, present))
		keys = append(keys, present...)
	}
	return w.lockRows(ctx, edge.owner, w.amongKeys(edge.from, keys), againstUpdates)
}
