package rule

import (
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// Except returns the rule that passes the rows which pass one rule and fail another.
func Except(kept, dropped Rule) Rule { return except{kept, dropped} }

type except struct{ kept, dropped Rule }

func (e except) Judge(path access.Path, facts Facts) Verdict {
	// What lies below a row may be dropped, so it is never Throughout.
	kept := min(e.kept.Judge(path, facts), Yes)
	switch e.dropped.Judge(path, facts) {
	case No:
		return kept
	case Unknown:
		return min(kept, Unknown)
	default:
		return No
	}
}

func (e except) Places() []access.Ref { return e.kept.Places() }

func (e except) String() string { return describe("except", e.kept, e.dropped) }

func (e except) where(q *Query, table sqltree.Table) fragment {
	q.Vary()
	return sqltree.And(e.kept.where(q, table), sqltree.Not(e.dropped.where(q, table)))
}

func (e except) descend(q *Query, typ string) fragment {
	q.Vary()
	return sqltree.Join(" EXCEPT ", q.Items(e.kept, typ), q.Items(e.dropped, typ))
}
