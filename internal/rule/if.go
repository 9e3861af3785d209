package rule

import (
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// onlyIf is the if of a permission. Some object that its condition is tested on must meet it.
type onlyIf struct{ condition }

func (o onlyIf) check(path access.Path, facts Facts) Check {
	if o.isTypeless() {
		return Check{Condition: o.Condition, Path: path, verdict: throughoutIf(len(path) > 0 && o.isMet())}
	}
	check, tested, met := Check{Condition: o.Condition, verdict: notOnPath(path)}, len(path), Throughout
	if !o.Inherit {
		check.verdict, tested, met = No, min(1, tested), Yes
	}
	for i, ref := range path[:tested] {
		if !o.isAbout(ref) {
			continue
		}
		verdict := o.judge(ref, facts)
		if check.Path == nil || verdict == Yes {
			check.Path = path[i:]
		}
		if verdict == Yes {
			check.verdict = met
			break
		}
		check.verdict = max(check.verdict, verdict)
	}
	return check
}

func (o onlyIf) Judge(path access.Path, facts Facts) Verdict { return o.check(path, facts).verdict }

func (onlyIf) Places() []access.Ref { return Site }

func (o onlyIf) String() string { return "if " + o.condition.String() }

// where tests each row, and the objects above it.
func (o onlyIf) where(q *Query, table sqltree.Table) fragment {
	meets := func(row sqltree.Table) fragment { return o.meets(q, row, false) }
	switch {
	case o.isTypeless():
		return sqltree.Bool(o.isMet())
	case o.Inherit:
		return ancestry{q: q, typ: o.Type, matches: meets}.of(table)
	case table.Type == o.Type:
		return meets(table)
	}
	return sqltree.False
}

// whereLeading passes the same rows. It finds the objects that meet the condition first, and goes down from them.
func (o onlyIf) whereLeading(q *Query, table sqltree.Table) fragment {
	meets := func(q *Query, row sqltree.Table) fragment { return o.meets(q, row, true) }
	switch {
	case o.Inherit:
		return belowMatch{o.Type, meets}.where(q, table)
	case table.Type == o.Type:
		return meets(q, table)
	}
	return sqltree.False
}
