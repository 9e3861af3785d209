package entguard

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/source"
)

// bind finds where the database has the field or the edge of an attribute.
func bind(n *gen.Type, from AttributeSource) (app.Binding, error) {
	for _, edge := range n.Edges {
		if key := edge.Field(); edge.Name == from.From || key != nil && key.Name == from.From && from.Type == "" {
			return bindEdge(edge, from)
		}
	}
	f, err := fieldOf(n, from.From)
	if err != nil {
		names := slices.Concat(
			model.Map(n.Fields, func(f *gen.Field) string { return f.Name }), model.Map(n.Edges, func(e *gen.Edge) string { return e.Name }))
		return app.Binding{}, errors.New(source.Unknown("field or edge", from.From, names))
	}
	b := app.Binding{Attribute: from.Name, Type: from.Type, Column: app.Column{Name: f.StorageKey()}}
	switch {
	case f.Type.Type.Float(), f.IsOther() && strings.Contains(strings.ToLower(f.Type.String()), "decimal"):
		return b, fmt.Errorf("the field %s is a decimal or a float, which the two databases do not compare alike: keep it as an integer, such as whole cents", f.Name)
	case f.HasValueScanner() || f.Type.ValueScanner() && !f.IsUUID() && !f.IsEnum():
		return b, fmt.Errorf("the field %s has a conversion of its own, so its column may not hold what the policy compares", f.Name)
	case f.IsBool():
		b.Column.Kind = app.Bool
	case f.IsTime():
		b.Column.Kind = app.Time
	case f.IsEnum():
		b.Column.Kind, b.Enum = app.String, f.EnumValues()
	default:
		b.Column, err = columnOf(f)
	}
	if err != nil {
		return b, fmt.Errorf("the field %s must be a string, an enum, an integer, a bool, a time or a UUID", f.Name)
	}
	return b, nil
}

func bindEdge(edge *gen.Edge, from AttributeSource) (app.Binding, error) {
	far, _ := annotationOf(edge.Type)
	switch {
	case from.Type != "":
		return app.Binding{}, fmt.Errorf("%s is an edge, which knows its type: bind it with Attribute", edge.Name)
	case far.Type == "" || !edge.Type.HasOneFieldID():
		return app.Binding{}, fmt.Errorf("the edge %s must lead to an entguard.Object", edge.Name)
	case edge.Bidi:
		return app.Binding{}, fmt.Errorf("the edge %s is its own inverse, so to set it would change the far row's attribute too", edge.Name)
	}
	column, err := columnOf(edge.Type.ID)
	b := app.Binding{Attribute: from.Name, Type: far.Type, Column: column, Many: !edge.Unique}
	switch {
	case edge.M2M() && edge.IsInverse():
		b.Link, b.Key, b.Column.Name = edge.Rel.Table, edge.Rel.Columns[1], edge.Rel.Columns[0]
	case edge.M2M():
		b.Link, b.Key, b.Column.Name = edge.Rel.Table, edge.Rel.Columns[0], edge.Rel.Columns[1]
	case edge.OwnFK():
		b.Column.Name = edge.Rel.Column()
	default:
		b.Link, b.Key = edge.Rel.Table, edge.Rel.Column()
	}
	return b, err
}
