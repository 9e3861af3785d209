package guard

import (
	"maps"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
)

// compileInputs finds the input types that have a rule, or that hold one that has.
func (c *compiler) compileInputs() {
	c.inputs = map[string]inputType{}
	defs := c.definitions(ast.InputObject)
	add := func(def *ast.Definition, f *ast.FieldDefinition, rules []directive) {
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
	c.eachInputRule(f.arguments, map[string]bool{}, func(r directive) {
		c.place(f, r)
		if r.withDeleted && r.derived == nil {
			c.Addf(r.at, "withDeleted is for a field, not for an argument or an input field")
		}
	})
}

func (g *Guard) eachInputRule(fields inputType, seen map[string]bool, visit func(directive)) {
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

// supplied returns the rules that a field's arguments bring with them.
func (op *operation) supplied(f *field, fc *graphql.FieldContext) (rules []directive) {
	if len(f.arguments) == 0 {
		return nil
	}
	for _, r := range op.addSupplied(slices.Clone(op.sharedSearches(f, fc)), f, fc.Field.Field) {
		// Never anywhere: rows are judged by their own type's rule, not by this one.
		rules = append(rules, *r)
		if r.onObject() && f.owner.root != "" {
			rules[len(rules)-1].target.fixed = access.Site
		}
	}
	return rules
}

// addSupplied adds the rules of the arguments and input fields that the client gave, null included. Defaults from
// the schema are not the client's, but a default order or filter would show a field's values all the same.
func (op *operation) addSupplied(rules []*directive, f *field, selected *ast.Field) []*directive {
	var walk func(in *input, value any, given bool)
	walk = func(in *input, value any, given bool) {
		for i := range in.rules {
			if r := &in.rules[i]; (given || r.isSearch()) && !slices.Contains(rules, r) {
				rules = append(rules, r)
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
	values := selected.ArgumentMap(op.variables)
	for _, def := range f.def.Arguments {
		value, set := values[def.Name]
		arg := selected.Arguments.ForName(def.Name)
		given := arg != nil
		if given && arg.Value.Kind == ast.Variable {
			_, given = op.variables[arg.Value.Raw]
		}
		if in := f.arguments[def.Name]; in != nil && set {
			walk(in, value, given)
		}
	}
	return rules
}

// responseKey is a field under one name in the response, wherever it stands.
type responseKey struct {
	field *field
	alias string
}

// searchesKey names, in an operation's memo, the searches below one root field.
type searchesKey struct{ root *graphql.FieldContext }

// sharedSearches returns the rules of every search under a field's response key below the same root field. entgql
// loads a whole selection before the guard meets its fields, and keeps the rows of an edge by its alias alone. So in
//
//	a: organization { jobs }  b: organization { jobs(where: {costGT: 10}) }
//
// a gets the rows that b asked for, and it is not enough to refuse b.
func (op *operation) sharedSearches(f *field, fc *graphql.FieldContext) []*directive {
	if f.owner.root != "" || f.rows == nil {
		return nil
	}
	root := fc
	for above := fc; above != nil; above = above.Parent {
		if above.Field.Field != nil {
			root = above
		}
	}
	if op.stream != nil {
		root = op.stream.fc
	}
	searches, _ := once(op, searchesKey{root}, func() (map[responseKey][]*directive, error) { return op.searchesIn(root.Field.Selections), nil })
	return searches[responseKey{f, fc.Field.Alias}]
}

func (op *operation) searchesIn(selections ast.SelectionSet) map[responseKey][]*directive {
	searches := map[responseKey][]*directive{}
	op.eachSelected(selections, map[string]bool{}, func(selected *ast.Field) {
		for _, t := range op.possible(selected.ObjectDefinition) {
			if f := t.fields[selected.Name]; f != nil && len(f.arguments) > 0 {
				key := responseKey{f, selected.Alias}
				searches[key] = slices.DeleteFunc(op.addSupplied(searches[key], f, op.asWritten(selected)), func(r *directive) bool { return !r.isSearch() })
			}
		}
	})
	return searches
}

// eachSelected visits the fields at any depth that @skip and @include leave in, and each fragment once.
func (op *operation) eachSelected(selections ast.SelectionSet, seen map[string]bool, visit func(*ast.Field)) {
	included := func(directives ast.DirectiveList) bool {
		return !slices.ContainsFunc(directives, func(d *ast.Directive) bool {
			return (d.Name == "skip" || d.Name == "include") && d.ArgumentMap(op.variables)["if"] == (d.Name == "skip")
		})
	}
	for _, selection := range selections {
		switch s := selection.(type) {
		case *ast.Field:
			if included(s.Directives) {
				visit(s)
				op.eachSelected(s.SelectionSet, seen, visit)
			}
		case *ast.InlineFragment:
			if included(s.Directives) {
				op.eachSelected(s.SelectionSet, seen, visit)
			}
		case *ast.FragmentSpread:
			if !seen[s.Name] && included(s.Directives) {
				seen[s.Name] = true
				op.eachSelected(s.Definition.SelectionSet, seen, visit)
			}
		}
	}
}
