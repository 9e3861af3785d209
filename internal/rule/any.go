package rule

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
)

// Any returns the rule that passes the rows which pass any one of some rules.
func Any(rules ...Rule) Rule { return either(rules) }

type either []Rule

func (e either) Judge(path access.Path, facts Facts) Verdict {
	verdict := No
	for i := 0; i < len(e) && verdict != Throughout; i++ {
		verdict = max(verdict, e[i].Judge(path, facts))
	}
	return verdict
}

// Where joins the rules with OR, each written so that it has an index of its own. The planner can then choose: read
// those indexes if few rows pass, or test rows in the page's order if many do. A UNION would always read them all.
func (e either) Where(q *Query, table database.Table) string {
	if passesAllOf(e, table.Type) {
		return "TRUE"
	}
	possible := e.possible(q, table.Type)
	table.Alternative = table.Alternative || len(possible) > 1
	return database.AnyOf(model.Map(possible, func(r Rule) string { return r.Where(q, table) })...)
}

func (e either) Places() []access.Ref {
	return model.Distinct(slices.Concat(model.Map(e, Rule.Places)...))
}

func (e either) descend(q *Query, typ string) string {
	possible := e.possible(q, typ)
	if len(possible) == 0 {
		return q.Select(Nothing, typ)
	}
	return strings.Join(model.Map(possible, func(r Rule) string { return "SELECT item FROM (" + q.Select(r, typ) + ") passing" }), " UNION ")
}

func (e either) possible(q *Query, typ string) []Rule {
	return slices.DeleteFunc(slices.Clone(e), func(r Rule) bool { return !q.MayPass(r, typ) })
}
