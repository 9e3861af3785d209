package engine

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// Locator finds whole paths. A request has one that remembers what its guard has looked up.
type Locator interface {
	Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error)
}

// Parents returns the parent of each of some objects that exist, and of each of their ancestors.
func (e *Engine) Parents(ctx context.Context, refs []access.Ref) (store.Parents, error) {
	parents, err := e.Store.HostedParents(ctx, refs)
	if err != nil {
		return nil, err
	}
	if e.Store.App() != nil {
		refs = model.Distinct(e.Store.Registered(slices.AppendSeq(slices.Clip(refs), maps.Values(parents))))
	}
	if len(refs) == 0 {
		return parents, nil
	}
	view, cached, err := e.validateCache(ctx)
	if err != nil {
		return nil, err
	}
	if cached {
		refs = e.cache.parents.Climb(view, refs, parents)
	}
	read, err := e.Store.RegisteredParents(ctx, refs)
	if err != nil {
		return nil, err
	}
	if cached && len(read) > 0 {
		e.cache.parents.Put(view, read)
	}
	if len(parents) == 0 {
		return read, nil
	}
	maps.Copy(parents, read)
	return parents, nil
}

// Locate returns the whole paths of those of some targets that exist, and do not look missing. A role lies below its owner.
func (e *Engine) Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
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
	parents, err := e.Parents(ctx, objects)
	if err != nil {
		return nil, err
	}
	paths := e.PathsIn(refs, parents)
	for key, role := range roles {
		paths[model.RoleRef(key)] = e.pathOf(role.Owner(), parents).Under(model.RoleRef(key))
	}
	for _, ref := range refs {
		if !ref.IsObject() && access.PathOf(ref) != nil {
			paths[ref] = access.PathOf(ref)
		}
	}
	return paths, e.dropDeleted(ctx, paths)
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
