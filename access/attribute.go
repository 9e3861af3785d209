package access

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/canis-graphql/canis/internal/source"
)

// Attribute is something about an object that conditions can read.
type Attribute struct {
	Name string
	Kind AttributeKind
	// Types are those that a ref, or an item of a set, may have.
	Types []string
}

// AttributeKind is what an attribute holds.
type AttributeKind string

// The kinds of attribute.
const (
	KindString AttributeKind = "string"
	KindInt    AttributeKind = "int"
	KindBool   AttributeKind = "bool"
	KindRef    AttributeKind = "ref"
	// KindSet is a set of refs.
	KindSet AttributeKind = "set"
)

// Value is what one object has in an attribute, as text: nothing if it is unset, and one item unless it is a set.
type Value []string

// Attributes are one object's values by name. A name that is left out is not known, and is never taken for unset.
type Attributes map[string]Value

// StringValue is the value of a string attribute.
func StringValue(text string) Value { return Value{text} }

// IntValue is the value of an int attribute.
func IntValue(number int64) Value { return Value{strconv.FormatInt(number, 10)} }

// BoolValue is the value of a bool attribute.
func BoolValue(truth bool) Value { return Value{strconv.FormatBool(truth)} }

// RefValue is the value of a ref, or of a set of refs.
func RefValue(refs ...Ref) Value {
	value := make(Value, len(refs))
	for i, ref := range refs {
		value[i] = string(ref)
	}
	return value
}

// maxStringBytes keeps a stored string within what PostgreSQL can index.
const maxStringBytes = 1000

// Attribute finds one of the type's attributes.
func (t Type) Attribute(name string) (Attribute, error) {
	return find("attribute", name, t.Attributes, func(a *Attribute) string { return a.Name })
}

// Parse reads a value as a person or another program wrote it, and checks it. It returns the one spelling that conditions
// compare: 1100 for the int 1100.0, and true for the bool True.
func (a Attribute) Parse(written Value) (Value, error) {
	value := written
	switch {
	case len(written) != 1:
	case a.Kind == KindInt:
		if number, ok := source.WholeNumber(written[0]); ok {
			value = IntValue(number)
		}
	case a.Kind == KindBool:
		if truth, ok := source.Bool(written[0]); ok {
			value = BoolValue(truth)
		}
	}
	return value, a.Check(value)
}

// Check returns an error if the attribute cannot hold the value. It does not say that a ref's object exists.
func (a Attribute) Check(value Value) error {
	if len(value) > 1 && a.Kind != KindSet {
		return Errorf(BadUserInput, "%s holds one %s, not %d", a.Name, a.Kind, len(value))
	}
	for _, text := range value {
		if problem := a.problemWith(text); problem != "" {
			return Errorf(BadUserInput, "%s cannot hold %s: %s", a.Name, source.Quote(text), problem)
		}
	}
	return nil
}

func (a Attribute) problemWith(text string) string {
	switch a.Kind {
	case KindString:
		if len(text) > maxStringBytes || !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
			return "a string is at most 1,000 bytes of UTF-8, with no NUL"
		}
	case KindInt:
		// Values are compared as text, so each has one spelling.
		if number, err := strconv.ParseInt(text, 10, 64); err != nil || strconv.FormatInt(number, 10) != text {
			return "an int is a whole number of 64 bits, in plain digits with no leading zero"
		}
	case KindBool:
		if text != "true" && text != "false" {
			return "a bool is true or false"
		}
	default:
		ref := Ref(text)
		if !slices.Contains(a.Types, ref.Type()) {
			return "it takes a ref such as " + strings.Join(a.Types, ":id or ") + ":id"
		}
		if _, err := NewRef(ref.Type(), ref.ID()); err != nil {
			return err.Error()
		}
	}
	return ""
}
