// Package guess tells from an ent schema's names what its fields may be for.
package guess

import (
	"reflect"
	"regexp"

	"entgo.io/ent/entc/gen"
)

var deletion = regexp.MustCompile(`^(is_?)?(soft_?)?(deleted?|removed|trashed|discarded)(_?(at|on|time|date))?$`)

// MarksDeletion reports whether a field looks as if it marked soft-deleted rows.
func MarksDeletion(f *gen.Field) bool {
	return deletion.MatchString(f.Name) || deletion.MatchString(f.StorageKey())
}

// CanMarkDeletion reports whether entguard's SoftDelete takes a field.
func CanMarkDeletion(f *gen.Field) bool { return IsNullUntilSet(f) || IsZeroUntilSet(f) }

// IsNullUntilSet reports whether a field has no value that says "not deleted".
func IsNullUntilSet(f *gen.Field) bool { return f.Optional && !f.Default && !f.IsBool() }

// IsZeroUntilSet reports whether a field is a plain integer or a bool that starts as 0 or false.
func IsZeroUntilSet(f *gen.Field) bool {
	if !f.IsBool() && !f.Type.Type.Integer() || f.HasValueScanner() || f.Type.ValueScanner() {
		return false
	}
	return !f.Default || f.DefaultValue() == nil && !f.DefaultFunc() || f.DefaultValue() != nil && reflect.ValueOf(f.DefaultValue()).IsZero()
}
