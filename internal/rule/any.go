package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// Any returns the rule that passes the rows which pass any one of some rules.
func Any(rules ...Rule) Rule {
	var ways either
	for _, r := range rules {
		if places, isPlain := r.(under); !isPlain || len(places) > 0 {
			ways = append(ways, waysOf(r)...)
		}
	}
	switch len(ways) {
	case 0:
		return Nothing
	case 1:
		return ways[0]
	}
	return ways
}

// either has two or more ways to pass, none of which is an either itself.
type either []Rule

// waysOf lists the ways to pass a rule. The caller must not change the list.
func waysOf(r Rule) []Rule {
	if ways, isEither := r.(either); isEither {
		return ways
	}
	return []Rule{r}
}

func (e either) Judge(path access.Path, facts Facts) Verdict {
	verdict := No
	for i := 0; i < len(e) && verdict != Throughout; i++ {
		verdict = max(verdict, e[i].Judge(path, facts))
	}
	return verdict
}

func (e either) Places() []access.Ref {
	return model.Distinct(slices.Concat(model.Map(e, Rule.Places)...))
}

// String leaves out the ways that pass nothing.
func (e either) String() string {
	open := slices.DeleteFunc(slices.Clone(e), func(way Rule) bool { return len(way.Places()) == 0 })
	if len(open) < 2 {
		return Any(open...).String()
	}
	return describe("any", open...)
}

// where joins the ways with OR, each written so that it has an index of its own. The planner can then choose: read
// those indexes if few rows pass, or test rows in the page's order if many do. A UNION would always read them all.
func (e either) where(q *Query, table sqltree.Table) fragment {
	if PassesAllOf(e, table.Type) {
		return sqltree.True
	}
	possible := e.possible(q, table.Type)
	table.Alternative = table.Alternative || len(possible) > 1
	return sqltree.Or(model.Map(possible, func(r Rule) fragment { return r.where(q, table) })...)
}

func (e either) descend(q *Query, typ string) fragment {
	possible := e.possible(q, typ)
	if len(possible) == 0 {
		return q.Select(Nothing, typ)
	}
	return sqltree.Union(model.Map(possible, func(r Rule) fragment { return q.Items(r, typ) })...)
}

func (e either) possible(q *Query, typ string) []Rule {
	return slices.DeleteFunc(slices.Clone(e), func(r Rule) bool { return !q.MayPass(r, typ) })
}
