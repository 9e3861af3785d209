package store

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// Parents maps objects to their parents; "" stands for the site.
type Parents = map[access.Ref]access.Ref

// RegisteredParents reads the parents of those of some objects that are registered, and of all their ancestors.
func (s *Store) RegisteredParents(ctx context.Context, refs []access.Ref) (Parents, error) {
	parents := Parents{}
	for chunk := range slices.Chunk(refs, 10*database.ChunkSize) {
		q := s.query()
		q.Hot, q.Replicated = true, true
		if err := s.walkTree(ctx, q, chunk, sqltree.SQL("o.ref = r.parent"), parents); err != nil {
			return nil, err
		}
	}
	return parents, nil
}

// walkTree adds some registered objects, and each object o that a step leads to from one r that it has.
func (s *Store) walkTree(ctx context.Context, q *rule.Query, from []access.Ref, step fragment, into Parents) error {
	tree := q.Walk("tree", sqltree.SQL("ref, parent"),
		sqltree.SQL("SELECT ref, parent_ref FROM canis_objects WHERE ?", q.In(column("ref"), from)),
		sqltree.SelectFrom(sqltree.SQL("o.ref, o.parent_ref"), sqltree.SQL("canis_objects o"), step))
	text := sqltree.SQL("WITH RECURSIVE ? SELECT ref, coalesce(parent, '') FROM tree", tree)
	var ref, parent access.Ref
	return s.each(ctx, q, text, func() { into[ref] = parent }, &ref, &parent)
}

// Below reads the parents of some objects and of all their descendants.
func (s *Store) Below(ctx context.Context, refs []access.Ref) (Parents, error) {
	parents := Parents{}
	if err := s.walkTree(ctx, s.query(), refs, sqltree.SQL("o.parent_ref = r.ref"), parents); err != nil {
		return nil, err
	}
	// What an unseen table has below them is not known, and a move or a deletion must not go on without it.
	for _, typ := range s.unseen {
		if len(model.ObjectsOf(slices.Collect(maps.Keys(parents)), s.policy.Above(typ)...)) > 0 {
			return nil, s.RequireSeen(typ)
		}
	}
	for _, table := range s.hosted {
		found := slices.Collect(maps.Keys(parents))
		below := func(t sqltree.Table) fragment { return t.OrBelow(sqltree.Or(t.Is(refs), t.IsChildOf(found))) }
		rows := map[access.Ref]model.Object{}
		if err := s.readRows(ctx, table, below, rows); err != nil {
			return nil, err
		}
		for ref, row := range rows {
			parents[ref] = row.Parent
		}
	}
	return parents, nil
}

// OrganizationsBelow returns, for those of some organizations that exist, the organization and all those below it.
func (s *Store) OrganizationsBelow(ctx context.Context, organizations []access.Ref) (map[access.Ref][]access.Ref, error) {
	q := s.query()
	q.Replicated = true
	found := map[access.Ref][]access.Ref{}
	var top, ref access.Ref
	text := q.AfterWalkToTenants(organizations, sqltree.SQL("SELECT grp, ref FROM tenants"))
	return found, s.each(ctx, q, text, func() { found[top] = append(found[top], ref) }, &top, &ref)
}
