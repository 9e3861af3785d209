// Package guess tells from an ent schema's names what its fields may be for.
package guess

import (
	"regexp"

	"entgo.io/ent/entc/gen"
)

var deletion = regexp.MustCompile(`^(is_?)?(soft_?)?(deleted?|removed|trashed|discarded)(_?(at|on|time|date))?$`)

// MarksDeletion reports whether a field looks as if it marked soft-deleted rows.
func MarksDeletion(f *gen.Field) bool {
	return deletion.MatchString(f.Name) || deletion.MatchString(f.StorageKey())
}

// CanMarkDeletion reports whether a field is NULL until it is set, and has no value that says "not deleted".
func CanMarkDeletion(f *gen.Field) bool { return f.Optional && !f.Default && !f.IsBool() }
