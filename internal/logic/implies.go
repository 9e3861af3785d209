package logic

import "slices"

// maxSteps bounds a search to well under a second.
const maxSteps = 20_000_000

// Implies reports whether b holds wherever a does. It is false if the proof would take too long.
//
// It first matches the parts of one with those of the other, which is quick however large they are. Only then does it try values.
func Implies(a, b *Formula) bool {
	return matcher{}.matches(a, b) || newSearch(a, b).findsNone()
}

// matcher remembers its answers.
type matcher map[[2]*Formula]bool

func (m matcher) matches(a, b *Formula) bool {
	pair := [2]*Formula{a, b}
	if _, known := m[pair]; !known {
		m[pair] = m.match(a, b)
	}
	return m[pair]
}

func (m matcher) match(a, b *Formula) bool {
	impliesB := func(part *Formula) bool { return m.matches(part, b) }
	followsFromA := func(part *Formula) bool { return m.matches(a, part) }
	switch {
	case a.isLeaf() && b.isLeaf():
		refutes := func(value int64) bool { return a.holdsFor(value) && !b.holdsFor(value) }
		return a.variable == b.variable && !slices.ContainsFunc(append(a.samples(), b.samples()...), refutes)
	case a.isOr:
		return all(a.parts, impliesB)
	case !b.isLeaf() && !b.isOr:
		return all(b.parts, followsFromA)
	}
	return slices.ContainsFunc(a.parts, impliesB) || slices.ContainsFunc(b.parts, followsFromA)
}

func all(parts []*Formula, holds func(*Formula) bool) bool {
	return !slices.ContainsFunc(parts, func(part *Formula) bool { return !holds(part) })
}

// search looks for values under which one formula holds and the other does not.
type search struct {
	counterexample *Formula
	samples        map[string][]int64
	values         map[string]int64
	steps          int
}

func newSearch(a, b *Formula) *search {
	s := &search{counterexample: And(a, Not(b)), samples: map[string][]int64{}, values: map[string]int64{}}
	s.counterexample.eachLeaf(func(leaf *Formula) {
		s.samples[leaf.variable] = append(s.samples[leaf.variable], leaf.samples()...)
	})
	for variable, samples := range s.samples {
		slices.Sort(samples)
		s.samples[variable] = slices.Compact(samples)
	}
	return s
}

// findsNone reports whether there is no counterexample with the values that have been chosen so far.
func (s *search) findsNone() bool {
	holds, open := s.judge(s.counterexample)
	if open == "" {
		return !holds
	}
	defer delete(s.values, open)
	for _, value := range s.samples[open] {
		s.values[open] = value
		if s.steps > maxSteps || !s.findsNone() {
			return false
		}
	}
	return true
}

// judge returns a formula's answer, or else a variable with no value yet on which that depends.
func (s *search) judge(f *Formula) (holds bool, open string) {
	s.steps += 1 + len(f.ranges)
	if f.isLeaf() {
		value, chosen := s.values[f.variable]
		if !chosen {
			return false, f.variable
		}
		return f.holdsFor(value), ""
	}
	for _, part := range f.parts {
		partHolds, partOpen := s.judge(part)
		if partOpen == "" && partHolds == f.isOr {
			return f.isOr, ""
		}
		if open == "" {
			open = partOpen
		}
	}
	return !f.isOr, open
}
