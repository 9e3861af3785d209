package guard

import (
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/go-openapi/inflect"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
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

// derivedTargets lists where a derived rule must hold. To search by a field, the viewer must be able to read it on
// every row that they can read, and so wherever their right to the rows comes from. To write it, they must be able
// to read it on what the mutation names.
func (op *operation) derivedTargets(held *access.Permissions, d *derivation, f *field, fc *graphql.FieldContext) []access.Ref {
	var refs []access.Ref
	if d.searches && len(d.rows) > 0 {
		filter := held.Filter(d.rows[0])
		if refs = filter.Objects; filter.All {
			return []access.Ref{access.Site}
		}
		for _, typ := range filter.Types {
			refs = append(refs, access.Class(typ))
		}
		return refs
	}
	for _, r := range f.rules {
		if r.target.argument != nil && !d.searches {
			refs = append(refs, op.named(r.target, f, fc)...)
		}
	}
	if len(refs) == 0 {
		return []access.Ref{access.Site}
	}
	return refs
}

// derive returns the rules that reach a field of an input type, or a value of an enum.
func (c *compiler) derive(input, name string) []rule {
	between := func(prefix, suffix string) *objectType {
		rest, starts := strings.CutPrefix(input, prefix)
		if typ, ends := strings.CutSuffix(rest, suffix); starts && ends {
			return c.types[typ]
		}
		return nil
	}
	if t := between("", "WhereInput"); t != nil && !slices.Contains([]string{"not", "and", "or"}, name) {
		return c.searching(t, filtered(t.def, name))
	}
	if t := between("", "OrderField"); t != nil {
		return c.ordering(t, strings.ReplaceAll(name, "_", ""))
	}
	var rules []rule
	for _, t := range []*objectType{between("Create", "Input"), between("Update", "Input")} {
		if t != nil {
			for _, def := range written(t.def, name) {
				rules = append(rules, c.reaching(t, def, false)...)
			}
		}
	}
	return rules
}

// fieldsNamed lists the fields that have one of some names, in any case and with or without underscores.
func fieldsNamed(def *ast.Definition, names ...string) (fields ast.FieldList) {
	plain := func(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }
	for _, f := range def.Fields {
		if slices.ContainsFunc(names, func(name string) bool { return plain(name) == plain(f.Name) }) {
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

// filtered lists the fields that a field of a where-input could be about: costGT, hasCustomerWith.
func filtered(def *ast.Definition, name string) ast.FieldList {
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

// written lists the fields that a field of a mutation's input could set: cost, clearCost, addLineItemIDs.
func written(def *ast.Definition, name string) ast.FieldList {
	var names []string
	for _, prefix := range []string{"", "clear", "add", "append", "remove"} {
		if stem, ok := strings.CutPrefix(name, prefix); ok {
			names = append(names, withKey(stem)...)
			if one, many := strings.CutSuffix(stem, "IDs"); many {
				names = append(names, one, one+"s", inflect.Pluralize(strings.ToLower(one)))
			}
		}
	}
	return fieldsNamed(def, names...)
}

// ordering reads a value such as COST, LINE_ITEMS_COUNT or CUSTOMER_NAME, without its underscores.
func (c *compiler) ordering(t *objectType, name string) []rule {
	fields := fieldsNamed(t.def, withKey(name)...)
	var beyond []rule
	for _, edge := range t.def.Fields {
		far := c.types[nodeOf(c.schema, c.schema.Types[edge.Type.Name()]).Name]
		rest, starts := strings.CutPrefix(strings.ToLower(name), strings.ToLower(strings.ReplaceAll(edge.Name, "_", "")))
		if far == nil || !starts || rest == "" {
			continue
		}
		if fields = append(fields, edge); rest != "count" {
			beyond = append(beyond, c.searching(far, fieldsNamed(far.def, rest))...)
		}
	}
	return append(c.searching(t, fields), beyond...)
}

// searching returns the rules for a search by some fields. With none, the input is about a column that goes by
// another name, which could be any.
func (c *compiler) searching(t *objectType, fields ast.FieldList) (rules []rule) {
	known := len(fields) > 0
	if !known {
		fields = t.def.Fields
	}
	for _, def := range fields {
		far := c.types[nodeOf(c.schema, c.schema.Types[def.Type.Name()]).Name]
		own := c.reaching(t, def, true)
		if far == nil {
			rules = append(rules, own...)
			continue
		}
		// The row filter already keeps a search through an edge to the rows that this permission shows.
		rules = append(rules, slices.DeleteFunc(own, func(r rule) bool {
			return r.derived.onObject && slices.Contains(ownPermissions(far.rules), r.permission)
		})...)
		for _, r := range far.rules {
			if known && r.canDeny() && !r.onObject() {
				r.derived = &derivation{searches: true}
				rules = append(rules, r)
			}
		}
	}
	return rules
}

// reaching returns a field's own rules, as derived ones.
func (c *compiler) reaching(t *objectType, def *ast.FieldDefinition, searches bool) (rules []rule) {
	for _, declared := range c.declarations(t.def, def) {
		for _, r := range c.read(declared.Directives) {
			if r.target.argument != nil {
				r.target = target{fixed: access.Site}
			}
			if r.derived = (&derivation{searches, r.onObject(), ownPermissions(t.rules)}); r.canDeny() {
				rules = append(rules, r)
			}
		}
	}
	return rules
}
