package store

import (
	"context"
	"database/sql"
	"fmt"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// An app keeps the attributes of a type itself if one of its tables has the type, or if it supplies them from Go.

// AttributeReader is an app's own way to read the attributes of some objects of one type.
type AttributeReader = func(context.Context, []access.Ref) (map[access.Ref]access.Attributes, error)

// UseAppAttributes sets the readers, by type. It notes in the database all the types whose attributes the app keeps,
// so that no other process takes them for unset. It must be called after Embed, and before the store is shared.
func (s *Store) UseAppAttributes(ctx context.Context, readers map[string]AttributeReader) error {
	for name := range readers {
		typ, err := s.policy.TreeType(name)
		switch {
		case err != nil:
			return fmt.Errorf("the readers of attributes: %w", err)
		case len(typ.Attributes) == 0:
			return fmt.Errorf("the type %s has a reader of attributes, but the policy declares none for it", name)
		case s.app.Of(name) != nil:
			return fmt.Errorf("the type %s has a reader of attributes, but is a table: bind its attributes with entguard", name)
		}
	}
	s.readers = maps.Clone(readers)
	var types []string
	for _, typ := range s.policy.Types() {
		if _, supplied := readers[typ.Name]; supplied || len(typ.Attributes) > 0 && s.app.Of(typ.Name) != nil {
			types = append(types, typ.Name)
		}
	}
	noted := s.appAttributes
	s.appAttributes = model.Distinct(types)
	return s.noteTypes(ctx, "canis_app_attributes", noted, s.appAttributes)
}

// AppKeepsAttributes reports whether the attributes of a type are an app's own, and so are never stored.
func (s *Store) AppKeepsAttributes(typ string) bool {
	return s.app.Of(typ) != nil || s.Hosted(typ) || slices.Contains(s.appAttributes, typ)
}

// SuppliedFromGo reports whether this process is an app that supplies the attributes of a type.
func (s *Store) SuppliedFromGo(typ string) bool {
	_, supplied := s.readers[typ]
	return supplied
}

// requireAttributesInSQL refuses a type whose attributes no statement of this process can read.
func (s *Store) requireAttributesInSQL(typ string) error {
	switch {
	case s.app.Of(typ) != nil, !s.AppKeepsAttributes(typ):
		return nil
	case s.SuppliedFromGo(typ):
		return access.Errorf(access.BadUserInput, "the app supplies the attributes of the type %s, so only the app can list objects by them", typ)
	}
	return access.Errorf(access.BadUserInput,
		"the attributes of the type %s are kept by an app, and stand-alone Canis cannot see them; use the API that the app mounts", typ)
}

func readSupplied(ctx context.Context, typ access.Type, read AttributeReader, refs []access.Ref) (map[access.Ref]access.Attributes, error) {
	if read == nil {
		return nil, nil
	}
	found, err := read(ctx, slices.Clone(refs))
	if err != nil {
		return nil, fmt.Errorf("reading the attributes of the type %s: %w", typ.Name, err)
	}
	for ref, attributes := range found {
		if err := CheckAttributes(typ, ref, attributes); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// boundAttributes takes one statement for the table's own columns, and one for each edge that is kept in another table.
func (s *Store) boundAttributes(ctx context.Context, typ access.Type, of *app.Table, refs []access.Ref) (map[access.Ref]access.Attributes, error) {
	own, linked := bindingsOf(typ, of)
	found := map[access.Ref]access.Attributes{}
	if err := s.readBound(ctx, typ, of, refs, own, found); err != nil {
		return nil, err
	}
	for _, b := range linked {
		if err := s.readBound(ctx, typ, of, refs, []app.Binding{b}, found); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// bindingsOf parts a type's bindings into the table's own columns, and the edges that are kept in other tables.
func bindingsOf(typ access.Type, of *app.Table) (own, linked []app.Binding) {
	for _, attribute := range typ.Attributes {
		for _, b := range app.BindingsOf(of, attribute) {
			if b.Link == "" {
				own = append(own, b)
			} else {
				linked = append(linked, b)
			}
		}
	}
	return own, linked
}

// readBound adds the values of some bindings: any number of the table's own columns, or one edge.
func (s *Store) readBound(
	ctx context.Context, typ access.Type, of *app.Table, refs []access.Ref, bindings []app.Binding, into map[access.Ref]access.Attributes,
) error {
	if len(bindings) == 0 {
		return nil
	}
	q := s.query()
	table := q.Table(of.Type, of)
	withColumns, from := table.WithLink(bindings[0])
	var ref access.Ref
	cells := newBoundCells(bindings)
	columns := append([]fragment{table.Ref()}, cells.columnsIn(withColumns)...)
	return s.each(ctx, q, sqltree.SelectFrom(sqltree.List(columns...), from, table.Is(refs)), func() {
		if into[ref] == nil {
			into[ref] = make(access.Attributes, len(typ.Attributes))
		}
		cells.addTo(into[ref])
	}, append([]any{&ref}, cells.destinations()...)...)
}

// boundCells receive the columns of some bindings, one row at a time.
type boundCells struct {
	bindings []app.Binding
	values   []sql.NullString
}

func newBoundCells(bindings []app.Binding) boundCells {
	return boundCells{bindings, make([]sql.NullString, len(bindings))}
}

func (c boundCells) columnsIn(table sqltree.Table) []fragment {
	return model.Map(c.bindings, table.BoundText)
}

// nulls stand for the columns in another branch of a union.
func (c boundCells) nulls() []fragment {
	return slices.Repeat([]fragment{sqltree.SQL("NULL")}, len(c.bindings))
}

func (c boundCells) destinations() (pointers []any) {
	for i := range c.values {
		pointers = append(pointers, &c.values[i])
	}
	return pointers
}

func (c boundCells) addTo(attributes access.Attributes) {
	for i, b := range c.bindings {
		value := attributes[b.Attribute]
		if c.values[i].Valid {
			value = append(value, sqltree.ValueIn(b, c.values[i].String))
		}
		attributes[b.Attribute] = value
	}
}
