package request

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/canis-graphql/canis/access"
)

// places remembers where objects sit. An object that does not exist has a nil path.
type places struct {
	mu     sync.RWMutex
	paths  map[access.Ref]access.Path
	wanted map[access.Ref]bool
	// parents are those that loaded rows have named, which saves looking the rows up.
	parents  map[access.Ref]access.Ref
	fetching sync.Mutex
}

// Locate returns the whole path of one target; it is empty if the target does not exist.
func (v *Viewer) Locate(ctx context.Context, ref access.Ref) (access.Path, error) {
	if !ref.IsObject() {
		return access.PathOf(ref), nil
	}
	p := &v.memory().places
	path, ok := p.get(ref)
	if ok {
		return path, nil
	}
	err := p.load(ctx, v.source, []access.Ref{ref})
	path, _ = p.get(ref)
	return path, err
}

// Expect looks up many objects at once, so that Locate answers from memory.
func (v *Viewer) Expect(ctx context.Context, refs []access.Ref) error {
	return v.memory().load(ctx, v.source, refs)
}

// Can checks a permission on a path that may stop short of the site, looking up the rest only if that can matter.
func (v *Viewer) Can(ctx context.Context, permission string, path access.Path) (bool, error) {
	held, err := v.Permissions(ctx)
	if err != nil || !Undecided(held, permission, path) {
		return err == nil && held.Can(permission, path), err
	}
	rest, err := v.Locate(ctx, path[len(path)-1])
	return held.Can(permission, rest), err
}

var anywhere = access.PathOf(access.Anywhere)

// Undecided reports whether the ancestors that a path leaves out could turn a no into a yes.
func Undecided(held *access.Permissions, permission string, path access.Path) bool {
	return len(path) > 0 && path[len(path)-1] != access.Site &&
		!held.Can(permission, path) && held.Can(permission, anywhere)
}

// Note takes in the paths of rows that have been loaded. What they leave out is fetched with the next look-up.
func (v *Viewer) Note(paths []access.Path) {
	p := &v.memory().places
	p.mu.Lock()
	defer p.mu.Unlock()
	p.prepare()
	for _, path := range paths {
		if len(path) > 1 {
			p.parents[path[0]] = path[1]
			delete(p.wanted, path[0])
			// A row that was missing when it was last looked up has been made since.
			if len(p.paths[path[0]]) == 0 {
				delete(p.paths, path[0])
			}
		}
	}
	for _, path := range paths {
		if len(path) > 0 {
			p.wantTop(path[0])
		}
	}
}

func (p *places) prepare() {
	if p.paths == nil {
		p.paths = map[access.Ref]access.Path{access.Site: {access.Site}}
		p.wanted, p.parents = map[access.Ref]bool{}, map[access.Ref]access.Ref{}
	}
}

// climb follows noted parents from an object to the first whose path is known, or whose parent is not.
func (p *places) climb(ref access.Ref) (below access.Path, top access.Ref) {
	for {
		_, known := p.paths[ref]
		parent, noted := p.parents[ref]
		if known || !noted || below.Within(ref) {
			return below, ref
		}
		below, ref = append(below, ref), parent
	}
}

func (p *places) get(ref access.Ref) (access.Path, bool) {
	p.mu.RLock()
	defer p.mu.RUnlock()
	if path, ok := p.paths[ref]; ok {
		return path, true
	}
	below, top := p.climb(ref)
	rest, ok := p.paths[top]
	if len(below) == 0 || !ok {
		return rest, ok
	}
	if len(rest) == 0 {
		return append(below, access.Site), true
	}
	return append(below, rest...), true
}

func (p *places) wantTop(ref access.Ref) (lacking bool) {
	_, top := p.climb(ref)
	if _, known := p.paths[top]; !known && top.IsObject() {
		p.wanted[top], lacking = true, true
	}
	return lacking
}

// want notes the refs that are not yet known, and reports whether there were any.
func (p *places) want(refs []access.Ref) (lacking bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.prepare()
	for _, ref := range refs {
		lacking = p.wantTop(ref) || lacking
	}
	return lacking
}

// load runs one look-up at a time, for all that is wanted by then: rows that ask together share a statement.
func (p *places) load(ctx context.Context, source Source, refs []access.Ref) error {
	if !p.want(refs) {
		return nil
	}
	p.fetching.Lock()
	defer p.fetching.Unlock()
	if !p.want(refs) {
		return nil
	}
	p.mu.RLock()
	batch := slices.Collect(maps.Keys(p.wanted))
	p.mu.RUnlock()
	found, err := source.Locate(ctx, batch)
	if err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, ref := range batch {
		path := found[ref]
		p.paths[ref] = path
		delete(p.wanted, ref)
		for i := 1; i < len(path); i++ {
			p.paths[path[i]] = path[i:]
			delete(p.wanted, path[i])
		}
	}
	return nil
}

// Places looks objects up in batches, through the viewer's memory.
type Places struct{ viewer *Viewer }

// Places returns the viewer's look-up.
func (v *Viewer) Places() Places { return Places{v} }

// Locate has the contract of Source.Locate.
func (p Places) Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
	paths := make(map[access.Ref]access.Path, len(refs))
	err := p.viewer.Expect(ctx, refs)
	for i := 0; i < len(refs) && err == nil; i++ {
		var path access.Path
		if path, err = p.viewer.Locate(ctx, refs[i]); len(path) > 0 {
			paths[refs[i]] = path
		}
	}
	return paths, err
}
