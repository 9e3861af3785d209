package access

import (
	"iter"
	"maps"
	"slices"
	"sort"
	"strings"
)

// set holds permissions as bits. A set is never changed once it is shared.
type set []uint64

func (s set) has(bit int) bool { return bit/64 < len(s) && s[bit/64]&(1<<(bit%64)) != 0 }

func (s set) union(other set) set {
	if s == nil {
		return other
	}
	both := make(set, max(len(s), len(other)))
	copy(both, s)
	for i, word := range other {
		both[i] |= word
	}
	return both
}

func (s set) intersection(other set) set {
	both := make(set, min(len(s), len(other)))
	for i := range both {
		both[i] = s[i] & other[i]
	}
	return both
}

func (s set) without(other set) set {
	rest := slices.Clone(s)
	for i := range min(len(s), len(other)) {
		rest[i] &^= other[i]
	}
	return rest
}

func (s set) meets(other set) bool {
	for i := range min(len(s), len(other)) {
		if s[i]&other[i] != 0 {
			return true
		}
	}
	return false
}

// setOf leaves out the names that the policy lacks.
func (p *Policy) setOf(permissions ...string) set {
	s := make(set, len(p.permissions)/64+1)
	for _, permission := range permissions {
		if bit, ok := p.bit[permission]; ok {
			s[bit/64] |= 1 << (bit % 64)
		}
	}
	return s
}

// names lists a set, sorted.
func (p *Policy) names(s set) []string {
	names := []string{}
	for bit, permission := range p.permissions {
		if s.has(bit) {
			names = append(names, permission)
		}
	}
	return names
}

// targets maps objects to what is held on each. A server keeps one for every active user, so it is packed: a map
// would take three times the memory, and as much more of the garbage collector's time.
type targets struct {
	// hints has a bit set for each ref, which spares most searches for one that is not there. It halves the time of Can.
	hints [4]uint64
	// refs is all the refs in order, end to end.
	refs  string
	items []target
	sets  []set
}

// target is where a ref ends in refs, and the index of its set.
type target struct{ end, set uint32 }

func pack(held map[Ref]set) targets {
	t, size := targets{items: make([]target, 0, len(held))}, 0
	for ref := range held {
		size += len(ref)
	}
	var refs strings.Builder
	refs.Grow(size)
	for _, ref := range slices.Sorted(maps.Keys(held)) {
		i := slices.IndexFunc(t.sets, func(s set) bool { return slices.Equal(s, held[ref]) })
		if i < 0 {
			i = len(t.sets)
			t.sets = append(t.sets, held[ref])
		}
		refs.WriteString(string(ref))
		t.items = append(t.items, target{uint32(refs.Len()), uint32(i)}) //nolint:gosec // 4 GiB of refs would be 16 million grants.
		word, mask := hint(ref)
		t.hints[word] |= mask
	}
	t.refs = refs.String()
	return t
}

// hint picks a bit by a ref's length and its last bytes, where ids differ most.
func hint(ref Ref) (word int, mask uint64) {
	h := len(ref)
	if h >= 3 {
		h = h*37 + int(ref[h-1]) + int(ref[h-2])*11 + int(ref[h-3])*113
	}
	return h >> 6 & 3, 1 << (h & 63)
}

func (t *targets) ref(i int) Ref {
	if i == 0 {
		return Ref(t.refs[:t.items[0].end])
	}
	return Ref(t.refs[t.items[i-1].end:t.items[i].end])
}

func (t *targets) has(ref Ref, bit int) bool {
	if word, mask := hint(ref); t.hints[word]&mask == 0 {
		return false
	}
	i := sort.Search(len(t.items), func(i int) bool { return t.ref(i) >= ref })
	return i < len(t.items) && t.ref(i) == ref && t.sets[t.items[i].set].has(bit)
}

// all is in the order of the refs.
func (t *targets) all() iter.Seq2[Ref, set] {
	return func(yield func(Ref, set) bool) {
		for i, item := range t.items {
			if !yield(t.ref(i), t.sets[item.set]) {
				return
			}
		}
	}
}

func (t *targets) equal(other *targets) bool {
	return t.refs == other.refs && slices.Equal(t.items, other.items) && slices.EqualFunc(t.sets, other.sets, slices.Equal)
}
