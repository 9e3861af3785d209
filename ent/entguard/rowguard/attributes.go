package rowguard

import (
	"context"
	"slices"

	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Attribute says where a table has the values of one of its type's attributes.
type Attribute struct {
	Table, Name string
	// Column has the values. It is in Link if that is set, and otherwise in Table.
	Column Column
	// Type is that of the objects whose ids the column holds, if the annotation says.
	Type string
	// Link is the table that holds an edge, and Key its column that refers to the row.
	Link, Key string
	// Many says that a row can have more than one value.
	Many bool
	// OfChild says that Link is the table of a one-to-one row. From is set if the edge to that is a column of Table.
	OfChild bool
	From    string

	// enum is a pointer so that attributes stay comparable.
	enum *[]string
}

// OneOf says that the column is an enum with these values. It is for generated code.
func (a Attribute) OneOf(values ...string) Attribute {
	a.enum = &values
	return a
}

// WithAttributes adds attributes to the tables of a schema that is not yet in use, and returns it.
func WithAttributes(schema *Schema, attributes ...Attribute) *Schema {
	for _, a := range attributes {
		b := app.Binding{Attribute: a.Name, Column: a.Column, Type: a.Type, Link: a.Link, Key: a.Key, Many: a.Many, OfChild: a.OfChild, From: a.From}
		if a.enum != nil {
			b.Enum = *a.enum
		}
		app.Bind(schema.Named(a.Table), b)
	}
	return schema
}

// The mutation that writes a row says who may set its attributes. A mutation of the row at an edge's far end knows
// nothing of that, so only the system sets such an edge from there.

// boundEdge is the column of an edge's table that refers to the rows whose attribute the edge is.
type boundEdge struct {
	owner   *app.Table
	binding app.Binding
	table   string
	// near refers to the owner's row, and far to the value. Where either is the table's own row, it is "".
	near, far string
}

func (w writer) boundEdges() (edges []boundEdge) {
	for i := range w.schema.Tables {
		owner := &w.schema.Tables[i]
		for _, b := range app.Bindings(owner) {
			switch {
			case b.Link == "":
				edges = append(edges, boundEdge{owner, b, owner.Name, "", b.Column.Name})
			case b.From != "":
				edges = append(edges, boundEdge{owner, b, owner.Name, "", b.From})
			case !b.OfChild: // See children.go.
				edges = append(edges, boundEdge{owner, b, b.Link, b.Key, b.Column.Name})
			}
		}
	}
	return edges
}

// isFarSide reports whether an edge of the row being written is this one, seen from its far end.
func (b boundEdge) isFarSide(e *sqlgraph.EdgeSpec) bool {
	switch {
	case e.Table != b.table:
		return false
	case e.Rel == sqlgraph.M2M:
		near, _ := columnsOf(e, nil)
		return near == b.far
	case ownsKey(e):
		return e.Columns[0] == b.near
	}
	return b.near == "" && e.Columns[0] == b.far
}

// isRowOf reports whether the rows of a table are the edge's links themselves, as those of an edge schema are.
func (b boundEdge) isRowOf(t *app.Table) bool {
	return b.near != "" && b.table == t.Name && b.far != t.ID.Name
}

// isOwnSet reports whether a many-to-many edge is an attribute of the row being written. Its links go even if the far
// rows are hidden: otherwise somebody who has left would keep what the attribute gives, with no error to say so.
func (w writer) isOwnSet(e *sqlgraph.EdgeSpec) bool {
	if e.Rel != sqlgraph.M2M {
		return false
	}
	near, _ := columnsOf(e, nil)
	return slices.ContainsFunc(app.Bindings(w.table), func(b app.Binding) bool { return b.Link == e.Table && b.Key == near })
}

// farSides lists the attributes of other rows that a write changes.
func (w writer) farSides(fields []*sqlgraph.FieldSpec, edges []*sqlgraph.EdgeSpec) []boundEdge {
	return slices.DeleteFunc(w.boundEdges(), func(b boundEdge) bool {
		setsKey := func(f *sqlgraph.FieldSpec) bool { return b.table == w.table.Name && f.Column == b.near }
		// Through an edge schema, both ends also have an edge to the links.
		takesLinks := func(e *sqlgraph.EdgeSpec) bool {
			links := w.schema.Named(e.Table)
			return links != nil && b.isRowOf(links) && e.Rel != sqlgraph.M2M && !ownsKey(e)
		}
		return !b.isRowOf(w.table) && !slices.ContainsFunc(fields, setsKey) && !slices.ContainsFunc(edges, b.isFarSide) && !slices.ContainsFunc(edges, takesLinks)
	})
}

// ownersOf lists the types whose attributes some edges are.
func ownersOf(edges []boundEdge) []string {
	return model.Map(edges, func(b boundEdge) string { return b.owner.Type })
}

// heldEdges lists the attributes of other rows that lie in this table's columns, any of which a modifier could set.
func (w writer) heldEdges() []boundEdge {
	return slices.DeleteFunc(w.boundEdges(), func(b boundEdge) bool { return b.near == "" || b.table != w.table.Name })
}

// refuseFarSide refuses a write that would change another row's attribute.
func (w writer) refuseFarSide(ctx context.Context, changed []boundEdge) error {
	for _, b := range changed {
		w.noteSubjectsWrite(ctx, b.owner.Type, b.binding.Attribute)
		if !w.viewer.System {
			return access.Errorf(access.Forbidden, "this would change the attribute %s of the type %s: set it from that side of the edge",
				b.binding.Attribute, b.owner.Type)
		}
	}
	return nil
}
