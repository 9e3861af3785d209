package cache

import (
	"slices"
	"strings"
)

// dependency is shared by the entries that have one tag. The first change to that tag makes them all invalid.
type dependency struct {
	tag     string
	users   int32
	changed bool
}

type entry[V any] struct {
	value        V
	dependencies []*dependency
	size         int
}

// Table holds values that each depend on some tags, up to a budget of bytes. When it is full, any entry may go.
type Table[K ~string, V any] struct {
	cache        *Cache
	entries      map[K]*entry[V]
	used, budget int
}

// NewTable adds a table to a cache that is not yet in use.
func NewTable[K ~string, V any](c *Cache, budget int) *Table[K, V] {
	t := &Table[K, V]{cache: c, budget: budget}
	t.reset()
	c.tables = append(c.tables, t)
	return t
}

func (t *Table[K, V]) drop(string) {}

func (t *Table[K, V]) reset() { t.entries, t.used = map[K]*entry[V]{}, 0 }

// Get returns a value that no change has touched.
func (t *Table[K, V]) Get(_ View, key K) (value V, ok bool) {
	value, ok = t.Peek(key)
	if ok {
		t.cache.Hits.Add(1)
	} else {
		t.cache.Misses.Add(1)
	}
	return value, ok
}

// Peek is Get before the cache has been validated. Its value may be stale, and is only a hint of what to read.
func (t *Table[K, V]) Peek(key K) (value V, ok bool) {
	t.cache.mu.RLock()
	defer t.cache.mu.RUnlock()
	e := t.entries[key]
	if e == nil || slices.ContainsFunc(e.dependencies, func(d *dependency) bool { return d.changed }) {
		return value, false
	}
	return e.value, true
}

// The bytes that an entry takes beyond its value, and that each of its tags does.
const (
	entryOverhead = 160
	tagOverhead   = 24
)

// Put keeps a value that was read after the view was taken, unless one of its tags has changed since. It needs at least one.
func (t *Table[K, V]) Put(view View, key K, value V, size int, tags ...string) {
	c := t.cache
	c.mu.Lock()
	defer c.mu.Unlock()
	e := &entry[V]{value, make([]*dependency, len(tags)), size + len(key) + entryOverhead + tagOverhead*len(tags)}
	if e.size > t.budget/4 || slices.ContainsFunc(tags, func(tag string) bool { return c.changedSince(view, tag) }) {
		return
	}
	t.remove(key)
	for other := range t.entries {
		if t.used+e.size <= t.budget {
			break
		}
		t.remove(other)
	}
	for i, tag := range tags {
		if c.dependencies[tag] == nil {
			tag = strings.Clone(tag)
			c.dependencies[tag] = &dependency{tag: tag}
		}
		e.dependencies[i] = c.dependencies[tag]
		e.dependencies[i].users++
	}
	// A key may be a slice of a request's body, which it would keep alive.
	t.entries[K(strings.Clone(string(key)))], t.used = e, t.used+e.size
}

func (t *Table[K, V]) remove(key K) {
	e := t.entries[key]
	if e == nil {
		return
	}
	for _, s := range e.dependencies {
		s.users--
		if s.users == 0 && !s.changed {
			delete(t.cache.dependencies, s.tag)
		}
	}
	delete(t.entries, key)
	t.used -= e.size
}
