package entguard

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	sqlschema "entgo.io/ent/dialect/sql/schema"
	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/source"
)

// entity is a table with the names that generated code has for it.
type entity struct {
	app.Table
	Node *gen.Type
	// ParentFields are the struct's fields for Table.Parents.
	ParentFields []string
	GraphQLType  string
	Bindings     []app.Binding
}

// description is what the templates write down.
type description struct {
	Entities    []entity
	ForeignKeys []app.ForeignKey
	HasBindings bool
}

// decode reads an annotation, which entc hands over as decoded JSON.
func decode[T any](annotations gen.Annotations, name string) (value T, found bool) {
	raw, found := annotations[name]
	data, err := json.Marshal(raw)
	found = found && err == nil && json.Unmarshal(data, &value) == nil
	return value, found
}

func graphQLType(n *gen.Type) string {
	if renamed, _ := decode[struct{ Type string }](n.Annotations, "EntGQL"); renamed.Type != "" {
		return renamed.Type
	}
	return n.Name
}

// describe returns all of a graph's faults at once.
func describe(g *gen.Graph) (description, error) {
	var d description
	var faults []error
	schema := &app.Schema{}
	for _, n := range g.Nodes {
		e, err := describeEntity(n)
		if err != nil {
			faults = append(faults, fmt.Errorf("entguard: %s: %w", n.Name, err))
		}
		d.Entities = append(d.Entities, e)
		d.HasBindings = d.HasBindings || len(e.Bindings) > 0
		schema.Tables = append(schema.Tables, e.Table)
	}
	_, cycle := schema.Hosted()
	tables, err := g.Tables()
	for _, t := range tables {
		for _, key := range t.ForeignKeys {
			d.ForeignKeys = append(d.ForeignKeys, app.ForeignKey{
				Table: t.Name, Column: key.Columns[0].Name, To: key.RefTable.Name, Cascades: key.OnDelete == sqlschema.Cascade,
			})
		}
	}
	return d, errors.Join(append(faults, cycle, err)...)
}

func describeEntity(n *gen.Type) (e entity, err error) {
	a, annotated := annotationOf(n)
	e = entity{Node: n, GraphQLType: graphQLType(n), Table: app.Table{Name: n.Table(), Type: a.Type, Read: a.Read}}
	if n.HasOneFieldID() {
		e.ID, err = columnOf(n.ID)
	}
	switch ant := n.EntSQL(); {
	case hasConflict(n):
		return e, errors.New("its entguard annotations conflict: give the schema one of its own, which replaces those of its mixins")
	case !annotated:
		return e, errors.New(`it has no annotation: add entguard.Object("type"), or entguard.Unguarded() if everybody may read it`)
	case a.Type == "" && len(a.Attributes) > 0:
		return e, errors.New("only an entguard.Object has attributes")
	case a.Type == "":
		return e, nil
	case !n.HasOneFieldID():
		return e, errors.New("an object needs an id of its own")
	case n.IsEdgeSchema():
		return e, errors.New("an edge schema cannot be an object, since ent also reads and writes its rows as links; give it two plain edges")
	case ant != nil && ant.Schema != "":
		return e, errors.New("an object's table must be in the connection's own database schema")
	case a.NameField != "" && !e.Mirrored(), a.EmailField != "" && a.Type != access.User:
		return e, errors.New("NameFrom is for users, organizations and teams, and EmailFrom for users")
	}
	faults := []error{err}
	for _, from := range a.Parents {
		faults = append(faults, e.addParent(from))
	}
	for _, from := range a.Attributes {
		b, err := bind(n, from)
		if err != nil {
			faults = append(faults, fmt.Errorf("the attribute %s: %w", from.Name, err))
		}
		e.Bindings = append(e.Bindings, b)
	}
	for column, name := range map[*string]string{&e.NameColumn: a.NameField, &e.EmailColumn: a.EmailField} {
		if name != "" {
			f, err := fieldOf(n, name)
			faults = append(faults, err)
			if err == nil {
				*column = f.StorageKey()
			}
		}
	}
	return e, errors.Join(faults...)
}

func fieldOf(n *gen.Type, name string) (*gen.Field, error) {
	var names []string
	for _, f := range n.Fields {
		names = append(names, f.Name)
		if f.Name == name {
			return f, nil
		}
	}
	return nil, errors.New(source.Unknown("field", name, names))
}

func columnOf(f *gen.Field) (app.Column, error) {
	column := app.Column{Name: f.StorageKey()}
	switch {
	case f.HasValueScanner():
	case f.Type.Type.Integer():
		column.Kind = app.Int
	case f.IsUUID():
		column.Kind = app.UUID
	case f.IsString():
		column.Kind = app.String
	}
	if column.Kind == "" {
		return column, fmt.Errorf("the field %s must be a plain integer, UUID or string to hold an id", f.Name)
	}
	return column, nil
}

func (e *entity) addParent(from ParentSource) error {
	if from.Edge == "" {
		f, err := fieldOf(e.Node, from.Field)
		if err != nil {
			return err
		}
		column, err := columnOf(f)
		e.Parents = append(e.Parents, app.Parent{Column: column, Type: from.Type})
		e.ParentFields = append(e.ParentFields, f.StructField())
		return err
	}
	i := slices.IndexFunc(e.Node.Edges, func(edge *gen.Edge) bool { return edge.Name == from.Edge })
	if i < 0 {
		names := model.Map(e.Node.Edges, func(edge *gen.Edge) string { return edge.Name })
		return errors.New(source.Unknown("edge", from.Edge, names))
	}
	edge := e.Node.Edges[i]
	parent, _ := annotationOf(edge.Type)
	key, err := edge.ForeignKey()
	if err != nil || !edge.Unique || !edge.OwnFK() || edge.Bidi || parent.Type == "" {
		return fmt.Errorf("the edge %s cannot be the parent: it must be unique, hold the foreign key, and lead to an entguard.Object", edge.Name)
	}
	column, err := columnOf(edge.Type.ID)
	column.Name = edge.Rel.Column()
	e.Parents = append(e.Parents, app.Parent{Column: column, Type: parent.Type})
	e.ParentFields = append(e.ParentFields, key.StructField())
	return err
}
