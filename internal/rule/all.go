package rule

import (
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// All returns the rule that passes the rows which pass each of some rules. Put the narrowest first.
func All(first Rule, others ...Rule) Rule { return append(all{first}, others...) }

type all []Rule

func (a all) Judge(path access.Path, facts Facts) Verdict {
	verdict := Throughout
	for _, r := range a {
		verdict = min(verdict, r.Judge(path, facts))
	}
	return verdict
}

func (a all) Places() []access.Ref { return a[0].Places() }

func (a all) String() string { return describe("all", a...) }

// describe is the text of a rule that is made of others.
func describe(name string, parts ...Rule) string {
	return name + "(" + strings.Join(model.Map(parts, Rule.String), ", ") + ")"
}

func (a all) where(q *Query, table sqltree.Table) fragment {
	return sqltree.And(model.Map(a, func(r Rule) fragment { return r.where(q, table) })...)
}

func (a all) descend(q *Query, typ string) fragment {
	var sets []fragment
	for _, r := range a {
		if !PassesAllOf(r, typ) {
			sets = append(sets, q.Items(r, typ))
		}
	}
	return sqltree.Join(" INTERSECT ", sets...)
}
