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
type GrantTable struct {
	Name            string
	Subject, Target Parent
	// Gives has a built-in role or a permission for each value of RoleColumn. With no such column its one key is "".
	Gives      map[string]string
	RoleColumn string
	// DeletedColumn, if set, is not NULL in a row that gives nothing.
	DeletedColumn string
}

// AddGrantTable is for a schema that is not yet in use.
func AddGrantTable(s *Schema, g GrantTable) {
	// A grant in a column of its own subject or target goes, and comes back, with that object.
	if t := s.Named(g.Name); t != nil && t.ID.Name != g.Subject.Name && t.ID.Name != g.Target.Name {
		g.DeletedColumn = t.DeletedColumn
	}
	s.grants = append(s.grants, g)
}

func GrantTables(s *Schema) []GrantTable {
	if s == nil {
		return nil
	}
	return s.grants
}

// Reads reports whether a column has a part in what a row gives.
func (g GrantTable) Reads(column string) bool {
	return column == g.Subject.Name || column == g.Target.Name || column == g.RoleColumn || column == g.DeletedColumn
}

// ValuesGiving lists, sorted, the keys of Gives whose role or permission is wanted.
func (g GrantTable) ValuesGiving(wanted func(gives string) bool) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(g.Gives)), func(value string) bool { return !wanted(g.Gives[value]) })
}

func (g GrantTable) check(policy *access.Policy) error {
	var faults []error
	for _, gives := range slices.Compact(slices.Sorted(maps.Values(g.Gives))) {
		if strings.Contains(gives, ".") {
			faults = append(faults, policy.CheckPermissions(gives))
			continue
		}
		role, err := policy.Role(gives)
		if err == nil && !role.Fits(access.Class(g.Target.Type)) {
			err = fmt.Errorf("the role %s has the scope %s, so it cannot be granted on a %s", gives, role.Scope, g.Target.Type)
		}
		faults = append(faults, err)
	}
	return errors.Join(faults...)
}
