package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// ancestry writes the SQL that goes up from a row, and looks among the objects of one type for a match.
type ancestry struct {
	q       *Query
	typ     string
	matches func(row sqltree.Table) fragment
	// strict is for a restriction. It goes on past a parent that the policy no longer allows, and a missing one matches.
	strict bool
}

// mayFind reports whether there can be a match at or above an object of a type.
func (a ancestry) mayFind(typ string) bool {
	return mayLieAtOrBelow(a.q.Policy, typ, a.typ) || a.strict && slices.ContainsFunc(append(a.q.Policy.Above(typ), typ), a.mayHaveStrayParent)
}

// mayHaveStrayParent reports whether an object of a type can name a parent that the policy does not allow, or that is
// missing. An app's columns are checked against the policy, and the parents of the built-in types are fixed.
func (a ancestry) mayHaveStrayParent(typ string) bool {
	table := a.q.App.Hosting(typ)
	if table == nil {
		return !isBuiltIn(a.q.Policy, typ)
	}
	return slices.ContainsFunc(table.Parents, func(parent app.Parent) bool { return a.mayBeMissing(table, parent) })
}

// mayBeMissing reports whether a missing parent would match, in a column that has no foreign key.
func (a ancestry) mayBeMissing(table *app.Table, parent app.Parent) bool {
	return a.strict && a.q.App.Target(table.Name, parent.Name) == nil
}

// of is the condition that there is a match at or above a row.
func (a ancestry) of(row sqltree.Table) fragment {
	switch {
	case !a.mayFind(row.Type):
		return sqltree.False
	case !a.strict && row.Type == a.typ && !nests(a.q.Policy, row.Type):
		return a.matches(row)
	case row.App == nil, row.App.Mirrored():
		return a.climbRegistered(row.Ref(), row.Type)
	case row.Nests():
		return a.climbHosted(row, row.ID())
	}
	return a.outsideTable(row)
}

// outsideTable tests a hosted row itself, and what lies above it in other tables.
func (a ancestry) outsideTable(row sqltree.Table) fragment {
	var ways []fragment
	if row.Type == a.typ {
		ways = append(ways, a.matches(row))
	}
	for i, parent := range row.App.Parents {
		if parent.Type != row.Type && (a.mayFind(parent.Type) || a.mayBeMissing(row.App, parent)) {
			ways = append(ways, row.HoldsParent(i, a.ofParent(row, parent)))
		}
	}
	return sqltree.Or(ways...)
}

func (a ancestry) ofParent(row sqltree.Table, parent app.Parent) fragment {
	column, table := row.Column(parent.Name), a.q.TableOf(parent.Type)
	switch {
	case table.App == nil:
		return sqltree.And(sqltree.IsNotNull(column), a.climbRegistered(a.q.RefIn(parent.Type, column), parent.Type))
	case table.Nests():
		return sqltree.And(sqltree.IsNotNull(column), a.climbHosted(table, column))
	}
	table = table.Aliased()
	isParent := sqltree.Equal(table.ID(), column)
	if !a.strict {
		return table.Exists(isParent, a.outsideTable(table))
	}
	return sqltree.And(sqltree.IsNotNull(column), sqltree.Not(table.Exists(isParent, sqltree.Not(a.outsideTable(table)))))
}

func (a ancestry) climbHosted(table sqltree.Table, id fragment) fragment {
	return table.Finds(sqltree.Climb{Start: id, Matches: a.outsideTable, MatchesMissing: a.strict})
}

func (a ancestry) climbRegistered(ref fragment, typ string) fragment {
	return a.q.Table(a.typ, nil).Finds(sqltree.Climb{
		Start:          ref,
		MatchesMissing: a.strict,
		Matches:        func(row sqltree.Table) fragment { return sqltree.And(row.HasType(), a.matches(row)) },
		Follows: func(row sqltree.Table) fragment {
			if a.strict {
				return sqltree.True
			}
			link := sqltree.SQL("? || ' ' || ?", a.q.TypeOf(row.ParentRef()), row.Column("type"))
			return a.q.InTexts(link, allowedLinks(a.q.Policy, append(a.q.Policy.Above(typ), typ)))
		},
	})
}

// allowedLinks lists the ways in which objects of some types can have parents, each as the parent's type and the child's.
func allowedLinks(policy *access.Policy, types []string) (links []string) {
	for _, name := range types {
		child, _ := policy.Type(name)
		for _, parent := range child.Parents {
			links = append(links, parent+" "+name)
		}
	}
	return links
}
