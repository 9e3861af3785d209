package guard

import (
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/source"
)

// The directives.
const (
	can      = "can"
	is       = "is"
	signedIn = "signedIn"
	public   = "public"
)

// directive is one of ours, at the place in the schema where it stands. The manual calls it a rule of its type or field.
type directive struct {
	name       string
	at         source.Position
	permission string
	profiles   []string
	target     target
	// implied is set where a field needs a viewer only because its rows do.
	implied bool
	// derived is set on a field's rule where it reaches an input that entgql makes from the field.
	derived *derivation
	// denial is made once, so that a field denied on every row costs no allocation.
	denial error
}

// target is what a @can is judged on. With neither fixed nor argument it is the object at hand.
type target struct {
	fixed    access.Ref
	argument []string
	// bareType is set when the argument holds an id and not a ref.
	bareType string
	// otherwise is the target if this argument is not set.
	otherwise *target
}

// alternatives lists the target and those that stand in for it.
func (t target) alternatives() []target {
	if t.otherwise == nil {
		return []target{t}
	}
	return append([]target{t}, t.otherwise.alternatives()...)
}

func (r directive) onObject() bool {
	return r.name == can && r.target.fixed == "" && r.target.argument == nil && r.derived == nil
}

func (r directive) canDeny() bool { return r.name != public }

func (t target) String() string {
	if t.argument == nil {
		return string(t.fixed)
	}
	text := "$" + strings.Join(t.argument, ".")
	if t.bareType != "" {
		text = t.bareType + ":" + text
	}
	if t.otherwise != nil {
		text += " | " + t.otherwise.String()
	}
	return text
}

// String writes the rule as a directive, with a root field's target spelled out.
func (r directive) String() string {
	switch r.name {
	case can:
		obj, op, _ := strings.Cut(r.permission, ".")
		text := "@can(op: " + strconv.Quote(op) + ", obj: " + strconv.Quote(obj)
		if r.target.String() != "" {
			text += ", target: " + strconv.Quote(r.target.String())
		}
		return text + ")"
	case is:
		return `@is(profile: ["` + strings.Join(r.profiles, `", "`) + `"])`
	}
	return "@" + r.name
}

// ownPermissions lists the permissions that rules ask on the object at hand.
func ownPermissions(rules []directive) []string {
	var permissions []string
	for _, r := range rules {
		if r.onObject() && !slices.Contains(permissions, r.permission) {
			permissions = append(permissions, r.permission)
		}
	}
	return permissions
}

// objectType is a concrete type, with the rules of its interfaces merged in.
type objectType struct {
	def *ast.Definition
	// root is the operation whose root this type is, if any.
	root  ast.Operation
	rules []directive
	// fields holds only those that need the guard.
	fields map[string]*field
	// asked is every permission that the type or one of its fields asks on the object.
	asked []string
	// node is set on an edge, which is hidden when its node is.
	node *result
}

// field is a field of a concrete type.
type field struct {
	def   *ast.FieldDefinition
	owner *objectType
	// rules are its own, its interfaces', and those of its result type that need no row.
	rules []directive
	// bits is ownBits.
	bits uint64
	// arguments holds those that have a rule at any depth.
	arguments inputType
	// decodedByApp names the arguments that gqlgen decodes with the app's own code, if this field is below the root
	// and can be denied.
	decodedByApp []string
	// result is nil if nothing that the field returns can be hidden.
	result *result
	// rows is the concrete type that the field returns, through any list or connection.
	rows *objectType
}

// result is what a field can return: one concrete type, or several by name.
type result struct {
	concrete *objectType
	possible map[string]*objectType
}

// inputType holds the guarded fields of an input type, values of an enum, or arguments of a field.
type inputType map[string]*input

type input struct {
	typ *ast.Type
	// fallback is the default of an input field.
	fallback *ast.Value
	rules    []directive
}

func isEdge(def *ast.Definition) bool {
	return def.Kind == ast.Object && strings.HasSuffix(def.Name, "Edge") &&
		def.Fields.ForName("node") != nil && def.Fields.ForName("cursor") != nil
}

// nodeOf returns the type that a connection or an edge carries, and any other type itself.
func nodeOf(schema *ast.Schema, def *ast.Definition) *ast.Definition {
	if def.Kind == ast.Object && strings.HasSuffix(def.Name, "Connection") && def.Fields.ForName("pageInfo") != nil {
		if edges := def.Fields.ForName("edges"); edges != nil && isEdge(schema.Types[edges.Type.Name()]) {
			def = schema.Types[edges.Type.Name()]
		} else if nodes := def.Fields.ForName("nodes"); nodes != nil {
			return schema.Types[nodes.Type.Name()]
		}
	}
	if isEdge(def) {
		return schema.Types[def.Fields.ForName("node").Type.Name()]
	}
	return def
}
