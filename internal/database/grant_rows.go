package database

import (
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
)

// GrantRows is an app's table of grants, as one statement sees it.
type GrantRows struct {
	Table
	Subject, Target GrantSide
	source          app.GrantTable
}

// GrantSide is the column of the subject, or of the target.
type GrantSide struct {
	Type   string
	Kind   app.Kind
	Column string
	table  Table
}

// GrantRows gives the table an alias of its own.
func (q *Statement) GrantRows(source app.GrantTable) GrantRows {
	q.Vary()
	table := q.aliased(source.Name)
	side := func(column app.Parent) GrantSide {
		return GrantSide{column.Type, column.Kind, table.Column(column.Name), table}
	}
	return GrantRows{table, side(source.Subject), side(source.Target), source}
}

func (s GrantSide) Ref() string { return s.table.RefIn(s.Type, s.Column) }

// Is is the condition that the column names the object whose ref an expression gives.
func (s GrantSide) Is(ref string) string {
	return OfType(ref, s.Type) + " AND " + s.Column + " = " + s.table.q.idIn(ref, s.Kind, s.Type)
}

// In is the condition that the column names one of some objects.
func (s GrantSide) In(refs []access.Ref) string {
	return s.table.q.RefersTo(s.Column, s.Kind, s.Type, refs)
}

// role is the column's value as text, which compares byte for byte whatever the column's collation.
func (g GrantRows) role() string {
	text := "CAST(" + g.Column(g.source.RoleColumn) + " AS TEXT)"
	if !g.q.postgres {
		return text + " COLLATE BINARY"
	}
	return g.q.byteOrder(text)
}

// Gives is the key of a row's role, or its permission.
func (g GrantRows) Gives() string {
	if g.source.RoleColumn == "" {
		return g.q.Text(g.source.Gives[""])
	}
	var cases []string
	for _, value := range g.source.ValuesGiving(func(string) bool { return true }) {
		cases = append(cases, "WHEN "+g.role()+" = "+g.q.Text(value)+" THEN "+g.q.Text(g.source.Gives[value]))
	}
	return "CASE " + strings.Join(cases, " ") + " END"
}

// Giving is the condition that a row is a grant of a role or a permission that is wanted. For nil, all are.
func (g GrantRows) Giving(wanted func(gives string) bool) string {
	values := g.source.ValuesGiving(func(gives string) bool { return wanted == nil || wanted(gives) })
	if len(values) == 0 {
		return "FALSE"
	}
	conditions := []string{g.Subject.Column + " IS NOT NULL", g.Target.Column + " IS NOT NULL"}
	if g.source.RoleColumn != "" {
		conditions = append(conditions, g.q.InTexts(g.role(), values))
	}
	if g.source.DeletedColumn != "" {
		conditions = append(conditions, g.Column(g.source.DeletedColumn)+" IS NULL")
	}
	return strings.Join(conditions, " AND ")
}

// JoinedOn is a join, for each row of the table before it, of the rows that meet a condition. It is LEFT, as in LookUp.
func (g GrantRows) JoinedOn(condition string) string { return g.q.LookUp(g.name, g.alias, condition) }
