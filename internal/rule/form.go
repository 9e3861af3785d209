package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// form is one form of a permission that depends on more than places. It passes the rows that its grants cover, and that
// pass each of its tests.
type form struct {
	// condition names its if, or is "".
	permission, condition string
	places                under
	// tests are its if and its restrictions.
	tests []Rule
}

func (f *form) Judge(path access.Path, facts Facts) Verdict {
	if len(f.places) > 0 && access.HeldAnywhereSuffices(f.permission, path) {
		return yesIf(!slices.ContainsFunc(f.checksAnywhere(path), Check.missed))
	}
	verdict := f.places.Judge(path, facts)
	for i := 0; i < len(f.tests) && verdict != No; i++ {
		verdict = min(verdict, f.tests[i].Judge(path, facts))
	}
	return verdict
}

// checksAnywhere is for a path on which it is enough to hold the permission anywhere. Only a condition with no type counts there.
func (f *form) checksAnywhere(path access.Path) (checks []Check) {
	for _, test := range f.tests {
		switch test := test.(type) {
		case onlyIf:
			if test.isTypeless() {
				checks = append(checks, test.check(path, nil))
			}
		case restriction:
			if test.isTypeless() {
				checks = append(checks, test.checkTypeless(path, yesIf(len(test.exempt) > 0)))
			}
		}
	}
	return checks
}

func (f *form) Places() []access.Ref { return f.places }

func (f *form) String() string {
	if len(f.places) == 0 {
		return Nothing.String()
	}
	return describe(f.permission, append([]Rule{f.places}, f.tests...)...)
}

func (f *form) where(q *Query, table sqltree.Table) fragment {
	q.Vary()
	// A barrier is tested once for each object on the way down from the places, and not on the way up from each row.
	var onTheWay barriers
	var others []Rule
	for _, test := range f.tests {
		if b, bars := test.(barring); bars {
			onTheWay = append(onTheWay, b.barriers()...)
		} else {
			others = append(others, test)
		}
	}
	passes := barred{f.places, onTheWay}.where(q, table)
	for i := 0; i < len(others) && passes != sqltree.False; i++ {
		if o, isIf := others[i].(onlyIf); isIf && o.personal() && PassesAllOf(f.places, table.Type) {
			// The grants select every row, and the condition few.
			passes = sqltree.And(o.whereLeading(q, table), passes)
		} else {
			passes = sqltree.And(passes, others[i].where(q, table))
		}
	}
	return passes
}
