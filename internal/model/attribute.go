package model

import (
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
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

// SubjectType is the type user, with only the attributes that conditions read of a subject.
func SubjectType(policy *access.Policy) access.Type {
	user, _ := policy.Type(access.User)
	user.Attributes = slices.DeleteFunc(slices.Clone(user.Attributes), func(a access.Attribute) bool { return !slices.Contains(policy.Reads().Subject, a.Name) })
	return user
}

// SplitForm parts an item of a role's permissions, such as "job.read if assigned". The condition is "" for none.
func SplitForm(form string) (permission, condition string) {
	permission, condition, _ = strings.Cut(form, " if ")
	return permission, condition
}

// Form undoes SplitForm for a permission that has a condition.
func Form(permission, condition string) string { return permission + " if " + condition }

// TakesLiteral reports whether a request value can be a JSON number or boolean. As a string, false would pass a test below not.
func TakesLiteral(declared access.Attribute, literal string) bool {
	isBool := literal == "true" || literal == "false"
	return isBool == (declared.Kind == access.KindBool) && declared.Kind != access.KindString && declared.Kind != access.KindStrings
}

// Choices lists all the values of a one_of or a bool. It is nil for any other attribute.
func Choices(attribute access.Attribute) []string {
	if attribute.Kind == access.KindBool {
		return []string{"false", "true"}
	}
	return attribute.OneOf
}
