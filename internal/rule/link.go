package rule

import (
	"fmt"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// LinkEnds says which ends of an app's links are to be tested, by the tables of their objects. An end that is nil is not.
type LinkEnds struct {
	Subject, Target *app.Table
	// AreGrants says that the links give their subjects something on their targets.
	AreGrants bool
}

// Link passes a row that only joins two objects, if it is not soft-deleted and the viewer sees both.
type Link struct {
	// subject and target are nil for an end that is not tested.
	subject, target Rule
	// managing passes the targets whose links show any subject that exists. A row of grants that gives nothing, such as a
	// suspended member's, could otherwise never be found again.
	managing     Rule
	showsDeleted bool
	// row is nil until Of has set it.
	row *LinkRow
}

// ForLinks puts together the rules of For at the two ends of a link.
func (env Environment) ForLinks(permissions *access.Permissions, ends LinkEnds) Link {
	l := Link{managing: Nothing, showsDeleted: env.ShowsDeleted}
	if ends.Target != nil {
		l.target = env.For(permissions, ends.Target.Permission())
	}
	if ends.Subject != nil {
		l.subject = env.For(permissions, ends.Subject.Permission())
	}
	if ends.AreGrants {
		l.managing = env.For(permissions, "grant.read")
	}
	return l
}

// LinkRow is what a link has apart from its target.
type LinkRow struct {
	// Subject is a whole path. It is empty if the subject looks missing.
	Subject access.Path
	Deleted bool
}

// Of returns the rule that judges one link in memory. A link has no ref, so it is judged on the path of its target.
func (l Link) Of(row LinkRow) Rule {
	l.row = &row
	return l
}

func (l Link) Judge(target access.Path, facts Facts) Verdict {
	switch {
	case len(target) == 0:
		return No
	case l.row == nil:
		return Unknown
	case l.row.Deleted && !l.showsDeleted, l.subject != nil && len(l.row.Subject) == 0:
		return No
	}
	verdict := Yes
	if l.target != nil {
		verdict = min(verdict, l.target.Judge(target, facts))
	}
	if l.subject != nil {
		verdict = min(verdict, max(l.subject.Judge(l.row.Subject, facts), l.managing.Judge(target, facts)))
	}
	return verdict
}

func (Link) Places() []access.Ref { return Site }

func (l Link) String() string {
	return fmt.Sprintf("link(%v, %v, %v, %t, %v)", l.subject, l.target, l.managing, l.showsDeleted, l.row)
}

func (l Link) where(q *Query, table sqltree.Table) fragment {
	if table.App == nil || len(table.App.Ends) == 0 {
		return refuse(l).where(q, table)
	}
	subject, target := table.App.Ends[0], table.App.Ends[1]
	isTested := func(r Rule, end app.Parent) bool { return r != nil && !PassesAll(q.present(r, end.Type)) }
	var conditions []fragment
	if !l.showsDeleted {
		conditions = append(conditions, table.IsLive(app.Marks(table.App)))
	}
	// The target finds the rows, and the subject is then tested on each.
	if isTested(l.target, target) {
		conditions = append(conditions, q.RefersToRow(table.Column(target.Name), q.App.Of(target.Type), l.target))
	}
	if isTested(l.subject, subject) {
		isShown := q.endPasses(table, subject, l.subject)
		if len(l.managing.Places()) > 0 {
			isShown = sqltree.Or(isShown, sqltree.And(q.endPasses(table, target, l.managing), q.endPasses(table, subject, Everything)))
		}
		conditions = append(conditions, isShown)
	}
	return sqltree.And(conditions...)
}

// RefersToRow is the condition that a column refers to a row of an app's table that is present, and passes a rule.
func (q *Query) RefersToRow(column fragment, to *app.Table, r Rule) fragment {
	table := q.Table(to.Type, to)
	return sqltree.InQuery(column, table.SelectIDs(q.Simplified(r, to.Type).where(q, table)))
}

// endPasses is RefersToRow as a test of each link that has been found, and not as a way to find links.
func (q *Query) endPasses(links sqltree.Table, end app.Parent, r Rule) fragment {
	table := q.Table(end.Type, q.App.Of(end.Type)).Aliased()
	each := q.forOtherRows()
	each.RowsAreFound = true
	return table.Exists(sqltree.Equal(table.ID(), links.Column(end.Name)), q.Unindexed(q.Simplified(r, end.Type).where(each, table)))
}
