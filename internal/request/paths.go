package request

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// pathMemo remembers where objects lie. An object that does not exist has a nil path.
type pathMemo struct {
	mu     sync.RWMutex
	paths  map[access.Ref]access.Path
	wanted map[access.Ref]bool
	// parents are those that loaded rows have named, which saves looking the rows up.
	parents map[access.Ref]access.Ref
	// present has the rows that the row filter has shown, which are not soft-deleted and lie below none that is.
	present map[access.Ref]bool
	// deleted says of some other objects whether they are soft-deleted, or lie below one that is.
	deleted map[access.Ref]bool
	// links has, as its keys, each Link that the viewer has loaded.
	links    sync.Map
	fetching sync.Mutex
	// settled has the places that were found with the viewer's permissions.
	settled atomic.Pointer[rule.Settled]
	// evaluator is told of every path, and never changes.
	evaluator *engine.Evaluator
}

type locator interface {
	// LocateFrom leaves out the refs that name nothing.
	LocateFrom(ctx context.Context, settled *rule.Settled, refs []access.Ref) (map[access.Ref]access.Path, error)
}

// lookUp is an engine.Locator that remembers nothing.
type lookUp struct {
	source  Source
	settled *rule.Settled
}

func (l lookUp) Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
	return l.source.LocateFrom(ctx, l.settled, refs)
}

// Path returns the whole path of one target; it is empty if the target does not exist.
func (v *Viewer) Path(ctx context.Context, ref access.Ref) (access.Path, error) {
	p := &v.currentMemo().paths
	path, ok := p.get(ref)
	if ok {
		return path, nil
	}
	err := p.load(ctx, v.source, []access.Ref{ref})
	path, _ = p.get(ref)
	return path, err
}

// Locate is Path for many targets, in one look-up. It leaves out those that do not exist.
func (v *Viewer) Locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
	p := &v.currentMemo().paths
	if err := p.load(ctx, v.source, refs); err != nil {
		return nil, err
	}
	paths := make(map[access.Ref]access.Path, len(refs))
	for _, ref := range refs {
		if path, _ := p.get(ref); len(path) > 0 {
			paths[ref] = path
		}
	}
	return paths, nil
}

// PassesEach reports whether a rule gives each of some targets at least a verdict.
func (v *Viewer) PassesEach(ctx context.Context, r rule.Rule, least rule.Verdict, refs []access.Ref) (bool, error) {
	if len(refs) == 1 && rule.ReadsAttributes(r) && v.Evaluator() != nil {
		verdict, err := v.judgeOne(ctx, r, refs[0])
		return verdict >= least, err
	}
	paths, err := v.Locate(ctx, refs)
	if err != nil {
		return false, err
	}
	for _, ref := range refs {
		if verdict, err := v.Evaluator().Judge(ctx, r, paths[ref], nil); verdict < least {
			return false, err
		}
	}
	return true, nil
}

// judgeOne reads a row once, for both its parent and its attributes.
func (v *Viewer) judgeOne(ctx context.Context, r rule.Rule, ref access.Ref) (rule.Verdict, error) {
	p, reading := &v.currentMemo().paths, v.Evaluator().NewReading(ref)
	if err := p.load(ctx, reading, []access.Ref{ref}); err != nil {
		return rule.No, err
	}
	path, _ := p.get(ref)
	return reading.Judge(ctx, r, path)
}

// Complete adds the ancestors that a path leaves out. If its last object does not exist, the path stays as it is.
func (v *Viewer) Complete(ctx context.Context, path access.Path) (access.Path, error) {
	if len(path) == 0 {
		return nil, nil
	}
	rest, err := v.Path(ctx, path[len(path)-1])
	if len(rest) == 0 {
		return path, err
	}
	return slices.Concat(path[:len(path)-1], rest), err
}

// addRows takes in rows that have been loaded, and returns their paths. What those leave out is fetched with the next look-up.
func (p *pathMemo) addRows(rows []Row, arePresent bool) []access.Path {
	paths := model.Map(rows, Row.AccessPath)
	p.evaluator.Expect(paths...)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.init()
	for _, path := range paths {
		if len(path) > 0 && arePresent {
			p.present[path[0]] = true
		}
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
	return paths
}

// Link is implemented by the code that entguard generates for an entguard.Link. Its path is its target's.
type Link interface {
	Row
	CanisSubject() (subject access.Ref, isGrant bool)
}

// HasLoaded reports whether the row filter has shown a link. It has no ref, so it goes by its address.
func (v *Viewer) HasLoaded(link Link) bool {
	_, loaded := v.currentMemo().paths.links.Load(link)
	return loaded
}

func (p *pathMemo) init() {
	if p.paths == nil {
		p.paths = map[access.Ref]access.Path{access.Site: {access.Site}}
		p.wanted, p.parents = map[access.Ref]bool{}, map[access.Ref]access.Ref{}
		p.present, p.deleted = map[access.Ref]bool{}, map[access.Ref]bool{}
	}
}

// climb follows noted parents from an object to the first whose path is known, or whose parent is not.
func (p *pathMemo) climb(ref access.Ref) (below access.Path, top access.Ref) {
	for {
		_, known := p.paths[ref]
		parent, noted := p.parents[ref]
		if known || !noted || below.Within(ref) {
			return below, ref
		}
		below = append(below, ref)
		ref = parent
	}
}

func (p *pathMemo) get(ref access.Ref) (access.Path, bool) {
	if !ref.IsObject() {
		return access.PathOf(ref), true
	}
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

// wantTop notes the first ancestor of an object whose path has to be looked up, and reports whether there is one.
func (p *pathMemo) wantTop(ref access.Ref) bool {
	_, top := p.climb(ref)
	if _, known := p.paths[top]; !known && top.IsObject() {
		p.wanted[top] = true
		return true
	}
	return false
}

// want notes the refs that are not yet known, and reports whether there were any.
func (p *pathMemo) want(refs []access.Ref) (lacking bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.init()
	for _, ref := range refs {
		lacking = p.wantTop(ref) || lacking
	}
	return lacking
}

// load runs one look-up at a time, for all that is wanted by then: rows that ask together share a statement.
func (p *pathMemo) load(ctx context.Context, source locator, refs []access.Ref) error {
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
	found, err := source.LocateFrom(ctx, p.settled.Load(), batch)
	if err != nil {
		return err
	}
	p.evaluator.ExpectAll(found)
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
