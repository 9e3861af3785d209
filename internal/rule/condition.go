package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// Each kind of test in a condition is here, with its judgement beside its SQL. access/condition.go names the kinds, and
// access/comparison_file.go reads them. IsPersonal and candidates.go must know a new one too.

// test is true or false of one object.
type test interface {
	// judge says No, Yes, or Unknown if a fact is missing.
	judge(attributes access.Attributes, facts Facts) Verdict
	// where may be NULL for No. If leads is set, the test is to find the rows, and not only to filter them.
	where(q *Query, row sqltree.Table, leads bool) fragment
	// personal reports whether only objects that have to do with the subject can pass, which are few.
	personal() bool
}

// newTest is told whether an odd number of nots stands above the test.
func newTest(policy *access.Policy, t access.Test, negated bool) test {
	parts := model.Map(t.Tests, func(part access.Test) test { return newTest(policy, part, negated != (t.Kind == access.TestNot)) })
	switch t.Kind {
	case access.TestAll:
		return allTests(parts)
	case access.TestAny:
		return anyTest(parts)
	case access.TestNot:
		return not{parts[0]}
	case access.TestUnset:
		return not{ofValue{t.Attribute, !negated, isSet{}}}
	case access.TestTrue, access.TestFalse:
		return constant(t.Kind == access.TestTrue)
	case access.TestEquals:
		return ofValue{t.Attribute, negated, equals{t.Values, len(t.Attribute.Types) > 0}}
	case access.TestRange:
		return ofValue{t.Attribute, negated, between{t.Attribute, negated, t.Min, t.Max}}
	case access.TestSubject:
		return ofValue{t.Attribute, negated, namesSubject(t.Values)}
	case access.TestCan:
		return ofValue{t.Attribute, negated, namesPassing{t.Attribute.Types, t.Permission, askedByCan(policy, t)}}
	}
	panic("rule: no test of the kind " + string(t.Kind))
}

// constant is what is left of a test whose variables have decided it.
type constant bool

func (c constant) judge(access.Attributes, Facts) Verdict     { return yesIf(bool(c)) }
func (c constant) where(*Query, sqltree.Table, bool) fragment { return sqltree.Bool(c) }
func (constant) personal() bool                               { return false }

type allTests []test

func (a allTests) judge(attributes access.Attributes, facts Facts) Verdict {
	verdict := Yes
	for i := 0; i < len(a) && verdict != No; i++ {
		verdict = min(verdict, a[i].judge(attributes, facts))
	}
	return verdict
}

func (a allTests) where(q *Query, row sqltree.Table, leads bool) fragment {
	return sqltree.And(model.Map(a, func(t test) fragment { return t.where(q, row, leads && t.personal()) })...)
}

func (a allTests) personal() bool { return slices.ContainsFunc(a, test.personal) }

type anyTest []test

func (a anyTest) judge(attributes access.Attributes, facts Facts) Verdict {
	verdict := No
	for i := 0; i < len(a) && verdict != Yes; i++ {
		verdict = max(verdict, a[i].judge(attributes, facts))
	}
	return verdict
}

func (a anyTest) where(q *Query, row sqltree.Table, leads bool) fragment {
	row.Alternative = row.Alternative || leads && len(a) > 1
	return sqltree.Or(model.Map(a, func(t test) fragment { return t.where(q, row, leads) })...)
}

func (a anyTest) personal() bool {
	return !slices.ContainsFunc(a, func(t test) bool { return !t.personal() })
}

type not struct{ test test }

func (n not) judge(attributes access.Attributes, facts Facts) Verdict {
	switch n.test.judge(attributes, facts) {
	case No:
		return Yes
	case Yes:
		return No
	}
	return Unknown
}

func (n not) where(q *Query, row sqltree.Table, _ bool) fragment {
	return sqltree.Not(n.test.where(q, row, false))
}

func (not) personal() bool { return false }

// ofValue passes an object if some value of an attribute passes. So it fails one on which the attribute is unset. A value
// that the policy cannot read is unknown.
type ofValue struct {
	attribute access.Attribute
	// negated makes the SQL hold for such a value, so that the not above it fails.
	negated bool
	valueTest
}

type valueTest interface {
	judgeValue(text string, facts Facts) Verdict
	whereValue(q *Query, cell sqltree.Cell) fragment
	personal() bool
}

func (o ofValue) judge(attributes access.Attributes, facts Facts) Verdict {
	value, known := attributes[o.attribute.Name]
	if !known {
		return Unknown
	}
	verdict := No
	for i := 0; i < len(value) && verdict != Yes; i++ {
		if types := o.attribute.Types; len(types) > 0 && !slices.Contains(types, access.Ref(value[i]).Type()) {
			verdict = Unknown
		} else {
			verdict = max(verdict, o.judgeValue(value[i], facts))
		}
	}
	return verdict
}

func (o ofValue) where(q *Query, row sqltree.Table, leads bool) fragment {
	return row.HasValue(o.attribute, leads, func(cell sqltree.Cell) fragment {
		passes := o.whereValue(q, cell)
		switch {
		case cell.Binding != nil:
			return passes
		case o.negated:
			return sqltree.Or(passes, sqltree.Not(cell.Readable(o.attribute)))
		}
		return sqltree.And(passes, cell.Readable(o.attribute))
	})
}

type isSet struct{}

func (isSet) judgeValue(string, Facts) Verdict                { return Yes }
func (isSet) whereValue(_ *Query, cell sqltree.Cell) fragment { return sqltree.IsNotNull(cell.Column) }
func (isSet) personal() bool                                  { return false }

type equals struct {
	values  access.Value
	areRefs bool
}

func (e equals) judgeValue(text string, _ Facts) Verdict {
	return yesIf(slices.Contains(e.values, text))
}

func (e equals) whereValue(_ *Query, cell sqltree.Cell) fragment {
	if e.areRefs {
		return cell.Names(e.values)
	}
	return cell.Equals(e.values)
}

func (equals) personal() bool { return false }

// between is for an int or a time. An app's column on SQLite can hold a text that is no time, which is unknown.
type between struct {
	attribute   access.Attribute
	negated     bool
	least, most int64
}

func (b between) judgeValue(text string, _ Facts) Verdict {
	number, isNumber := b.attribute.Number(text)
	if !isNumber && b.attribute.Kind == access.KindTime {
		return Unknown
	}
	return yesIf(isNumber && b.least <= number && number <= b.most)
}

func (b between) whereValue(_ *Query, cell sqltree.Cell) fragment {
	if b.negated {
		return sqltree.Or(cell.Between(b.least, b.most), cell.IsNoTime())
	}
	return cell.Between(b.least, b.most)
}

func (between) personal() bool { return false }

// namesSubject has the refs of the subject and of its teams, sorted.
type namesSubject access.Value

func (n namesSubject) judgeValue(text string, _ Facts) Verdict {
	_, found := slices.BinarySearch(n, text)
	return yesIf(found)
}

func (n namesSubject) whereValue(_ *Query, cell sqltree.Cell) fragment {
	return cell.Names(access.Value(n))
}

func (namesSubject) personal() bool { return true }

// namesPassing is can: the value names an object of one of some types that passes the rule of a permission.
type namesPassing struct {
	types      []string
	permission string
	rule       Rule
}

func (n namesPassing) judgeValue(text string, facts Facts) Verdict {
	if n.rule.Judge(access.Path{access.Ref(text)}, nil) == No {
		return No
	}
	location, known := locate(facts, access.Ref(text))
	if !known {
		return Unknown
	}
	return min(Yes, n.rule.Judge(location.Path, facts))
}

func (n namesPassing) whereValue(q *Query, cell sqltree.Cell) fragment {
	var ways []fragment
	for _, typ := range n.types {
		switch b := cell.Binding; {
		case !q.MayPass(n.rule, typ):
		case b == nil:
			ways = append(ways, sqltree.InQuery(cell.Column, q.Items(q.Simplified(n.rule, typ), typ)))
		case b.Type == typ:
			ways = append(ways, n.whereID(q, cell))
		}
	}
	return sqltree.Or(ways...)
}

// whereID is for an app's column of ids.
func (n namesPassing) whereID(q *Query, cell sqltree.Cell) fragment {
	b := cell.Binding
	few := !PassesAllOf(under(n.rule.Places()), b.Type)
	refers := func(column fragment) fragment {
		return q.refersTo(cell.Table, column, b.Column.Kind, b.Type, q.Simplified(n.rule, b.Type), few)
	}
	// With no foreign key to say which row a text names, a collation that ignores case must not choose one.
	if b.Column.Kind == app.String && b.Link == "" && q.App.Target(cell.Table.App.Name, b.Column.Name) == nil {
		return cell.Exactly(refers)
	}
	return refers(cell.Column)
}

func (namesPassing) personal() bool { return true }

// condition is an access.Condition for one subject.
type condition struct {
	access.Condition
	policy *access.Policy
	test   test
}

func newCondition(policy *access.Policy, c access.Condition) condition {
	return condition{c, policy, newTest(policy, c.Where, false)}
}

// isAbout reports whether a target is an object of the condition's type.
func (c condition) isAbout(ref access.Ref) bool { return ref.Type() == c.Type && ref.IsObject() }

// String has the tests with all that they know of the subject.
func (c condition) String() string { return c.Name + " " + model.JSON(c.Where) }

func (c condition) personal() bool { return c.test.personal() }

// isTypeless reports whether it reads only variables. Its test is then a constant, which isMet gives.
func (c condition) isTypeless() bool { return c.Type == "" }

func (c condition) isMet() bool { return c.Where.Kind == access.TestTrue }

func (c condition) judge(object access.Ref, facts Facts) Verdict {
	if facts == nil {
		return Unknown
	}
	return c.test.judge(facts.Attributes(object), facts)
}

// meets is the SQL condition that a row of the condition's type meets it.
func (c condition) meets(q *Query, row sqltree.Table, leads bool) fragment {
	q = q.forOtherRows()
	if err := q.RequireAttributes(c.Type); err != nil {
		q.Fail(err)
	}
	return q.onOwnRow(row, leads, func(own sqltree.Table) fragment { return c.test.where(q, own, leads) })
}
