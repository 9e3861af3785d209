package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model/app"
)

// ancestry writes the SQL that goes up from a row, and looks among the objects of a condition's type for a match.
type ancestry struct {
	q         *Query
	condition condition
	matches   func(row database.Table) string
	// strict is for a restriction. It goes on past a parent that the policy no longer allows, and a missing one matches.
	strict bool
}

// mayFind reports whether there can be a match at or above an object of a type.
func (a ancestry) mayFind(typ string) bool {
	return a.condition.mayLieBelow(typ) || a.strict && slices.ContainsFunc(append(a.q.Policy.Above(typ), typ), a.mayHaveStrayParent)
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
func (a ancestry) of(row database.Table) string {
	switch {
	case !a.mayFind(row.Type):
		return "FALSE"
	case !a.strict && row.Type == a.condition.Type && !nests(a.q.Policy, row.Type):
		return a.matches(row)
	case row.App == nil, row.App.Mirrored():
		return a.climbRegistered(row.Ref(), row.Type)
	case row.Nests():
		return a.climbHosted(row, row.ID())
	}
	return a.outsideTable(row)
}

// outsideTable tests a hosted row itself, and what lies above it in other tables.
func (a ancestry) outsideTable(row database.Table) string {
	var ways []string
	if row.Type == a.condition.Type {
		ways = append(ways, a.matches(row))
	}
	for i, parent := range row.App.Parents {
		if parent.Type != row.Type && (a.mayFind(parent.Type) || a.mayBeMissing(row.App, parent)) {
			ways = append(ways, row.HoldsParent(i, a.ofParent(row, parent)))
		}
	}
	return database.AnyOf(ways...)
}

func (a ancestry) ofParent(row database.Table, parent app.Parent) string {
	column, table := row.Column(parent.Name), a.q.TableOf(parent.Type)
	switch {
	case table.App == nil:
		return database.AllOf(column+" IS NOT NULL", a.climbRegistered(row.RefIn(parent.Type, column), parent.Type))
	case table.Nests():
		return database.AllOf(column+" IS NOT NULL", a.climbHosted(table, column))
	}
	table = table.Aliased()
	isParent := table.ID() + " = " + column
	if !a.strict {
		return table.Exists(isParent, a.outsideTable(table))
	}
	return database.AllOf(column+" IS NOT NULL", database.Not(table.Exists(isParent, database.Not(a.outsideTable(table)))))
}

func (a ancestry) climbHosted(table database.Table, id string) string {
	return table.Finds(database.Climb{Start: id, Matches: a.outsideTable, MatchesMissing: a.strict})
}

func (a ancestry) climbRegistered(ref, typ string) string {
	return a.q.Table(a.condition.Type, nil).Finds(database.Climb{
		Start:          ref,
		MatchesMissing: a.strict,
		Matches:        func(row database.Table) string { return database.AllOf(row.HasType(), a.matches(row)) },
		Follows: func(row database.Table) string {
			if a.strict {
				return "TRUE"
			}
			link := a.q.TypeOf(row.ParentRef()) + " || ' ' || " + row.Column("type")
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

func nests(policy *access.Policy, typ string) bool { return slices.Contains(policy.Above(typ), typ) }

func isBuiltIn(policy *access.Policy, typ string) bool {
	declared, _ := policy.Type(typ)
	return declared.BuiltIn
}
