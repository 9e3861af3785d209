// Package schema describes the lawn-care app's entities. One annotation on each tells Canis what it is and where it
// sits in the tree.
package schema

import (
	"crypto/rand"
	"strings"

	"entgo.io/ent"
	"entgo.io/ent/schema/field"
)

// id is unique across all tables, so that node needs nothing else.
func id() ent.Field {
	return field.String("id").Immutable().DefaultFunc(func() string { return strings.ToLower(rand.Text()) })
}
