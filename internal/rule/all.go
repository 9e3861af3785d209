package rule

import (
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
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

func (a all) Where(q *Query, table database.Table) string {
	conditions := model.Map(a, func(r Rule) string { return "(" + r.Where(q, table) + ")" })
	return strings.Join(conditions, " AND ")
}

func (a all) Places() []access.Ref { return a[0].Places() }

func (a all) descend(q *Query, typ string) string {
	var sets []string
	for _, r := range a {
		if !passesAllOf(r, typ) {
			sets = append(sets, "SELECT item FROM ("+q.Select(r, typ)+") passing")
		}
	}
	return strings.Join(sets, " INTERSECT ")
}
