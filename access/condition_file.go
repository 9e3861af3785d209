package access

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/canis-graphql/canis/internal/source"
)

// These bound the SQL that a policy can give rise to.
const (
	maxAttributes     = 64 // Of one type.
	maxConditionDepth = 8  // Maps within maps.
	maxConditionTests = 64 // Tests of attributes.
	maxTestValues     = 256
)

const subjectWord = "$subject"

func (r *policyReader) readAttributes(entry source.Entry) {
	typ := r.declared(entry.Key)
	entries := r.Entries(entry.Value.Get("attributes"), "attributes")
	switch {
	case typ == nil, len(entries) == 0:
		return
	case !typ.InTree():
		r.Addf(entries[0].Position, "the type %s has no objects in the tree, so it has no attributes", typ.Name)
	case len(entries) > maxAttributes:
		r.Addf(entries[maxAttributes].Position, "a type has at most %d attributes", maxAttributes)
	}
	for _, declared := range entries {
		r.Check(declared.Position, checkName("attribute", declared.Key))
		if slices.Contains([]TestKind{TestAll, TestAny, TestNot}, TestKind(declared.Key)) {
			r.Addf(declared.Position, "%q is a word of conditions, and cannot be the name of an attribute", declared.Key)
		}
		typ.Attributes = append(typ.Attributes, r.readAttribute(declared))
	}
}

// readAttribute leaves the kind empty if it is at fault.
func (r *policyReader) readAttribute(entry source.Entry) Attribute {
	attribute, n := Attribute{Name: entry.Key, Kind: KindRef}, entry.Value
	if n.Kind == source.List && len(n.Items) == 1 {
		attribute.Kind, n = KindSet, n.Items[0]
	}
	if n.Kind != source.Text {
		r.Addf(entry.Position, "the attribute %s needs a kind: string, int, bool, a type as in user | team, or a set as in [user | team]", entry.Key)
		return Attribute{Name: entry.Key}
	}
	plain := []string{string(KindString), string(KindInt), string(KindBool)}
	if attribute.Kind == KindRef && slices.Contains(plain, n.Text) {
		return Attribute{Name: entry.Key, Kind: AttributeKind(n.Text)}
	}
	for name := range strings.SplitSeq(n.Text, "|") {
		name = strings.TrimSpace(name)
		_, err := r.TreeType(name)
		switch {
		case err == nil:
			attribute.Types = append(attribute.Types, name)
			continue
		case slices.Contains(plain, name):
			r.Addf(n.Position, "the attribute %s: only types can be in a set or joined by |, and %s is none", entry.Key, name)
		case r.declared(name) == nil:
			r.Addf(n.Position, "the attribute %s: %s", entry.Key, source.Unknown("kind or type", name, append(plain, r.treeTypeNames()...)))
		default:
			r.Check(n.Position, err)
		}
		return Attribute{Name: entry.Key}
	}
	attribute.Types = slices.Compact(slices.Sorted(slices.Values(attribute.Types)))
	return attribute
}

func (r *policyReader) treeTypeNames() (names []string) {
	for _, typ := range r.types {
		if typ.InTree() {
			names = append(names, typ.Name)
		}
	}
	return names
}

// required returns the value of a key that must be there.
func (r *policyReader) required(n *source.Node, key, what string) *source.Node {
	value := n.Get(key)
	if value.Empty() || value.Kind == source.Text && value.Text == "" {
		r.Addf(n.Position, "%s needs the key %q", what, key)
		return nil
	}
	return value
}

func (r *policyReader) readCondition(entry source.Entry) {
	what := "the condition " + entry.Key
	r.Check(entry.Position, checkName("condition", entry.Key))
	// It is listed even if it is at fault, so that what names it is not reported too.
	r.conditions = append(r.conditions, Condition{Name: entry.Key, Inherit: true})
	condition := &r.conditions[len(r.conditions)-1]
	r.positions[what] = entry.Position
	n := r.FixKeys(entry.Value, what, "type", "label", "inherit", "where")
	if n == nil {
		return
	}
	condition.Label = r.Text(r.required(n, "label", what), "label")
	condition.Inherit = r.flag(n, "inherit", true)
	name, where := r.required(n, "type", what), r.required(n, "where", what)
	if name == nil || where == nil {
		return
	}
	typ, err := r.TreeType(r.Text(name, "type"))
	if !r.Check(name.Position, err) {
		return
	}
	tests := testReader{policyReader: r, typ: typ}
	condition.Type, condition.Where = typ.Name, tests.readMap(where, "where", 1, false)
	if tests.count > maxConditionTests {
		r.Addf(where.Position, "%s has %d tests, and the limit is %d", what, tests.count, maxConditionTests)
	}
}

// testReader reads the tests of one condition.
type testReader struct {
	*policyReader
	typ   Type
	count int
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
	attribute, err := r.typ.Attribute(entry.Key)
	if !r.Check(entry.Position, err) || attribute.Kind == "" {
		return Test{}
	}
	test := r.readTest(entry.Value, attribute)
	test.Attribute = attribute
	if test.Kind == TestCan && belowNot {
		r.Addf(entry.Position, "can may not stand below not: a grant would then take access away")
	}
	return test
}

func (r *testReader) readTest(n *source.Node, attribute Attribute) Test {
	switch {
	case n.Blank:
		r.Addf(n.Position, "the test of %s is blank: give a value, or write null for an attribute that is unset", attribute.Name)
		return Test{}
	case n.Kind == source.Null:
		return Test{Kind: TestUnset}
	case len(attribute.Types) > 0:
		return r.readRefTest(n, attribute)
	case n.Kind == source.Map:
		return r.readRange(n, attribute)
	}
	if n.Kind == source.List && (len(n.Items) == 0 || len(n.Items) > maxTestValues) {
		r.Addf(n.Position, "the list for %s must have 1 to %d values", attribute.Name, maxTestValues)
	}
	test := Test{Kind: TestEquals}
	for _, item := range r.Texts(n, "the list for "+attribute.Name) {
		if item.Text == subjectWord {
			r.Addf(item.Position, "%s is for a ref or a set, and %s is of the kind %s", subjectWord, attribute.Name, attribute.Kind)
		} else if value, ok := r.readValue(item.Position, item.Text, attribute); ok {
			test.Values = append(test.Values, value)
		}
	}
	return test
}

// readValue reads what an attribute is compared with.
func (r *testReader) readValue(at source.Position, text string, attribute Attribute) (string, bool) {
	value, err := attribute.Parse(Value{text})
	if !r.Check(at, err) {
		return "", false
	}
	r.warnOfValue(at, text, value[0], attribute)
	return value[0], true
}

func (r *testReader) readRefTest(n *source.Node, attribute Attribute) Test {
	if n.Kind == source.Text && n.Text == subjectWord {
		r.namesTeams = r.namesTeams || slices.Contains(attribute.Types, Team)
		return Test{Kind: TestSubject}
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
	return Test{Kind: TestCan, Permission: can.Text}
}

func (r *testReader) readRange(n *source.Node, attribute Attribute) Test {
	if attribute.Kind != KindInt {
		r.Addf(n.Position, "%s is of the kind %s, so its test is a value, a list of values, or null", attribute.Name, attribute.Kind)
		return Test{}
	}
	r.Keys(n, "the range of "+attribute.Name, "lt", "lte", "gt", "gte")
	test, empty := Test{Kind: TestRange, Min: math.MinInt64, Max: math.MaxInt64}, false
	for _, entry := range n.Entries {
		text, ok := r.readValue(entry.Position, r.Text(entry.Value, entry.Key), attribute)
		if !ok {
			continue
		}
		switch bound, _ := strconv.ParseInt(text, 10, 64); entry.Key {
		case "lt":
			test.Max, empty = min(test.Max, bound-1), empty || bound == math.MinInt64
		case "lte":
			test.Max = min(test.Max, bound)
		case "gt":
			test.Min, empty = max(test.Min, bound+1), empty || bound == math.MaxInt64
		case "gte":
			test.Min = max(test.Min, bound)
		}
	}
	if len(n.Entries) == 0 {
		r.Addf(n.Position, "the range of %s needs at least one of lt, lte, gt and gte", attribute.Name)
	} else if empty || test.Min > test.Max {
		r.Addf(n.Position, "no number is in this range of %s", attribute.Name)
	}
	return test
}

// readRestrictions comes before any wildcard is expanded, since none stands for a permission that is an unless.
func (r *policyReader) readRestrictions(items []*source.Node) {
	const what = "a restriction"
	var readable []*source.Node
	for _, item := range items {
		n := r.FixKeys(item, what, "permissions", "only_if", "unless")
		if n == nil {
			continue
		}
		readable = append(readable, n)
		if unless := n.Get("unless"); unless != nil && r.Check(unless.Position, r.CheckPermissions(r.Text(unless, "unless"))) {
			r.spelledOut = append(r.spelledOut, unless.Text)
		}
	}
	for _, n := range readable {
		permissions := r.readRestricted(r.required(n, "permissions", what))
		name := r.required(n, "only_if", what)
		if name == nil {
			continue
		}
		condition, err := r.Condition(r.Text(name, "only_if"))
		if r.Check(name.Position, err) {
			unless := r.Text(n.Get("unless"), "unless")
			r.restrictions = append(r.restrictions, restriction{Restriction{OnlyIf: condition, Unless: unless}, permissions})
			r.restricted = r.restricted.union(permissions)
			r.restrictionPositions = append(r.restrictionPositions, n.Position)
		}
	}
	for _, can := range r.canTests {
		for _, other := range r.restrictions {
			if other.permissions.has(r.bit[can.Text]) && len(other.OnlyIf.Where.ofKind(TestCan)) > 0 {
				r.Addf(can.Position, "can may not name %s, which is restricted by the condition %s, since that uses can", can.Text, other.OnlyIf.Name)
			}
		}
	}
}

func (r *policyReader) readRestricted(list *source.Node) set {
	if list != nil && list.Kind == source.List && len(list.Items) == 0 {
		r.Addf(list.Position, "a restriction lists at least one permission")
	}
	for _, item := range r.Texts(list, "permissions") {
		if slices.Contains(r.spelledOut, item.Text) {
			r.Addf(item.Position, "no restriction lists %s, %s or a permission that is an unless, as %s is", Membership, Escalation, item.Text)
		}
		if strings.Contains(item.Text, ifWord) {
			r.Addf(item.Position, "a restriction lists plain permissions, and holds for all their forms: name its condition under only_if")
		}
	}
	return r.setOf(r.expand(list, Role{})...)
}
