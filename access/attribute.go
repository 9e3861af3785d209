package access

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/canis-graphql/canis/internal/source"
)

// Attribute is something about an object that conditions can read.
type Attribute struct {
	Name string
	Kind AttributeKind
	// Types are those that a ref, or an item of a set, may have.
	Types []string
	// OneOf, unless it is nil, has all the values that a string may have.
	OneOf []string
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
	// KindTime is an instant, to the microsecond.
	KindTime AttributeKind = "time"
	// KindStrings is a set of strings. Only a request value has it.
	KindStrings AttributeKind = "strings"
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

// TimeValue is the value of a time attribute.
func TimeValue(instant time.Time) Value {
	return Value{instant.UTC().Truncate(time.Microsecond).Format(time.RFC3339Nano)}
}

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
// compare: 1100 for the int 1100.0, true for the bool True, and a time in UTC.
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
	case a.Kind == KindTime:
		if instant, ok := source.Time(written[0]); ok {
			value = TimeValue(instant)
		}
	}
	return value, a.Check(value)
}

// Check returns an error if the attribute cannot hold the value. It does not say that a ref's object exists.
func (a Attribute) Check(value Value) error {
	if len(value) > 1 && !a.holdsMany() {
		return Errorf(BadUserInput, "%s holds one %s, not %d", a.Name, a.Kind, len(value))
	}
	if len(value) > maxValues && a.Kind == KindStrings {
		return Errorf(BadUserInput, "%s holds at most %d strings, not %d", a.Name, maxValues, len(value))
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
	case KindString, KindStrings:
		if a.OneOf != nil && !slices.Contains(a.OneOf, text) {
			return "that is not among the values of its one_of (did you mean " + source.Quote(source.Nearest(text, a.OneOf)) + "?)"
		}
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
	case KindTime:
		if instant, ok := source.Time(text); !ok || TimeValue(instant)[0] != text {
			return "a time has a date in the years 1 to 9999, seconds and a zone, as in 2031-01-31T09:30:00Z"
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

// Number is an item of a value as ranges compare it: an int itself, or a time in microseconds since 1970.
func (a Attribute) Number(text string) (_ int64, ok bool) {
	if a.Kind == KindTime {
		instant, ok := source.Time(text)
		return instant.UnixMicro(), ok
	}
	number, err := strconv.ParseInt(text, 10, 64)
	return number, err == nil
}

func (a Attribute) holdsMany() bool { return a.Kind == KindSet || a.Kind == KindStrings }

func (a Attribute) holdsText() bool { return a.Kind == KindString || a.Kind == KindStrings }

// inWords is the kind, for a message.
func (a Attribute) inWords() string {
	switch {
	case len(a.Types) > 0:
		return "of the type " + strings.Join(a.Types, " or ")
	case a.OneOf != nil:
		return "one of " + source.Quote(strings.Join(a.OneOf, ", "))
	}
	return "of the kind " + string(a.Kind)
}
