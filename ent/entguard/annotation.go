// Package entguard makes an ent client obey Canis: every query is filtered in SQL by the viewer's permissions, and
// every write keeps grants in step with rows.
//
// Annotate each entity with [Object], [Link] or [Unguarded], add [Extension] to entc, and open Canis with the generated
// client as canis.Config.Client. With entgql, add [SchemaHook] too.
package entguard

import (
	"reflect"
	"runtime"
	"slices"

	"entgo.io/ent/entc/gen"
	"entgo.io/ent/schema"

	"github.com/canis-graphql/canis/access"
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
	// Extras is for entc alone, which hands annotations over as JSON. Set it with the methods.
	Extras extras
}

type extras struct {
	DeletedField string
	Active       []activeValues
	Colleagues   bool
	// Ends are the edges of a link: to its subject, and to its target.
	Ends []string
	// Gives has what a link gives for each value of RoleField. With no such field its one key is "".
	Gives     map[string]string
	RoleField string
	Required  bool
	Edges     []grantEdge
	Roles     []roleSource
	Needs     []writeNeed
}

// activeValues are those that a field has in a live row.
type activeValues struct {
	Field  string
	Values []string
}

// roleSource leads to the names of an app's own roles or permissions, and says what each gives.
type roleSource struct {
	Path   string
	Gives  map[string]string
	OnSite bool
}

// writeNeed is an operation that is needed to write a field or an edge: on the row, or if it refers, on the far row.
type writeNeed struct {
	Name, Operation string
	Refers          bool
	// Removes says that only the removal of a link needs it.
	Removes bool
}

// grantEdge leads from a target to the subjects that are given something on it.
type grantEdge struct{ Edge, Gives string }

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
// those. A ref or a set may be bound to several, such as an edge to users and one to teams. A source such as
// "settings.visibility" is a field of the row at the end of a unique edge.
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

// NameFrom names the field by which Canis's API, its searches and the console call a row, for those who may read the row.
func (a Annotation) NameFrom(field string) Annotation {
	a.NameField = field
	return a
}

// EmailFrom copies a field into the record of a user. Invitations go to that address, so it must be a verified one.
func (a Annotation) EmailFrom(field string) Annotation {
	a.EmailField = field
	return a
}

// SoftDelete names the field that is set in a deleted row. In all others it is NULL, or else an integer that is 0 or a bool that
// is false. Such a row gives nothing, and it and all below it look missing. To set the field or to clear it needs what a delete needs.
func (a Annotation) SoftDelete(field string) Annotation {
	a.Extras.DeletedField = field
	return a
}

// ActiveWhile is [Annotation.SoftDelete] for the rows in which an enum, a string, an integer or a bool has none of some values. It
// can be used beside SoftDelete, and more than once.
func (a Annotation) ActiveWhile(field string, values ...string) Annotation {
	a.Extras.Active = append(slices.Clip(a.Extras.Active), activeValues{Field: field, Values: values})
	return a
}

// ReferWith says that to link or unlink a row through an edge needs an operation on that far row, in place of read.
func (a Annotation) ReferWith(edge, operation string) Annotation {
	a.Extras.Needs = append(slices.Clip(a.Extras.Needs), writeNeed{Name: edge, Operation: operation, Refers: true})
	return a
}

// RemoveWith says that to unlink a row from a many-to-many edge also needs an operation on that far row. To link it does not.
func (a Annotation) RemoveWith(edge, operation string) Annotation {
	a.Extras.Needs = append(slices.Clip(a.Extras.Needs), writeNeed{Name: edge, Operation: operation, Refers: true, Removes: true})
	return a
}

// SetWith says that to write a field or an edge needs an operation on the row. For a new row it is asked on the parent, unless
// the field is unset or has its fixed default. The field's rule in GraphQL then no longer reaches the inputs of mutations.
func (a Annotation) SetWith(fieldOrEdge, operation string) Annotation {
	a.Extras.Needs = append(slices.Clip(a.Extras.Needs), writeNeed{Name: fieldOrEdge, Operation: operation})
	return a
}

// Colleagues, on the entity of users, lets user.read on an organization show the rows of its members. user.read_email
// there holds on them too.
func (a Annotation) Colleagues() Annotation {
	a.Extras.Colleagues = true
	return a
}

// Link says that each row of an entity, such as an edge schema, joins the objects at the ends of two unique edges. A
// row is shown to those who see both, and a grant also to those who see its target and have grant.read there. The rules of
// its fields are judged on the target.
func Link(subjectEdge, targetEdge string) Annotation {
	return Annotation{}.Link(subjectEdge, targetEdge)
}

// Link, on an [Object], only names the sides for [Annotation.Role], [Annotation.RoleFrom] or [Annotation.RolesFrom]. For the last
// alone, the edge to the subjects may lead to many, as that from a role to its users does.
func (a Annotation) Link(subjectEdge, targetEdge string) Annotation {
	a.Extras.Ends = []string{subjectEdge, targetEdge}
	return a
}

// Role says that each link is a grant of a built-in role, or of a permission.
func (a Annotation) Role(role string) Annotation { return a.RoleFrom("", map[string]string{"": role}) }

// RoleFrom is [Annotation.Role] for a role that depends on a field. A value that is not in the map gives nothing.
func (a Annotation) RoleFrom(field string, roles map[string]string) Annotation {
	a.Extras.RoleField, a.Extras.Gives = field, roles
	return a
}

// Required, on a link that gives users a role on an organization, says that nothing which is granted in that organization counts
// for a user unless they have such a row, and it gives its role.
func (a Annotation) Required() Annotation {
	a.Extras.Required = true
	return a
}

// RolesFrom gives the subject of each link, on its target, the built-in role or the permission for each of the app's own names that
// a path leads to. The path is any edges and then a field, with dots between: "role.permissions.name". The field is an enum, a
// string, an integer, a bool or a JSON list. A name that is not in the map gives nothing. Each use adds to the others.
func (a Annotation) RolesFrom(path string, roles map[string]string) Annotation {
	a.Extras.Roles = append(slices.Clip(a.Extras.Roles), roleSource{Path: path, Gives: roles})
	return a
}

// SiteRolesFrom is [Annotation.RolesFrom] for the entity of users. It gives each of them their roles on the site.
func (a Annotation) SiteRolesFrom(path string, roles map[string]string) Annotation {
	a.Extras.Roles = append(slices.Clip(a.Extras.Roles), roleSource{Path: path, Gives: roles, OnSite: true})
	return a
}

// Holders says that the objects at the far end of an edge have a built-in role, or a permission, on the row.
func (a Annotation) Holders(edge, role string) Annotation {
	a.Extras.Edges = append(slices.Clip(a.Extras.Edges), grantEdge{Edge: edge, Gives: role})
	return a
}

// Members says that the users or the teams at the far end of an edge are members of the row, which is a team.
func (a Annotation) Members(edge string) Annotation { return a.Holders(edge, access.Membership) }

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
