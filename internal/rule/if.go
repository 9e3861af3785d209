package rule

import (
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
)

// onlyIf is the if of a permission. Some object that its condition is tested on must meet it.
type onlyIf struct{ condition }

func (o onlyIf) check(path access.Path, facts Facts) Check {
	check, tested, met := Check{Condition: o.Name, Label: o.Label, verdict: notOnPath(path)}, len(path), Throughout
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

// where tests each row, and the objects above it.
func (o onlyIf) where(q *Query, table database.Table) string {
	meets := func(row database.Table) string { return o.meets(q, row, false) }
	switch {
	case o.Inherit:
		return ancestry{q: q, condition: o.condition, matches: meets}.of(table)
	case table.Type == o.Type:
		return meets(table)
	}
	return "FALSE"
}

// whereBelow passes the same rows. It finds the objects that meet the condition first, and goes down from them.
func (o onlyIf) whereBelow(q *Query, table database.Table) string {
	q = q.forOtherRows()
	switch {
	case table.Type == o.Type && (!o.Inherit || !nests(o.policy, o.Type)):
		return o.meets(q, table, true)
	case !o.Inherit || !o.mayLieBelow(table.Type):
		return "FALSE"
	case table.App == nil:
		return table.Ref() + " IN (" + belowMeeting{o}.descend(q, table.Type) + ")"
	case table.App.Mirrored():
		return q.refersTo(table, table.ID(), table.App.ID.Kind, table.Type, belowMeeting{o}, true)
	}
	var ways []way
	if table.Type == o.Type {
		ways = append(ways, func(row database.Table) string { return o.meets(q, row, true) })
	}
	for i, parent := range table.App.Parents {
		if parent.Type != table.Type && o.mayLieBelow(parent.Type) {
			ways = append(ways, func(row database.Table) string {
				return row.HoldsParent(i, q.refersTo(row, row.Column(parent.Name), parent.Kind, parent.Type, belowMeeting{o}, true))
			})
		}
	}
	return q.byWays(table, ways, nil)
}

// belowMeeting is an inherited if as a rule of its own, for the parents in whereBelow.
type belowMeeting struct{ onlyIf }

func (b belowMeeting) Judge(path access.Path, facts Facts) Verdict {
	return b.check(path, facts).verdict
}

func (b belowMeeting) Where(q *Query, table database.Table) string { return b.whereBelow(q, table) }

func (belowMeeting) Places() []access.Ref { return Site }

func (b belowMeeting) descend(q *Query, typ string) string {
	row := q.Table(b.Type, nil)
	meets := database.AllOf(row.HasType(), b.meets(q, row, true))
	if typ != b.Type {
		return q.selectBelow(typ, meets, "", "FALSE")
	}
	if nests(b.policy, typ) {
		return q.selectAtOrBelow(typ, meets)
	}
	return "SELECT ref AS item FROM " + row.From() + " WHERE " + meets
}
