package store

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// HostedRows reads those of some objects that are hosted and exist, and their hosted ancestors, in at most one statement for each table.
func (s *Store) HostedRows(ctx context.Context, refs []access.Ref) (map[access.Ref]Row, error) {
	for _, typ := range s.unseen {
		if len(model.ObjectsOf(refs, typ)) > 0 {
			return nil, s.RequireSeen(typ)
		}
	}
	found := map[access.Ref]Row{}
	return found, s.addHostedRows(ctx, refs, found)
}

// HostedRowAndAttributes is HostedRows for one object. The attributes are nil unless its row has them all.
func (s *Store) HostedRowAndAttributes(ctx context.Context, object access.Ref) (found map[access.Ref]Row, attributes access.Attributes, err error) {
	refs, of := []access.Ref{object}, s.app.Hosting(object.Type())
	var own, linked []app.Binding
	if of != nil {
		typ, _ := s.policy.Type(of.Type)
		own, linked = bindingsOf(typ, of)
	}
	if len(own) == 0 || len(linked) > 0 {
		found, err = s.HostedRows(ctx, refs)
		return found, nil, err
	}
	found = map[access.Ref]Row{}
	cells := newBoundCells(own)
	err = s.readHosted(ctx, of, refs, cells, func(ref access.Ref, row Row) {
		found[ref] = row
		if ref == object {
			attributes = access.Attributes{}
			cells.addTo(attributes)
		}
	})
	if err != nil {
		return nil, nil, err
	}
	return found, attributes, s.addHostedRows(ctx, nil, found)
}

// addHostedRows adds the rows that are lacking: those of some objects, and the ancestors of all.
func (s *Store) addHostedRows(ctx context.Context, refs []access.Ref, found map[access.Ref]Row) error {
	for _, of := range slices.Backward(s.hosted) {
		wanted := model.ObjectsOf(refs, of.Type)
		for _, row := range found {
			if row.Parent.Type() == of.Type {
				wanted = append(wanted, row.Parent)
			}
		}
		wanted = slices.DeleteFunc(wanted, func(ref access.Ref) bool { _, has := found[ref]; return has })
		if len(wanted) == 0 {
			continue
		}
		if err := s.readHosted(ctx, of, wanted, boundCells{}, func(ref access.Ref, row Row) { found[ref] = row }); err != nil {
			return err
		}
	}
	return nil
}

const fewRows = 16

// readHosted visits some rows of a table and those above them in it, for each of which it fills the cells.
func (s *Store) readHosted(ctx context.Context, of *app.Table, wanted []access.Ref, cells boundCells, visit func(access.Ref, Row)) error {
	q := s.appStateQuery()
	table := q.Table(of.Type, of)
	selects := []sqltree.Select{selectRows(table, table.OrAbove(table.Is(wanted)), cells.columnsIn(table)...)}
	// For a few rows, a round trip costs more than to find them twice.
	if len(wanted) <= fewRows {
		selects = append(selects, s.selectHostedParents(q, of, wanted, cells.nulls())...)
	}
	selects = slices.DeleteFunc(selects, sqltree.Select.Empty)
	if len(selects) == 0 {
		return nil
	}
	var kind, unused string
	var ref, parent access.Ref
	return s.each(ctx, q, sqltree.UnionAll(selects...), func() {
		visit(ref, Row{Parent: parent, Deleted: kind == "deleted"})
	}, append([]any{&kind, &ref, &parent, &unused}, cells.destinations()...)...)
}

// selectHostedParents selects the parents that some rows of a table have in other hosted tables, with those above each in its own.
func (s *Store) selectHostedParents(q *rule.Query, of *app.Table, rows []access.Ref, moreColumns []fragment) (selects []sqltree.Select) {
	for i, parent := range of.Parents {
		if above := s.app.Hosting(parent.Type); above != nil && above != of {
			children, parents := q.Table(of.Type, of).Aliased(), q.Table(above.Type, above)
			keys := children.Select(children.Column(parent.Name), children.HoldsParent(i, children.Is(rows)))
			selects = append(selects, selectRows(parents, parents.OrAbove(sqltree.InQuery(parents.ID(), keys)), moreColumns...))
		}
	}
	return selects
}
