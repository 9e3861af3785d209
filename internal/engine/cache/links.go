package cache

import (
	"crypto/sha256"
	"strings"
)

// Links holds the parents of very many objects. Each depends on the tag that is its child. Children are kept by
// their digests and parents by number, so that the garbage collector has no pointers to follow.
type Links[K ~string] struct {
	cache   *Cache
	parents map[digest]uint32
	names   []K
	numbers map[K]uint32
	// nameBytes is what names and numbers take. They only grow, until all is reset.
	nameBytes, budget int
}

// digest is half of a SHA-256: nobody can find a name with the digest of another's.
type digest [16]byte

func digestOf[K ~string](name K) digest {
	sum := sha256.Sum256([]byte(name))
	return digest(sum[:16])
}

// NewLinks adds links to a cache that is not yet in use.
func NewLinks[K ~string](c *Cache, budget int) *Links[K] {
	l := &Links[K]{cache: c, budget: budget}
	l.reset()
	c.tables = append(c.tables, l)
	return l
}

const (
	linkBytes    = 42
	nameOverhead = 72
)

func (l *Links[K]) drop(tag string) { delete(l.parents, digestOf(tag)) }

func (l *Links[K]) reset() {
	l.parents, l.names, l.numbers, l.nameBytes = map[digest]uint32{}, nil, map[K]uint32{}, 0
}

// Climb copies the links from some objects up to the top, which is "", and returns the objects where they run out.
func (l *Links[K]) Climb(_ View, from []K, into map[K]K) (missing []K) {
	l.cache.mu.RLock()
	defer l.cache.mu.RUnlock()
	for _, child := range from {
		for child != "" {
			if _, copied := into[child]; copied {
				break
			}
			parent, ok := l.parents[digestOf(child)]
			if !ok {
				missing = append(missing, child)
				break
			}
			into[child] = l.names[parent]
			child = l.names[parent]
		}
	}
	l.cache.Hits.Add(uint64(len(from) - len(missing))) //nolint:gosec // At most one is missing for each.
	l.cache.Misses.Add(uint64(len(missing)))
	return missing
}

// Put is Table.Put for links.
func (l *Links[K]) Put(view View, parents map[K]K) {
	l.cache.mu.Lock()
	defer l.cache.mu.Unlock()
	for child, parent := range parents {
		if l.cache.changedSince(view, string(child)) {
			continue
		}
		if l.nameBytes > l.budget/2 {
			l.reset()
		}
		number, known := l.numbers[parent]
		if !known {
			parent, number = K(strings.Clone(string(parent))), uint32(len(l.names)) //nolint:gosec // The budget bounds it.
			l.names = append(l.names, parent)
			l.numbers[parent] = number
			l.nameBytes += len(parent) + nameOverhead
		}
		l.parents[digestOf(child)] = number
	}
	for child := range l.parents {
		if l.used() <= l.budget {
			break
		}
		delete(l.parents, child)
	}
}

func (l *Links[K]) used() int { return l.nameBytes + len(l.parents)*linkBytes }
