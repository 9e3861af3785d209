package guard

import (
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/source"
)

// Attributed may be implemented by an [Object] of an app without ent. Its type must be in canis.Config.Attributes.
type Attributed interface {
	// AccessAttributes returns the attributes of the first object of AccessPath. An empty value is unset. One that is left
	// out is not known, and whatever depends on it is denied.
	AccessAttributes() access.Attributes
}

// attributesOf returns nil unless a value supplies its own.
func (op *operation) attributesOf(value any) access.Attributes {
	if op.viewer.Evaluator() == nil {
		return nil
	}
	if object, ok := as[Attributed](value); ok && !op.isFromRepresentation(value) {
		return object.AccessAttributes()
	}
	return nil
}

// warnOfOpenAttributes looks for the inputs of mutations that seem to set an attribute, and have no rule of their own.
// Whoever may use the mutation can then choose who has access. It goes by names.
func (g *Guard) warnOfOpenAttributes(warnings *source.Faults) {
	if g.schema.Mutation == nil {
		return
	}
	mutations := g.types[g.schema.Mutation.Name]
	for _, name := range slices.Sorted(maps.Keys(mutations.fields)) {
		f := mutations.fields[name]
		var types []string
		if f.rows != nil {
			types = append(types, f.rows.accessType())
		}
		for _, r := range f.rules {
			types = append(types, typeIn(r.permission))
		}
		search := attributeSearch{Guard: g, warnings: warnings, seen: map[string]bool{}}
		for _, arg := range f.def.Arguments {
			def := &ast.FieldDefinition{Name: arg.Name, Type: arg.Type, Position: arg.Position}
			search.visit(mutations.def.Name+"."+name+"("+arg.Name+":)", def, f.arguments[arg.Name], types)
		}
	}
}

type attributeSearch struct {
	*Guard
	warnings *source.Faults
	seen     map[string]bool
}

// visit takes an argument or an input field with its rules, if any, and the policy's types that it may be about.
func (s attributeSearch) visit(coordinate string, def *ast.FieldDefinition, guarded *input, types []string) {
	if guarded != nil && slices.ContainsFunc(guarded.rules, directive.canDeny) {
		return
	}
	for _, name := range types {
		typ, _ := s.policy.Type(name)
		attributes := &ast.Definition{}
		for _, attribute := range typ.Attributes {
			// The policy's changes guard it, whichever mutation sets it.
			if _, listed := typ.Changes[attribute.Name]; !listed {
				attributes.Fields = append(attributes.Fields, &ast.FieldDefinition{Name: attribute.Name})
			}
		}
		for _, written := range writtenFields(attributes, def.Name) {
			lacking := "no rule of its own"
			if s.policy.Version() >= 2 {
				lacking = "neither a rule of its own nor an entry under the policy's changes, without which entguard refuses it to every viewer"
			}
			s.warnings.Addf(position(def.Position), "%s can set the attribute %s of the type %s, which decides access, and has %s", coordinate, written.Name, name, lacking)
		}
	}
	nested := s.schema.Types[def.Type.Name()]
	if nested.Kind != ast.InputObject || s.seen[nested.Name] || strings.HasSuffix(nested.Name, "WhereInput") {
		return
	}
	s.seen[nested.Name] = true
	for _, prefix := range []string{"Create", "Update"} {
		if t := s.types[strings.TrimSuffix(strings.TrimPrefix(nested.Name, prefix), "Input")]; t != nil && t.accessType() != "" {
			types = []string{t.accessType()}
		}
	}
	for _, f := range nested.Fields {
		s.visit(nested.Name+"."+f.Name, f, s.inputs[nested.Name][f.Name], types)
	}
}
