package database

import (
	"strconv"
	"strings"

	"github.com/canis-graphql/canis/internal/model/app"
)

// Climb is a walk up one table, from one row. It looks each row up once, and ends at the first match.
type Climb struct {
	// Start is the id of the first row, or in canis_objects its ref. It may refer to the outer query.
	Start string
	// Matches is the condition on a row. With MatchesMissing, one that is named but does not exist matches too.
	Matches        func(row Table) string
	MatchesMissing bool
	// Follows, for canis_objects, is the condition that the walk goes on to a row's parent.
	Follows func(row Table) string
}

// Finds is the condition that a climb through the table meets a match.
func (t Table) Finds(climb Climb) string {
	row := t.Aliased()
	parts := Parts{"up": row.alias + "_up", "missing": strconv.FormatBool(climb.MatchesMissing), "matches": climb.Matches(row)}
	if t.App == nil {
		parts["key"], parts["start"] = row.Ref(), climb.Start
		parts["next"] = "CASE WHEN " + climb.Follows(row) + " THEN " + row.ParentRef() + " END"
	} else {
		parts["key"], parts["start"] = row.ID(), t.q.asKind(climb.Start, t.App.ID.Kind)
		parts["next"] = t.q.asKind(row.parentInSameTable(), t.App.ID.Kind)
	}
	parts["row"] = t.q.LookUp(row.name, row.alias, parts["key"]+" = r.id")
	return Format(`EXISTS (WITH RECURSIVE ${up} (id, found) AS (
			SELECT ${start}, FALSE
			UNION
			SELECT ${next}, CASE WHEN ${key} IS NULL THEN ${missing} WHEN ${matches} THEN TRUE ELSE FALSE END
			FROM ${up} r ${row} WHERE r.id IS NOT NULL AND NOT r.found
		) SELECT 1 FROM ${up} WHERE found)`, parts)
}

// parentInSameTable is the id of a row's parent, or NULL if that is of another type. The table must nest.
func (t Table) parentInSameTable() string {
	var cases []string
	for i, parent := range t.App.Parents {
		if column := t.Column(parent.Name); parent.Type == t.Type {
			cases = append(cases, "WHEN "+t.HoldsParent(i, column+" IS NOT NULL")+" THEN "+column)
		}
	}
	return "CASE " + strings.Join(cases, " ") + " END"
}

// asKind gives both halves of a recursive table the same type and collation, as PostgreSQL requires.
func (q *Statement) asKind(id string, kind app.Kind) string {
	switch {
	case q.postgres && kind == app.Int:
		return "CAST(" + id + " AS BIGINT)"
	case q.postgres && kind == app.String:
		return "CAST(" + id + ` AS TEXT) COLLATE "default"`
	}
	return id
}

// AtTop is a value of the last row on the way up an app's table from an id, or NULL. The value of the other rows must be NULL.
func (t Table) AtTop(start string, value func(row Table) string) string {
	row := t.Aliased()
	if !t.Nests() {
		return "(SELECT " + value(row) + " FROM " + row.From() + " WHERE " + row.ID() + " = " + start + ")"
	}
	return Format(`(WITH RECURSIVE ${up} (id, top) AS (
			SELECT ${start}, ${null}
			UNION
			SELECT ${next}, ${value} FROM ${up} r ${row} WHERE r.id IS NOT NULL
		) SELECT max(top) FROM ${up})`, Parts{
		"up": row.alias + "_up", "start": t.q.asKind(start, t.App.ID.Kind), "null": t.q.NullText(),
		"next": t.q.asKind(row.parentInSameTable(), t.App.ID.Kind), "value": t.q.byteOrder(value(row)),
		"row": t.q.LookUp(row.name, row.alias, row.ID()+" = r.id"),
	})
}

// NearestOrganization is the ref of the nearest one at or above a registered object, or NULL.
func (q *Statement) NearestOrganization(ref string) string {
	row := q.Table("", nil).Aliased()
	return Format(`(WITH RECURSIVE ${up} (ref) AS (
			SELECT ${start}
			UNION
			SELECT ${parent} FROM ${up} r ${row} WHERE r.ref IS NOT NULL AND NOT (${isOrganization})
		) SELECT r.ref FROM ${up} r WHERE ${isOrganization})`, Parts{
		"up": row.alias + "_up", "start": ref, "parent": row.ParentRef(), "isOrganization": OfType("r.ref", "organization"),
		"row": q.LookUp(row.name, row.alias, row.Ref()+" = r.ref"),
	})
}
