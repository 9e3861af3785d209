package entguard

import (
	"errors"
	"fmt"
	"slices"

	"entgo.io/contrib/entgql"
	"entgo.io/ent/entc/gen"
	"github.com/go-openapi/inflect"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/internal/source"
)

// checkLostRules refuses a rule on a field or an edge that entgql leaves out of the type, but keeps in an input. The guard
// finds an input's rule on the type's field, so that input would be open.
func checkLostRules(g *gen.Graph, schema *ast.Schema) error {
	var faults []error
	for _, n := range g.Nodes {
		check := func(name string, annotations gen.Annotations, hidden bool) {
			a, _ := decode[entgql.Annotation](annotations, "EntGQL")
			hasRule := slices.ContainsFunc(a.Directives, func(d entgql.Directive) bool { return canDeny(directive(d)) })
			inType := !hidden && !a.Skip.Is(entgql.SkipType) && schema.Types[graphQLType(n)] != nil
			if input := inputFor(schema, graphQLType(n), name, a.OrderField); hasRule && !inType && input != "" {
				faults = append(faults, fmt.Errorf("entguard: %s.%s has a rule, but entgql leaves it out of the GraphQL type, so nothing would guard %s. "+
					"Skip it in the inputs too, or put the rule on a field that the type has; for an edge, that can be its foreign key", n.Name, name, input))
			}
		}
		for _, f := range n.Fields {
			check(f.Name, f.Annotations, f.Sensitive())
		}
		for _, e := range n.Edges {
			check(e.Name, e.Annotations, schema.Types[graphQLType(e.Type)] == nil)
		}
	}
	return errors.Join(faults...)
}

// inputFor names an input that entgql has made from a type's field or edge, or is "".
func inputFor(schema *ast.Schema, typ, name, orderField string) string {
	if order := schema.Types[typ+"OrderField"]; order != nil && order.EnumValues.ForName(orderField) != nil {
		return order.Name + "." + orderField
	}
	own, ids := source.LooseName(name), source.LooseName(inflect.Singularize(name))+"ids"
	names := []string{own, own + "id", "has" + own, "clear" + own, ids, "add" + ids}
	for _, input := range []string{"Create" + typ + "Input", "Update" + typ + "Input", typ + "WhereInput"} {
		if schema.Types[input] == nil {
			continue
		}
		for _, f := range schema.Types[input].Fields {
			if slices.Contains(names, source.LooseName(f.Name)) {
				return input + "." + f.Name
			}
		}
	}
	return ""
}
