package database

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// WithColumnKinds returns a copy of a schema whose columns have the kinds that PostgreSQL has for them. A string field can
// be in a uuid column, or a UUID field in a text one, and PostgreSQL does not compare the two types. A table that does
// not exist yet keeps the kinds that were declared.
func (db *DB) WithColumnKinds(ctx context.Context, schema *app.Schema) (*app.Schema, error) {
	if db.SQLite() {
		return app.Settled(schema, app.String), nil
	}
	q := db.Statement()
	q.Namespaces = app.Namespaces(schema)
	tables := map[sqltree.Trusted]bool{}
	schema = app.Settled(schema, app.UUID)
	for table := range app.Columns(schema) {
		tables[q.Qualified(table)] = true
	}
	text := sqltree.Format(`SELECT tables.value, attname, typcategory = 'S'
		FROM ${tables} tables JOIN pg_attribute ON attrelid = to_regclass(tables.value) JOIN pg_type t ON t.oid = atttypid
		WHERE typcategory = 'S' OR CAST('uuid' AS regtype) IN (t.oid, typbasetype)`, sqltree.Parts{
		"tables": sqltree.Values(q, slices.Sorted(maps.Keys(tables))),
	})
	type place struct {
		table  sqltree.Trusted
		column string
	}
	var found place
	var isText bool
	kinds := map[place]app.Kind{}
	err := db.Pool().Each(ctx, q, text, func() error {
		kinds[found] = app.UUID
		if isText {
			kinds[found] = app.String
		}
		return nil
	}, &found.table, &found.column, &isText)
	if err != nil {
		return nil, err
	}
	for table, column := range app.Columns(schema) {
		kind, known := kinds[place{q.Qualified(table), column.Name}]
		if known && (column.Kind == app.String || column.Kind == app.UUID) {
			column.Kind = kind
		}
	}
	return schema, nil
}
