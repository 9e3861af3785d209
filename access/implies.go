package access

import (
	"fmt"
	"math"

	"github.com/canis-graphql/canis/internal/logic"
)

// Implies reports whether the other test is met wherever this one is: on any row, for any subject, request and time. The two
// may come from different policies. False may also mean that it could not be proved. It is for Canis's own use.
func (t Test) Implies(other Test) bool {
	texts := numberedTexts{}
	return logic.Implies(texts.met(t, false), texts.met(other, false))
}

// numberedTexts gives each text a number of its own, since a formula tests only numbers.
type numberedTexts map[string]int64

// met is the formula for "the test is true", or if negated, "is false". A test of an unknown value is neither.
func (n numberedTexts) met(t Test, negated bool) *logic.Formula {
	switch t.Kind {
	case TestNot:
		return n.met(t.Tests[0], !negated)
	case TestAll, TestAny:
		parts := make([]*logic.Formula, len(t.Tests))
		for i, part := range t.Tests {
			parts[i] = n.met(part, negated)
		}
		if (t.Kind == TestAll) != negated {
			return logic.And(parts...)
		}
		return logic.Or(parts...)
	}
	known, holds := n.comparison(t)
	if negated {
		holds = logic.Not(holds)
	}
	return logic.And(known, holds)
}

// comparison says when all that a test reads is known, and when it then holds.
func (n numberedTexts) comparison(t Test) (known, holds *logic.Formula) {
	left, u := t.sides()
	name := left.identity()
	isSet := logic.Flag(name + " is set")
	if u.test.Kind == TestUnset {
		return logic.Flag(name + " is known"), logic.Not(isSet)
	}

	allKnown, parts := []*logic.Formula{n.known(left)}, []*logic.Formula{isSet}
	if u.equals != nil {
		allKnown = append(allKnown, n.known(*u.equals))
		parts = append(parts, logic.In(name+" less "+u.equals.identity(), logic.Range{}))
	} else {
		parts = append(parts, n.written(name, u.test))
	}
	for _, b := range u.bounds {
		difference := Test{Min: math.MinInt64, Max: math.MaxInt64}
		difference.narrow(b.comparison, b.offset.Microseconds())
		allKnown = append(allKnown, n.known(b.variable))
		parts = append(parts, logic.In(name+" less "+b.identity(), logic.Range{Min: difference.Min, Max: difference.Max}))
	}
	return logic.And(allKnown...), logic.And(parts...)
}

// identity differs if the declaration does: a value that one policy can read, the other may not.
func (v variable) identity() string { return fmt.Sprint(v.word, ".", v.Name, " ", v.Kind, v.Types) }

// known follows valueIn.
func (n numberedTexts) known(v variable) *logic.Formula {
	name := v.identity()
	known := logic.Flag(name + " is known")
	switch v.word {
	case nowWord:
		return logic.And()
	case "":
		return known
	}
	parts := []*logic.Formula{known, logic.Flag(name + " is of its kind")}
	if !v.holdsMany() {
		parts = append(parts, logic.Flag(name+" is set"))
	}
	if v.word == requestWord && v.OneOf != nil {
		parts = append(parts, n.equals(name, v.Attribute, v.OneOf))
	}
	return logic.And(parts...)
}

// written is the part of a test that has no variable on its right.
func (n numberedTexts) written(name string, t Test) *logic.Formula {
	switch t.Kind {
	case TestEquals:
		return n.equals(name, t.Attribute, t.Values)
	case TestRange:
		return logic.In(name, logic.Range{Min: t.Min, Max: t.Max})
	case TestSubject:
		return logic.Flag(name + " names the subject")
	case TestCan:
		return logic.Flag(name + " names an object with " + t.Permission)
	}
	// Nothing is known of another kind of test, not even that two of them agree.
	return logic.Flag(fmt.Sprint("test ", n.number(fmt.Sprint("\x00", len(n)))))
}

func (n numberedTexts) equals(name string, attribute Attribute, values []string) *logic.Formula {
	var items []*logic.Formula
	var ranges []logic.Range
	for _, value := range values {
		number := n.number(value)
		if attribute.Kind == KindInt {
			number, _ = attribute.Number(value)
		}
		items = append(items, logic.Flag(fmt.Sprint(name, " has ", number)))
		ranges = append(ranges, logic.Range{Min: number, Max: number})
	}
	switch {
	case attribute.holdsMany():
		return logic.Or(items...)
	case attribute.Kind == KindBool:
		return boolIn(name, values)
	}
	return logic.In(name, ranges...)
}

// boolIn knows that a bool which is not true is false.
func boolIn(name string, values []string) *logic.Formula {
	var either []*logic.Formula
	for _, value := range values {
		if value == "true" {
			either = append(either, logic.Flag(name))
		} else {
			either = append(either, logic.Not(logic.Flag(name)))
		}
	}
	return logic.Or(either...)
}

func (n numberedTexts) number(text string) int64 {
	if _, numbered := n[text]; !numbered {
		n[text] = int64(len(n))
	}
	return n[text]
}
