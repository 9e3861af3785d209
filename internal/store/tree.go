package store

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
)

// Parents returns the parent of each of the objects that exist and of each of their ancestors; "" stands for the
// site.
func (s *Store) Parents(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Ref, error) {
	parents := make(map[access.Ref]access.Ref)
	refs, err := s.appParents(ctx, refs, parents)
	if err != nil {
		return nil, err
	}
	return parents, s.keptParents(ctx, refs, parents)
}

func (s *Store) readParents(ctx context.Context, refs []access.Ref, into map[access.Ref]access.Ref) error {
	for chunk := range slices.Chunk(refs, 10*chunkSize) {
		q := s.hotStatement()
		up := q.walk("up", "ref, parent", "SELECT ref, parent_ref FROM canis_objects WHERE "+in(q, "ref", chunk),
			step{"o.ref, o.parent_ref", "canis_objects o", "o.ref = r.parent"})
		var ref, parent access.Ref
		err := s.each(ctx, q, "WITH RECURSIVE "+up+" SELECT ref, coalesce(parent, '') FROM up", func() { into[ref] = parent }, &ref, &parent)
		if err != nil {
			return err
		}
	}
	return nil
}

// Locate returns the whole paths of the targets that exist. A role sits below its owner.
func (s *Store) Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
	var objects []access.Ref
	var keys []string
	for _, ref := range refs {
		switch {
		case !ref.IsObject():
		case ref.Type() == "role":
			keys = append(keys, ref.ID())
			if owner := (access.Role{Key: ref.ID()}).Owner(); owner != access.Site {
				objects = append(objects, owner)
			}
		default:
			objects = append(objects, ref)
		}
	}
	roles, err := s.Roles(ctx, keys...)
	if err != nil {
		return nil, err
	}
	parents, err := s.Parents(ctx, objects)
	if err != nil {
		return nil, err
	}
	paths := s.PathsIn(refs, parents)
	for _, ref := range refs {
		if role, exists := roles[ref.ID()]; exists && ref.Type() == "role" {
			paths[ref] = s.climb(role.Owner(), parents).Under(ref)
		} else if !ref.IsObject() && access.PathOf(ref) != nil {
			paths[ref] = access.PathOf(ref)
		}
	}
	return paths, nil
}

// PathsIn is Locate for objects whose Parents have been read.
func (s *site) PathsIn(refs []access.Ref, parents map[access.Ref]access.Ref) map[access.Ref]access.Path {
	paths := make(map[access.Ref]access.Path, len(refs))
	for _, ref := range refs {
		if _, exists := parents[ref]; exists {
			paths[ref] = s.climb(ref, parents)
		}
	}
	return paths
}

// Path is Locate for one target; it is empty if the target does not exist.
func (s *Store) Path(ctx context.Context, ref access.Ref) (access.Path, error) {
	paths, err := s.Locate(ctx, []access.Ref{ref})
	return paths[ref], err
}

// climb stops at a parent that the policy no longer allows, as the queries that descend do.
func (s *site) climb(ref access.Ref, parents map[access.Ref]access.Ref) access.Path {
	path := make(access.Path, 0, 5)
	for ref.IsObject() && !path.Within(ref) {
		path = append(path, ref)
		parent := parents[ref]
		if _, exists := parents[parent]; !exists {
			break
		}
		if typ, _ := s.policy.Type(ref.Type()); !slices.Contains(typ.Parents, parent.Type()) {
			break
		}
		ref = parent
	}
	return append(path, access.Site)
}

// Below returns some objects and all of their descendants, each with its parent.
func (s *Store) Below(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Ref, error) {
	q := s.statement()
	down := q.walk("down", "ref, parent", "SELECT ref, parent_ref FROM canis_objects WHERE "+in(q, "ref", refs),
		step{"o.ref, o.parent_ref", "canis_objects o", "o.parent_ref = r.ref"})
	parents := map[access.Ref]access.Ref{}
	var ref, parent access.Ref
	err := s.each(ctx, q, "WITH RECURSIVE "+down+" SELECT ref, coalesce(parent, '') FROM down",
		func() { parents[ref] = parent }, &ref, &parent)
	if err != nil {
		return nil, err
	}
	// What an unseen table has below them is not known, and a move or a deletion must not go on without it.
	for _, typ := range s.unseen {
		if len(ofTypes(slices.Collect(maps.Keys(parents)), s.policy.Above(typ)...)) > 0 {
			return nil, s.RequireSeen(typ)
		}
	}
	return parents, s.appBelow(ctx, refs, parents)
}

// links lists, as "parent child", the pairs of types that the policy allows for children of some types.
func (s *site) links(children ...string) []string {
	var links []string
	for _, child := range children {
		typ, _ := s.policy.Type(child)
		for _, parent := range typ.Parents {
			links = append(links, parent+" "+child)
		}
	}
	return links
}

func ofTypes(refs []access.Ref, types ...string) []access.Ref {
	return slices.DeleteFunc(slices.Clone(refs), func(ref access.Ref) bool { return !slices.Contains(types, ref.Type()) })
}

// passing selects, as item, the objects of a type that pass a filter. It descends from the filter's anchors by
// index, and so never meets an object that fails.
func (s *site) passing(q *statement, typ string, filter access.Filter) string {
	if t := s.app.Hosting(typ); t != nil {
		return "SELECT " + q.refOf(typ, ofRowA(t.ID.Name)) + " AS item FROM " + quote(t.Name) + " a WHERE " + s.rowCondition(q, t, ofRowA, filter)
	}
	if passesAll(filter, typ) {
		return "SELECT ref AS item FROM canis_objects WHERE " + q.ofType("ref", typ)
	}
	own := "SELECT ref AS item FROM canis_objects WHERE " + in(q, "ref", ofTypes(filter.Objects, typ))
	above := s.policy.Above(typ)
	anchors := in(q, "ref", ofTypes(filter.Objects, above...))
	for _, class := range filter.Types {
		if slices.Contains(above, class) {
			anchors += " OR " + q.ofType("ref", class)
		}
	}
	if anchors == "FALSE" {
		return own
	}
	holders := q.walk("holders", "ref, type", "SELECT ref, type FROM canis_objects WHERE "+anchors, step{
		"o.ref, o.type", "canis_objects o",
		"o.parent_ref = r.ref AND " + in(q, "o.type", above) + " AND " + in(q, "r.type || ' ' || o.type", s.links(above...)),
	})
	declared, _ := s.policy.Type(typ)
	children := q.follow("holders", step{
		"o.ref", "canis_objects o", "o.parent_ref = r.ref AND o.type = " + q.text(typ) + " AND " + in(q, "r.type", declared.Parents),
	})
	return "WITH RECURSIVE " + holders + " " + own + " UNION " + children
}

func passesAll(filter access.Filter, typ string) bool {
	return filter.All || slices.Contains(filter.Types, typ)
}

// Within is the filter that passes some targets and all below them.
func Within(targets ...access.Ref) access.Filter {
	var filter access.Filter
	for _, target := range targets {
		switch {
		case target == access.Site:
			filter.All = true
		case target.IsClass():
			filter.Types = append(filter.Types, target.Type())
		default:
			filter.Objects = append(filter.Objects, target)
		}
	}
	slices.Sort(filter.Objects)
	return filter
}
