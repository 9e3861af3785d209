package diff

import "iter"

// grouped gathers names by a key, so that those which have changed in the same way share a sentence.
type grouped[K comparable] struct {
	keys  []K
	names map[K][]string
}

func (g *grouped[K]) add(key K, name string) {
	if g.names == nil {
		g.names = map[K][]string{}
	}
	if g.names[key] == nil {
		g.keys = append(g.keys, key)
	}
	g.names[key] = append(g.names[key], name)
}

// all keeps the order in which the keys came.
func (g *grouped[K]) all() iter.Seq2[K, []string] {
	return func(yield func(K, []string) bool) {
		for _, key := range g.keys {
			if !yield(key, g.names[key]) {
				return
			}
		}
	}
}
