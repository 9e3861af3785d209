// Package logic proves that one formula implies another. A formula is made of and, or, and tests of whole numbers against ranges.
package logic

import (
	"math"
	"slices"
)

// Formula is immutable. A negation is part of a leaf, so a formula only grows truer as its parts do.
type Formula struct {
	// A leaf has a variable, and holds if that is in one of its ranges, or with outside set, in none.
	variable string
	ranges   []Range
	outside  bool

	// Any other node holds if all of its parts do, or with isOr set, if one does.
	parts []*Formula
	isOr  bool
}

// Range has both of its ends in it.
type Range struct{ Min, Max int64 }

// In tests a variable, whose name is not empty.
func In(variable string, ranges ...Range) *Formula {
	return &Formula{variable: variable, ranges: ranges}
}

// Flag is a variable that is true or false.
func Flag(variable string) *Formula { return In(variable, Range{1, 1}) }

// And of nothing is true.
func And(parts ...*Formula) *Formula { return &Formula{parts: parts} }

// Or of nothing is false.
func Or(parts ...*Formula) *Formula { return &Formula{parts: parts, isOr: true} }

func Not(f *Formula) *Formula {
	if f.isLeaf() {
		return &Formula{variable: f.variable, ranges: f.ranges, outside: !f.outside}
	}
	negated := &Formula{isOr: !f.isOr}
	for _, part := range f.parts {
		negated.parts = append(negated.parts, Not(part))
	}
	return negated
}

func (f *Formula) isLeaf() bool { return f.variable != "" }

// holdsFor judges a leaf.
func (f *Formula) holdsFor(value int64) bool {
	return f.outside != slices.ContainsFunc(f.ranges, func(r Range) bool { return r.Min <= value && value <= r.Max })
}

// eachLeaf visits them from left to right.
func (f *Formula) eachLeaf(visit func(*Formula)) {
	if f.isLeaf() {
		visit(f)
	}
	for _, part := range f.parts {
		part.eachLeaf(visit)
	}
}

// samples has a value from each stretch of numbers in which a leaf's answer stays the same.
func (f *Formula) samples() []int64 {
	values := []int64{math.MinInt64}
	for _, r := range f.ranges {
		values = append(values, r.Min)
		if r.Max < math.MaxInt64 {
			values = append(values, r.Max+1)
		}
	}
	return values
}
