package engine_test

import (
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"testing"

	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// appTables puts the rows of a world into tables of an app: one for each type that has a kind of id.
type appTables struct {
	*trial
	db      *sql.DB
	dialect string
	schema  *app.Schema
	script  strings.Builder
}

func (a *appTables) kindOf(typ string) app.Kind {
	if kind := a.IDKinds[typ]; kind != "" {
		return kind
	}
	return app.String
}

func (a *appTables) sqlType(kind app.Kind) string {
	switch {
	case kind == app.Int:
		return "BIGINT"
	case kind == app.Bool:
		return "BOOLEAN"
	case kind == app.UUID && a.dialect == dialect.Postgres:
		return "UUID"
	}
	return "VARCHAR"
}

func literal(text string, kind app.Kind) string {
	if kind == app.Int || kind == app.Bool {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
}

// idOf is the literal for the id of the first ref of a type, or NULL.
func (a *appTables) idOf(typ string, refs ...string) string {
	for _, ref := range refs {
		if typeOf(access.Ref(ref)) == typ {
			return literal(access.Ref(ref).ID(), a.kindOf(typ))
		}
	}
	return "NULL"
}

func (a *appTables) create(t *testing.T) {
	t.Helper()
	a.schema = &app.Schema{}
	for _, typ := range keys(a.IDKinds) {
		a.addTable(typ)
	}
	must(a.db.ExecContext(t.Context(), a.script.String()))
}

func (a *appTables) write(name string, columns []app.Column, rows [][]string) {
	declared := model.Map(columns, func(c app.Column) string { return c.Name + " " + a.sqlType(c.Kind) })
	fmt.Fprintf(&a.script, "DROP TABLE IF EXISTS %s; CREATE TABLE %[1]s (%s);", name, strings.Join(declared, ", "))
	for _, row := range rows {
		fmt.Fprintf(&a.script, "INSERT INTO %s VALUES (%s);", name, strings.Join(row, ", "))
	}
}

func (a *appTables) addTable(typ string) {
	table := app.Table{Name: "app_" + typ, Type: typ, Read: "read", ID: app.Column{Name: "id", Kind: a.kindOf(typ)}}
	refs := a.ofType(typ, func(access.Ref) bool { return true })
	columns, rows := []app.Column{}, make([][]string, len(refs))
	add := func(column app.Column, value func(access.Ref) string) {
		columns = append(columns, column)
		for i, ref := range refs {
			rows[i] = append(rows[i], value(ref))
		}
	}
	add(table.ID, func(ref access.Ref) string { return a.idOf(typ, string(ref)) })
	for i, parentType := range a.parents(typ) {
		parent := app.Parent{Column: app.Column{Name: "in_" + parentType, Kind: a.kindOf(parentType)}, Type: parentType}
		table.Parents = append(table.Parents, parent)
		isOrphan := func(ref access.Ref) bool {
			return a.objects[ref].Parent != "" && a.objects[a.objects[ref].Parent].ID == ""
		}
		if a.IDKinds[parentType] != "" && !slices.ContainsFunc(refs, isOrphan) {
			a.schema.ForeignKeys = append(a.schema.ForeignKeys, app.ForeignKey{Table: table.Name, Column: parent.Name, To: "app_" + parentType})
		}
		add(parent.Column, func(ref access.Ref) string {
			// A column after the one that holds the parent counts for nothing.
			if real := slices.Index(a.parents(typ), typeOf(a.objects[ref].Parent)); real >= 0 && real < i {
				return a.idOf(parentType, string(one(a.dice, a.ofType(parentType, func(access.Ref) bool { return true })...)))
			}
			return a.idOf(parentType, string(a.objects[ref].Parent))
		})
	}
	for _, name := range keys(attributeKinds) {
		if kind := map[string]app.Kind{"status": app.String, "size": app.Int, "flag": app.Bool}[name]; kind != "" {
			app.Bind(&table, app.Binding{Attribute: name, Column: app.Column{Name: name, Kind: kind}})
			add(app.Column{Name: name, Kind: kind}, func(ref access.Ref) string {
				return append(model.Map(a.attributes[ref][name], func(text string) string { return literal(text, kind) }), "NULL")[0]
			})
			continue
		}
		for _, named := range typesOf(name) {
			b := app.Binding{Attribute: name, Type: named, Column: app.Column{Name: name + "_" + named, Kind: a.kindOf(named)}}
			if _, isSet := attributeKinds[name].([]string); isSet {
				b.Link, b.Key, b.Many = table.Name+"_"+b.Column.Name, "row_id", true
				a.addLinks(b, typ, refs)
			} else {
				add(b.Column, func(ref access.Ref) string { return a.idOf(named, a.attributes[ref][name]...) })
			}
			app.Bind(&table, b)
		}
	}
	a.write(table.Name, columns, rows)
	a.schema.Tables = append(a.schema.Tables, table)
}

func (a *appTables) addLinks(b app.Binding, typ string, refs []access.Ref) {
	var rows [][]string
	for _, ref := range refs {
		for _, value := range a.attributes[ref][b.Attribute] {
			if id := a.idOf(b.Type, value); id != "NULL" {
				rows = append(rows, []string{a.idOf(typ, string(ref)), id})
			}
		}
	}
	// The far end of a one-to-many edge has rows that belong to nothing.
	rows = append(rows, []string{"NULL", a.idOf(b.Type, model.Map(keys(a.objects), func(ref access.Ref) string { return string(ref) })...)})
	a.write(b.Link, []app.Column{{Name: b.Key, Kind: a.kindOf(typ)}, b.Column}, rows)
}
