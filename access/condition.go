package access

import (
	"iter"
	"slices"
)

// Condition is a test of the objects of one type, which the policy names. One with no Type reads only variables, and is the
// same for every target.
type Condition struct {
	Name, Type string
	// Label finishes the words "only those", or with no Type, "only".
	Label string
	// Inherit says that it is tested on the objects of its type at or above a target. Otherwise it is the target alone.
	Inherit bool
	Where   Test
	// Reads names the variables that it depends on.
	Reads Reads
}

// Test is true or false of an object. Every test but [TestUnset] is false of an unset attribute, and [TestNot] makes
// that true: in SQL, write it as IS NOT TRUE.
type Test struct {
	Kind TestKind
	// Tests are the parts of TestAll and TestAny, and the one part of TestNot.
	Tests []Test
	// Attribute is what every other kind reads. Of a set, any one item is enough.
	Attribute Attribute
	// Values are those of TestEquals. In a [Filter], TestSubject has here the refs of the subject and of its teams.
	Values Value
	// Min and Max are those of TestRange. Both are in the range. For a time they are microseconds since 1970.
	Min, Max int64
	// Permission is that of TestCan. In a [Filter], Passing says on which objects the subject has it outright.
	Permission string
	Passing    Filter

	unfolded *unfolded
	// writtenGT and writtenLT say that the policy has the bound as gt or lt.
	writtenGT, writtenLT bool
}

// TestKind is what a test asks. A later release may add kinds: refuse a filter with one that you do not know.
type TestKind string

// The kinds of test.
const (
	TestAll     TestKind = "all"
	TestAny     TestKind = "any"
	TestNot     TestKind = "not"
	TestEquals  TestKind = "equals"
	TestUnset   TestKind = "unset"
	TestRange   TestKind = "range"
	TestSubject TestKind = "subject"
	TestCan     TestKind = "can"
	// TestVariable reads a variable. A [Filter] has none: there it has become another test, or TestTrue or TestFalse.
	TestVariable TestKind = "variable"
	// TestTrue and TestFalse hold for every object, and for none. Neither is ever a part of another test.
	TestTrue  TestKind = "true"
	TestFalse TestKind = "false"
)

// Walk yields the test and all of its parts, at any depth.
func (t Test) Walk() iter.Seq[Test] {
	return func(yield func(Test) bool) {
		for queue := []Test{t}; len(queue) > 0 && yield(queue[0]); queue = queue[1:] {
			queue = append(queue, queue[0].Tests...)
		}
	}
}

// ofKind lists those of the test and its parts that are of a kind.
func (t Test) ofKind(kind TestKind) []Test {
	return slices.DeleteFunc(slices.Collect(t.Walk()), func(part Test) bool { return part.Kind != kind })
}

// Restriction withholds a permission, whatever the grants say, unless every object that its condition is tested on
// meets it, or is exempt.
type Restriction struct {
	OnlyIf Condition
	// Unless is the permission that exempts an object, or "". Exempt says on which objects the subject has it outright.
	Unless string
	Exempt Filter
}

// restriction is a Restriction as the policy has it, for no subject.
type restriction struct {
	Restriction
	permissions set
}

// Conditions lists the conditions in the policy's order.
func (p *Policy) Conditions() []Condition {
	if p == nil {
		return nil
	}
	return p.conditions
}

// RestrictionsOn lists those that can withhold a permission. They are for no subject, so nothing in them is filled in.
func (p *Policy) RestrictionsOn(permission string) (restrictions []Restriction) {
	bit, exists := p.bit[permission]
	for _, r := range p.restrictions {
		if exists && r.permissions.has(bit) {
			restrictions = append(restrictions, r.Restriction)
		}
	}
	return restrictions
}

// Condition finds a condition.
func (p *Policy) Condition(name string) (Condition, error) {
	return find("condition", name, p.conditions, func(c *Condition) string { return c.Name })
}
