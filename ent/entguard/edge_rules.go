package entguard

import (
	"errors"
	"fmt"
	"slices"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/internal/model/app"
)

// edgeRule is an app.EdgeRule as generated code writes it down.
type edgeRule struct {
	app.EdgeRule
	// Written is the entity whose writes it is about.
	Written *gen.Type
	// DefaultName is the name of the field's default in that entity's package, if it has a fixed one.
	DefaultName string
}

// addEdgeRules describes one ReferWith, RemoveWith or SetWith, for each side from which it can be written.
func (e *entity) addEdgeRules(need writeNeed) error {
	edge, f, err := edgeOrField(e.Node, need.Name)
	if err != nil {
		return err
	}
	asked := e.Node
	switch {
	case need.Removes && (edge == nil || !edge.M2M()):
		return fmt.Errorf("RemoveWith is for a many-to-many edge, and %s is none", need.Name)
	case need.Refers && edge == nil:
		return fmt.Errorf("ReferWith is for an edge, and %s is none", need.Name)
	case need.Refers:
		asked = edge.Type
	}
	a, _ := annotationOf(asked)
	if a.Type == "" {
		return fmt.Errorf("the rule of %s is asked on %s, which must be an entguard.Object", need.Name, asked.Name)
	}
	rule := app.EdgeRule{Name: need.Name, Permission: a.Type + "." + need.Operation, OnFar: need.Refers, Refers: need.Refers, Removes: need.Removes}
	if edge == nil {
		rule.Table, rule.Column, rule.Own = e.Name, f.StorageKey(), true
		described := edgeRule{EdgeRule: rule, Written: e.Node}
		if f.Default && !f.DefaultFunc() {
			described.DefaultName = f.DefaultName()
		}
		e.EdgeRules = append(e.EdgeRules, described)
		return nil
	}
	if links := throughOf(edge); links != nil && !linksEndsOf(links, edge) {
		return fmt.Errorf("the rule of %s would not hold for the rows of %s: annotate that with entguard.Link, and name the two edges that %[1]s joins",
			need.Name, links.Name)
	}
	e.EdgeRules = append(e.EdgeRules, rulesOfEdge(e.Node, edge, rule)...)
	return nil
}

// linksEndsOf reports whether an edge schema is a link between the two columns of an edge that goes through it.
func linksEndsOf(links *gen.Type, edge *gen.Edge) bool {
	a, _ := annotationOf(links)
	return !slices.ContainsFunc(edge.Rel.Columns, func(column string) bool {
		return !slices.ContainsFunc(links.Edges, func(end *gen.Edge) bool {
			return slices.Contains(a.Extras.Ends, end.Name) && end.OwnFK() && end.Rel.Column() == column
		})
	})
}

// rulesOfEdge puts a rule on an edge, on its inverse, and on the rows of its edge schema.
func rulesOfEdge(n *gen.Type, edge *gen.Edge, rule app.EdgeRule) []edgeRule {
	near, far := columnsOf(edge)
	rule.Name, rule.Table, rule.Column, rule.Own = edge.Name, edge.Rel.Table, near, edge.OwnFK()

	inverse := rule
	inverse.Name, inverse.OnFar, inverse.Own = "", !rule.OnFar, !edge.M2M() && !edge.OwnFK()
	if edge.M2M() {
		inverse.Column = far
	}
	rules := []edgeRule{{EdgeRule: rule, Written: n}, {EdgeRule: inverse, Written: edge.Type}}

	if links := throughOf(edge); links != nil {
		end := rule
		end.Name, end.OnFar, end.Own = "", true, true
		if rule.OnFar {
			end.Column = far
		}
		rules = append(rules, edgeRule{EdgeRule: end, Written: links})
	}
	return rules
}

// edgeOrField returns one of the two. The field of a foreign key stands for its edge.
func edgeOrField(n *gen.Type, name string) (*gen.Edge, *gen.Field, error) {
	i := slices.IndexFunc(n.Edges, func(edge *gen.Edge) bool {
		return edge.Name == name || edge.Field() != nil && edge.Field().Name == name
	})
	if i >= 0 && n.Edges[i].Bidi {
		return nil, nil, errors.New("the edge " + name + " is its own inverse, so it has no one side on which a rule could be asked")
	}
	if i >= 0 {
		return n.Edges[i], nil, nil
	}
	f, err := fieldOf(n, name)
	if err != nil {
		return nil, nil, unknownFieldOrEdge(n, name)
	}
	return nil, f, nil
}
