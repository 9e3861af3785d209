package engine

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// pollInterval is how often the log is read while anybody waits. Polling works on SQLite and through
// PgBouncer, where LISTEN does not.
const pollInterval = 200 * time.Millisecond

// watcher tells those who wait of the changes that concern them, on whichever server. It polls once for all of them, and
// matches the cache's tags in memory, so a change runs no statement for anybody else.
type watcher struct {
	engine *Engine

	mu      sync.Mutex
	waiting map[*Watch]bool
	stop    context.CancelFunc
	// changed has the tags that the log has named since the last poll. With all set, it could not say what had changed.
	changed []string
	all     bool
}

// Watch is one user's wait for changes.
type Watch struct {
	// Signals has one after each change that may concern the user. They may be merged, or come with no change.
	Signals chan struct{}

	watcher *watcher
	user    access.Ref
	// tags is nil while any change concerns the user. It is under the watcher's mutex.
	tags map[string]bool
}

// Watch waits, until the context ends, for changes to a user's own record, tokens and grants. It needs the cache.
func (e *Engine) Watch(ctx context.Context, user access.Ref) *Watch {
	w := e.cache.watcher
	watch := &Watch{Signals: make(chan struct{}, 1), watcher: w, user: user, tags: map[string]bool{string(user): true}}
	watch.signal() // This covers whatever happened before the caller began to wait.
	w.mu.Lock()
	defer w.mu.Unlock()
	w.waiting[watch] = true
	if len(w.waiting) == 1 {
		polling, stop := context.WithCancel(context.Background())
		w.stop = stop
		go w.poll(polling)
	}
	context.AfterFunc(ctx, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		delete(w.waiting, watch)
		if len(w.waiting) == 0 {
			w.stop()
		}
	})
	return watch
}

// Follow calls a function that reads the user's permissions, and returns any further objects that it has consulted. From then
// on the watch is for all that those depend on. While it runs, and after an error, it is for any change.
func (w *Watch) Follow(ctx context.Context, read func() (consulted []access.Ref, err error)) error {
	w.setTags(nil)
	// These come first. A change that takes something out of the user's reach names what was in it.
	e := w.watcher.engine
	own, err := e.tagsToWatch(ctx, w.user)
	if err != nil {
		return err
	}
	consulted, err := read()
	if err != nil {
		return err
	}
	further, err := e.withAncestors(ctx, consulted)
	if err != nil {
		return err
	}
	w.setTags(model.SetOf(append(own, model.Convert[string](further)...)))
	return nil
}

func (w *Watch) setTags(tags map[string]bool) {
	w.watcher.mu.Lock()
	defer w.watcher.mu.Unlock()
	w.tags = tags
}

func (w *Watch) signal() {
	select {
	case w.Signals <- struct{}{}:
	default:
	}
}

// tagsToWatch has a user's teams, roles and places, and all that lies above those. Soft-deleted rows are among them, since
// they can be restored.
func (e *Engine) tagsToWatch(ctx context.Context, user access.Ref) ([]string, error) {
	stored, err := e.Store.SubjectGrants(ctx, []access.Ref{user})
	if err != nil {
		return nil, err
	}
	tags, refs := []string{string(user)}, stored.Grantees()
	for _, grant := range slices.Concat(slices.Collect(maps.Values(stored.Grants))...) {
		refs = append(refs, grant.Target)
		if grant.Role != "" {
			tags = append(tags, string(model.RoleRef(grant.Role)))
		}
	}
	// No change names the site, which is above every new team.
	subject, isActive := stored.Subjects[user]
	if isActive && subject.Teams.JoinsNew && slices.Contains(refs, access.Site) {
		tags = append(tags, anyTeamTag)
	}
	refs, err = e.withAncestors(ctx, refs)
	return append(tags, model.Convert[string](refs)...), err
}

func (e *Engine) withAncestors(ctx context.Context, refs []access.Ref) ([]access.Ref, error) {
	objects := slices.DeleteFunc(model.Distinct(refs), func(ref access.Ref) bool { return !ref.IsObject() })
	parents, err := e.Parents(ctx, objects)
	return slices.AppendSeq(slices.Clip(refs), maps.Keys(parents)), err
}

// note takes what a reading of the log has found.
func (w *watcher) note(tags []string, all bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.waiting) > 0 {
		w.changed, w.all = append(w.changed, tags...), w.all || all
	}
}

func (w *watcher) poll(ctx context.Context) {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for {
		// While the database is away nothing can change, and no event passes its check.
		_, _ = w.engine.cache.Validate(ctx)
		w.wake(ctx)
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

// wake signals those whom the noted changes concern.
func (w *watcher) wake(ctx context.Context) {
	w.mu.Lock()
	tags, all := model.Distinct(w.changed), w.all
	w.changed, w.all = nil, false
	w.mu.Unlock()
	if len(tags) == 0 && !all {
		return
	}
	// An organization or a team that is new, or has moved or changed, concerns whoever holds something above it.
	above, err := w.engine.withAncestors(ctx, model.ObjectsOf(model.Convert[access.Ref](tags), access.Organization, access.Team))
	changed := model.SetOf(tags)
	for _, ref := range above {
		changed[string(ref)], changed[string(access.Class(ref.Type()))] = true, true
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	for watch := range w.waiting {
		if all || err != nil || watch.tags == nil || intersect(watch.tags, changed) {
			watch.signal()
		}
	}
}

func intersect(a, b map[string]bool) bool {
	if len(b) < len(a) {
		a, b = b, a
	}
	for key := range a {
		if b[key] {
			return true
		}
	}
	return false
}

// SignalAt gives a signal at a time, or never for the zero time.
func SignalAt(t time.Time) <-chan time.Time {
	if t.IsZero() {
		return nil
	}
	return time.After(time.Until(t))
}
