// Package app describes the tables of an app that embeds Canis.
package app

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis/access"
)

// Schema is what entguard writes down about an ent schema.
type Schema struct {
	Tables      []Table
	ForeignKeys []ForeignKey
	// Transaction returns the app's transaction that a context carries, or nil.
	Transaction func(context.Context) dialect.ExecQuerier

	checksWrites bool
	grants       []GrantTable
	// namespaces has the database schema of each table that is not in the connection's own.
	namespaces map[string]string
}

// Table is the table of one entity.
type Table struct {
	Name string
	// Type is the type of object that a row is; "" for a table that is not guarded.
	Type string
	// Read is the operation that shows a row.
	Read string
	ID   Column
	// Parents are the columns that can hold the parent. The first that is not NULL does.
	Parents []Parent
	// NameColumn and EmailColumn, if set, are copied into the record of a user, an organization or a team. The name of
	// any other row is read in place.
	NameColumn, EmailColumn string
	// DeletedColumn, if set, is not NULL in a row that is soft-deleted.
	DeletedColumn string
	// Colleagues says that a user's row is also shown to those who may read the members of one of their organizations.
	Colleagues bool
	// Ends are set for a table of links, which has no Type. A link is shown to those who see the rows at its ends.
	Ends []Parent
	// UndeclaredColumn looks as if it marked deleted rows, and no annotation says so.
	UndeclaredColumn string

	bindings []Binding
	rules    Rules
}

// Rules say which of a table's rows are live, and what its writes need.
type Rules struct {
	// Marks are the columns that say by a value that a row is soft-deleted.
	Marks []Mark
	// Stamped are the columns that ent sets in every update, and so in a soft deletion too.
	Stamped []string
	// Edges are what a viewer needs to write some of its fields and edges.
	Edges []EdgeRule
}

// RulesOf returns those of a table, which may be changed until it is in use.
func RulesOf(t *Table) *Rules { return &t.rules }

// ChecksWrites reports whether a viewer's write needs the type's create, update or delete. The schema may be nil.
func ChecksWrites(s *Schema) bool { return s != nil && s.checksWrites }

// SetChecksWrites is for a schema that is not yet in use.
func SetChecksWrites(s *Schema, checks bool) { s.checksWrites = checks }

// Parent is a column that holds the id of an object of a type.
type Parent struct {
	Column
	Type string
}

// Column is a column of ids.
type Column struct {
	Name string
	Kind Kind
}

// ForeignKey is a column of an entity's table, or of a join table, that refers to another table.
type ForeignKey struct {
	Table, Column, To string
	// Cascades says that the row is deleted with the one that it refers to.
	Cascades bool
}

// Kind is how a column stores ids.
type Kind string

const (
	Int    Kind = "int"
	UUID   Kind = "uuid"
	String Kind = "string"
)

// UUIDPattern matches a UUID as a ref has it.
const UUIDPattern = "^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$"

var uuid = regexp.MustCompile(UUIDPattern)

// Holds reports whether a row can have the id. "007" names nothing, though a database would take it for 7.
func (k Kind) Holds(id string) bool {
	switch k {
	case Int:
		n, err := strconv.ParseInt(id, 10, 64)
		return err == nil && strconv.FormatInt(n, 10) == id
	case UUID:
		return uuid.MatchString(id)
	default:
		return true
	}
}

// Mirrored reports whether Canis keeps a slim record of each row, as it does of users, organizations and teams.
func (t *Table) Mirrored() bool {
	return t.Type == access.User || t.Type == access.Organization || t.Type == access.Team
}

// Permission is the one that shows a row.
func (t *Table) Permission() string { return t.Type + "." + t.Read }

// IsParent reports whether a column can hold the parent.
func (t *Table) IsParent(column string) bool {
	return slices.ContainsFunc(t.Parents, func(p Parent) bool { return p.Name == column })
}

func (s *Schema) find(match func(*Table) bool) *Table {
	for i := 0; s != nil && i < len(s.Tables); i++ {
		if match(&s.Tables[i]) {
			return &s.Tables[i]
		}
	}
	return nil
}

// Named returns a table, or nil.
func (s *Schema) Named(name string) *Table {
	return s.find(func(t *Table) bool { return t.Name == name })
}

// Of returns the table of a type, or nil.
func (s *Schema) Of(typ string) *Table {
	return s.find(func(t *Table) bool { return t.Type == typ && typ != "" })
}

// Hosting returns the table of a type whose objects exist only in the app, or nil.
func (s *Schema) Hosting(typ string) *Table {
	if t := s.Of(typ); t != nil && !t.Mirrored() {
		return t
	}
	return nil
}

// Target returns the guarded table that a column refers to, or nil.
func (s *Schema) Target(table, column string) *Table {
	for _, key := range s.ForeignKeys {
		if t := s.Named(key.To); key.Table == table && key.Column == column && t != nil && t.Type != "" {
			return t
		}
	}
	return nil
}

// Hosted lists the tables whose objects exist only in the app, parents before their children.
func (s *Schema) Hosted() (order []*Table, err error) {
	var visit func(t *Table, below []string)
	visit = func(t *Table, below []string) {
		switch {
		case t == nil, slices.Contains(order, t):
		case slices.Contains(below, t.Type):
			err = fmt.Errorf("the types %s lie below each other; a type may be its own parent, but no other's ancestor and descendant",
				strings.Join(below, " and "))
		default:
			for _, parent := range t.Parents {
				if parent.Type != t.Type {
					visit(s.Hosting(parent.Type), append(below, t.Type))
				}
			}
			order = append(order, t)
		}
	}
	for i := 0; s != nil && i < len(s.Tables); i++ {
		visit(s.Hosting(s.Tables[i].Type), nil)
	}
	return order, err
}

// Check returns every way in which the tables depart from a policy.
func (s *Schema) Check(policy *access.Policy) error {
	s = Settled(s, String)
	_, err := s.Hosted()
	faults := []error{err, s.checkNoBytes()}
	for i := range s.Tables {
		t := &s.Tables[i]
		for _, r := range t.rules.Edges {
			// One with no name is the copy of another, for the far side of its edge.
			if err := policy.CheckPermissions(r.Permission); err != nil && r.Name != "" {
				faults = append(faults, fmt.Errorf("the table %s: the rule of %s: %w", t.Name, r.Name, err))
			}
		}
		if t.Type == "" {
			continue
		}
		typ, err := policy.TreeType(t.Type)
		if err == nil {
			err = policy.CheckPermissions(t.Permission())
		}
		for _, parent := range t.Parents {
			if err == nil && !slices.Contains(typ.Parents, parent.Type) {
				err = fmt.Errorf("its column %s holds a %s, which the policy does not allow as the parent of a %s", parent.Name, parent.Type, t.Type)
			}
			if host := s.Hosting(parent.Type); err == nil && host != nil && host.ID.Kind != parent.Kind {
				err = fmt.Errorf("its column %s holds %s ids, but the table %s has %s ids", parent.Name, parent.Kind, host.Name, host.ID.Kind)
			}
		}
		if other := s.Of(t.Type); err == nil && other != t {
			err = fmt.Errorf("the table %s also holds the type %s", other.Name, t.Type)
		}
		if err == nil {
			err = s.checkBindings(policy, t, typ)
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("the table %s: %w", t.Name, err))
		}
	}
	for _, g := range s.grants {
		if err := g.check(policy); err != nil {
			faults = append(faults, fmt.Errorf("the grants in the table %s: %w", g.Name, err))
		}
	}
	return errors.Join(faults...)
}

// The rest are functions, since programs can reach the methods of a Schema, which are then kept for good.

// IsGuarded reports whether a table's rows are objects or links.
func IsGuarded(t *Table) bool { return t != nil && (t.Type != "" || len(t.Ends) > 0) }

// Referred returns the table that a column refers to, or nil.
func Referred(s *Schema, table, column string) *Table {
	for _, key := range s.ForeignKeys {
		if key.Table == table && key.Column == column {
			return s.Named(key.To)
		}
	}
	return nil
}

// SoftDeleted lists the types whose rows can be soft-deleted.
func SoftDeleted(s *Schema) (types []string) {
	for i := 0; s != nil && i < len(s.Tables); i++ {
		if t := &s.Tables[i]; t.Type != "" && (t.DeletedColumn != "" || len(t.rules.Marks) > 0) {
			types = append(types, t.Type)
		}
	}
	return types
}

// HoldsAccess reports whether a change to the app's rows can change what a subject holds.
func HoldsAccess(s *Schema) bool { return len(GrantTables(s)) > 0 || len(SoftDeleted(s)) > 0 }

// ShowsColleagues reports whether the table of users has Colleagues.
func ShowsColleagues(s *Schema) bool {
	users := s.Of(access.User)
	return users != nil && users.Colleagues
}

// InNamespaces returns a copy whose tables are in some database schemas, by their names.
func InNamespaces(s *Schema, namespaces map[string]string) *Schema {
	moved := *s
	moved.namespaces = namespaces
	return &moved
}

// Namespaces undoes InNamespaces.
func Namespaces(s *Schema) map[string]string {
	if s == nil {
		return nil
	}
	return s.namespaces
}
