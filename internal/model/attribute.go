package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/source"
)

// Attribute is a stored value that is set. It keeps its kind, so that it can be written whatever the policy says later.
type Attribute struct {
	Kind access.AttributeKind
	// Value is sorted.
	Value access.Value
}

// Attributes are an object's stored values by name. With none, it is nil.
type Attributes map[string]Attribute

// NamesObjects reports whether the value is a ref or a set of refs.
func (a Attribute) NamesObjects() bool { return a.Kind == access.KindRef || a.Kind == access.KindSet }

// StoredKinds lists the kinds of stored value that an attribute can read. A ref can become a set.
func StoredKinds(declared access.Attribute) []access.AttributeKind {
	if declared.Kind == access.KindSet {
		return []access.AttributeKind{access.KindSet, access.KindRef}
	}
	return []access.AttributeKind{declared.Kind}
}

// MarshalJSON writes the value as a data file has it.
func (a Attribute) MarshalJSON() ([]byte, error) {
	switch a.Kind {
	case access.KindSet:
		return []byte(JSON(a.Value)), nil
	case access.KindInt, access.KindBool:
		return []byte(a.Value[0]), nil
	}
	return []byte(JSON(a.Value[0])), nil
}

// EnumWarnings names each value that a condition compares an attribute with, and that the attribute's enum lacks. No row
// has such a value, so every row passes the test below a not.
func EnumWarnings(policy *access.Policy, typ, attribute string, enum []string) (warnings []string) {
	for _, condition := range policy.Conditions() {
		for test := range condition.Where.Walk() {
			if condition.Type != typ || test.Attribute.Name != attribute || test.Attribute.Kind != access.KindString {
				continue
			}
			for _, value := range test.Values {
				if !slices.Contains(enum, value) {
					warnings = append(warnings, fmt.Sprintf("the condition %s compares %s with %s, which its enum lacks (did you mean %q?)",
						condition.Name, attribute, source.Quote(value), source.Nearest(value, enum)))
				}
			}
		}
	}
	return Distinct(warnings)
}

// SplitForm parts an item of a role's permissions, such as "job.read if assigned". The condition is "" for none.
func SplitForm(form string) (permission, condition string) {
	permission, condition, _ = strings.Cut(form, " if ")
	return permission, condition
}

// Form undoes SplitForm for a permission that has a condition.
func Form(permission, condition string) string { return permission + " if " + condition }
