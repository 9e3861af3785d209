package guard

import (
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

// Rules returns, as directives, all that guards each field, argument and input field, by schema coordinate. A
// field's list starts with the rules of its type.
func (g *Guard) Rules() map[string][]string {
	table := map[string][]string{}
	for coordinate, rules := range g.rulesByCoordinate() {
		table[coordinate] = []string{}
		for _, r := range rules {
			if text := r.String(); !slices.Contains(table[coordinate], text) {
				table[coordinate] = append(table[coordinate], text)
			}
		}
	}
	return table
}

// directives is Rules as data, for Canis's commands.
func (g *Guard) directives() model.Directives {
	table, compiled := model.Directives{}, g.rulesByCoordinate()
	for name, t := range g.types {
		compiled[name] = t.rules
		if t.node != nil {
			table[name] = []model.Directive{{Text: "(the rules of its node)", OfNode: true}}
		}
	}
	for coordinate, rules := range compiled {
		for _, r := range rules {
			if r.canDeny() {
				table[coordinate] = append(table[coordinate], model.Directive{
					Text: r.String(), Permission: r.permission, Target: r.target.String(), Profiles: r.profiles,
					WithDeleted: r.withDeleted, TargetVaries: r.target.varies(), Derived: r.derived != nil,
				})
			}
		}
	}
	return table
}

// rulesByCoordinate leaves out the rules that are only implied.
func (g *Guard) rulesByCoordinate() map[string][]directive {
	table := map[string][]directive{}
	for name, t := range g.types {
		for _, def := range t.def.Fields {
			if !strings.HasPrefix(def.Name, "__") {
				table[name+"."+def.Name] = slices.DeleteFunc(slices.Clone(t.rulesOf(def.Name)), func(r directive) bool { return r.implied })
			}
		}
	}
	for coordinate, in := range g.inputsByCoordinate() {
		table[coordinate] = in.rules
	}
	return table
}

// rulesOf returns the rules of a type, and then those of one of its fields.
func (t *objectType) rulesOf(field string) []directive {
	if f := t.fields[field]; f != nil {
		return slices.Concat(t.rules, f.rules)
	}
	return t.rules
}

// inputsByCoordinate returns the arguments, input fields and enum values that have a rule of their own.
func (g *Guard) inputsByCoordinate() map[string]*input {
	inputs := map[string]*input{}
	for name, t := range g.types {
		for fieldName, f := range t.fields {
			for arg, in := range f.arguments {
				inputs[name+"."+fieldName+"("+arg+":)"] = in
			}
		}
	}
	for name, fields := range g.inputs {
		for fieldName, in := range fields {
			inputs[name+"."+fieldName] = in
		}
	}
	maps.DeleteFunc(inputs, func(_ string, in *input) bool { return len(in.rules) == 0 })
	return inputs
}

// Warnings lists, with file and line, the fields whose data has no guard but @is or "anywhere". Neither looks at
// organizations, so whoever passes in one organization sees all of that data. It also lists the inputs that can set an
// attribute with no rule of their own, and the entities of a subgraph that their key alone opens.
func (g *Guard) Warnings() []string {
	var warnings source.Faults
	seen := map[*objectType]bool{}
	var visit func(t *objectType)
	visit = func(t *objectType) {
		if seen[t] {
			return
		}
		seen[t] = true
		for _, def := range t.def.Fields {
			rules := t.fields[def.Name].certainRules()
			if g.isFederation(t, def) || slices.ContainsFunc(rules, directive.protects) {
				continue
			}
			results := g.possible(nodeOf(g.schema, g.schema.Types[def.Type.Name()]))
			open := slices.DeleteFunc(slices.Clone(results), func(t *objectType) bool { return slices.ContainsFunc(t.rules, directive.protects) })
			for _, result := range open {
				rules = slices.Concat(rules, result.rules)
			}
			// What a mutation returns does not guard what it does.
			exposed := len(open) > 0 || len(results) == 0 || t.root == ast.Mutation
			if i := slices.IndexFunc(rules, directive.ignoresTenants); i >= 0 && exposed {
				warnings.Addf(position(def.Position), "only %s guards %s.%s, and that knows no tenant", rules[i], t.def.Name, def.Name)
				continue
			}
			for _, result := range open {
				visit(result)
			}
		}
	}
	for _, t := range g.types {
		if t.root != "" {
			visit(t)
		}
	}
	g.warnOfOpenAttributes(&warnings)
	g.warnOfOpenEntities(&warnings)
	return lines(warnings)
}

func lines(faults source.Faults) []string {
	if err := faults.Err(); err != nil {
		return strings.Split(err.Error(), "\n")
	}
	return nil
}

// certainRules are those that every use of a field meets: its own, and those of the arguments that it requires.
func (f *field) certainRules() []directive {
	if f == nil {
		return nil
	}
	rules := f.rules
	for _, arg := range f.def.Arguments {
		if in := f.arguments[arg.Name]; in != nil && arg.Type.NonNull && arg.DefaultValue == nil {
			rules = slices.Concat(rules, in.rules)
		}
	}
	return rules
}

func (g *Guard) possible(def *ast.Definition) (types []*objectType) {
	for _, possible := range g.schema.GetPossibleTypes(def) {
		if t := g.types[possible.Name]; t != nil {
			types = append(types, t)
		}
	}
	return types
}

func (r directive) ignoresTenants() bool { return r.name == is || r.target.fixed == access.Anywhere }

func (r directive) protects() bool { return r.name == can && !r.ignoresTenants() }
