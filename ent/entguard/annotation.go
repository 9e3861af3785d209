// Package entguard makes an ent client obey Canis: every query is filtered in SQL by the viewer's permissions, and
// every write keeps grants in step with rows.
//
// Annotate each entity with [Object] or [Unguarded], add [Extension] to entc, and open Canis with the generated
// ent.CanisEntities. With entgql, add [SchemaHook] too.
package entguard

import (
	"reflect"
	"runtime"
	"slices"

	"entgo.io/ent/entc/gen"
	"entgo.io/ent/schema"
)

// Annotation says what an entity is to Canis. A schema's own replaces one from a mixin.
type Annotation struct {
	// Type is the type of object in the policy; "" for an entity that is not guarded.
	Type string
	// Read is the operation that shows a row.
	Read                  string
	Parents               []ParentSource
	NameField, EmailField string
	Attributes            []AttributeSource
}

// AttributeSource is the field or the edge that holds an attribute. Type is set for a field that holds ids.
type AttributeSource struct{ Name, From, Type string }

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

// Attribute binds one of the policy's attributes to the field or the edge of the same name or, if any are named, to
// those. A ref or a set may be bound to several, such as an edge to users and one to teams.
func (a Annotation) Attribute(name string, from ...string) Annotation {
	if len(from) == 0 {
		from = []string{name}
	}
	for _, source := range from {
		a.Attributes = append(slices.Clip(a.Attributes), AttributeSource{Name: name, From: source})
	}
	return a
}

// AttributeField is [Annotation.Attribute] for a field with no edge that holds the id of an object of a type. It is needed
// only if the attribute allows several types.
func (a Annotation) AttributeField(name, field, typ string) Annotation {
	a.Attributes = append(slices.Clip(a.Attributes), AttributeSource{Name: name, From: field, Type: typ})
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

// entc keeps one annotation under each name, and the first wins. These names keep a schema's own apart from its mixins'.
const (
	ownName   = "Canis"
	mixinName = "CanisMixin"
)

// Name implements ent's schema.Annotation.
func (Annotation) Name() string {
	if loadingMixins() {
		return mixinName
	}
	return ownName
}

// loadingMixins goes by the stack, as entc has no other way to say whose annotation it is reading. Should entc rename
// the function, a schema that overrides a mixin is a conflict, and generation fails.
func loadingMixins() bool {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	for {
		frame, more := frames.Next()
		if frame.Function == "entgo.io/ent/entc/load.(*Schema).loadMixin" {
			return true
		}
		if !more {
			return false
		}
	}
}

// Merge implements ent's schema.Merger. Two annotations that differ are a conflict, which fails generation.
func (a Annotation) Merge(other schema.Annotation) schema.Annotation {
	if reflect.DeepEqual(a, reflect.Indirect(reflect.ValueOf(other)).Interface()) {
		return a
	}
	return conflict{Conflict: true}
}

// conflict takes the place of annotations that differ. It has no Merge, so no later one replaces it.
type conflict struct{ Conflict bool }

func (conflict) Name() string { return ownName }

// annotationName returns the name of the annotation that counts for an entity: its own, if it has one.
func annotationName(n *gen.Type) string {
	if _, own := n.Annotations[ownName]; own {
		return ownName
	}
	return mixinName
}

func annotationOf(n *gen.Type) (Annotation, bool) {
	return decode[Annotation](n.Annotations, annotationName(n))
}

func hasConflict(n *gen.Type) bool {
	found, _ := decode[conflict](n.Annotations, annotationName(n))
	return found.Conflict
}
