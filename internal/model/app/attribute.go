package app

import (
	"errors"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
)

// Binding says where a table has the values of an attribute. A ref or a set may have several, whose values add up.
type Binding struct {
	Attribute string
	// Column has the values. It is in Link if that is set, and otherwise in the table itself.
	Column Column
	// Type is that of the objects whose ids the column holds; "" for a field that is bound by its name alone.
	Type string
	// Link is the table that holds an edge, and Key its column that refers to the row.
	Link, Key string
	// OfChild says that Link is the table of a one-to-one row, and Column one of that row's fields. If the edge is a column of
	// the row itself, From is that column, and Key is the child's id.
	OfChild bool
	From    string
	// Many says that a row can have more than one value.
	Many bool
	// Enum has all the values that the column can hold. It is nil unless the field is an enum.
	Enum []string
}

// The kinds of a column that holds no ids, and is bound to an attribute.
const (
	Bool Kind = "bool"
	Time Kind = "time"
)

// Bind and Bindings are no methods, since programs can reach the methods of a Table, which are then kept for good.

// Bind adds a binding to a table.
func Bind(t *Table, b Binding) { t.bindings = append(t.bindings, b) }

// Bindings lists all of a table's bindings.
func Bindings(t *Table) []Binding { return t.bindings }

// BindingsOf lists those of one attribute. Each has its Type if the attribute names objects.
func BindingsOf(t *Table, attribute access.Attribute) (found []Binding) {
	for _, b := range t.bindings {
		if b.Attribute != attribute.Name {
			continue
		}
		if b.Type == "" && len(attribute.Types) == 1 {
			b.Type = attribute.Types[0]
		}
		found = append(found, b)
	}
	return found
}

// checkBindings requires that the table has all of its type's attributes, and no others.
func (s *Schema) checkBindings(policy *access.Policy, t *Table, typ access.Type) error {
	var faults []error
	for _, b := range t.bindings {
		if _, err := typ.Attribute(b.Attribute); err != nil {
			faults = append(faults, fmt.Errorf("its column %s is bound to an %w", b.Column.Name, err))
		}
	}
	for _, attribute := range typ.Attributes {
		bindings := BindingsOf(t, attribute)
		switch {
		case len(bindings) == 0:
			faults = append(faults, fmt.Errorf("the policy's attribute %s is bound to nothing: add .Attribute(%[1]q) to its entguard annotation, and generate again",
				attribute.Name))
		case len(bindings) > 1 && len(attribute.Types) == 0:
			faults = append(faults, fmt.Errorf("the attribute %s is bound more than once, as only a ref or a set may be", attribute.Name))
		}
		for _, b := range bindings {
			if problem := s.problemWith(b, attribute); problem != "" {
				faults = append(faults, fmt.Errorf("its column %s cannot be the %s attribute %s: %s", b.Column.Name, attribute.Kind, attribute.Name, problem))
			}
			if b.Enum != nil && policy.Version() >= 2 {
				for _, fault := range policy.ValuesOutside(b.Enum, typ.Name, attribute.Name) {
					faults = append(faults, errors.New(fault))
				}
			}
		}
	}
	return errors.Join(faults...)
}

func (s *Schema) problemWith(b Binding, attribute access.Attribute) string {
	if len(attribute.Types) == 0 {
		fitting := map[Kind]access.AttributeKind{Int: access.KindInt, Bool: access.KindBool, Time: access.KindTime, String: access.KindString, UUID: access.KindString}
		switch {
		case b.Type != "":
			return "it names objects of the type " + b.Type
		case fitting[b.Column.Kind] != attribute.Kind:
			return "it is of the kind " + string(b.Column.Kind)
		}
		return ""
	}
	switch far := s.Of(b.Type); {
	case b.Column.Kind == Bool, b.Column.Kind == Time:
		return "it holds no ids"
	case b.Type == "":
		return "the attribute allows several types, so say which one the field holds, with AttributeField"
	case !slices.Contains(attribute.Types, b.Type):
		return "it names objects of the type " + b.Type + ", which the policy does not allow there"
	case b.Many && attribute.Kind != access.KindSet:
		return "the edge leads to many, so the policy must declare a set, as in [" + b.Type + "]"
	case far != nil && far.ID.Kind != b.Column.Kind:
		return fmt.Sprintf("it holds %s ids, but the table %s has %s ids", b.Column.Kind, far.Name, far.ID.Kind)
	}
	return ""
}
