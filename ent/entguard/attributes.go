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
	if edge, field, isPath := strings.Cut(from.From, "."); isPath {
		return bindChild(n, edge, field, from)
	}
	if from.From == "id" && n.HasOneFieldID() {
		return bindField(n.ID, from)
	}
	f, err := fieldOf(n, from.From)
	if err != nil {
		return app.Binding{}, unknownFieldOrEdge(n, from.From)
	}
	return bindField(f, from)
}

func unknownFieldOrEdge(n *gen.Type, name string) error {
	names := slices.Concat(
		model.Map(n.Fields, func(f *gen.Field) string { return f.Name }), model.Map(n.Edges, func(e *gen.Edge) string { return e.Name }))
	return errors.New(source.Unknown("field or edge", name, names))
}

// bindChild binds a field of the row at the end of a unique edge.
func bindChild(n *gen.Type, edgeName, fieldName string, from AttributeSource) (app.Binding, error) {
	edge, err := edgeOf(n, edgeName)
	if err != nil {
		return app.Binding{}, err
	}
	if !edge.Unique || edge.Type == n || !edge.Type.HasOneFieldID() {
		return app.Binding{}, fmt.Errorf("the edge %s must be unique, and lead to another entity", edge.Name)
	}
	f, err := fieldOf(edge.Type, fieldName)
	if err != nil {
		return app.Binding{}, err
	}
	if f.IsEdgeField() {
		return app.Binding{}, fmt.Errorf("%s is the key of an edge of %s, and only its plain fields can be bound", f.Name, edge.Type.Name)
	}
	b, err := bindField(f, from)
	b.OfChild, b.Link, b.Key = true, edge.Type.Table(), edge.Rel.Column()
	if edge.OwnFK() {
		b.From, b.Key = edge.Rel.Column(), edge.Type.ID.StorageKey()
	}
	return b, err
}

func bindField(f *gen.Field, from AttributeSource) (app.Binding, error) {
	var err error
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
	switch near, far := columnsOf(edge); {
	case edge.M2M():
		b.Link, b.Key, b.Column.Name = edge.Rel.Table, near, far
	case edge.OwnFK():
		b.Column.Name = near
	default:
		b.Link, b.Key = edge.Rel.Table, near
	}
	return b, err
}
