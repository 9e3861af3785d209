package diff

import "iter"

// grouped gathers items by a key, so that those which have changed in the same way share a sentence.
type grouped[K comparable, V any] struct {
	keys  []K
	items map[K][]V
}

func (g *grouped[K, V]) add(key K, item V) {
	if g.items == nil {
		g.items = map[K][]V{}
	}
	if g.items[key] == nil {
		g.keys = append(g.keys, key)
	}
	g.items[key] = append(g.items[key], item)
}

// all keeps the order in which the keys came.
func (g *grouped[K, V]) all() iter.Seq2[K, []V] {
	return func(yield func(K, []V) bool) {
		for _, key := range g.keys {
			if !yield(key, g.items[key]) {
				return
			}
		}
	}
}
