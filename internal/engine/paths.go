package engine

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Locator finds whole paths. A request has one that remembers what its guard has looked up.
type Locator interface {
	Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error)
}

// Parents returns the parent of each of some objects that exist, and of each of their ancestors.
func (e *Engine) Parents(ctx context.Context, refs []access.Ref) (store.Parents, error) {
	t, err := e.climb(ctx, refs, nil)
	return t.parents, err
}

// tree is some objects and all their ancestors.
type tree struct {
	parents store.Parents
	// rows has those of an app's rows that have been read: the hosted ones, and after readDeleted all that can be soft-deleted.
	rows map[access.Ref]store.Row
	// deleted has the objects that are soft-deleted themselves. It is empty until readDeleted.
	deleted map[access.Ref]bool
}

// climb reads a tree. It goes no further than to a registered object that is settled.
func (e *Engine) climb(ctx context.Context, refs []access.Ref, settled *rule.Settled) (tree, error) {
	hosted, err := e.Store.HostedRows(ctx, refs)
	if err != nil {
		return tree{}, err
	}
	return e.climbFrom(ctx, hosted, refs, settled)
}

// climbFrom is climb, once the hosted rows have been read.
func (e *Engine) climbFrom(ctx context.Context, hosted map[access.Ref]store.Row, refs []access.Ref, settled *rule.Settled) (tree, error) {
	t := tree{parents: store.Parents{}, rows: hosted}
	for ref, row := range t.rows {
		t.parents[ref] = row.Parent
	}
	if e.Store.App() != nil {
		refs = model.Distinct(e.Store.Registered(slices.AppendSeq(slices.Clip(refs), maps.Values(t.parents))))
		refs = slices.DeleteFunc(refs, func(ref access.Ref) bool { return t.addPath(settled.PathOf(ref)) })
	}
	if len(refs) == 0 {
		return t, nil
	}
	view, cached, err := e.validateCache(ctx)
	if err != nil {
		return tree{}, err
	}
	if cached {
		refs = e.cache.parents.Climb(view, refs, t.parents)
	}
	read, err := e.Store.RegisteredParents(ctx, refs)
	if err != nil {
		return tree{}, err
	}
	if cached && len(read) > 0 {
		e.cache.parents.Put(view, read)
	}
	if len(t.parents) == 0 {
		t.parents = read
	} else {
		maps.Copy(t.parents, read)
	}
	return t, nil
}

// addPath takes a whole path, and reports whether it is not empty.
func (t tree) addPath(path access.Path) bool {
	for i := 0; i < len(path)-1; i++ {
		t.parents[path[i]] = ""
		if parent := path[i+1]; parent != access.Site {
			t.parents[path[i]] = parent
		}
	}
	return len(path) > 0
}

// Locate returns the whole paths of those of some targets that exist, and do not look missing. A role lies below its owner.
func (e *Engine) Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
	return e.LocateFrom(ctx, nil, refs)
}

// LocateFrom is Locate for a viewer. It does not look up again the registered objects that are settled.
func (e *Engine) LocateFrom(ctx context.Context, settled *rule.Settled, refs []access.Ref) (map[access.Ref]access.Path, error) {
	var objects []access.Ref
	var keys []string
	for _, ref := range refs {
		if ref.IsObject() && ref.Type() == "role" {
			keys = append(keys, ref.ID())
			ref = access.Role{Key: ref.ID()}.Owner()
		}
		if ref.IsObject() {
			objects = append(objects, ref)
		}
	}
	roles, err := e.Store.Roles(ctx, keys...)
	if err != nil {
		return nil, err
	}
	t, err := e.readTree(ctx, objects, settled)
	if err != nil {
		return nil, err
	}
	paths := e.PathsIn(refs, t.parents)
	for key, role := range roles {
		paths[model.RoleRef(key)] = e.pathOf(role.Owner(), t.parents).Under(model.RoleRef(key))
	}
	for _, ref := range refs {
		if !ref.IsObject() && access.PathOf(ref) != nil {
			paths[ref] = access.PathOf(ref)
		}
	}
	return t.withoutDeleted(paths), nil
}

// locateWithAttributes is LocateFrom for one hosted object. The attributes are nil unless its row has them all.
func (e *Engine) locateWithAttributes(ctx context.Context, settled *rule.Settled, object access.Ref) (map[access.Ref]access.Path, access.Attributes, error) {
	hosted, attributes, err := e.Store.HostedRowAndAttributes(ctx, object)
	if err != nil {
		return nil, nil, err
	}
	refs := []access.Ref{object}
	t, err := e.climbFrom(ctx, hosted, refs, settled)
	if err != nil {
		return nil, nil, err
	}
	t, err = e.withDeleted(ctx, t, settled)
	return t.withoutDeleted(e.PathsIn(refs, t.parents)), attributes, err
}

// Path is Locate for one target; it is empty if the target does not exist.
func (e *Engine) Path(ctx context.Context, ref access.Ref) (access.Path, error) {
	paths, err := e.Locate(ctx, []access.Ref{ref})
	return paths[ref], err
}

// PathsIn is Locate for objects whose Parents have been read.
func (e *Engine) PathsIn(refs []access.Ref, parents store.Parents) map[access.Ref]access.Path {
	paths := make(map[access.Ref]access.Path, len(refs))
	for _, ref := range refs {
		if _, exists := parents[ref]; exists {
			paths[ref] = e.pathOf(ref, parents)
		}
	}
	return paths
}

// pathOf stops at a parent that the policy no longer allows, as the rule's SQL does on its way down.
func (e *Engine) pathOf(ref access.Ref, parents store.Parents) access.Path {
	path := make(access.Path, 0, 5)
	for ref.IsObject() && !path.Within(ref) {
		path = append(path, ref)
		parent := parents[ref]
		if _, exists := parents[parent]; !exists {
			break
		}
		if typ, _ := e.Policy.Type(ref.Type()); !slices.Contains(typ.Parents, parent.Type()) {
			break
		}
		ref = parent
	}
	return append(path, access.Site)
}
