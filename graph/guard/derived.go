package guard

import (
	"context"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/go-openapi/inflect"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
)

// entgql makes filters, orderings and mutation inputs from a type's fields, and copies no directive to them. They
// are found here by the names that it gives them.

// derivation is how a field's rule reaches an input.
type derivation struct {
	// searches is set for a filter or an ordering, and not for a write.
	searches bool
	// onObject says that the rule is one that each row would be judged by.
	onObject bool
	// rows are the permissions that show a row of the field's type.
	rows []string
}

// passesDerived lets the viewer write a field only if they may read it on what the mutation names.
func (op *operation) passesDerived(ctx context.Context, r *directive, f *field, fc *graphql.FieldContext) (bool, error) {
	if r.derived.searches {
		return op.passesSearch(ctx, r)
	}
	var refs []access.Ref
	for _, own := range f.rules {
		if own.target.varies() {
			refs = append(refs, op.argumentTargets(own.target, f, fc)...)
		}
	}
	if len(refs) == 0 {
		refs = append(refs, access.Site)
	}
	return op.judgeAll(ctx, r.permission, refs...)
}

// passesSearch requires that the viewer may read a field on every row that they may read: throughout each place that
// their right to the rows comes from.
func (op *operation) passesSearch(ctx context.Context, r *directive) (bool, error) {
	permissions, err := op.viewer.Permissions(ctx)
	if err != nil {
		return false, err
	}
	field, err := op.viewer.Rule(ctx, r.permission)
	if err != nil {
		return false, err
	}
	rows := rule.Everything
	if len(r.derived.rows) > 0 {
		rows = op.viewer.Environment().For(permissions, r.derived.rows...)
	}
	for _, demand := range rule.Searching(field, rows) {
		// What is held on the place itself needs no look-up.
		places := slices.DeleteFunc(slices.Clone(demand.Places), func(place access.Ref) bool {
			return demand.Rule.Judge(access.Path{place}, nil) == rule.Throughout
		})
		if passes, err := op.passesEach(ctx, demand.Rule, rule.Throughout, places); err != nil || !passes {
			return false, err
		}
	}
	return true, nil
}

// isSearch reports whether a rule has reached a filter or an ordering.
func (r directive) isSearch() bool { return r.derived != nil && r.derived.searches }

// derive returns the rules that reach a field of an input type, or a value of an enum.
func (c *compiler) derive(input *ast.Definition, name string) []directive {
	between := func(prefix, suffix string) *objectType {
		rest, starts := strings.CutPrefix(input.Name, prefix)
		if typ, ends := strings.CutSuffix(rest, suffix); starts && ends {
			return c.types[typ]
		}
		return nil
	}
	if t := between("", "WhereInput"); t != nil && !slices.Contains([]string{"not", "and", "or"}, name) {
		rules := c.searchRules(t, filteredFields(t.def, name))
		// An edge can be searched without being a field of the type.
		if with := input.Fields.ForName(strings.TrimSuffix(name, "With") + "With"); with != nil {
			rules = append(rules, c.types[strings.TrimSuffix(with.Type.Name(), "WhereInput")].rulesForAllRows()...)
		}
		return rules
	}
	if t := between("", "OrderField"); t != nil {
		return c.orderRules(t, source.LooseName(name))
	}
	var rules []directive
	for _, t := range []*objectType{between("Create", "Input"), between("Update", "Input")} {
		if t != nil {
			for _, def := range writtenFields(t.def, name) {
				if !c.hasRuleForSetting(t, def) {
					rules = append(rules, c.derivedRules(t, def, false)...)
				}
			}
		}
	}
	return rules
}

// hasRuleForSetting reports whether the row guard judges who sets a field, so that it does not matter who may read it.
func (c *compiler) hasRuleForSetting(t *objectType, def *ast.FieldDefinition) bool {
	table := c.setup.Tables.Of(t.accessType())
	return table != nil && c.setup.PolicyTypes[t.def.Name] != "" && slices.ContainsFunc(app.RulesOf(table).Edges, func(r app.EdgeRule) bool {
		return r.Name != "" && !r.Refers && slices.Contains(fieldsNamed(t.def, withKey(r.Name)...), def)
	})
}

// namesOf lists a field's name and, if entgql.MapsTo has changed that, the one that its inputs still have.
func namesOf(f *ast.FieldDefinition) []string {
	if d := f.Directives.ForName("goField"); d != nil && argument(d, "name") != nil {
		return []string{f.Name, argument(d, "name").Raw}
	}
	return []string{f.Name}
}

// fieldsNamed lists the fields that have one of some names. An edge also goes by its list of ids, as lineItemIDs.
func fieldsNamed(def *ast.Definition, names ...string) (fields ast.FieldList) {
	asked := func(own string) bool {
		ids := inflect.Singularize(inflect.Underscore(own)) + "IDs"
		return slices.ContainsFunc(names, func(name string) bool {
			return source.LooseName(name) == source.LooseName(own) || source.LooseName(name) == source.LooseName(ids)
		})
	}
	for _, f := range def.Fields {
		if slices.ContainsFunc(namesOf(f), asked) {
			fields = append(fields, f)
		}
	}
	return fields
}

var operators = []string{
	"", "NEQ", "In", "NotIn", "GT", "GTE", "LT", "LTE", "Contains", "HasPrefix", "HasSuffix", "IsNil", "NotNil", "EqualFold", "ContainsFold",
}

// withKey adds to a field's name that of its foreign key or of its edge: each shows what the other does.
func withKey(name string) []string {
	return []string{name, name + "ID", strings.TrimSuffix(name, "ID")}
}

// filteredFields lists the fields that a field of a where-input could be about: costGT, hasCustomerWith.
func filteredFields(def *ast.Definition, name string) ast.FieldList {
	var names []string
	for _, operator := range operators {
		if stem, ok := strings.CutSuffix(name, operator); ok {
			names = append(names, withKey(stem)...)
		}
	}
	if edge, ok := strings.CutPrefix(name, "has"); ok {
		names = slices.Concat(names, withKey(edge), withKey(strings.TrimSuffix(edge, "With")))
	}
	return fieldsNamed(def, names...)
}

// writtenFields lists the fields that a field of a mutation's input could set: cost, clearCost, addLineItemIDs.
func writtenFields(def *ast.Definition, name string) ast.FieldList {
	var names []string
	for _, prefix := range []string{"", "clear", "add", "append", "remove"} {
		if stem, ok := strings.CutPrefix(name, prefix); ok {
			names = append(names, withKey(stem)...)
		}
	}
	return fieldsNamed(def, names...)
}

// targetType returns the object type that a field leads to, or nil.
func (c *compiler) targetType(def *ast.FieldDefinition) *objectType {
	return c.types[nodeOf(c.schema, c.schema.Types[def.Type.Name()]).Name]
}

// orderRules reads the plain form of a value such as COST, LINE_ITEMS_COUNT or CUSTOMER_NAME.
func (c *compiler) orderRules(t *objectType, name string) (rules []directive) {
	fields := fieldsNamed(t.def, withKey(name)...)
	for _, edge := range t.def.Fields {
		for _, edgeName := range namesOf(edge) {
			far := c.targetType(edge)
			rest, starts := strings.CutPrefix(name, source.LooseName(edgeName))
			if far == nil || !starts || rest == "" {
				continue
			}
			beyond := fieldsNamed(far.def, rest)
			if rest != "count" {
				rules = append(rules, c.searchRules(far, beyond)...)
			}
			// If the rest names nothing, the value may be a column of this type's own that only starts like the edge.
			if rest == "count" || len(beyond) > 0 || len(fields) > 0 {
				fields = append(fields, edge)
			}
		}
	}
	return append(c.searchRules(t, fields), rules...)
}

// searchRules returns the rules for a search by some fields. With none, the input is about a column that goes by
// another name, which could be any.
func (c *compiler) searchRules(t *objectType, fields ast.FieldList) (rules []directive) {
	if len(fields) == 0 {
		fields = t.def.Fields
	}
	for _, def := range fields {
		own, far := c.derivedRules(t, def, true), c.targetType(def)
		if c.listsChildren(t, def) {
			// The row filter keeps the search to children that the viewer may read, and each of those names its parent.
			own = slices.DeleteFunc(own, func(r directive) bool {
				return r.derived.onObject && slices.Contains(ownPermissions(far.rules), r.permission)
			})
		}
		rules = slices.Concat(rules, own, far.rulesForAllRows())
	}
	return rules
}

// listsChildren reports whether a field is the parent's side of the tree. Through any other edge, a search would
// show which rows are linked even where the field is withheld.
func (c *compiler) listsChildren(t *objectType, def *ast.FieldDefinition) bool {
	far := c.targetType(def)
	if far == nil || def.Type.Elem == nil && def.Type.Name() == far.def.Name ||
		slices.ContainsFunc(t.def.Fields, func(other *ast.FieldDefinition) bool { return other != def && c.targetType(other) == far }) {
		return false
	}
	child, err := c.policy.TreeType(far.accessType())
	return err == nil && slices.Contains(child.Parents, t.accessType())
}

// accessType is the policy's type for an object type, going by the rule that shows its rows; "" if it has none.
func (t *objectType) accessType() string {
	if own := ownPermissions(t.rules); len(own) > 0 {
		return typeIn(own[0])
	}
	return ""
}

// rulesForAllRows derives the rules that hide all of a type's rows or none, which the row filter does not apply.
func (t *objectType) rulesForAllRows() (rules []directive) {
	if t == nil {
		return nil
	}
	for _, r := range t.rules {
		if r.canDeny() && !r.onObject() {
			r.derived = &derivation{searches: true}
			rules = append(rules, r)
		}
	}
	return rules
}

// derivedRules returns a field's own rules, as derived ones.
func (c *compiler) derivedRules(t *objectType, def *ast.FieldDefinition, searches bool) (rules []directive) {
	for _, declared := range c.declarations(t.def, def) {
		for _, r := range c.read(declared.Directives) {
			if r.target.argument != nil {
				r.target = target{fixed: access.Site}
			}
			r.derived = &derivation{searches: searches, onObject: r.onObject(), rows: ownPermissions(t.rules)}
			if r.canDeny() {
				rules = append(rules, r)
			}
		}
	}
	return rules
}
