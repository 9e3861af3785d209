package access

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
