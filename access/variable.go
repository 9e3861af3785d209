package access

import (
	"math"
	"slices"
	"time"
)

// Variables are what conditions read apart from the row. What is left out is unknown, and unknown denies.
type Variables struct {
	// Now is zero if it is unknown.
	Now time.Time
	// Subject has the attributes of a user, and Request the values that came with their request.
	Subject, Request Attributes
	// AnyRequest is for a check with no request at hand. Each test that lacks a request value counts in the subject's favour.
	AnyRequest bool
}

// Reads names the variables that some tests read. The lists are sorted.
type Reads struct {
	Subject, Request []string
	Now              bool
}

func (r Reads) any() bool { return r.Now || len(r.Subject)+len(r.Request) > 0 }

func (r Reads) union(other Reads) Reads {
	both := func(a, b []string) []string { return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b)))) }
	return Reads{both(r.Subject, other.Subject), both(r.Request, other.Request), r.Now || other.Now}
}

// Reads names the variables of all conditions and changes.
func (p *Policy) Reads() Reads {
	if p == nil {
		return Reads{}
	}
	return p.reads
}

// Request lists the request values in the policy's order.
func (p *Policy) Request() []Attribute { return p.request }

// RequestValue finds one of them.
func (p *Policy) RequestValue(name string) (Attribute, error) {
	return find("request value", name, p.request, func(a *Attribute) string { return a.Name })
}

// With returns the same permissions for a decision with other variables. Those from [Policy.Decide] know none. An app that
// opens a site has no need of it: Canis sets the variables.
func (p *Permissions) With(variables Variables) *Permissions {
	if p == nil || !p.policy.reads.any() {
		return p
	}
	with := *p
	with.variables = variables
	with.anywhere = with.heldAnywhere()
	return &with
}

// Variables are those that [Permissions.With] has set. They stay zero under a policy that reads none.
func (p *Permissions) Variables() Variables {
	if p == nil {
		return Variables{}
	}
	return p.variables
}

// heldAnywhere is all that is held in any form, less what a condition with no type withholds.
func (p *Permissions) heldAnywhere() set {
	held := p.plain.anywhere
	for _, form := range p.conditional {
		if condition, _ := p.policy.Condition(form.condition); !p.missesEverywhere(condition) {
			held = held.union(form.anywhere)
		}
	}
	for _, r := range p.policy.restrictions {
		if p.missesEverywhere(r.OnlyIf) && !p.plain.anywhere.meets(p.policy.setOf(r.Unless)) {
			held = held.without(r.permissions)
		}
	}
	return held
}

func (p *Permissions) missesEverywhere(c Condition) bool {
	return c.Type == "" && p.bind(c.Where, false).Kind != TestTrue
}

// The words that variables start with.
const (
	subjectWord = "$subject"
	requestWord = "$request"
	nowWord     = "$now"
)

// variable is $subject.NAME, $request.NAME, or $now with an offset.
type variable struct {
	word string
	// Attribute has its name and its kind.
	Attribute
	offset time.Duration
}

// valueIn is not known if the value was not supplied, or is not of its kind. Nor is one that is unset, unless it is a set.
func (v variable) valueIn(variables Variables) (_ Value, known bool) {
	if v.word == nowWord {
		return TimeValue(variables.Now.Add(v.offset)), !variables.Now.IsZero()
	}
	supplied := variables.Subject
	if v.word == requestWord {
		supplied = variables.Request
	}
	value, known := supplied[v.Name]
	if !known || len(value) == 0 {
		return nil, known && v.holdsMany()
	}
	declared := v.Attribute
	switch {
	case v.word == requestWord:
	case v.Kind == KindString: // An app's column has no limit, and may hold what one_of lacks.
		return value, len(value) == 1
	case v.Kind == KindRef: // An app may bind a ref to several columns.
		declared.Kind = KindSet
	}
	return value, declared.Check(value) == nil
}

// unfolded is what a test of the kind TestVariable has, until its variables are known.
type unfolded struct {
	// left is nil if the test is about the row's attribute.
	left *variable
	// test is the part that is written out.
	test Test
	// equals is the variable that stands for the test's value, if one does.
	equals *variable
	bounds []bound
}

// sides splits a test that has no parts into what it is about, and the rest. An attribute of the row is a variable with no word.
func (t Test) sides() (left variable, right *unfolded) {
	switch {
	case t.unfolded == nil:
		return variable{Attribute: t.Attribute}, &unfolded{test: t}
	case t.unfolded.left == nil:
		return variable{Attribute: t.Attribute}, t.unfolded
	}
	return *t.unfolded.left, t.unfolded
}

// bound is a variable after lt, lte, gt or gte.
type bound struct {
	comparison string
	variable
}

func (u *unfolded) variables() (all []variable) {
	for _, v := range []*variable{u.left, u.equals} {
		if v != nil {
			all = append(all, *v)
		}
	}
	for _, b := range u.bounds {
		all = append(all, b.variable)
	}
	return all
}

// fold returns a test with no variables. It is told whether an odd number of nots stands above the test. An unknown test
// becomes the constant that is worse for the subject there, so a condition is met only if it would be whatever the unknown values are.
func (u *unfolded) fold(variables Variables, negated bool) Test {
	if u.test.Kind == TestUnset {
		value, known := variables.Subject[u.left.Name]
		return constant(known && len(value) == 0 || !known && negated)
	}
	isUnknown := false
	for _, v := range u.variables() {
		_, known := v.valueIn(variables)
		if !known && v.word == requestWord && variables.AnyRequest {
			return constant(!negated)
		}
		isUnknown = isUnknown || !known
	}
	if isUnknown {
		return constant(negated)
	}
	test, possible := u.filledIn(variables)
	if !possible {
		return constant(false)
	}
	if u.left == nil {
		return test
	}
	value, _ := u.left.valueIn(variables)
	return constant(slices.ContainsFunc(value, test.holdsFor))
}

// filledIn takes variables that are known. It reports whether any value can pass the test.
func (u *unfolded) filledIn(variables Variables) (_ Test, possible bool) {
	test := u.test
	if u.equals != nil {
		value, _ := u.equals.valueIn(variables)
		test.Values = slices.Compact(slices.Sorted(slices.Values(value)))
		return test, len(value) > 0
	}
	for _, b := range u.bounds {
		value, _ := b.valueIn(variables)
		number, isNumber := b.Number(value[0])
		if !isNumber || !test.narrow(b.comparison, number) {
			return test, false
		}
	}
	return test, true
}

// narrow adds a bound to a range, and reports whether any number is left in it.
func (t *Test) narrow(comparison string, number int64) bool {
	switch comparison {
	case "lt":
		t.Max = min(t.Max, number-1)
		return number > math.MinInt64 && t.Min <= t.Max
	case "lte":
		t.Max = min(t.Max, number)
	case "gt":
		t.Min = max(t.Min, number+1)
		return number < math.MaxInt64 && t.Min <= t.Max
	case "gte":
		t.Min = max(t.Min, number)
	}
	return t.Min <= t.Max
}

// holdsFor takes a test of the kind TestEquals or TestRange.
func (t Test) holdsFor(text string) bool {
	if t.Kind == TestEquals {
		return slices.Contains(t.Values, text)
	}
	number, isNumber := t.Attribute.Number(text)
	return isNumber && t.Min <= number && number <= t.Max
}

func constant(truth bool) Test {
	if truth {
		return Test{Kind: TestTrue}
	}
	return Test{Kind: TestFalse}
}

// withoutConstants takes a test in whose parts only the top can be a constant, and returns such a test.
func withoutConstants(t Test) Test {
	has := func(kind TestKind) bool {
		return slices.ContainsFunc(t.Tests, func(part Test) bool { return part.Kind == kind })
	}
	if !has(TestTrue) && !has(TestFalse) {
		return t
	}
	if t.Kind == TestNot {
		return constant(has(TestFalse))
	}
	neutral, deciding := constant(t.Kind == TestAll), constant(t.Kind != TestAll)
	if has(deciding.Kind) {
		return deciding
	}
	t.Tests = slices.DeleteFunc(t.Tests, func(part Test) bool { return part.Kind == neutral.Kind })
	switch len(t.Tests) {
	case 0:
		return neutral
	case 1:
		return t.Tests[0]
	}
	return t
}

// reads does not look into the permissions that can names.
func (t Test) reads() (all Reads) {
	for _, part := range t.ofKind(TestVariable) {
		for _, v := range part.unfolded.variables() {
			switch v.word {
			case subjectWord:
				all = all.union(Reads{Subject: []string{v.Name}})
			case requestWord:
				all = all.union(Reads{Request: []string{v.Name}})
			default:
				all.Now = true
			}
		}
	}
	return all
}
