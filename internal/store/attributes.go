package store

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// Attributes reads all the attributes of those of some objects of one type that exist, wherever they are kept.
func (s *Store) Attributes(ctx context.Context, typ access.Type, refs []access.Ref) (map[access.Ref]access.Attributes, error) {
	if table := s.app.Of(typ.Name); table != nil {
		return s.boundAttributes(ctx, typ, table, refs)
	}
	if read, supplied := s.readers[typ.Name]; supplied {
		return readSupplied(ctx, typ, read, refs)
	}
	if err := s.requireAttributesInSQL(typ.Name); err != nil {
		return nil, err
	}
	stored, err := s.StoredAttributes(ctx, refs)
	found := make(map[access.Ref]access.Attributes, len(stored))
	for ref, attributes := range stored {
		found[ref] = access.Attributes{}
		for _, declared := range typ.Attributes {
			// A server with another policy may have stored another kind, which is not known here.
			if value, set := attributes[declared.Name]; !set || slices.Contains(model.StoredKinds(declared), value.Kind) {
				found[ref][declared.Name] = value.Value
			}
		}
	}
	return found, err
}

// attributeRow is a row of canis_attributes. Its name is "" where a join has found none.
type attributeRow struct {
	object      access.Ref
	name, value string
	kind        access.AttributeKind
}

// addTo takes the rows of an attribute in the order of their values.
func (r attributeRow) addTo(attributes model.Attributes) model.Attributes {
	if r.name == "" {
		return attributes
	}
	if attributes == nil {
		attributes = model.Attributes{}
	}
	attributes[r.name] = model.Attribute{Kind: r.kind, Value: append(attributes[r.name].Value, r.value)}
	return attributes
}

// StoredAttributes has a key for each of some objects that is registered.
func (s *Store) StoredAttributes(ctx context.Context, refs []access.Ref) (map[access.Ref]model.Attributes, error) {
	found := map[access.Ref]model.Attributes{}
	for chunk := range slices.Chunk(model.Distinct(refs), 10*database.ChunkSize) {
		q := s.query()
		q.Hot = true
		text := sqltree.Format(`SELECT o.ref, coalesce(a.name, ''), coalesce(a.value, ''), coalesce(a.kind, '')
			FROM canis_objects o ${attribute} WHERE ${isWanted} ORDER BY a.value`, parts{
			"attribute": q.LookUp("canis_attributes", "a", sqltree.SQL("a.object = o.ref")), "isWanted": q.In(column("o.ref"), chunk),
		})
		var r attributeRow
		if err := s.each(ctx, q, text, func() { found[r.object] = r.addTo(found[r.object]) }, &r.object, &r.name, &r.value, &r.kind); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// ObjectsWithAttributes is Objects with their stored attributes.
func (s *Store) ObjectsWithAttributes(ctx context.Context, refs ...access.Ref) (map[access.Ref]model.Object, error) {
	objects, err := s.Objects(ctx, refs...)
	if err != nil {
		return nil, err
	}
	stored, err := s.StoredAttributes(ctx, slices.Collect(maps.Keys(objects)))
	for ref, object := range objects {
		object.Attributes = stored[ref]
		objects[ref] = object
	}
	return objects, err
}

var insertAttributes = database.Insert{Table: "canis_attributes", Columns: []sqltree.Column{
	{Name: "object"}, {Name: "name"}, {Name: "value"}, {Name: "kind"}, {Name: "number", Type: "BIGINT"},
}}

// PutAttributes replaces all the stored attributes of some objects.
func (s *Store) PutAttributes(ctx context.Context, objects []model.Object) error {
	if len(objects) == 0 {
		return nil
	}
	q := s.query()
	refs := model.Map(objects, func(o model.Object) access.Ref { return o.ID })
	if err := s.conn(ctx).Write(ctx, q.Statement, sqltree.SQL("DELETE FROM canis_attributes WHERE ?", q.In(column("object"), refs))); err != nil {
		return err
	}
	var rows []attributeRow
	for _, o := range objects {
		for name, attribute := range o.Attributes {
			for _, value := range attribute.Value {
				rows = append(rows, attributeRow{o.ID, name, value, attribute.Kind})
			}
		}
	}
	return database.InsertAll(ctx, s.conn(ctx), insertAttributes, rows, func(r attributeRow) []any {
		var number *int64
		if n, isNumber := (access.Attribute{Kind: r.kind}).Number(r.value); isNumber && (r.kind == access.KindInt || r.kind == access.KindTime) {
			number = &n
		}
		return []any{r.object, r.name, r.value, r.kind, number}
	})
}

// namesObject is the condition that the row a of canis_attributes holds a ref, and not a string that looks like one.
var namesObject = sqltree.SQL("a.kind IN ('ref', 'set')")

// ObjectsNaming lists the objects that have any of some others in a stored attribute.
func (s *Store) ObjectsNaming(ctx context.Context, refs []access.Ref) ([]access.Ref, error) {
	return s.listing(func(q *rule.Query) fragment {
		return sqltree.SQL("SELECT DISTINCT a.object AS item FROM canis_attributes a WHERE ?", sqltree.And(namesObject, q.In(column("a.value"), refs)))
	}).Refs(ctx)
}

// AttributeCount says how many objects of a type have a stored attribute of one name and kind.
type AttributeCount struct {
	Type, Name string
	Kind       access.AttributeKind
	// Names is the type of the objects that its values name, or "".
	Names   string
	Objects int
}

func (s *Store) CountAttributes(ctx context.Context) (counts []AttributeCount, err error) {
	q := s.query()
	text := sqltree.Format(`SELECT ${type}, a.name, a.kind, CASE WHEN ${namesObject} THEN ${named} ELSE '' END, count(DISTINCT a.object)
		FROM canis_attributes a GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4`, parts{
		"type": q.TypeOf(column("a.object")), "namesObject": namesObject, "named": q.TypeOf(column("a.value")),
	})
	var c AttributeCount
	err = s.each(ctx, q, text, func() { counts = append(counts, c) }, &c.Type, &c.Name, &c.Kind, &c.Names, &c.Objects)
	return counts, err
}

// ValueOutside finds a stored value of an attribute that its one_of lacks. It returns the number of objects that have it, or 0.
func (s *Store) ValueOutside(ctx context.Context, typ string, declared access.Attribute) (value string, objects int, err error) {
	q := s.query()
	text := sqltree.Format(`SELECT a.value, count(*) FROM canis_attributes a WHERE ${ofType} AND a.name = ${name} AND NOT (${listed})
		GROUP BY 1 ORDER BY 1 LIMIT 1`, parts{
		"ofType": sqltree.OfType(column("a.object"), typ), "name": sqltree.Arg(declared.Name), "listed": q.InTexts(column("a.value"), declared.OneOf),
	})
	err = s.each(ctx, q, text, func() {}, &value, &objects)
	return value, objects, err
}

// CheckAttributes returns an error if an app has supplied a value that the policy does not allow.
func CheckAttributes(typ access.Type, ref access.Ref, attributes access.Attributes) error {
	for _, declared := range typ.Attributes {
		declared.OneOf = nil // As in a column, a value that one_of lacks only equals none of its own.
		if declared.Check(attributes[declared.Name]) != nil {
			// The cause is left out: it has the value, and is not the client's to mend.
			return fmt.Errorf("the app has given %s an attribute %s that is no valid %s", ref, declared.Name, declared.Kind)
		}
	}
	return nil
}
