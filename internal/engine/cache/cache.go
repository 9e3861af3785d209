// Package cache keeps what was read from a site for as long as no change has touched it.
//
// Nothing is served until the site's log of changes has been read after the request arrived, so an acknowledged
// change is never missed. A change drops only what it names, so one tenant's writes leave the others' entries be.
package cache

import (
	"context"
	"sync"
	"sync/atomic"
	"time"
)

// Log reads what has changed since it was last called, and never runs twice at once. Each tag names something that
// entries depend on. With all set, it cannot say what has changed.
type Log func(ctx context.Context) (tags []string, all bool, err error)

// Cache is a set of tables that one log keeps true.
type Cache struct {
	log Log
	// Timeout, if set, bounds the wait for a reading of the log. Set it before the cache is used.
	Timeout time.Duration

	mu           sync.RWMutex
	tables       []table
	dependencies map[string]*dependency
	// generation counts the times that changes were applied.
	generation int64
	// changedIn has the generation in which each tag last changed, for all generations after forgotten.
	changedIn map[string]int64
	forgotten int64

	// Readings of the log are numbered as they start. One runs at a time, and all who wait share the next.
	started, finished atomic.Uint64
	turn              sync.Mutex
	running           chan struct{}

	Hits, Misses atomic.Uint64
}

type table interface {
	drop(tag string)
	reset()
}

func New(log Log) *Cache {
	return &Cache{log: log, dependencies: map[string]*dependency{}, changedIn: map[string]int64{}}
}

// arrival says which readings of the log had started when a request arrived.
type arrival struct {
	cache   *Cache
	started uint64
	current func() bool
	// confirmed says that the request needs no reading: it has seen for itself that there was nothing to read.
	confirmed atomic.Bool
}

type arrivalKey struct{}

// Arrive marks the arrival of a request, all of whose look-ups share one reading of the log for as long as current is
// true. After that, and in a context with no such mark, each look-up waits for a reading of its own.
func (c *Cache) Arrive(ctx context.Context, current func() bool) context.Context {
	return context.WithValue(ctx, arrivalKey{}, &arrival{cache: c, started: c.started.Load(), current: current})
}

// Share is Arrive for one short piece of work, unless it is part of a request that is current.
func (c *Cache) Share(ctx context.Context) context.Context {
	if c.arrivalOf(ctx) != nil {
		return ctx
	}
	return c.Arrive(ctx, func() bool { return true })
}

// arrivalOf returns nil unless the context's request is current.
func (c *Cache) arrivalOf(ctx context.Context) *arrival {
	if a, _ := ctx.Value(arrivalKey{}).(*arrival); a != nil && a.cache == c && a.current() {
		return a
	}
	return nil
}

// View proves that the cache was validated for this request. A table refuses a value if one of its tags has changed since
// the view was taken, as the value may have been read before that change.
type View struct{ generation int64 }

// Generation rises with each change.
func (v View) Generation() int64 { return v.generation }

// changedSince must be called under the lock.
func (c *Cache) changedSince(view View, tag string) bool {
	return view.generation < c.forgotten || c.changedIn[tag] > view.generation
}

// mostRemembered bounds changedIn. To forget costs only the values that are being read at that moment.
const mostRemembered = 10_000

// Validate brings the cache up to date for a request.
func (c *Cache) Validate(ctx context.Context) (View, error) {
	before := c.started.Load()
	if a := c.arrivalOf(ctx); a != nil {
		if a.confirmed.Load() {
			return c.view(), nil
		}
		before = a.started
	}
	if c.finished.Load() <= before && c.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.Timeout)
		defer cancel()
	}
	for c.finished.Load() <= before {
		if err := c.awaitReading(ctx, before); err != nil {
			return View{}, err
		}
	}
	return c.view(), nil
}

func (c *Cache) view() View {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return View{c.generation}
}

// Confirm is Validate for a caller who has a statement to run anyway. That reports whether the log has nothing new since some
// reading which had ended before this call. If so, no other reading is needed.
func (c *Cache) Confirm(ctx context.Context, isQuiet func() (bool, error)) (View, error) {
	latest := c.started.Load()
	quiet, err := isQuiet()
	if err != nil {
		return View{}, err
	}
	// What that reading found may not have been applied yet.
	if !quiet || c.finished.Load() < latest {
		return c.Validate(ctx)
	}
	if a := c.arrivalOf(ctx); a != nil {
		a.confirmed.Store(true)
	}
	return c.view(), nil
}

// awaitReading waits for the reading under way, or makes one.
func (c *Cache) awaitReading(ctx context.Context, before uint64) error {
	c.turn.Lock()
	running := c.running
	if running == nil && c.finished.Load() <= before {
		c.running = make(chan struct{})
		c.turn.Unlock()
		return c.read(ctx)
	}
	c.turn.Unlock()
	if running == nil {
		return nil
	}
	select {
	case <-running:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *Cache) read(ctx context.Context) error {
	defer func() {
		c.turn.Lock()
		defer c.turn.Unlock()
		close(c.running)
		c.running = nil
	}()
	reading := c.started.Add(1)
	tags, all, err := c.log(ctx)
	if err != nil {
		return err
	}
	if all || len(tags) > 0 {
		c.apply(tags, all)
	}
	c.finished.Store(reading)
	return nil
}

func (c *Cache) apply(tags []string, all bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.changedIn) > mostRemembered {
		c.changedIn, c.forgotten = map[string]int64{}, c.generation
	}
	c.generation++
	if all {
		c.forgotten = c.generation
		c.dependencies = map[string]*dependency{}
		for _, t := range c.tables {
			t.reset()
		}
	}
	for _, tag := range tags {
		c.changedIn[tag] = c.generation
		if s := c.dependencies[tag]; s != nil {
			s.changed = true
			delete(c.dependencies, tag)
		}
		for _, t := range c.tables {
			t.drop(tag)
		}
	}
}
