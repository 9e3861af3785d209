// Package entguard makes an ent client obey Canis: every query is filtered in SQL by the viewer's permissions, and
// every write keeps grants in step with rows.
//
// Annotate each entity with [Object] or [Unguarded], add [Extension] to entc, and open Canis with the generated
// ent.CanisEntities. With entgql, add [SchemaHook] too.
package entguard

import "slices"

// Annotation says what an entity is to Canis. A schema's own replaces one from a mixin.
type Annotation struct {
	// Type is the type of object in the policy; "" for an entity that is not guarded.
	Type string
	// Read is the operation that shows a row.
	Read                  string
	Parents               []ParentSource
	NameField, EmailField string
}

// ParentSource is an edge, or a field with the type of object whose id it holds.
type ParentSource struct{ Edge, Field, Type string }

// Object says that an entity's rows are the objects of a type, shown by the permission <type>.read. For user,
// organization and team, Canis keeps a slim record of each row, which follows it in the same transaction.
func Object(typ string) Annotation { return Annotation{Type: typ, Read: "read"} }

// Unguarded says that an entity's rows are no objects, and are not filtered.
func Unguarded() Annotation { return Annotation{} }

// Parent names the unique edge to the parent. If several are named, the first that is set is the parent.
func (a Annotation) Parent(edge string) Annotation {
	a.Parents = append(slices.Clip(a.Parents), ParentSource{Edge: edge})
	return a
}

// ParentField is [Annotation.Parent] for a field that holds the id of an object of a type, which needs no table.
func (a Annotation) ParentField(field, typ string) Annotation {
	a.Parents = append(slices.Clip(a.Parents), ParentSource{Field: field, Type: typ})
	return a
}

// ReadWith names another operation than read as the one that shows a row.
func (a Annotation) ReadWith(operation string) Annotation {
	a.Read = operation
	return a
}

// NameFrom copies a field into the record of a user, an organization or a team.
func (a Annotation) NameFrom(field string) Annotation {
	a.NameField = field
	return a
}

// EmailFrom copies a field into the record of a user. Invitations go to that address, so it must be a verified one.
func (a Annotation) EmailFrom(field string) Annotation {
	a.EmailField = field
	return a
}
