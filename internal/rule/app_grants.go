package rule

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model/app"
)

// An app's own tables can hold grants, which count as stored ones do. Each statement that reads canis_grants has one more
// SELECT for each such table. Their roles are built in, fit their targets, and never expire.

// EachAppTable returns what a function selects from each table of grants, leaving out those for which it returns "".
func (q *Query) EachAppTable(selectFrom func(g database.GrantRows) string) (selects []string) {
	for _, table := range app.GrantTables(q.App) {
		if text := selectFrom(q.GrantRows(table)); text != "" {
			selects = append(selects, text)
		}
	}
	return selects
}

// SelectWhere selects some columns of the rows that meet all of some conditions; it is "" if none can.
func SelectWhere(g database.GrantRows, columns string, conditions ...string) string {
	all := database.AllOf(conditions...)
	if all == "FALSE" {
		return ""
	}
	return "SELECT " + columns + " FROM " + g.From() + " WHERE " + all
}

// AppGivesMembership is GivesMembership for a row of an app's table.
func (q *Query) AppGivesMembership(g database.GrantRows) string {
	if g.Target.Type != access.Team && g.Target.Type != access.Organization {
		return "FALSE"
	}
	return g.Giving(func(gives string) bool {
		role, _ := q.Policy.Role(gives)
		return gives == access.Membership || slices.Contains(role.Permissions, access.Membership)
	})
}

// OrganizationOf is the ref of the nearest organization at or above a row's target, or NULL.
func (q *Query) OrganizationOf(g database.GrantRows) string {
	return q.organizationOf(g.Table, g.Target.Column, g.Target.Type)
}

// organizationOf takes a column of an app's row that holds the id of an object of a type.
func (q *Query) organizationOf(row database.Table, column, typ string) string {
	table := q.TableOf(typ)
	switch {
	case typ == access.Organization:
		return row.RefIn(typ, column)
	case !slices.Contains(q.Policy.Above(typ), access.Organization):
		return q.NullText()
	case table.App == nil:
		return q.NearestOrganization(row.RefIn(typ, column))
	}
	return table.AtTop(column, func(top database.Table) string {
		var cases []string
		for i, parent := range top.App.Parents {
			if above := top.Column(parent.Name); parent.Type != typ {
				cases = append(cases, "WHEN "+top.HoldsParent(i, above+" IS NOT NULL")+" THEN "+q.organizationOf(top, above, parent.Type))
			}
		}
		if cases == nil {
			return q.NullText()
		}
		return "CASE " + strings.Join(cases, " ") + " END"
	})
}

// TargetUnder is the condition that a row's target lies at or below one of some organizations.
func (q *Query) TargetUnder(g database.GrantRows, organizations []access.Ref) string {
	places := under(Under(organizations...).Places())
	if !q.MayPass(places, g.Target.Type) {
		return "FALSE"
	}
	return places.refersToPassing(q, g.Table, g.Target.Column, g.Target.Kind, g.Target.Type, nil)
}

// TargetIn is the condition that the nearest organization of a row's target is one of some.
func (q *Query) TargetIn(g database.GrantRows, organizations []access.Ref) string {
	// The first finds the rows by an index.
	return database.AllOf(q.TargetUnder(g, organizations), q.In(q.OrganizationOf(g), organizations))
}
