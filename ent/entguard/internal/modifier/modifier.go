// Package modifier tells the modifiers that Canis adds to a query from an app's, which could add any rows.
package modifier

import (
	"reflect"

	"entgo.io/ent/dialect/sql"
)

type narrowing func(*sql.Selector)

func (n narrowing) apply(s *sql.Selector) { n(s) }

// Narrowing marks a modifier that can only take rows away.
func Narrowing(modify func(*sql.Selector)) func(*sql.Selector) { return narrowing(modify).apply }

// IsNarrowing goes by the function's code, which all values of one method share.
func IsNarrowing(modify func(*sql.Selector)) bool {
	return reflect.ValueOf(modify).Pointer() == reflect.ValueOf(narrowing(nil).apply).Pointer()
}
