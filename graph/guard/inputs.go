package guard

import (
	"context"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
)

// compileInputs finds the input types that have a rule, or that hold one that has.
func (c *compiler) compileInputs() {
	c.inputs = map[string]inputType{}
	defs := c.definitions(ast.InputObject)
	add := func(def *ast.Definition, f *ast.FieldDefinition, rules []rule) {
		if c.inputs[def.Name] == nil {
			c.inputs[def.Name] = inputType{}
		}
		c.inputs[def.Name][f.Name] = &input{typ: f.Type, fallback: f.DefaultValue, rules: rules}
	}
	for _, def := range c.definitions(ast.Enum) {
		for _, value := range def.EnumValues {
			if rules := c.derive(def, value.Name); len(rules) > 0 {
				add(def, &ast.FieldDefinition{Name: value.Name, Type: ast.NamedType("String", nil)}, rules)
			}
		}
	}
	for _, def := range defs {
		for _, f := range def.Fields {
			if rules := append(c.read(f.Directives), c.derive(def, f.Name)...); len(rules) > 0 {
				add(def, f, rules)
			}
		}
	}
	for grew := true; grew; {
		grew = false
		for _, def := range defs {
			for _, f := range def.Fields {
				if c.inputs[f.Type.Name()] != nil && c.inputs[def.Name][f.Name] == nil {
					add(def, f, nil)
					grew = true
				}
			}
		}
	}
}

func (c *compiler) compileArguments(f *field) {
	f.arguments = inputType{}
	for _, arg := range f.def.Arguments {
		in := &input{typ: arg.Type}
		for _, declared := range c.declarations(f.owner.def, f.def) {
			if inherited := declared.Arguments.ForName(arg.Name); inherited != nil {
				in.rules = append(in.rules, c.read(inherited.Directives)...)
			}
		}
		if len(in.rules) > 0 || c.inputs[arg.Type.Name()] != nil {
			f.arguments[arg.Name] = in
		}
	}
	// An input type serves many fields, so its rules are placed for each only to find their faults.
	c.eachInputRule(f.arguments, map[string]bool{}, func(r rule) { c.place(f, r) })
}

func (g *Guard) eachInputRule(fields inputType, seen map[string]bool, visit func(rule)) {
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		for _, r := range fields[name].rules {
			visit(r)
		}
		if typ := fields[name].typ.Name(); !seen[typ] {
			seen[typ] = true
			g.eachInputRule(g.inputs[typ], seen, visit)
		}
	}
}

// supplied returns the rules of the arguments and input fields that the client gave, null included. Defaults from
// the schema are not the client's, but a default order or filter would show a field's values all the same.
func (op *operation) supplied(f *field, fc *graphql.FieldContext) []rule {
	var rules []rule
	seen := map[*rule]bool{}
	var walk func(in *input, value any, given bool)
	walk = func(in *input, value any, given bool) {
		for i, r := range in.rules {
			if !seen[&in.rules[i]] && (given || r.derived != nil && r.derived.searches) {
				seen[&in.rules[i]], rules = true, append(rules, r)
			}
		}
		nested := op.inputs[in.typ.Name()]
		names := slices.Sorted(maps.Keys(nested))
		for _, item := range flatten(value) {
			object, isObject := item.(map[string]any)
			text, _ := item.(string)
			for _, name := range names {
				// gqlparser takes an enum value from a variable in any case.
				if child, set := object[name]; set || strings.EqualFold(text, name) {
					walk(nested[name], child, given)
				} else if isObject && nested[name].fallback != nil {
					child, _ = nested[name].fallback.Value(nil)
					walk(nested[name], child, false)
				}
			}
		}
	}
	values := fc.Field.ArgumentMap(op.variables)
	for _, def := range f.def.Arguments {
		value, set := values[def.Name]
		arg := fc.Field.Arguments.ForName(def.Name)
		given := arg != nil
		if given && arg.Value.Kind == ast.Variable {
			_, given = op.variables[arg.Value.Raw]
		}
		if in := f.arguments[def.Name]; in != nil && set {
			walk(in, value, given)
		}
	}
	for i, r := range rules {
		// Never anywhere: rows are judged by their own type's rule, not by this one.
		if r.onObject() && f.owner.root != "" {
			rules[i].target.fixed = access.Site
		}
	}
	return rules
}

// flatten returns the values in lists of any depth. An empty list gives one nil, as it names nothing.
func flatten(value any) []any {
	list := reflect.ValueOf(value)
	if list.Kind() != reflect.Slice {
		return []any{value}
	}
	if list.Len() == 0 {
		return []any{nil}
	}
	var values []any
	for i := range list.Len() {
		values = append(values, flatten(list.Index(i).Interface())...)
	}
	return values
}

// named returns the targets in the argument that a rule names, with the defaults that the resolver will get.
// What names nothing is the site.
func (op *operation) named(t target, f *field, fc *graphql.FieldContext) []access.Ref {
	values := flatten(fc.Field.ArgumentMap(op.variables)[t.argument[0]])
	typ := f.def.Arguments.ForName(t.argument[0]).Type
	for _, step := range t.argument[1:] {
		def := op.schema.Types[typ.Name()].Fields.ForName(step)
		var inner []any
		for _, value := range values {
			object, given := value.(map[string]any)
			child, set := object[step]
			if given && !set {
				child, _ = def.DefaultValue.Value(nil)
			}
			inner = append(inner, flatten(child)...)
		}
		values, typ = inner, def.Type
	}
	refs := make([]access.Ref, len(values))
	for i, value := range values {
		text := idText(value)
		if t.bareType != "" {
			text = t.bareType + ":" + text
		}
		ref, err := op.policy.ParseAsked(text)
		if err != nil || ref == access.Anywhere || t.bareType != "" && ref.IsClass() {
			ref = access.Site
		}
		refs[i] = ref
	}
	return refs
}

func idText(value any) string {
	switch value := value.(type) {
	case string:
		return value
	case json.Number:
		return value.String()
	case int64:
		return strconv.FormatInt(value, 10)
	case int:
		return strconv.Itoa(value)
	}
	return ""
}

// canOnAll judges a target that does not exist as the site, so that a tenant cannot tell it from a hidden one.
func (op *operation) canOnAll(ctx context.Context, held *access.Permissions, permission string, refs ...access.Ref) (bool, error) {
	if len(refs) == 0 || held.Can(permission, site) || !held.Can(permission, anywhere) {
		return len(refs) == 0 || held.Can(permission, site), nil
	}
	if err := op.viewer.Expect(ctx, refs); err != nil {
		return false, err
	}
	for _, ref := range refs {
		if path, err := op.viewer.Locate(ctx, ref); err != nil || !held.Can(permission, path) {
			return false, err
		}
	}
	return true, nil
}
