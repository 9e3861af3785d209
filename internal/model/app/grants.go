package app

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
)

// GrantTable is a table whose rows are grants: that of an entity, or the one that holds an edge.
//
// If it is Derived, the grants are worked out from roles in the app's data. Joins then lead from the table with the subjects, by
// way of any rows of roles, to the table with RoleColumn. Those tables are its steps, counted from 0.
type GrantTable struct {
	Name string
	// Subject is in the first step, and Target in the step TargetAt. A Target with no type is the site.
	Subject, Target Parent
	// Gives has a built-in role or a permission for each value of RoleColumn. With no such column its one key is "".
	Gives      map[string]string
	RoleColumn string
	// Required says that nothing granted in an organization counts for a user who has no grant in this table on it.
	Required bool

	Derived  bool
	Joins    []Join
	TargetAt int
	// RoleKind is Bool or List, or else the column is read as text.
	RoleKind Kind

	// marks has those of each step. A row that is not live gives nothing.
	marks [][]Mark
}

// Join leads from a column of one step to the rows of the next table that have the same value.
type Join struct {
	From, Table string
	To          Column
}

// List is the kind of a column that holds a JSON array.
const List Kind = "list"

// AddGrantTable is for a schema that is not yet in use.
func AddGrantTable(s *Schema, g GrantTable) {
	g.marks = make([][]Mark, g.Steps())
	for at := range g.marks {
		// A grant in a column of its own subject or target goes, and comes back, with that object.
		t := s.Named(g.TableAt(at))
		if t != nil && (at > 0 || t.ID.Name != g.Subject.Name) && (at != g.TargetAt || t.ID.Name != g.Target.Name) {
			g.marks[at] = Marks(t)
		}
	}
	s.grants = append(s.grants, g)
}

func GrantTables(s *Schema) []GrantTable {
	if s == nil {
		return nil
	}
	return s.grants
}

// RequiredMemberships returns the table that is Required, or nil.
func RequiredMemberships(s *Schema) *GrantTable {
	if i := slices.IndexFunc(GrantTables(s), func(g GrantTable) bool { return g.Required }); i >= 0 {
		return &s.grants[i]
	}
	return nil
}

func (g GrantTable) Steps() int { return len(g.Joins) + 1 }

func (g GrantTable) TableAt(step int) string {
	if step == 0 {
		return g.Name
	}
	return g.Joins[step-1].Table
}

// KeyAt is the column of a step that leads back towards the subject.
func (g GrantTable) KeyAt(step int) Column {
	if step == 0 {
		return g.Subject.Column
	}
	return g.Joins[step-1].To
}

func (g GrantTable) MarksAt(step int) []Mark { return g.marks[step] }

// Reads reports whether a column of the first step has a part in what a row gives.
func (g GrantTable) Reads(column string) bool { return g.ReadsAt(0, column) }

// ReadsAt is Reads for any step.
func (g GrantTable) ReadsAt(step int, column string) bool {
	return slices.Contains(g.ColumnsAt(step), column)
}

// ColumnsAt lists the columns of a step that have such a part.
func (g GrantTable) ColumnsAt(step int) []string {
	columns := []string{g.KeyAt(step).Name}
	if step < len(g.Joins) {
		columns = append(columns, g.Joins[step].From)
	} else if g.RoleColumn != "" {
		columns = append(columns, g.RoleColumn)
	}
	if step == g.TargetAt && g.Target.Type != "" {
		columns = append(columns, g.Target.Name)
	}
	for _, mark := range g.marks[step] {
		columns = append(columns, mark.Column.Name)
	}
	return columns
}

// RoleAt returns a step's table if its rows are roles: objects that subjects share, and that are found by their ids. Otherwise it is nil.
func (g GrantTable) RoleAt(s *Schema, step int) *Table {
	if t := s.Named(g.TableAt(step)); step > 0 && t != nil && t.Type != "" && t.ID.Name == g.KeyAt(step).Name {
		return t
	}
	return nil
}

// ContentsAt takes a step whose rows are roles. It returns what those roles hold, as grants to them on the site.
func (g GrantTable) ContentsAt(step int, roles *Table) GrantTable {
	g.Name, g.Subject, g.Target, g.TargetAt = roles.Name, Parent{roles.ID, roles.Type}, Parent{}, 0
	g.Joins, g.marks = g.Joins[step:], g.marks[step:]
	return g
}

// ValuesGiving lists, sorted, the keys of Gives whose role or permission is wanted.
func (g GrantTable) ValuesGiving(wanted func(gives string) bool) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(g.Gives)), func(value string) bool { return !wanted(g.Gives[value]) })
}

func (g GrantTable) check(policy *access.Policy) error {
	target, place := access.Class(g.Target.Type), "a "+g.Target.Type
	if g.Target.Type == "" {
		target, place = access.Site, "the site"
	}
	var faults []error
	for _, gives := range slices.Compact(slices.Sorted(maps.Values(g.Gives))) {
		if strings.Contains(gives, ".") {
			faults = append(faults, policy.CheckPermissions(gives))
			continue
		}
		role, err := policy.Role(gives)
		if err == nil && !role.Fits(target) {
			err = fmt.Errorf("the role %s has the scope %s, so it cannot be granted on %s", gives, role.Scope, place)
		}
		faults = append(faults, err)
	}
	return errors.Join(faults...)
}
