package access

import (
	"math"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/internal/source"
)

// These bound the SQL that a policy can give rise to.
const (
	maxConditionDepth = 8  // Maps within maps.
	maxConditionTests = 64 // Tests of attributes and of variables.
	maxValues         = 256
)

// testReader reads the tests of one condition, or of one attribute's changes.
type testReader struct {
	*policyReader
	// what is the condition or the changes, for messages.
	what string
	// typ is zero for a condition that has none.
	typ   Type
	count int
}

// tested is what stands on the left of a test.
type tested struct {
	Attribute
	// of is the type whose attribute it is, or "" for a request value.
	of string
}

// readMap reads a map, all of whose entries must hold.
func (r *testReader) readMap(n *source.Node, what string, depth int, belowNot bool) Test {
	all := Test{Kind: TestAll}
	if depth > maxConditionDepth {
		r.Addf(n.Position, "this condition nests more than the limit of %d maps deep", maxConditionDepth)
		return all
	}
	if n.Kind != source.Map || len(n.Entries) == 0 {
		r.Addf(n.Position, "%s must be a mapping with at least one test, as in {status: sent}", what)
		return all
	}
	for _, entry := range r.Entries(n, what) {
		all.Tests = append(all.Tests, r.readEntry(entry, depth, belowNot))
	}
	if len(all.Tests) == 1 {
		return all.Tests[0]
	}
	return all
}

func (r *testReader) readEntry(entry source.Entry, depth int, belowNot bool) Test {
	switch kind := TestKind(entry.Key); kind {
	case TestNot:
		return Test{Kind: kind, Tests: []Test{r.readMap(entry.Value, entry.Key, depth+1, true)}}
	case TestAll, TestAny:
		if len(entry.Value.Items) == 0 {
			r.Addf(entry.Position, "%s must be a list of at least one mapping", entry.Key)
		}
		test := Test{Kind: kind}
		for _, item := range entry.Value.Items {
			test.Tests = append(test.Tests, r.readMap(item, "each item of "+entry.Key, depth+1, belowNot))
		}
		return test
	}
	r.count++
	if strings.HasPrefix(entry.Key, "$") {
		return r.readTestOfVariable(entry)
	}
	if r.typ.Name == "" {
		r.Addf(entry.Position, "%s has no type, so it reads only variables: to test the attribute %s, give it the key \"type\"", r.what, source.Quote(entry.Key))
		return Test{}
	}
	attribute, err := r.typ.Attribute(entry.Key)
	if !r.Check(entry.Position, err) || attribute.Kind == "" {
		return Test{}
	}
	test := r.readTest(entry.Value, tested{attribute, r.typ.Name})
	if test.Kind == TestCan && belowNot {
		r.Addf(entry.Position, "can may not stand below not: a grant would then take access away")
	}
	return test
}

// readTestOfVariable reads a test that has a variable on its left.
func (r *testReader) readTestOfVariable(entry source.Entry) Test {
	if !r.requireVersion2(entry.Position, "a variable on the left of a test") {
		return Test{}
	}
	if entry.Key == subjectWord || strings.HasPrefix(entry.Key, nowWord) {
		r.Addf(entry.Position, "only $subject.NAME and $request.NAME can stand on the left of a test: put %s on the right of an attribute", source.Quote(entry.Key))
		return Test{}
	}
	left := r.readVariable(entry.Position, entry.Key)
	if left == nil {
		return Test{}
	}
	what := tested{Attribute: left.Attribute}
	if left.word == subjectWord {
		what.of = User
	}
	test := r.readTest(entry.Value, what)
	switch {
	case test.Kind == TestSubject, test.Kind == TestCan:
		r.Addf(entry.Position, "%s is a variable, so its test cannot be %s or can", entry.Key, subjectWord)
	case test.Kind == TestUnset && left.word == requestWord:
		r.Addf(entry.Position, "%s cannot be tested for null: a caller who forgot the value would pass", entry.Key)
	}
	u := test.unfolded
	if u == nil {
		u = &unfolded{test: test}
	}
	u.left = left
	return Test{Kind: TestVariable, unfolded: u}
}

// readTest reads the right side of a test.
func (r *testReader) readTest(n *source.Node, left tested) Test {
	test := Test{Attribute: left.Attribute}
	switch {
	case n.Blank:
		r.Addf(n.Position, "the test of %s is blank: give a value, or write null for an attribute that is unset", left.Name)
	case n.Kind == source.Null:
		test.Kind = TestUnset
	case n.Kind != source.Map && left.Kind == KindTime:
		r.Addf(n.Position, "%s is a time, so its test is a range such as {gte: $now - 30d}, or null", left.Name)
	case n.Kind == source.Text && r.isVariable(n.Text):
		test.Kind = TestEquals
		return withVariables(unfolded{test: test, equals: r.readOperand(n, left.Attribute)})
	case len(left.Types) > 0:
		return r.readRefTest(n, left.Attribute)
	case n.Kind == source.Map:
		return r.readRange(n, left)
	default:
		test.Kind, test.Values = TestEquals, r.readValues(n, left)
	}
	return test
}

// withVariables returns the written test itself if it has none.
func withVariables(u unfolded) Test {
	if len(u.variables()) == 0 {
		return u.test
	}
	return Test{Kind: TestVariable, Attribute: u.test.Attribute, unfolded: &u}
}

// readValues reads one value, or a list of them.
func (r *testReader) readValues(n *source.Node, left tested) (values Value) {
	if n.Kind == source.List && (len(n.Items) == 0 || len(n.Items) > maxValues) {
		r.Addf(n.Position, "the list for %s must have 1 to %d values", left.Name, maxValues)
	}
	for _, item := range r.Texts(n, "the list for "+left.Name) {
		switch {
		case item.Text == subjectWord:
			r.Addf(item.Position, "%s is for a ref or a set, and %s is of the kind %s", subjectWord, left.Name, left.Kind)
		case r.isVariable(item.Text):
			if r.readVariable(item.Position, item.Text) != nil {
				r.Addf(item.Position, "a variable cannot stand inside a list: give %s a test of its own, below any", item.Text)
			}
		default:
			values = append(values, r.readValue(item.Position, item.Text, left)...)
		}
	}
	return values
}

// readValue reads what something is compared with. It is empty after a fault.
func (r *testReader) readValue(at source.Position, text string, left tested) Value {
	value, err := left.Parse(Value{r.unescaped(text)})
	if !r.Check(at, err) {
		return nil
	}
	r.warnOfValue(at, text, value[0], left.Attribute)
	if left.Kind == KindString && left.of != "" {
		r.literals = append(r.literals, literal{at, r.what + " compares " + left.Name + " with", left.of, left.Name, value[0]})
	}
	return value
}

func (r *testReader) readRefTest(n *source.Node, attribute Attribute) Test {
	if n.Kind == source.Text && n.Text == subjectWord {
		r.namesTeams = r.namesTeams || slices.Contains(attribute.Types, Team)
		return Test{Kind: TestSubject, Attribute: attribute}
	}
	if n.Kind == source.Text && strings.HasPrefix(n.Text, "$") && strings.Contains(n.Text, ".") && !r.requireVersion2(n.Position, "a variable") {
		return Test{}
	}
	if n.Kind != source.Map {
		r.Addf(n.Position, "%s names objects, so its test is %s, {can: PERMISSION} or null", attribute.Name, subjectWord)
		return Test{}
	}
	what := "the test of " + attribute.Name
	can := r.required(r.FixKeys(n, what, "can"), "can", what)
	if can == nil || !r.Check(can.Position, r.CheckPermissions(r.Text(can, "can"))) {
		return Test{}
	}
	r.canTests = append(r.canTests, can)
	return Test{Kind: TestCan, Attribute: attribute, Permission: can.Text}
}

func (r *testReader) readRange(n *source.Node, left tested) Test {
	if left.Kind != KindInt && left.Kind != KindTime {
		r.Addf(n.Position, "%s is of the kind %s, so its test is a value, a list of values, or null", left.Name, left.Kind)
		return Test{}
	}
	r.Keys(n, "the range of "+left.Name, "lt", "lte", "gt", "gte")
	u, possible := unfolded{test: Test{Kind: TestRange, Attribute: left.Attribute, Min: math.MinInt64, Max: math.MaxInt64}}, true
	for _, entry := range n.Entries {
		text := r.Text(entry.Value, entry.Key)
		if r.isVariable(text) {
			if v := r.readOperand(entry.Value, left.Attribute); v != nil {
				u.bounds = append(u.bounds, bound{entry.Key, *v})
			}
		} else if strings.HasPrefix(text, "$") && r.version < 2 {
			r.requireVersion2(entry.Position, "a variable as a bound")
		} else if value := r.readValue(entry.Position, text, left); value != nil {
			number, _ := left.Number(value[0])
			possible = u.test.narrow(entry.Key, number) && possible
			u.test.writtenGT, u.test.writtenLT = u.test.writtenGT || entry.Key == "gt", u.test.writtenLT || entry.Key == "lt"
		}
	}
	if len(n.Entries) == 0 {
		r.Addf(n.Position, "the range of %s needs at least one of lt, lte, gt and gte", left.Name)
	} else if !possible || !u.fitsAroundNow() {
		r.Addf(n.Position, "no %s is in this range of %s", map[AttributeKind]string{KindInt: "number", KindTime: "time"}[left.Kind], left.Name)
	}
	return withVariables(u)
}

// fitsAroundNow is false if the bounds with $now leave no time between them.
func (u *unfolded) fitsAroundNow() bool {
	around := Test{Min: math.MinInt64, Max: math.MaxInt64}
	return !slices.ContainsFunc(u.bounds, func(b bound) bool { return b.word == nowWord && !around.narrow(b.comparison, b.offset.Microseconds()) })
}
